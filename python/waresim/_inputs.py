"""The arguments that name a scenario and its planners, as the compiled module reads them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Optional, Union

from . import _toml
from ._errors import InputError
from ._planning import OwnPlanner, Start, name_of, starter

PathLike = Union[str, "os.PathLike[str]"]
Keys = Mapping[str, object]
Scenario = Union[PathLike, Keys]
"""A built-in name, a file of any kind that `waresim run` takes, or the keys themselves."""
AnyPlanner = Optional[Union[str, OwnPlanner]]


class Source(NamedTuple):
    path: PathLike
    text: str | None
    changes: list[str]


class Roster(NamedTuple):
    own: list[tuple[str, Start]]
    allow_external: bool


def file_or_text(given: Scenario, what: str) -> tuple[PathLike, str | None]:
    if isinstance(given, Mapping):
        return what, _toml.document(given)
    if isinstance(given, (str, os.PathLike)):
        return given, None
    raise TypeError(f"the {what} must be a name, a path or a dict, not {type(given).__name__}")


def source(scenario: Scenario, changes: Keys | None, planner: AnyPlanner = None) -> Source:
    name = planner if planner is None or isinstance(planner, str) else name_of(planner)
    assignments = _toml.assignments({} if changes is None else changes)
    return Source(
        *file_or_text(scenario, "scenario"), assignments + _toml.assignments({"planner.name": name})
    )


def roster(planners: Iterable[AnyPlanner], allow_external: bool, is_shared: bool) -> Roster:
    own: dict[str, OwnPlanner] = {}
    for planner in planners:
        if planner is None or isinstance(planner, str):
            continue
        if own.setdefault(name_of(planner), planner) is not planner:
            raise InputError(f"two planners are called `{name_of(planner)}`: give each its own `name`")
    return Roster([(name, starter(planner, is_shared)) for name, planner in own.items()], allow_external)
