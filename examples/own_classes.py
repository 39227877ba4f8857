"""A planner and a task assignment as Python classes, in the simulator's own process.

python examples/own_classes.py
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

import waresim


class Downhill:
    """Each robot takes the open move that leads nearest its goal, and now and then any, to break a jam.

    That is enough only where aisles are wide enough to pass.
    """

    def plan(self, request: waresim.Request) -> ArrayLike:
        noise = request.rng.gumbel(scale=0.4, size=request.mask.shape)
        costs = np.where(request.mask, request.distances - noise, np.inf)
        return request.shield(costs.argmin(axis=1))


class NearestPairFirst:
    """Matches the robot and the order that are nearest each other, then the nearest of the rest."""

    def assign(self, request: waresim.AssignmentRequest) -> ArrayLike:
        choices, distances = np.full(len(request.robots), -1), request.distances.copy()
        while distances.min() < waresim.UNREACHABLE:
            robot, order = np.unravel_index(distances.argmin(), distances.shape)
            choices[robot] = order
            distances[robot, :] = distances[:, order] = waresim.UNREACHABLE
        return choices


if __name__ == "__main__":
    site = {
        "floor.layout": "double-corridor",
        "fleet.robots": 30,
        "tasks": {"source": "poisson", "per_minute": 4},
        "duration_s": 1800,
    }
    for name, summary in {
        "flow": waresim.run(site),
        "flow, with our assignment": waresim.run(site, assigner=NearestPairFirst),
        "our planner": waresim.run(site, planner=Downhill),
    }.items():
        print(f"{name:26} {summary['packages']} packages, in {summary['latency_mean_s']:.0f} s each")
