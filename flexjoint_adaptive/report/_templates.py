"""Fill a page's template. Whatever a recording holds is escaped."""

from __future__ import annotations

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from flexjoint_adaptive.report import chart


def fill(template: str, **values: Any) -> str:
    templates = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["figure"] = _figure
    return templates.get_template(template).render(geometry=chart, **values)


def _figure(value: float | None, factor: float = 1.0) -> str:
    if value is None:
        return "–"
    return (
        f"{factor * value:.0f}" if 100.0 <= abs(factor * value) < 1e6 else f"{factor * value:.3g}"
    )
