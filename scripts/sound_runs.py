"""Checks whole runs of the mixed sites of `examples/sites`, under `pibt` and `flow`, by their outputs."""

from __future__ import annotations

import csv
import subprocess
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from long_runs import WARESIM, Record, Site, mixed_site

PLANNERS = ("flow", "pibt")
LEAST_RATIO = 0.95
MORE_SEEDS = range(1001, 1008)


class RunCheck(NamedTuple):
    faults: list[str]
    ratio: float


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def is_starved(site: Site, run: Record, packages: Sequence[dict[str, str]]) -> bool:
    """Whether the fleet delivers nothing for a third of the run, or a robot or an order waits for half."""
    end_s = run["sim_time_s"]
    times_s = sorted([0, end_s, *(float(row["delivered_s"]) for row in packages)])
    if max(b - a for a, b in pairwise(times_s)) > end_s / 3 or run["longest_stand_s"] > end_s / 2:
        return True
    if not site.is_timed or run["waited_for_stock"] or run["waited_for_room"]:
        return False
    early = {int(row["package"]) for row in packages if float(row["released_s"]) < end_s / 2}
    is_late = any(float(row["delivered_s"]) - float(row["released_s"]) > end_s / 2 for row in packages)
    return is_late or len(early) <= max(early, default=0)


def has_lost_a_load(out: Path, run: Record, packages: Sequence[dict[str, str]]) -> bool:
    """Each order is counted once, and each pallet or pod is picked up only from where it was put."""
    places: dict[str, tuple[str, ...]] = {}
    for row in rows(out / "loads.csv"):
        place, robot = tuple(row[key] for key in ("x", "y", "level", "floor_level")), (row["robot"],)
        moves = {"start": (None, place), "pick": (place, robot), "drop": (robot, place)}
        before, after = moves[row["action"]]
        if places.get(row["load"]) != before:
            return True
        places[row["load"]] = after
    return len({row["package"] for row in packages}) != run["packages"] or any(
        int(row["released"]) != sum(int(row[key]) for key in ("waiting", "carried", "delivered"))
        for row in rows(out / "timeline.csv")
    )


def faults_of(site: Site, run: Record) -> Iterator[str]:
    out = site.path.parent / "run"
    packages = rows(out / "packages.csv")
    checks = {
        run["status"]: run["status"] != "complete",
        "collision": run["collisions"] or run["wall_collisions"],
        "flat battery": run["depleted"],
        "starvation": is_starved(site, run, packages),
        "lost load": has_lost_a_load(out, run, packages),
        "verify": subprocess.run([WARESIM, "verify", out], capture_output=True, check=False).returncode,
    }
    return (f"{fault} under {run['planner']}" for fault, is_found in checks.items() if is_found)


def score(site: Site, run: Record) -> float:
    """More is better: the rate, or with given demand the inverse of the package time."""
    return float(1 / (run["latency_mean_s"] or 1e9) if site.is_timed else run["ppm"])


def check_runs(number: int) -> RunCheck:
    with mixed_site(number) as site:
        faults: list[str] = []
        scores = {}
        # On the grid, `flow` does not plan for pods.
        for planner in ("pibt",) if "picking" in site.keys and "model" in site.keys["motion"] else PLANNERS:
            run = site.ask("run", "--planner", planner)
            faults += faults_of(site, run)
            scores[planner] = score(site, run)
        scores.setdefault("flow", scores["pibt"])
        # One short run is noisy, so more seeds must agree that `flow` is behind.
        for seed in MORE_SEEDS if scores["flow"] < LEAST_RATIO * scores["pibt"] else []:
            for planner in scores:
                scores[planner] += score(site, site.ask("run", "--planner", planner, "--seed", seed))
        ratio = scores["flow"] / scores["pibt"]
        faults += ["flow behind pibt"] * (ratio < LEAST_RATIO)
        print(number, f"{ratio:.3f}", *faults, sep=",", flush=True)
        return RunCheck(faults, ratio)


def sum_up_runs(checks: Sequence[RunCheck]) -> str:
    ratios = [check.ratio for check in checks]
    faults = Counter(fault for check in checks for fault in check.faults)
    return (
        f"of {len(checks)} sites: {dict(faults) or 'no fault'}; `flow` over `pibt` is "
        f"{geometric_mean(ratios):.2f}, from {min(ratios):.2f} to {max(ratios):.2f}"
    )
