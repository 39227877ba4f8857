#!/usr/bin/env python3
"""Checks waresim's answers against slower ways of getting them.

docs/background/performance.md has the results.

    check_answers.py runs FIRST COUNT       whole runs under `pibt` and `flow`, on mixed sites
    check_answers.py sizes FIRST COUNT      `size` against a scan of every fleet in long runs, on mixed sites
    check_answers.py remedies FIRST COUNT   `why` against long runs of each remedy, on mixed sites
    check_answers.py cost FIRST COUNT       the time of `size` against that of the binary BASELINE
    check_answers.py verdicts FIRST COUNT   a single run's verdict against `why`, on generated sites
    check_answers.py queues                 waits and rates against queueing theory
    check_answers.py lifts                  a lift's rates and wait against their closed forms

WARESIM names the binary, and SITES that of `examples/sites`.
"""

from __future__ import annotations

import csv
import json
import os
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import Any

import long_runs
import sound_runs
from long_runs import SITES, WARESIM

PLANNER = os.environ.get("PLANNER", "pibt")
BOTTLENECKS = {
    "robots": "fleet_size",
    "speed": "fleet_size",
    "loading": "ports",
    "unloading": "ports",
    "traffic": "congestion",
}


def waresim(command: str, scenario: str, *flags: object, table: str = "") -> Any:  # noqa: ANN401
    """The command's JSON, or with `table` the rows of that file in its folder."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.toml").write_text(scenario)
        words = [WARESIM, command, f"{folder}/a.toml", "--json", "--out", f"{folder}/out", *map(str, flags)]
        output = subprocess.run(words, capture_output=True, text=True, check=False)
        if output.returncode > 1:
            sys.exit(output.stderr)
        if table:
            return list(csv.DictReader(Path(folder, "out", table).read_text().splitlines()))
        return json.loads(output.stdout)


def site(number: int, least: float, most: float) -> tuple[str, int]:
    """A scenario, and a fleet between those multiples of its own."""
    text = subprocess.run([SITES, str(number)], capture_output=True, text=True, check=True).stdout
    factor = least * (most / least) ** random.Random(number).random()
    return f"planner.name = '{PLANNER}'\n{text}", max(2, round(factor * int(text.rsplit("=", 1)[1])))


def verdict(number: int) -> bool | None:
    """Whether they agree; None if no remedy is twice as good as the next."""
    scenario, robots = site(number, 0.2, 2.0)
    run = waresim("run", scenario, "--robots", robots, "--seed", 1000)
    best, second = waresim("why", scenario, "--robots", robots, "--jobs", 1, "--max-seeds", 4)["remedies"][:2]
    gains = [f"{remedy['lever']} {remedy['gain']:.2f}" for remedy in (best, second)]
    print(number, robots, *gains, run["bottleneck"], run["close_second"] or "", sep=",", flush=True)
    is_clear = best["gain"] > 0 and best["gain"] >= 2 * second["gain"]
    return BOTTLENECKS[best["lever"]] == run["bottleneck"] if is_clear else None


def hall(length: int, keys: str) -> str:
    rows = ["." * length] * 3 + [".L".ljust(length - 2, ".") + "U."] + ["." * length] * 3
    floor = "\n".join(rows)
    setting = "interval_s = 1e6\nmotion.model = 'grid'\nplanner.name = 'pibt'"
    return f"{setting}\nfloor.rows = '''\n{floor}'''\n{keys}"


def open_queue(is_exponential: bool) -> str:
    """The mean wait by Pollaczek and Khinchine. The step that changes robots is service too."""
    mean_s, gap_s, orders = 100, 170, 150_000
    time = f"{{ distribution = 'exponential', mean_s = {mean_s} }}" if is_exponential else mean_s
    keys = f"ports = {{ unload_s = 0, times.L0 = {time} }}\n"
    keys += f"tasks = {{ source = 'poisson', per_minute = {60 / gap_s} }}"
    packages = waresim(
        "run", hall(8, keys), "--robots", 6, "--duration", orders * gap_s, table="packages.csv"
    )
    wait_s = fmean(
        float(row["delivered_s"]) - float(row["released_s"]) - float(row["ideal_s"]) for row in packages
    )
    # The grid rounds a drawn time up, by half a step on average.
    service_s, variance = (mean_s + 1.5, mean_s**2) if is_exponential else (mean_s + 1.0, 0)
    theory_s = (service_s**2 + variance) / gap_s / (2 * (1 - service_s / gap_s))
    name = "M/M/1" if is_exponential else "M/D/1"
    return f"{name} wait,{wait_s:.1f},{theory_s:.1f},{wait_s / theory_s - 1:+.1%}"


def closed_fleet(robots: int) -> str:
    """Packages an hour by exact mean value analysis of two exponential ports and the drive between."""
    means_s, moves = (100, 60), 40
    times = [
        f"{port} = {{ distribution = 'exponential', mean_s = {s} }}" for port, s in zip(("L0", "U0"), means_s)
    ]
    scenario = hall(moves + 3, f"ports.times = {{ {', '.join(times)} }}")
    per_hour = 60 * waresim("run", scenario, "--robots", robots, "--duration", 3_000_000)["ppm"]
    queues, rate = [0.0, 0.0], 0.0
    for fleet in range(1, robots + 1):
        stays_s = [(mean_s + 1.5) * (1 + queue) for mean_s, queue in zip(means_s, queues)]
        # The step onto each port counts as its service.
        rate = fleet / (2 * (moves - 1) + sum(stays_s))
        queues = [rate * stay_s for stay_s in stays_s]
    return f"{robots} robots,{per_hour:.2f},{3600 * rate:.2f},{per_hour / (3600 * rate) - 1:+.1%}"


def lift(case: str) -> str:
    """The car takes 6 s for its way, the door 4 s, and a robot 5 s to get in or out."""
    rows = "\n".join(["L" + "." * 12 + "U", *["." * 14] * 4, "@@@@.@@@@.@@@@"])
    round_s, load = 2 * 6 + 4 * 4 + 2 * 5, 60 / 3600 * 38
    own, per_hour, hours, theory = {
        "one direction": ("only = 'up'", 400, 10, 3600 / round_s),
        "alternating": ("control = 'collective'", 400, 10, 3600 / (6 + 2 * 4 + 2 * 5)),
        "mean wait": ("only = 'up', returns_to = 'ground'", 60, 1500, load * round_s / (2 * (1 - load))),
    }[case]
    # The way back takes next to no time, so that robots come to the first lift as orders do.
    back = "only = 'down', speed_mps = 100, accel_mps2 = 1000, door_s = 0, transfer_s = 0"
    shafts = [(4, f"{own}, speed_mps = 2, accel_mps2 = 1, door_s = 4, transfer_s = 5"), (9, back)]
    used = shafts[:1] if case == "alternating" else shafts
    lifts = (f"{{ stops = [[{x}, 5], [{x}, 5, 'up']], {keys} }}" for x, keys in used)
    scenario = (
        f"floor.rows = '''\n{rows}'''\n"
        f"floor.levels = [{{ name = 'up', height_m = 8, rows = '''\n{rows}''' }}]\n"
        f"lifts = [{', '.join(lifts)}]\nplanner.name = '{PLANNER}'\nports = {{ load_s = 0, unload_s = 0 }}\n"
        f"tasks = {{ source = 'table', flows = [{{ from = 'L0', to = 'U1', per_hour = {per_hour} }}] }}\n"
        f"warmup_s = 3600\nduration_s = {3600 * (hours + 1)}\ninterval_s = 1e5"
    )
    resources = waresim("run", scenario, "--robots", 16, table="resources.csv")
    row = next(row for row in resources if row["kind"] == "lift")
    found = float(row["wait_mean_s"]) if case == "mean wait" else int(row["passages"]) / hours
    return f"{case},{found:.1f},{theory:.1f},{found / theory - 1:+.1%}"


def main() -> None:
    check, *numbers = sys.argv[1:] or [""]
    sites = range(int(numbers[0]), sum(map(int, numbers))) if len(numbers) == 2 else None
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        if check == "verdicts" and sites:
            clear = [agrees for agrees in pool.map(verdict, sites) if agrees is not None]
            print(f"the verdict agrees on {sum(clear)} of the {len(clear)} sites with a clear remedy")
        elif check == "runs" and sites:
            print(sound_runs.sum_up_runs(list(pool.map(sound_runs.check_runs, sites))))
        elif check == "sizes" and sites:
            print(long_runs.sum_up_sizes(list(pool.map(long_runs.check_size, sites))))
        elif check == "remedies" and sites:
            clear = [agrees for agrees in pool.map(long_runs.check_why, sites) if agrees is not None]
            print(f"`why` agrees on {sum(clear)} of the {len(clear)} sites with a clear remedy")
        elif check == "cost" and sites:
            timed = filter(None, (long_runs.time_size(site, os.environ["BASELINE"]) for site in sites))
            own_s, other_s = map(sum, zip(*timed))
            print(f"{own_s:.1f} s against {other_s:.1f} s: {own_s / other_s:.2f} times")
        elif check == "lifts":
            print(*pool.map(lift, ["one direction", "alternating", "mean wait"]), sep="\n")
        elif check == "queues":
            print(*pool.map(open_queue, [False, True]), *pool.map(closed_fleet, [1, 2, 4, 8]), sep="\n")
        else:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
