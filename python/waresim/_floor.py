"""The floor, with distances across it."""

from __future__ import annotations

from functools import cached_property

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Bools, Distances, cell, cells

UNREACHABLE = _native.UNREACHABLE
"""The distance of a wall, and of a cell that cannot reach the goal. It is small enough to add to."""


class Floor:
    """A cell is (x, y), from 0 at the top left. An array of the floor is indexed [y, x].

    A route graph has no such arrays, and gives only `distances`.
    """

    def __init__(self, floor: _native.Floor) -> None:
        self._floor = floor

    @cached_property
    def free(self) -> Bools:
        """(height, width): where robots may stand."""
        return self._floor.free()

    @cached_property
    def exits(self) -> Bools:
        """(height, width, 4): whether walls and lanes allow a move east, south, west and north."""
        return self._floor.exits()

    def table(self, goal: ArrayLike) -> Distances:
        """(height, width): the fewest moves from each cell to the goal."""
        return self._floor.table(cell(goal, "the goal"))

    def distances(self, starts: ArrayLike, goals: ArrayLike) -> Distances:
        """(starts, goals): the fewest moves from each start to each goal."""
        return self._floor.distances(cells(starts, "starts"), cells(goals, "goals"))
