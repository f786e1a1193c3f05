"""Find the package's data files, whether it runs from a checkout, from pip or from colcon."""

from __future__ import annotations

from pathlib import Path

PACKAGE = "flexjoint_adaptive"


def share_directory() -> Path:
    """The folder that holds package.xml, config/, launch/ and views/."""
    code = Path(__file__).resolve().parent
    for folder in (code.parent, *(prefix / "share" / PACKAGE for prefix in code.parents)):
        if (folder / "package.xml").is_file() and (folder / "config").is_dir():
            return folder
    raise FileNotFoundError(f"no share/{PACKAGE} above {code}; install the package again")


def config_path(name: str) -> Path:
    """A shipped parameter file, by its name with or without `.yaml`."""
    folder = share_directory() / "config"
    path = folder / (name if Path(name).suffix else f"{name}.yaml")
    if not path.is_file():
        shipped = ", ".join(sorted(file.name for file in folder.glob("*.yaml")))
        raise FileNotFoundError(f"no parameter file '{name}'; the package ships {shipped}")
    return path


def find_config(name: str) -> Path:
    """The user's own file if that path exists, else the shipped file of that name."""
    path = Path(name).expanduser()
    return path.resolve() if path.is_file() else config_path(name)
