import pickle
import warnings

import numpy as np
import pytest
from pettingzoo.test import api_test, parallel_api_test, parallel_seed_test
from pettingzoo.utils import parallel_to_aec

import waresim
from waresim import Action

GRID = {"motion.model": "grid", "duration_s": 40}
WAIT, EAST, SOUTH, WEST, NORTH = range(5)
FLOORS = ["aisles", "dead_ends", "door", "pallets", "queue-lane", "racks", "tee", "two-bays"]
ZONES = {"zones": [{"areas": [{"from": [10, 0], "to": [13, 8]}], "max_robots": 2}]}


def wander(masks, rng):
    return (masks * rng.random(masks.shape)).argmax(axis=-1)


def head_for_goals(views, masks, rng):
    centre = views.shape[-1] // 2
    x, y = (centre + waresim.MOVES).T
    return wander(masks * (0.3 + views[..., waresim.CHANNELS.index("nearer"), y, x]), rng)


@pytest.mark.parametrize(
    ("scenario", "changes"), [("demo", GRID), ("demo", {"duration_s": 10}), ("pods", {"duration_s": 10})]
)
def test_pettingzoos_own_tests_pass(scenario, changes):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        parallel_api_test(waresim.parallel_env(scenario, changes), num_cycles=200)
        parallel_seed_test(lambda: waresim.parallel_env(scenario, changes))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_it_also_passes_as_an_environment_of_turns():
    api_test(parallel_to_aec(waresim.parallel_env("demo", GRID, render_mode="ansi")), num_cycles=100)


def test_a_pickled_environment_starts_as_its_original_does():
    env = waresim.parallel_env("demo", GRID, radius=2)
    first, second = (each.reset(seed=3)[0] for each in (env, pickle.loads(pickle.dumps(env))))
    np.testing.assert_equal(first, second)


def on_a_grid(rows, starts, **options):
    keys = {"floor.rows": rows, "fleet": {"robots": len(starts), "starts": starts}}
    env = waresim.batch_env(keys, GRID, **options)
    return env, *env.reset()


def test_a_view_shows_what_is_drawn():
    _, views, masks = on_a_grid(".@...L\n......\nU.....", [[1, 1], [2, 2]], radius=2)
    drawn = {
        "blocked": "##### #.#.. #.... #.... #####",
        "robots": "..... ..... ..#.. ...#. .....",
        "ahead": "..... ..... ...#. ....# .....",
        "goal": "..... ....# ..... ..... .....",
        "nearer": "..... ...## ...## ....# .....",
    }
    seen = [" ".join("".join(row) for row in np.where(plane, "#", ".")) for plane in views[0, 0]]
    assert dict(zip(waresim.CHANNELS, seen)) == drawn
    assert masks[0].tolist() == [[1, 1, 1, 1, 0], [1, 1, 0, 1, 1]]


@pytest.mark.parametrize("radius", [1, 5, 9])
@pytest.mark.parametrize(
    "floor",
    [{"layout": "random"}, {"layout": "random", "width": 150, "height": 40}, {"width": 70, "height": 70}],
)
def test_views_equal_those_cut_from_whole_tables(floor, radius):
    keys = {"floor": floor, "fleet.robots": 60, "tasks.between": "cells"}
    env, rng = waresim.batch_env(keys, GRID, radius=radius), np.random.default_rng(1)
    views, masks = env.reset()
    for _ in range(30):
        views, masks, *_ = env.step(head_for_goals(views, masks, rng))
    state, side = env.state()[0], 2 * radius + 1
    robots = np.zeros_like(env.floor.free)
    robots[state[:, 1], state[:, 0]] = True
    for (x, y, _, _, *goal), view in zip(state, views[0]):
        table = env.floor.table(goal)
        for channel, plane, outside in [(0, ~env.floor.free, 1), (1, robots, 0), (4, table < table[y, x], 0)]:
            padded = np.pad(plane, radius, constant_values=outside)
            np.testing.assert_array_equal(view[channel], padded[y : y + side, x : x + side])
        assert np.argwhere(view[3]).tolist() == [
            (np.clip(goal - np.array([x, y]), -radius, radius) + radius)[::-1].tolist()
        ]


@pytest.mark.parametrize(
    ("starts", "actions", "moved"),
    [
        ([[0, 0], [1, 0]], [NORTH, EAST], [False, True]),
        ([[0, 0], [1, 0]], [EAST, WEST], [False, False]),
        ([[0, 0], [2, 0]], [EAST, WEST], [True, False]),
        ([[0, 0], [1, 0], [2, 0]], [EAST, EAST, EAST], [True, True, True]),
        ([[0, 0], [1, 0], [2, 0]], [EAST, EAST, WAIT], [False, False, False]),
        ([[0, 0], [1, 0], [1, 1], [0, 1]], [EAST, SOUTH, WEST, NORTH], [True] * 4),
    ],
)
def test_the_shield_stops_only_those_that_it_must(starts, actions, moved):
    env, *_ = on_a_grid("......\n......\n....LU", starts)
    env.step([actions])
    expected = np.array(starts) + waresim.MOVES[actions] * np.array(moved)[:, None]
    np.testing.assert_array_equal(env.state()[0, :, :2], expected)


