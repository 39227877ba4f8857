"""How CPU time grows with ten times the robots on ten times the floor. Run it on an idle machine.

python benches/scaling.py WARESIM [--planner NAME] [--seeds N] [ARGUMENT...]

Any further arguments go to `waresim run`.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from pathlib import Path
from statistics import mean

from against import run

# Robots, and the size of a `traditional` floor with 20 cells for each.
FLEETS = {50: "40x25", 500: "126x79", 5000: "400x250"}
REAL_ROBOTS = ["--duration", "600", "--set", "fleet.accel_mps2=1", "--set", "fleet.turn_s=1"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build")
    parser.add_argument("--planner", default="flow")
    parser.add_argument("--seeds", type=int, default=5)
    options, others = parser.parse_known_args()
    before_s = None
    for robots, size in FLEETS.items():
        with tempfile.TemporaryDirectory() as folder:
            site = Path(folder, "site.toml")
            site.write_bytes(subprocess.check_output([options.build, "new", "traditional", "--size", size]))
            arguments = [str(site), "--robots", str(robots), "--planner", options.planner, *REAL_ROBOTS]
            seeds = range(1, options.seeds + 1)
            results = [run(options.build, [*arguments, *others, "--seed", str(seed)]) for seed in seeds]
        complete = [result for result in results if result and result.is_complete]
        if len(complete) < len(results):
            raise SystemExit(f"{len(results) - len(complete)} runs of {robots} robots did not finish")
        cpu_s, ppm = mean(result.cpu_s for result in complete), mean(result.ppm for result in complete)
        step = f", {cpu_s / before_s:.1f} times the last" if before_s else ""
        print(f"{robots:5} robots: {ppm:6.1f} packages a minute, {cpu_s:7.3f} s{step}")
        before_s = cpu_s


if __name__ == "__main__":
    main()
