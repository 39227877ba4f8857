"""One run, step by step."""

from __future__ import annotations

import json
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import cell
from ._assigning import OwnAssigner
from ._errors import InputError, PlannerError
from ._floor import Floor
from ._inputs import AnyPlanner, Keys, PathLike, Scenario, roster, source
from ._results import Record, Table, log, warn


class Simulation:
    """A run that waits at time 0. The arguments are those of `waresim.run`.

    With `out`, the folder is finished when the run ends or is closed, as by leaving a `with` block.
    """

    def __init__(
        self,
        scenario: Scenario,
        changes: Keys | None = None,
        *,
        planner: AnyPlanner = None,
        assigner: OwnAssigner | None = None,
        out: PathLike | None = None,
        overwrite: bool = False,
        record: bool = False,
        allow_external: bool = False,
    ) -> None:
        known = roster([planner], [assigner], allow_external, is_shared=False)
        self._run = _native.Run(source(scenario, changes, planner, assigner), known, out, overwrite, record)
        log(self._run.notes())

    def __enter__(self) -> Simulation:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def step(self, seconds: float | None = None) -> bool:
        """Simulates one tick, or as many as make up `seconds`. False if the run was already over."""
        has_stepped = self._run.step(seconds)
        if has_stepped and self.is_over:
            self._check()
        return has_stepped

    def run(self) -> Record:
        """Simulates to the end, and returns the summary."""
        self._run.finish()
        return self._check()

    def _check(self) -> Record:
        text, caveats = self._run.summary()
        summary: Record = json.loads(text)
        if summary["status"] == "planner_failed":
            error = PlannerError(summary["message"])
            error.summary = summary
            raise error
        warn([summary["message"], *caveats] if summary["status"] == "gridlocked" else caveats)
        return summary

    def close(self) -> None:
        """Ends the run where it is. It can still be read."""
        self._run.close()

    def submit(self, pickup: str | ArrayLike, destination: str | ArrayLike) -> int:
        """Releases an order between two ports by name, or two cells. Returns its number."""
        if isinstance(pickup, str) and isinstance(destination, str):
            return self._run.submit(pickup, destination)
        if isinstance(pickup, str) or isinstance(destination, str):
            raise InputError("an order has a port and a cell: give two names, or two (x, y)")
        return self._run.submit_between(cell(pickup, "the pickup"), cell(destination, "the destination"))

    @property
    def time_s(self) -> float:
        return self._run.time_s()

    @property
    def is_over(self) -> bool:
        return self._run.is_over()

    @property
    def cell_m(self) -> float:
        """The side of a cell."""
        return self._run.cell_m()

    @cached_property
    def floor(self) -> Floor:
        return Floor(self._run.floor())

    def robots(self) -> dict[str, NDArray[Any]]:
        """`robot`, `x`, `y`, `heading`, `heading_deg`, `laden`, `order`, `goal_x`, `goal_y` and `charge`.

        Places are in cells, and -1 stands for none. `heading_deg` goes from east towards south, and `heading`
        is the nearest of the four moves. `charge` is there only with batteries.
        """
        return dict(self._run.robots())

    def ports(self) -> Table:
        """The columns of `ports.csv` so far, and `queue`: the robots that wait for each."""
        rows = [{**row, "queue": queue} for row, queue in json.loads(self._run.ports())]
        return {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}

    def events(self) -> list[Record]:
        """What happened in the last call of `step`. Each has its kind as `event`, and its `time_s`."""
        events: list[Record] = json.loads(self._run.events())
        return events

    def summary(self) -> Record:
        """The columns of `summary.csv`, so far."""
        summary: Record = json.loads(self._run.summary()[0])
        return summary
