"""Planners that are written in Python."""

from __future__ import annotations

import copy
from enum import IntEnum
from functools import cached_property
from typing import Any, Callable, Protocol, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Bools, Distances, Integers, Views, integers
from ._floor import Floor
from ._interrupts import Interrupter


class Action(IntEnum):
    """What a robot does in one plan step. A heading has the number of the move that way."""

    WAIT = 0
    EAST = 1
    SOUTH = 2
    WEST = 3
    NORTH = 4
    FACE_EAST = 5
    FACE_SOUTH = 6
    FACE_WEST = 7
    FACE_NORTH = 8


MOVES: Integers = np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]], np.int64)
"""The change of (x, y) under each of the first five actions."""
MOVES.flags.writeable = False


class Request:
    """The fleet at one plan step, where it will stand once the moves planned so far are made.

    Arrays have a row for each robot, and are made when first read. Times are in plan steps.
    """

    def __init__(self, fleet: _native.Fleet, floor: Floor, rng: np.random.Generator) -> None:
        self._fleet = fleet
        self.floor = floor
        self.rng = rng
        """The run's own generator. Draw all chance from it, and the seed repeats the run."""
        self.robots = fleet.robots
        self.step = fleet.step
        self.rings = fleet.rings
        """Whether a closed ring of robots may move at once."""

    @property
    def time_left_s(self) -> float | None:
        """With `planner.step_time_limit_s`, the wall time until the answer is due."""
        return self._fleet.time_left_s()

    @cached_property
    def cells(self) -> Integers:
        """(robots, 2)"""
        return self._fleet.cells()

    @cached_property
    def goals(self) -> Integers:
        """(robots, 2): the next goal, or (-1, -1) for a robot that only has to keep out of the way."""
        return self._fleet.goals()

    @cached_property
    def headings(self) -> Integers:
        return self._fleet.headings()

    @cached_property
    def ready(self) -> Integers:
        """Steps until the robot can act. 0 is now."""
        return self._fleet.ready()

    @cached_property
    def pace(self) -> Integers:
        """Steps for a move."""
        return self._fleet.pace()

    @cached_property
    def turn(self) -> Integers:
        """Steps for a quarter turn."""
        return self._fleet.turn()

    @cached_property
    def laden(self) -> Bools:
        return self._fleet.laden()

    @cached_property
    def legs(self) -> dict[str, Integers]:
        """A table of all goals, in order: `robot`, `x`, `y`, `pace`, `dwell` and `laden`."""
        return dict(zip(("robot", "x", "y", "pace", "dwell", "laden"), self._fleet.legs().T))

    @cached_property
    def mask(self) -> Bools:
        """(robots, 5): which of waiting and the four moves are open now, whatever the others do."""
        return self._fleet.mask()

    @cached_property
    def distances(self) -> Distances:
        """(robots, 5): the fewest moves to the next goal after each of those. With no goal, 0."""
        return self._fleet.distances()

    def table(self, robot: int) -> Distances:
        """(height, width): the fewest moves to a robot's next goal, by the ways that are open to it."""
        return self._fleet.table(robot)

    def views(self, radius: int = 5) -> Views:
        """(robots, 5, side, side): what each robot would see in an environment."""
        return self._fleet.views(radius)

    def shield(self, actions: ArrayLike) -> Integers:
        """Makes any joint action legal, by making some robots wait."""
        return self._fleet.shield(integers(actions, (self.robots,), "the actions"))


class Planner(Protocol):
    """Any class with this method. Its name in results is its attribute `name`, or else the class's."""

    def plan(self, request: Request, /) -> ArrayLike:
        """An `Action` for each robot."""


OwnPlanner = Union[Planner, type[Planner], Callable[[Request], ArrayLike]]
Start = Callable[[_native.Floor, int], Callable[[_native.Fleet], Integers]]


def name_of(own: object) -> str:
    name = getattr(own, "name", None) or getattr(own, "__name__", None) or type(own).__name__
    return str(name).strip("<>").lower()


def method_of(own: object, method: str, interrupter: Interrupter | None) -> Callable[[Any], ArrayLike]:
    """From a class, which is made anew, an instance or a plain function.

    Runs on other threads have an interrupter, and each gets a copy of an instance.
    """
    own = own() if isinstance(own, type) else own if interrupter is None else copy.deepcopy(own)
    found: object = getattr(own, method, own)
    if not callable(found):
        raise TypeError(f"{own!r} has no method {method}(request), and is no function")
    return found if interrupter is None else interrupter.watching(found)


def starter(planner: OwnPlanner, interrupter: Interrupter | None) -> Start:
    """What the compiled module calls at the start of a run."""

    def start(native_floor: _native.Floor, seed: int) -> Callable[[_native.Fleet], Integers]:
        plan = method_of(planner, "plan", interrupter)
        floor, rng = Floor(native_floor), np.random.default_rng(seed)
        return lambda fleet: integers(plan(Request(fleet, floor, rng)), (fleet.robots,), "a planner's answer")

    return start
