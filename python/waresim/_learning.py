"""Environments for learning, and a learned policy as a planner."""

from __future__ import annotations

import copy
import json
from functools import cached_property
from typing import TYPE_CHECKING, Callable, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Bools, Integers, Masks, Views, integers, whole
from ._floor import Floor
from ._inputs import Keys, Scenario, Source, source
from ._planning import Request
from ._results import Record, log

if TYPE_CHECKING:
    from ._pettingzoo import WarehouseEnv

Episodes = list[tuple[int, bytes]]
CHANNELS = tuple(_native.CHANNELS)
"""The planes of a view, in order."""


class Transition(NamedTuple):
    """What one step of a batch has led to."""

    views: Views
    """(envs, robots, 5, side, side)"""
    masks: Masks
    """(envs, robots, 5)"""
    rewards: NDArray[np.float32]
    """(envs, robots)"""
    terminated: Bools
    """(envs,): the fleet is gridlocked."""
    truncated: Bools
    """(envs,): the scenario's time is up, or its orders are done."""
    summaries: dict[int, Record]
    """For each environment whose episode has ended, the columns of `summary.csv` but its wall times."""


def _repeatable(summary: Record) -> Record:
    wall_times = ("runtime_s", "planner_time_s", "setup_time_s", "assignment_time_s")
    return {name: value for name, value in summary.items() if name not in wall_times}


class BatchEnv:
    """Runs of one scenario that step together, on all cores. `batch_env` makes one."""

    def __init__(self, scenario: Source, envs: int, radius: int, progress_reward: float) -> None:
        self._arguments = scenario, envs, radius, progress_reward
        self._environments = _native.Environments(*self._arguments)
        self.envs = envs
        self.robots = self._environments.robots
        self.view_shape = tuple(self._environments.view_shape)
        log(self._environments.notes())

    def __reduce__(self) -> tuple[type[BatchEnv], tuple[object, ...], Episodes]:
        """A copy plays the episodes so far again, and then goes on as this one would."""
        return BatchEnv, self._arguments, self._environments.episodes()

    def __setstate__(self, episodes: Episodes) -> None:
        self._environments.replay(episodes)

    @cached_property
    def floor(self) -> Floor:
        return Floor(self._environments.floor())

    def reset(self, seed: int | None = None) -> tuple[Views, Masks]:
        """Starts an episode in each environment: the first with `seed`, the next with one more, and so on."""
        views, masks, _, _ = self._environments.reset(whole(seed, "seed"))
        return views, masks

    def step(self, actions: ArrayLike) -> Transition:
        """Takes an action from 0 to 4 for each environment and robot.

        An environment whose episode has ended ignores them, and starts its next with rewards of 0.
        """
        checked = integers(actions, (self.envs, self.robots), "the actions")
        views, masks, rewards, ended = self._environments.step(checked)
        terminated, truncated = np.zeros(self.envs, np.bool_), np.zeros(self.envs, np.bool_)
        summaries = {env: _repeatable(json.loads(summary)) for env, summary in ended}
        for env, summary in summaries.items():
            (truncated if summary["status"] == "complete" else terminated)[env] = True
        return Transition(views, masks, rewards, terminated, truncated, summaries)

    def state(self) -> Integers:
        """(envs, robots, 6): x, y, heading, laden, and the goal's x and y or -1. For a central critic."""
        return self._environments.state()


def batch_env(
    scenario: Scenario,
    changes: Keys | None = None,
    *,
    envs: int = 1,
    radius: int = 5,
    progress_reward: float = 0.0,
) -> BatchEnv:
    """`envs` environments, with arrays in and out.

    A robot sees `radius` cells each way. Its reward is 1 for each stop that it serves, and `progress_reward`
    for each move nearer its goal. A move away costs as much.
    """
    return BatchEnv(source(scenario, changes), whole(envs, "envs"), whole(radius, "radius"), progress_reward)


def parallel_env(
    scenario: Scenario,
    changes: Keys | None = None,
    *,
    radius: int = 5,
    progress_reward: float = 0.0,
    render_mode: str | None = None,
) -> WarehouseEnv:
    """One environment of `batch_env`, behind PettingZoo's parallel API."""
    # PettingZoo takes longer to import than all the rest, and the command line has no use for it.
    from ._pettingzoo import WarehouseEnv

    return WarehouseEnv(scenario, changes, radius, progress_reward, render_mode)


class Policy:
    """A planner that shows each robot what an environment would, and shields the answer in the same way.

    `choose(views, masks, rng)` gives an action for each robot. Runs share it, and may call it from
    several threads.
    """

    def __init__(
        self,
        choose: Callable[[Views, Masks, np.random.Generator], ArrayLike],
        radius: int = 5,
        name: str = "policy",
    ) -> None:
        self.choose, self.radius, self.name = choose, radius, name

    def plan(self, request: Request) -> Integers:
        masks = request.mask.astype(np.int8)
        return request.shield(self.choose(request.views(self.radius), masks, request.rng))

    def __deepcopy__(self, _: object) -> Policy:
        # A sweep copies its planners for each run, and a network may be large.
        return copy.copy(self)
