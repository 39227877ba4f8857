"""The commands, as functions."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import cells, whole
from ._assigning import OwnAssigner
from ._errors import InputError
from ._inputs import AnyPlanner, Keys, PathLike, Roster, Scenario, file_or_text, roster, source
from ._planning import OwnPlanner, name_of
from ._results import Record, Table, log, read_table, warn
from ._simulation import Simulation
from ._toml import nested, plain


def run(
    scenario: Scenario,
    changes: Keys | None = None,
    *,
    planner: AnyPlanner = None,
    assigner: OwnAssigner | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    record: bool = False,
    allow_external: bool = False,
) -> Record:
    """Runs a scenario, and returns the columns of `summary.csv`.

    `changes` are keys as for `--set`, such as `{"fleet.robots": 20}`. `planner` is a name or your own.
    With `out` the run leaves its folder, and with `record` a replay in it.
    """
    with Simulation(
        scenario,
        changes,
        planner=planner,
        assigner=assigner,
        out=out,
        overwrite=overwrite,
        record=record,
        allow_external=allow_external,
    ) as simulation:
        return simulation.run()


class Work(NamedTuple):
    out: PathLike
    overwrite: bool
    jobs: int | None


@contextmanager
def _work(out: PathLike | None, overwrite: bool, jobs: int | None, planners: Roster) -> Iterator[Work]:
    jobs = whole(jobs, "jobs")
    if out is None:
        with tempfile.TemporaryDirectory(prefix="waresim-") as folder:
            yield Work(folder, overwrite, jobs)
        return
    # A folder's fingerprint cannot tell whether a Python planner has changed since its rows were made.
    if (planners.own or planners.assigners) and not overwrite and os.path.isdir(out) and os.listdir(out):
        raise InputError(
            f"{os.fspath(out)}: this folder is not empty, and runs of a Python planner or assigner are not "
            "carried on: choose another `out`, or add overwrite=True to drop its rows"
        )
    yield Work(out, overwrite, jobs)


def sweep(
    experiment: Scenario,
    *,
    planners: Iterable[OwnPlanner] = (),
    assigner: OwnAssigner | None = None,
    assigners: Iterable[OwnAssigner] = (),
    out: PathLike | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    allow_external: bool = False,
) -> Table:
    """Makes every run of an experiment, on all cores, and returns its `summary.csv`.

    The experiment is a file, or its keys. Among those, `scenarios` may list dicts, and `planners` your own.
    A file can only name yours, so pass them as `planners` here. `assigner` assigns in every run. To compare
    several, pass them as `assigners`, and vary `tasks.assigner` over their names.
    """
    own = list(planners)
    if isinstance(experiment, Mapping):
        experiment = _as_in_a_file(experiment, own, assigner)
    elif assigner is not None:
        raise InputError(
            "a file must name its assigner: set tasks.assigner there, and pass it in `assigners`"
        )
    known = roster(own, [assigner, *assigners], allow_external, is_shared=True)
    with _work(out, overwrite, jobs, known) as work:
        notes, caveats = _native.sweep(*file_or_text(experiment, "experiment"), known, work)
        log(notes)
        warn(caveats)
        table = read_table(Path(work.out, "summary.csv"))
    if "planner_counters" in table:
        table["planner_counters"] = [json.loads(cell or "{}") for cell in table["planner_counters"]]
    return table


def _as_in_a_file(product: Keys, own: list[OwnPlanner], assigner: OwnAssigner | None) -> Keys:
    """Moves each Python planner to `own`, and leaves its name. Spells out each scenario that is a dict."""
    keys = {key: plain(value) for key, value in product.items()}
    changes = keys.get("set", {})
    if assigner is not None and isinstance(changes, Mapping):
        keys["set"] = {**changes, "tasks.assigner": name_of(assigner)}
    scenarios, listed, also = keys.get("scenarios"), keys.get("planners"), keys.get("also")
    if isinstance(scenarios, (list, tuple)):
        keys["scenarios"] = [nested(each) if isinstance(each, Mapping) else each for each in scenarios]
    if isinstance(listed, (list, tuple)):
        own += [planner for planner in listed if not isinstance(planner, str)]
        keys["planners"] = [planner if isinstance(planner, str) else name_of(planner) for planner in listed]
    if isinstance(also, (list, tuple)):
        keys["also"] = [
            _as_in_a_file(each, own, assigner) if isinstance(each, Mapping) else each for each in also
        ]
    return keys


def size(
    scenario: Scenario,
    changes: Keys | None = None,
    *,
    ppm: float | None = None,
    per_hour: float | None = None,
    p95: float | None = None,
    on_time: float | None = None,
    line_stop: float | None = None,
    chargers: bool = False,
    confidence: float = 95,
    max_seeds: int = 16,
    planner: AnyPlanner = None,
    assigner: OwnAssigner | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    allow_external: bool = False,
) -> Record:
    """Finds the smallest fleet that meets one target. Its `robots` is None if no fleet can.

    `p95` and `line_stop` are in seconds. `on_time` and `confidence` are percentages.
    """
    targets = {"ppm": ppm, "per_hour": per_hour, "p95": p95, "on_time": on_time, "line_stop": line_stop}
    given = [(name, value) for name, value in targets.items() if value is not None]
    known = roster([planner], [assigner], allow_external, is_shared=True)
    with _work(out, overwrite, jobs, known) as work:
        inputs = source(scenario, changes, planner, assigner), known, work
        return _finding(
            *_native.size(inputs, given, chargers, confidence, whole(max_seeds, "max_seeds")), out
        )


def why(
    scenario: Scenario,
    changes: Keys | None = None,
    *,
    max_seeds: int = 16,
    planner: AnyPlanner = None,
    assigner: OwnAssigner | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    allow_external: bool = False,
) -> Record:
    """Tries each remedy, and returns them as `remedies`, best first."""
    known = roster([planner], [assigner], allow_external, is_shared=True)
    with _work(out, overwrite, jobs, known) as work:
        inputs = source(scenario, changes, planner, assigner), known, work
        return _finding(*_native.why(inputs, whole(max_seeds, "max_seeds")), out)


def optimise(
    scenario: Scenario,
    changes: Keys | None = None,
    *,
    move: str | Sequence[str],
    ports_to: str = "own-wall",
    keep: str | Sequence[str] = (),
    within: Sequence[Sequence[int]] = (),
    endpoints: int = 1,
    budget: int = 100,
    planner: AnyPlanner = None,
    assigner: OwnAssigner | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    allow_external: bool = False,
) -> Record:
    """Finds a better layout, and returns its `gain` and its `changes`. `best` is the text of `best.toml`.

    `move` names what may move, such as `["ports", "lanes"]`. Each of `within` is `(x, y, x, y)`.
    """
    things, kept = (names.split(",") if isinstance(names, str) else names for names in (move, keep))
    brief = {
        "things": [thing.strip().lower() for thing in things],
        "ports_to": ports_to,
        "keep": [name.strip() for name in kept],
        "within": [[whole(number, "within") for number in corners] for corners in within],
        "endpoints": whole(endpoints, "endpoints"),
        "budget": whole(budget, "budget"),
    }
    known = roster([planner], [assigner], allow_external, is_shared=True)
    with _work(out, overwrite, jobs, known) as work:
        inputs = source(scenario, changes, planner, assigner), known, work
        finding = _finding(*_native.optimise(inputs, json.dumps(brief)), out)
        return {**finding, "best": Path(work.out, "best.toml").read_text(encoding="utf-8")}


optimize = optimise


def _finding(text: str, notes: list[str], out: PathLike | None) -> Record:
    finding: Record = {**json.loads(text), "folder": None if out is None else os.fspath(out)}
    log(notes)
    warn(finding["warnings"])
    return finding


class Problem(NamedTuple):
    map: PathLike | None
    rows: str
    scen: tuple[PathLike, int] | None
    routes: Sequence[Sequence[Sequence[int]]]
    solver: str
    time_limit: float | None
    budget: int | None
    seed: int | None
    suboptimality: float | None
    memory_gb: float | None


def solve(
    map: PathLike | ArrayLike,
    scen: PathLike | None = None,
    agents: int | None = None,
    *,
    starts: ArrayLike | None = None,
    goals: ArrayLike | None = None,
    solver: str = "cbs",
    time_limit: float | None = None,
    budget: int | None = None,
    seed: int | None = None,
    suboptimality: float | None = None,
    memory_gb: float | None = None,
) -> Record:
    """Solves a one-shot instance. Returns the fields of `waresim solve --json`, and `paths`.

    The map is a file, a list of rows such as `"..@."`, or an array that is True where a cell is free.
    The agents are the first of a MovingAI `scen` file, or are `starts` and `goals`, each (x, y).
    """
    file, rows = (map, "") if isinstance(map, (str, os.PathLike)) else (None, _drawing(map))
    if scen is not None and agents is not None and starts is None and goals is None:
        listed, routes = (scen, whole(agents, "agents")), []
    elif scen is None and agents is None and starts is not None and goals is not None:
        ends = cells(starts, "starts"), cells(goals, "goals")
        if len(ends[0]) != len(ends[1]):
            raise InputError(f"there are {len(ends[0])} starts and {len(ends[1])} goals: give one of each")
        listed, routes = None, np.stack(ends, axis=1).tolist()
    else:
        raise InputError("give either `scen` and `agents`, or `starts` and `goals`")
    budget, seed = whole(budget, "budget"), whole(seed, "seed")
    problem = Problem(file, rows, listed, routes, solver, time_limit, budget, seed, suboptimality, memory_gb)
    attempt, paths, notes = _native.solve(problem)
    log(notes)
    return {**json.loads(attempt), "paths": paths}


def _drawing(rows: ArrayLike) -> str:
    array = np.asarray(rows)
    if array.dtype.kind == "U" and array.ndim == 1:
        return "\n".join(array)
    # Numbers are refused, since some tools write 1 for a wall and others for a free cell.
    if array.dtype.kind == "b" and array.ndim == 2:
        return "\n".join("".join(row) for row in np.where(array, ".", "@"))
    raise InputError("the map must be a file, a list of rows, or an array of bools that are True where free")
