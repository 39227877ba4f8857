"""The speed of the Python package. Time a release build, on an idle machine.

python benches/python.py MAP...
"""

from __future__ import annotations

import sys
import time
from statistics import median
from typing import Callable

import numpy as np

import waresim

ROBOTS = 256
STEPS = 1000
REPEATS = 5


def site(floor: str, robots: int = ROBOTS) -> dict[str, object]:
    """Lifelong path finding as learning benchmarks have it: random goals, and no time at a stop."""
    return {
        "floor.map": floor,
        "fleet.robots": robots,
        "motion.model": "grid",
        "tasks.between": "cells",
        "ports": {"load_s": 0, "unload_s": 0},
        "duration_s": STEPS,
    }


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def with_arrays(floor: str, envs: int) -> float:
    env = waresim.batch_env(site(floor), envs=envs)
    actions = np.random.default_rng(1).integers(5, size=(STEPS, envs, ROBOTS))
    env.reset(seed=1)
    return actions.size / seconds(lambda: all(env.step(joint) for joint in actions))


def with_dicts(floor: str) -> float:
    env = waresim.parallel_env(site(floor))
    drawn = np.random.default_rng(1).integers(5, size=(STEPS, ROBOTS))
    actions = [dict(zip(env.possible_agents, joint)) for joint in drawn.tolist()]
    env.reset(seed=1)
    return drawn.size / seconds(lambda: all(env.step(joint) for joint in actions))


def waiting_planner_s() -> float:
    """All of `planner_time_s`, for a step of 1,000 robots. The run ends before it counts as gridlocked."""
    waits = np.zeros(1000, np.int64)
    keys = {"floor.layout": "empty", "floor.width": 100, "floor.height": 100, "fleet.robots": len(waits)}
    summary = waresim.run(keys, {"motion.model": "grid", "duration_s": 100}, planner=lambda _: waits)
    return float(summary["planner_time_s"] / summary["replans"])


if __name__ == "__main__":
    print(f"a planner that waits: {median(waiting_planner_s() for _ in range(REPEATS)) * 1e6:.0f} µs a step")
    for floor in sys.argv[1:]:
        rates = [(with_dicts(floor), with_arrays(floor, 1), with_arrays(floor, 8)) for _ in range(REPEATS)]
        dicts, one, eight = np.median(rates, axis=0) / 1e6
        print(f"{floor}: million agent-steps a second")
        print(f"  parallel_env {dicts:.2f}, batch_env of one {one:.2f}, of eight {eight:.2f}")
