"""Task assignment that is written in Python."""

from __future__ import annotations

from functools import cached_property
from typing import Callable, Protocol, Union

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Distances, Floats, Integers, integers
from ._floor import Floor
from ._interrupts import Interrupter
from ._planning import method_of


class AssignmentRequest:
    """The robots that are free or have yet to pick up, and the orders that they may take."""

    def __init__(self, market: _native.Market) -> None:
        self._market = market
        self.time_s = market.time_s
        self.floor = Floor(market.floor)
        self.robots = market.robots()
        """Their numbers."""
        self.orders = market.orders()
        """Their numbers."""
        self.choices = market.choices()
        """For each robot, the place in `orders` of the one that it is on its way to, or -1."""

    @cached_property
    def cells(self) -> Integers:
        """(robots, 2): where each will be free."""
        return self._market.cells()

    @cached_property
    def pickups(self) -> Integers:
        """(orders, 2). A place in storage that has yet to be chosen is (-1, -1)."""
        return self._market.pickups()

    @cached_property
    def destinations(self) -> Integers:
        """(orders, 2), as `pickups`."""
        return self._market.destinations()

    @cached_property
    def released_s(self) -> Floats:
        return self._market.released_s()

    @cached_property
    def due_s(self) -> Floats:
        """Infinite for an order with no due time."""
        return self._market.due_s()

    @cached_property
    def priority(self) -> Floats:
        """The lowest is the most urgent. Infinite for an order with none."""
        return self._market.priority()

    @cached_property
    def distances(self) -> Distances:
        """(robots, orders): the fewest moves to each pickup."""
        return self._market.distances()


class Assigner(Protocol):
    """Any class with this method."""

    def assign(self, request: AssignmentRequest, /) -> ArrayLike:
        """For each of `request.robots`, a place in `request.orders`, or -1 for none."""


OwnAssigner = Union[Assigner, type[Assigner], Callable[[AssignmentRequest], ArrayLike]]
StartAssigner = Callable[[], Callable[[_native.Market], Integers]]


def assigner_starter(assigner: OwnAssigner, interrupter: Interrupter | None) -> StartAssigner:
    """As `starter`, for an assigner."""

    def start() -> Callable[[_native.Market], Integers]:
        assign = method_of(assigner, "assign", interrupter)

        def answer(market: _native.Market) -> Integers:
            request = AssignmentRequest(market)
            shape = request.robots.shape
            return integers(assign(request), shape, "an assigner's answer")

        return answer

    return start
