"""The CPU time and throughput of one build of waresim against those of another. Run it on an idle machine.

python benches/against.py OLD NEW [--planner NAME] [--seeds N] [SCENARIO...]

Without scenarios it runs five sites: two of `tests/floors`, and those in `benches/sites`.
"""

from __future__ import annotations

import argparse
import csv
import resource
import subprocess
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent

SITES = {
    "racks": [str(ROOT / "tests/floors/racks.toml"), "--robots", "100"],
    "pallets": [str(ROOT / "tests/floors/pallets.toml"), "--robots", "16"],
    "line-feed": [str(ROOT / "benches/sites/line-feed/site.toml")],
    "mezzanine": [str(ROOT / "benches/sites/mezzanine.toml")],
    "four-sides": [str(ROOT / "benches/sites/four-sides.toml")],
}


class Result(NamedTuple):
    cpu_s: float
    ppm: float
    is_complete: bool


def children_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(binary: str, arguments: list[str]) -> Result | None:
    """The whole process, with the files that it writes. `None` if the build refuses the scenario."""
    with tempfile.TemporaryDirectory() as folder:
        before_s = children_s()
        subprocess.run(
            [binary, "run", *arguments, "--out", f"{folder}/run"], capture_output=True, check=False
        )
        cpu_s, summary = children_s() - before_s, Path(folder, "run/summary.csv")
        if not summary.exists():
            return None
        row = next(csv.DictReader(summary.read_text().splitlines()))
    return Result(cpu_s, float(row["ppm"]), row["status"] == "complete")


def compare(name: str, pairs: list[tuple[Result, Result]]) -> tuple[float, float]:
    """Prints a site's line, and returns how many times as fast the new build is and how much it moves."""
    old_s, new_s = (sum(run.cpu_s for run in runs) / len(pairs) for runs in zip(*pairs))
    old_ppm, new_ppm = (sum(run.ppm for run in runs) for runs in zip(*pairs))
    speed, throughput = old_s / new_s, new_ppm / old_ppm
    print(f"{name:30} {old_s:8.3f} s {new_s:8.3f} s {speed:7.2f} {throughput:11.1%} {len(pairs):6}")
    return speed, throughput


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", nargs=2)
    parser.add_argument("scenarios", nargs="*")
    parser.add_argument("--planner", default="flow")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_intermixed_args()
    sites = {path: [path] for path in options.scenarios} or SITES
    print(f"{'':30} {'old':>10} {'new':>10} {'speed':>7} {'throughput':>11} {'seeds':>6}")
    ratios = []
    for name, site in sites.items():
        pairs = []
        for seed in range(1, options.seeds + 1):
            arguments = [*site, "--planner", options.planner, "--seed", str(seed)]
            old, new = (run(build, arguments) for build in options.builds)
            if new is None or not new.is_complete:
                print(f"{name}: the new build does not finish seed {seed}")
            # A run that ends early has done less work.
            elif old is not None and old.is_complete:
                pairs.append((old, new))
        if pairs:
            ratios.append(compare(name, pairs))
    print(f"{len(ratios)} of {len(sites)} sites were run to their end by both builds")
    for what, values in zip(["speed", "throughput"], zip(*ratios)):
        mean = geometric_mean(values)
        print(f"{what}: geometric mean {mean:.3f}, from {min(values):.3f} to {max(values):.3f}")


if __name__ == "__main__":
    main()
