"""Reports and the player."""

from __future__ import annotations

import html
import os
from dataclasses import dataclass, field
from pathlib import Path

from . import _native
from ._assigning import OwnAssigner
from ._inputs import AnyPlanner, Keys, PathLike, Scenario, roster, source
from ._results import log


def _frame(title: str, page: str) -> str:
    # A frame keeps the page's styles and script apart from the notebook's.
    style = "width: 100%; height: 50em; border: 0; background: white"
    text = html.escape(page)
    return f'<iframe title="{title}" sandbox="allow-scripts" style="{style}" srcdoc="{text}"></iframe>'


@dataclass(frozen=True)
class Report:
    """A page that a notebook shows in place."""

    path: Path

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def _repr_html_(self) -> str:
        return _frame("waresim report", self.path.read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Player:
    """A page that plays a run. A notebook shows it in place."""

    html: str = field(repr=False)

    def save(self, path: PathLike) -> Path:
        """Writes it as one file, for any browser."""
        Path(path).write_text(self.html, encoding="utf-8")
        return Path(path)

    def _repr_html_(self) -> str:
        return _frame("waresim player", self.html)


def report(folder: PathLike, *, player: bool = True, allow_external: bool = False) -> Report:
    """Writes `report.html` in the folder of a run, a sweep or a study.

    For its `player`, a run with no replay is simulated again.
    """
    return Report(_native.report(folder, roster([], [], allow_external, is_shared=False), player))


def view(
    scenario: Scenario,
    changes: Keys | None = None,
    *,
    planner: AnyPlanner = None,
    assigner: OwnAssigner | None = None,
    versus: AnyPlanner = None,
    beside: Scenario | None = None,
    from_s: float | None = None,
    to_s: float | None = None,
    allow_external: bool = False,
) -> Player:
    """Plays a scenario, or the folder of a run or a study. The first arguments are those of `run`.

    A second run stands beside the first with `versus`, another planner, or `beside`, another scenario or
    folder. `from_s` and `to_s` choose a part.
    """
    sources = [source(scenario, changes, planner, assigner)]
    if versus is not None or beside is not None:
        sources.append(source(scenario if beside is None else beside, changes, versus or planner, assigner))
    known = roster([planner, versus], [assigner], allow_external, is_shared=False)
    page, notes = _native.view(sources, known, [from_s, to_s])
    log(notes)
    return Player(page)
