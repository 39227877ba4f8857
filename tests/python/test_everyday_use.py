"""What data frames, vector wrappers and worker pools do with the package."""

import copy
import multiprocessing
import os
import signal
import threading
import time

import numpy as np
import pandas as pd
import polars as pl
import pytest

import waresim

SHORT = {"duration_s": 20, "planner.name": "pibt"}
GRID = {"motion.model": "grid"}
# Large enough for its distance tables to be built on several threads.
HALL = {**GRID, "floor": {"width": 100, "height": 100}, "fleet.robots": 100, "duration_s": 2, "name": "hall"}


def nobody(request):
    return request.choices


def in_turn(request):
    places = np.arange(len(request.robots))
    return np.where(places < len(request.orders), places, -1)


def test_a_row_of_a_data_frame_is_a_set_of_changes():
    row = pd.DataFrame({"fleet.robots": [5], "fleet.laden_mps": [0.8], "duration_s": [20]}).iloc[0]
    plain = waresim.run("demo", {"fleet.robots": 5, "fleet.laden_mps": 0.8, "duration_s": 20})
    for changes in (row, dict(row), row.to_dict()):
        assert waresim.run("demo", changes)["state_hash"] == plain["state_hash"]
    assert waresim.run("demo", {**SHORT, "duration_s": pd.Timedelta(seconds=3)})["sim_time_s"] == 3
    assert waresim.run({**SHORT, "floor.rows": ["L..U", "...."], "fleet.robots": 1})["packages"] > 0


@pytest.mark.parametrize("seeds", [pd.Series([4, 7]), pl.Series([4, 7]), np.array([4.0, 7.0])])
def test_a_sweep_takes_a_column_and_gives_counters_as_a_run_does(seeds):
    table = waresim.sweep({"scenarios": ["demo"], "seeds": seeds, "set": {"duration_s": 5}})
    assert table["seed"] == [4, 7]
    alone = waresim.run("demo", {"duration_s": 5, "seed": 4})
    assert table["planner_counters"][0] == alone["planner_counters"]


def test_a_seed_that_is_too_large_is_bad_input():
    with pytest.raises(waresim.InputError, match="seed"):
        waresim.parallel_env("demo").reset(seed=2**63)


def test_a_sweep_warns_of_runs_that_are_not_complete():
    with pytest.warns(waresim.Caveat, match="1 of 2 runs are not complete"):
        waresim.sweep({"scenarios": ["demo"], "robots": [2, 5000], "set": SHORT})


def test_an_assigner_is_on_record_and_can_be_swept(command):
    summary = waresim.run("demo", SHORT, assigner=nobody, out="run")
    assert summary["bottleneck"] == "assignment"
    with open("run/run.toml") as file:
        assert [line for line in file if line.startswith("assign")] == ['assigner = "nobody"\n']
    assert "Python" in command("verify", "run").stderr

    experiment = {"scenarios": ["demo"], "set": {**SHORT, "duration_s": 60}}
    alone = waresim.sweep(experiment, assigner=in_turn)["packages"][0]
    varied = {**experiment, "vary": {"tasks.assigner": ["nobody", "in_turn"]}}
    assert alone > 0
    assert waresim.sweep(varied, assigners=[nobody, in_turn])["packages"] == [0, alone]


def test_ctrl_c_stops_a_sweep_whose_planner_never_answers():
    def stuck(request):
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        while True:
            time.sleep(0.01)

    with pytest.raises(KeyboardInterrupt):
        waresim.sweep({"scenarios": ["demo"], "planners": [stuck]}, jobs=1)


def swept_hall():
    return waresim.sweep({"scenarios": [HALL], "planners": ["pibt"]}, jobs=1)["state_hash"]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_worker_sweeps_a_floor_that_needs_threads():
    expected = swept_hall()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(swept_hall).get(60) == expected


def test_a_copy_of_an_environment_goes_on_as_the_original_does():
    env = waresim.parallel_env("demo", GRID)
    env.reset(seed=3)
    for action in (1, 2, 1, 1, 4):
        env.step(dict.fromkeys(env.agents, action))
    twin = copy.deepcopy(env)
    assert twin.agents == env.agents
    for go_on in (lambda each: each.step(dict.fromkeys(each.agents, 3)), lambda each: each.reset()):
        for each in (env, twin):
            go_on(each)
        np.testing.assert_array_equal(twin.state(), env.state())


@pytest.mark.parametrize("is_seeded", [True, False])
def test_copies_never_replay_each_others_episodes(is_seeded):
    original, starts = waresim.parallel_env("demo", GRID), set()
    for number in range(4):
        env = copy.deepcopy(original)
        for episode in range(5):
            env.reset(seed=number if is_seeded and episode == 0 else None)
            starts.add(env.state().tobytes())
    assert len(starts) == 20
