"""The arguments that name a scenario and its planners, as the compiled module reads them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Optional, TypeVar, Union

from . import _toml
from ._assigning import OwnAssigner, StartAssigner, assigner_starter
from ._errors import InputError
from ._interrupts import Interrupter
from ._planning import OwnPlanner, Start, name_of, starter

PathLike = Union[str, "os.PathLike[str]"]
Keys = Mapping[str, object]
Scenario = Union[PathLike, Keys]
"""A built-in name, a file of any kind that `waresim run` takes, or the keys themselves."""
AnyPlanner = Optional[Union[str, OwnPlanner]]
_Own = TypeVar("_Own")


class Source(NamedTuple):
    path: PathLike
    text: str | None
    changes: list[str]


class Roster(NamedTuple):
    own: list[tuple[str, Start]]
    assigners: list[tuple[str, StartAssigner]]
    interrupt: Interrupter
    allow_external: bool


def file_or_text(given: Scenario, what: str) -> tuple[PathLike, str | None]:
    keys = _toml.plain(given)
    if isinstance(keys, Mapping):
        return what, _toml.document(keys)
    if isinstance(given, (str, os.PathLike)):
        return given, None
    raise TypeError(f"the {what} must be a name, a path or a dict, not {type(given).__name__}")


def source(
    scenario: Scenario, changes: Keys | None, planner: AnyPlanner = None, assigner: OwnAssigner | None = None
) -> Source:
    names = {
        "planner.name": planner if planner is None or isinstance(planner, str) else name_of(planner),
        "tasks.assigner": None if assigner is None else name_of(assigner),
    }
    assignments = _toml.assignments({} if changes is None else changes)
    return Source(*file_or_text(scenario, "scenario"), assignments + _toml.assignments(names))


def roster(
    planners: Iterable[AnyPlanner],
    assigners: Iterable[OwnAssigner | None],
    allow_external: bool,
    is_shared: bool,
) -> Roster:
    """`is_shared` tells that many runs will use them, on other threads."""
    interrupt = Interrupter()
    watch = interrupt if is_shared else None
    own = _by_name((each for each in planners if each is not None and not isinstance(each, str)), "planners")
    assigning = _by_name((each for each in assigners if each is not None), "assigners")
    return Roster(
        [(name, starter(planner, watch)) for name, planner in own.items()],
        [(name, assigner_starter(assigner, watch)) for name, assigner in assigning.items()],
        interrupt,
        allow_external,
    )


def _by_name(many: Iterable[_Own], what: str) -> dict[str, _Own]:
    named: dict[str, _Own] = {}
    for own in many:
        if named.setdefault(name_of(own), own) is not own:
            raise InputError(f"two {what} are called `{name_of(own)}`: give each its own `name`")
    return named
