"""An environment behind PettingZoo's parallel API."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from ._arrays import Integers, Masks, Views
from ._errors import InputError
from ._floor import Floor
from ._inputs import Keys, Scenario
from ._learning import batch_env
from ._planning import MOVES

Observation = dict[str, NDArray[Any]]
Infos = dict[str, dict[str, Any]]


class WarehouseEnv(ParallelEnv[str, Any, Any]):
    """Each robot is an agent. `parallel_env` makes one, and docs/guides/learning.md describes it."""

    metadata = {"name": "waresim_v0", "render_modes": ["ansi"], "is_parallelizable": True}  # noqa: RUF012

    def __init__(
        self,
        scenario: Scenario,
        changes: Keys | None,
        radius: int,
        progress_reward: float,
        render_mode: str | None,
    ) -> None:
        if render_mode not in (None, "ansi"):
            raise InputError(f'render_mode cannot be {render_mode!r}: give "ansi" or None')
        batch = batch_env(scenario, changes, radius=radius, progress_reward=progress_reward)
        self._batch, self.render_mode = batch, render_mode
        # Each later episode's seed is drawn, so that copies with seeds in a row do not replay each other's.
        self._seeds: np.random.Generator | None = None
        self.possible_agents = [f"robot_{robot}" for robot in range(batch.robots)]
        self.agents = []
        # Copying a dict is several times as quick as filling one.
        self._flags = [dict.fromkeys(self.possible_agents, flag) for flag in (False, True)]
        # Each space has a generator of its own, so agents cannot share one.
        self.action_spaces = {agent: spaces.Discrete(len(MOVES)) for agent in self.possible_agents}
        self.observation_spaces = {agent: self._observation_space() for agent in self.possible_agents}
        self.state_space = spaces.Box(
            -1, max(*self.floor.free.shape, len(MOVES)), (batch.robots, 6), np.int64
        )

    @property
    def floor(self) -> Floor:
        return self._batch.floor

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Vector wrappers copy an environment before its first episode, and each copy must go its own way."""
        self.__dict__.update(state)
        self._seeds = self._seeds or np.random.default_rng()

    def _observation_space(self) -> spaces.Dict:
        view, mask = (
            spaces.Box(0, 1, self._batch.view_shape, np.uint8),
            spaces.Box(0, 1, (len(MOVES),), np.int8),
        )
        return spaces.Dict({"observation": view, "action_mask": mask})

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Observation], Infos]:
        drawn = None if seed is not None or self._seeds is None else int(self._seeds.integers(2**63))
        views, masks = self._batch.reset(drawn if seed is None else seed)
        if drawn is None:
            self._seeds = np.random.default_rng(self._batch._environments.episodes()[0][0])
        self.agents = self.possible_agents.copy()
        return self._observations(views, masks), {agent: {} for agent in self.agents}

    def step(
        self, actions: Mapping[str, int]
    ) -> tuple[dict[str, Observation], dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        """A robot with no action waits. At the end of an episode, each info has the run's `summary`."""
        agents = self.agents
        if not agents:
            raise InputError("no episode is under way: call reset() first")
        views, masks, rewards, terminated, truncated, summaries = self._batch.step([self._listed(actions)])
        infos: Infos = {agent: {} for agent in agents}
        if summaries:
            self.agents, infos = [], {agent: {"summary": summaries[0]} for agent in agents}
        return (
            self._observations(views, masks),
            dict(zip(agents, rewards[0].tolist())),
            self._flags[terminated.item()].copy(),
            self._flags[truncated.item()].copy(),
            infos,
        )

    def _listed(self, actions: Mapping[str, int]) -> list[int]:
        if list(actions) == self.possible_agents:
            return list(actions.values())
        for stranger in actions.keys() - self.action_spaces.keys():
            raise InputError(
                f"there is no agent {stranger!r}: they are robot_0 to {self.possible_agents[-1]}"
            )
        return [actions.get(agent, 0) for agent in self.possible_agents]

    def _observations(self, views: Views, masks: Masks) -> dict[str, Observation]:
        each = zip(self.possible_agents, views[0], masks[0])
        return {agent: {"observation": view, "action_mask": mask} for agent, view, mask in each}

    def state(self) -> Integers:
        """(robots, 6): x, y, heading, laden, and the goal's x and y or -1."""
        state: Integers = self._batch.state()[0]
        return state

    def render(self) -> str | None:
        """The floor as text, with `*` for a goal, `o` for a robot and `O` for one that is laden."""
        if self.render_mode is None:
            return None
        x, y, _, laden, goal_x, goal_y = self.state().T
        marks = np.where(self.floor.free, ".", "@")
        marks[goal_y[goal_x >= 0], goal_x[goal_x >= 0]] = "*"
        marks[y, x] = np.where(laden, "O", "o")
        return "\n".join("".join(row) for row in marks)