def assert_any_actions_are_safe(scenario, changes):
    env, rng = waresim.batch_env(scenario, changes, radius=1), np.random.default_rng(1)
    (views, masks), summaries = env.reset(), {}
    while not summaries:
        reckless = rng.integers(5, size=(1, env.robots))
        actions = np.where(rng.random(env.robots) < 0.2, reckless, head_for_goals(views, masks, rng))
        views, masks, *_, summaries = env.step(actions)
    outcome = [summaries[0][key] for key in ("status", "collisions", "wall_collisions")]
    assert outcome == ["complete", 0, 0]
    assert summaries[0]["driving_laden_share"] > 0


@pytest.mark.parametrize("floor", FLOORS)
def test_any_actions_are_safe_on_floors_of_real_robots(floor, root):
    assert_any_actions_are_safe(root / f"tests/floors/{floor}.toml", {"duration_s": 100, "warmup_s": 0})


@pytest.mark.parametrize(
    ("scenario", "changes"),
    [
        ("pallets", {}),
        ("pods", {}),
        ("handover", {}),
        ("demo", ZONES),
        ("demo", {"fleet": {"robots": 60, "radius_m": 0.45, "delay_probability": 0.05}}),
        ("demo", {"motion": {"model": "grid", "turning": True}, "fleet.robots": 100}),
    ],
)
def test_any_actions_are_safe_with_every_feature(scenario, changes):
    assert_any_actions_are_safe(scenario, {**changes, "duration_s": 120, "warmup_s": 0})


def test_the_reward_is_stops_and_progress():
    env, *_ = on_a_grid("..L.U\n.....", [[0, 0]], progress_reward=0.25)
    script = [SOUTH, NORTH, NORTH, EAST, EAST, WAIT, WAIT, EAST, EAST, WAIT, WAIT]
    rewards = [env.step([[action]]).rewards.item() for action in script]
    assert rewards == [-0.25, 0.25, 0, 0.25, 0.25, 0, 1, 0.25, 0.25, 0, 1]


def test_each_environment_of_a_batch_is_the_run_of_its_own_seed_and_starts_again():
    env, seeds = waresim.batch_env("demo", {**GRID, "duration_s": 5}, envs=3), []
    env.reset(seed=10)
    for _ in range(11):
        last = env.step(np.full((3, 8), Action.SOUTH))
        seeds += [summary["seed"] for summary in last.summaries.values()]
        assert last.truncated.tolist() == [bool(last.summaries)] * 3
    assert seeds == [10, 11, 12, 13, 14, 15]
    southward = waresim.Policy(lambda views, masks, rng: np.full(8, SOUTH))
    alone = waresim.run("demo", {**GRID, "duration_s": 5, "seed": 14}, planner=southward)
    assert last.summaries[1]["state_hash"] == alone["state_hash"]


@pytest.mark.parametrize("changes", [GRID, {"duration_s": 60, "fleet": {"turn_s": 1, "accel_mps2": 1}}])
def test_a_policy_sees_and_does_as_a_planner_what_it_did_in_the_environment(changes):
    env, rng, infos = waresim.parallel_env("demo", changes), np.random.default_rng(1), {}
    observations, _ = env.reset()
    while env.agents:
        views, masks = (np.stack(part) for part in zip(*(seen.values() for seen in observations.values())))
        observations, *_, infos = env.step(dict(zip(env.agents, head_for_goals(views, masks, rng))))
    rng = np.random.default_rng(1)
    as_planner = waresim.run(
        "demo", changes, planner=waresim.Policy(lambda v, m, _: head_for_goals(v, m, rng))
    )
    assert infos["robot_0"]["summary"]["state_hash"] == as_planner["state_hash"]


def test_actions_go_by_name_and_a_robot_with_none_waits():
    keys = {"floor.rows": "...L\n...U", "fleet": {"robots": 3, "starts": [[0, 0], [0, 1], [2, 0]]}}
    env = waresim.parallel_env(keys, GRID, render_mode="ansi")
    env.reset()
    env.step({"robot_2": SOUTH, "robot_0": EAST})
    assert env.render().replace("*", ".") == ".o..\no.o."
    assert env.state_space.contains(env.state())
    with pytest.raises(waresim.InputError, match="robot_3"):
        env.step({"robot_3": WAIT})


def test_the_example_learns_to_beat_random_moves(example):
    script = example("learn.py")
    ppm = script["compare"](script["learn"](rounds=25), seeds=range(1))
    assert ppm["learned"] > 5 * ppm["random"]
    assert ppm["learned"] > ppm["flow"] / 2
