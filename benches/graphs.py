"""The figures of route graphs: Demo-01 beside openTCS, whole shifts on real plants, and generated plants.

python benches/graphs.py WARESIM SITES DATA [demo | shifts | generated ...]

SITES is the example `sites`, and DATA the folder that holds `graphs/`.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any
from xml.etree import ElementTree

Summary = dict[str, Any]

WARESIM, SITES, DATA, *PARTS = sys.argv[1:]
GRAPHS = Path(DATA).resolve() / "graphs"
SEEDS = range(1, 6)
SHIFTS = {
    "opentcs/aodon-g2.xml": (2, 6, 12),
    "rmf-building/hotel.building.yaml": (6,),
    "rmf-building/clinic.building.yaml": (7,),
}


def run(scenario: Path, flags: str) -> Summary:
    with tempfile.TemporaryDirectory() as out:
        command = [WARESIM, "run", str(scenario), "--json", "--out", f"{out}/run", *flags.split()]
        summary: Summary = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    return summary


def on_seeds(scenario: Path, flags: str) -> list[Summary]:
    return list(ThreadPoolExecutor(2).map(lambda seed: run(scenario, f"{flags} --seed {seed}"), SEEDS))


def imported(file: str, folder: Path) -> Path:
    scenario = folder / f"{Path(file).stem}.toml"
    subprocess.run([WARESIM, "import", GRAPHS / file, "--out", scenario], capture_output=True, check=True)
    return scenario


def faults(runs: list[Summary]) -> str:
    unfinished = sum(one["status"] != "complete" for one in runs)
    collisions = sum(one["collisions"] + one["wall_collisions"] for one in runs)
    stand_s = max(one["longest_stand_s"] for one in runs)
    return f"{unfinished} unfinished, {collisions} collisions, longest stand {stand_s:.0f} s"


def demo(folder: Path) -> None:
    file = "opentcs/demo-01-v0.0.4.xml"
    locations = ElementTree.parse(GRAPHS / file).findall("location[@type='Transfer station']")
    stations, scenario = json.dumps([one.get("name") for one in locations]), imported(file, folder)
    places = f"[floor.places]\nloading = {stations}\nunloading = {stations}"
    scenario.write_text(f"{scenario.read_text()}\n{places}\n[ports]\nload_s = 5\nunload_s = 5\n")
    for planner in ("shortest-route", "flow"):
        for robots in (1, 4, 8, 12, 16, 20):
            flags = "--duration 15000 --set warmup_s=600 --set floor.door_s=0"
            runs = on_seeds(scenario, f"--planner {planner} --robots {robots} {flags}")
            deadlocks = sum(one["planner_counters"].get("deadlocks", 0) for one in runs)
            per_hour = 60 * mean(one["ppm"] for one in runs)
            print(f"{planner} {robots}: {per_hour:.1f} an hour, {deadlocks} deadlocks, {faults(runs)}")


def shifts(folder: Path) -> None:
    """Only the last two of the eight hours are counted, so a vehicle that has dropped out shows."""
    for file, fleets in SHIFTS.items():
        scenario = imported(file, folder)
        for robots in fleets:
            runs = on_seeds(scenario, f"--robots {robots} --duration 28800 --set warmup_s=21600")
            per_hour = 60 * mean(one["ppm"] for one in runs)
            fewest = min(one["fewest_by_one_robot"] for one in runs)
            print(f"{file} {robots}: {per_hour:.1f} an hour, fewest by one {fewest}, {faults(runs)}")


def generated(folder: Path) -> None:
    def run_site(number: int) -> Summary:
        site = folder / str(number)
        subprocess.run([SITES, "mixed", str(number), site], capture_output=True, check=True)
        return run(site / "site.toml", "--set motion.tick_s=0.1")

    numbers = range(11_000, 11_200)
    runs = list(ThreadPoolExecutor(2).map(run_site, numbers))
    ticks = sum(one["robots"] * one["sim_time_s"] * 10 for one in runs)
    unfinished = [number for number, one in zip(numbers, runs) if one["status"] != "complete"]
    print(f"{len(runs)} sites, {ticks / 1e6:.0f} million vehicle-ticks: {faults(runs)}", *unfinished)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for part in (demo, shifts, generated):
            if part.__name__ in PARTS or not PARTS:
                part(Path(folder))


if __name__ == "__main__":
    main()
