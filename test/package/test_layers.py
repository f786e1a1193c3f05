"""Each folder imports only what its job needs, also inside functions."""

import ast
import sys
from pathlib import Path

import pytest

import flexjoint_adaptive

ROOT = Path(flexjoint_adaptive.__file__).parent
OURS = {
    "control": set(),
    "motion": set(),
    "qbmove": set(),
    "sim": {"control", "motion", "qbmove"},
    "execution": {"control", "motion"},
    "settings": {"control", "motion", "sim", "execution", "resources"},
}
LIBRARIES = {
    "control": {"numpy", "scipy", "pinocchio"},
    "motion": {"numpy", "scipy"},
    "qbmove": {"serial"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = path.relative_to(ROOT.parent).parts[: -node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ([*base, *module, alias.name] for alias in node.names)


def imported(folder, ours):
    return {
        parts[1] if ours else parts[0]
        for path in (ROOT / folder).rglob("*.py")
        for parts in imports(path)
        if (parts[0] == ROOT.name) == ours
    }


def is_ros(name):
    return name.startswith(("rcl", "ament", "launch", "rosidl")) or name.endswith(
        ("_msgs", "_srvs", "_interfaces")
    )


@pytest.mark.parametrize("folder", OURS)
def test_a_folder_imports_only_the_layers_below_it(folder):
    assert imported(folder, ours=True) <= {folder, *OURS[folder]}


@pytest.mark.parametrize("folder", LIBRARIES)
def test_the_core_keeps_to_its_libraries(folder):
    assert imported(folder, ours=False) - sys.stdlib_module_names <= LIBRARIES[folder]


def test_nodes_alone_import_ros():
    folders = {
        path.relative_to(ROOT).parts[0]
        for path in ROOT.rglob("*.py")
        if any(is_ros(parts[0]) for parts in imports(path))
    }
    assert folders == {"nodes"}


def test_nothing_below_the_command_imports_it():
    assert "cli" not in imported("nodes", ours=True)
