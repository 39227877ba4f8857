"""Learns to drive by REINFORCE, with NumPy alone, and then stands in one table with `flow`.

    python examples/learn.py

All robots share one linear policy over a view of 5 by 5 cells.
docs/guides/learning.md describes the environment.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

import waresim

Array = NDArray[Any]

SITE = {"floor.layout": "double-corridor", "motion.model": "grid", "fleet.robots": 40, "duration_s": 600}
RADIUS = 2
ROUNDS = 200
STEPS_A_ROUND = 32
DISCOUNT = 0.95
LEARNING_RATE = 2.0


def features_of(views: Array) -> Array:
    return views.reshape(*views.shape[:-3], -1).astype(np.float32)


def chances_of(weights: Array, features: Array, masks: Array) -> Array:
    scores = np.where(masks, features @ weights, -np.inf)
    odds: Array = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=-1, keepdims=True))


def draw(chances: Array, rng: np.random.Generator) -> Array:
    return np.asarray((chances / rng.exponential(size=chances.shape)).argmax(axis=-1))


def learn(rounds: int = ROUNDS) -> Array:
    env = waresim.batch_env(SITE, envs=16, radius=RADIUS, progress_reward=0.2)
    rng, (views, masks) = np.random.default_rng(1), env.reset(seed=100)
    weights = np.zeros((int(np.prod(env.view_shape)), len(waresim.MOVES)), np.float32)
    for _ in range(rounds):
        history = []
        for _ in range(STEPS_A_ROUND):
            features = features_of(views)
            chances = chances_of(weights, features, masks)
            actions = draw(chances, rng)
            views, masks, rewards, terminated, truncated, _ = env.step(actions)
            goes_on = ~(terminated | truncated)[:, None]
            history.append((features, np.eye(len(waresim.MOVES))[actions] - chances, rewards, goes_on))
        gradient, returns = np.zeros_like(weights), np.zeros_like(rewards)
        for features, surprise, rewards, goes_on in reversed(history):
            returns = rewards + DISCOUNT * returns * goes_on
            advantage = (returns - returns.mean())[..., None]
            gradient += np.tensordot(features, surprise * advantage, axes=([0, 1], [0, 1]))
        weights += LEARNING_RATE * gradient / (STEPS_A_ROUND * returns.size)
    return weights


def policy_of(weights: Array, name: str) -> waresim.Policy:
    def choose(views: Array, masks: Array, rng: np.random.Generator) -> Array:
        return draw(chances_of(weights, features_of(views), masks), rng)

    return waresim.Policy(choose, RADIUS, name)


def compare(weights: Array, seeds: range = range(1, 11)) -> dict[str, float]:
    """Mean packages a minute, on seeds that it has not learned from."""
    planners = [policy_of(np.zeros_like(weights), "random"), policy_of(weights, "learned"), "pibt", "flow"]
    table = waresim.sweep({"scenarios": [SITE], "planners": planners, "seeds": seeds})
    names, ppm = np.array(table["planner"]), np.array(table["ppm"])
    return {name: float(ppm[names == name].mean()) for name in dict.fromkeys(table["planner"])}


if __name__ == "__main__":
    for name, ppm in compare(learn()).items():
        print(f"{name:8} {ppm:5.1f} packages a minute")
