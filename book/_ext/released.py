"""Read book/released.yml, the list of the addresses that must keep working."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import yaml


@dataclass(frozen=True)
class ReleasedPage:
    """A page's name today, the anchors that it keeps, and what its other anchors stood for."""

    now: str
    kept: list[str]
    targets: dict[str, str]
    source: str = ".ipynb"  # The ending of its download.


@cache
def released_pages() -> dict[str, ReleasedPage]:
    """Return each page by the name under which it was released."""
    listed = yaml.safe_load((Path(__file__).parents[1] / "released.yml").read_text("utf-8"))
    return {
        name: ReleasedPage(**{"now": name, "targets": {}} | page | {"kept": page["kept"].split()})
        for name, page in listed.items()
    }
