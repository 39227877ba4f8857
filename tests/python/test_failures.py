import _thread
import multiprocessing
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import waresim

ENDLESS = {"duration_s": 1e7, "planner.name": "pibt"}
CELLS = [(x, y) for x in range(12) for y in range(10)]


@pytest.mark.parametrize("change", ["fleet.robtos=3", "fleet.robots=-1", "fleet.robots=9999", "seed=1.5"])
def test_bad_input_raises_the_command_lines_message(change, command):
    key, value = change.split("=")
    with pytest.raises(waresim.InputError) as caught:
        waresim.run("demo", {key: float(value) if "." in value else int(value)})
    assert command("run", "demo", "--set", change).stderr.strip() == f"error: {caught.value}"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: waresim.run("nowhere.toml"), "nowhere.toml"),
        (lambda: waresim.run({}), "floor"),
        (lambda: waresim.run("demo", {"seed": object()}), "seed cannot hold"),
        (lambda: waresim.run("demo", {"duration_s": float("nan")}), "duration_s"),
        (lambda: waresim.run("demo", {"seed": 2**70}), "seed"),
        (lambda: waresim.run("demo", record=True), "needs a folder"),
        (lambda: waresim.run("demo", {"planner": {"name": "external", "command": ["true"]}}), "allow"),
        (lambda: waresim.Simulation("demo").step(-1), "seconds"),
        (lambda: waresim.Simulation("demo").step(float("nan")), "seconds"),
        (lambda: waresim.Simulation("demo").submit("L0", "U9"), "U9"),
        (lambda: waresim.Simulation("demo").submit((-1, 0), (0, 0)), "off the map"),
        (lambda: waresim.Simulation("demo").submit("L0", (0, 0)), "two names"),
        (lambda: waresim.Simulation("demo").floor.table((4, 1)), r"\(4, 1\)"),
        (lambda: waresim.Simulation("demo").floor.distances([(0, 0, 0)], [(0, 0)]), "shape"),
        (lambda: waresim.run("demo", planner=lambda request: request.table(8)), "robot"),
        (lambda: waresim.run("demo", planner=lambda request: request.views(0)), "radius"),
        (lambda: waresim.sweep({"scenarios": ["demo"], "robtos": [1]}), "robots"),
        (lambda: waresim.sweep({"scenarios": ["demo"]}, jobs=0), "jobs"),
        (lambda: waresim.size("demo"), "exactly one"),
        (lambda: waresim.size("demo", ppm=-1), "ppm"),
        (lambda: waresim.solve([".."], starts=[(0, 0)], goals=[]), "1 starts and 0 goals"),
        (lambda: waresim.solve([".."], starts=[(0, 0)], goals=[(2, 0)]), r"\(2, 0\)"),
        (lambda: waresim.solve([".."], starts=[(0, 0)], goals=[(1, 0)], solver="cbz"), "cbs"),
        (lambda: waresim.solve(np.zeros((2, 2)), starts=[(0, 0)], goals=[(1, 0)]), "bools"),
        (lambda: waresim.report("."), "summary.csv"),
        (lambda: waresim.read_table("none.csv"), "none.csv"),
        (lambda: waresim.batch_env("demo", envs=0), "envs"),
        (lambda: waresim.batch_env("demo", envs=60_000, radius=60), "GB"),
        (lambda: waresim.batch_env("demo").step([[0] * 8]), "reset"),
        (lambda: waresim.batch_env("demo").reset(-1), "seed"),
        (lambda: waresim.parallel_env("demo").step({}), "reset"),
        (lambda: waresim.parallel_env("demo", render_mode="human"), "ansi"),
    ],
)
def test_a_bad_argument_is_named(call, words):
    with pytest.raises(waresim.InputError, match=words):
        call()


def test_a_folder_that_cannot_be_written_is_an_os_error():
    Path("file").touch()
    with pytest.raises(OSError, match="file/run"):
        waresim.run("demo", out="file/run")


@pytest.mark.parametrize(
    "call",
    [
        lambda: waresim.run("demo", ENDLESS),
        lambda: waresim.Simulation("demo", ENDLESS).step(1e7),
        lambda: waresim.sweep({"scenarios": ["demo"], "seeds": range(4), "set": ENDLESS}),
        lambda: waresim.size("demo", ENDLESS, ppm=5),
        lambda: waresim.why("demo", ENDLESS),
        lambda: waresim.solve(
            ["." * 12] * 12, starts=CELLS, goals=CELLS[::-1], solver="lacam", time_limit=1e6
        ),
    ],
)
def test_a_long_call_lets_another_thread_run_and_ctrl_c_stops_it(call):
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        call()


def test_a_run_goes_on_unharmed_after_ctrl_c():
    simulation = waresim.Simulation("demo", ENDLESS)
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        simulation.run()
    simulation.step(10)
    unbroken = waresim.Simulation("demo", ENDLESS)
    unbroken.step(simulation.time_s)
    assert simulation.summary()["state_hash"] == unbroken.summary()["state_hash"]


def test_ctrl_c_ends_the_command_with_its_run_kept():
    words = [sys.executable, "-m", "waresim", "run", "demo", "--duration", "1e7", "--out", "run"]
    with subprocess.Popen(words) as process:
        while process.poll() is None and not Path("run/timeline.csv").exists():
            time.sleep(0.05)
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
    assert (process.returncode, waresim.read_table("run/summary.csv")["status"]) == (1, ["partial"])


def some_of_everything():
    env = waresim.batch_env("demo", envs=3)
    sweep = waresim.sweep({"scenarios": ["demo"], "seeds": [1, 2], "set": {"duration_s": 5}})
    return (
        env.reset(1)[0].sum(),
        waresim.run("demo", {"motion.model": "grid"})["state_hash"],
        sweep["state_hash"],
    )


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_worker_does_not_wait_for_its_parents_threads():
    expected = some_of_everything()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(some_of_everything).get(60) == expected
