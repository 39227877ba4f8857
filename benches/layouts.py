"""What `waresim optimise` gains on ten seeds that it never saw, and what its search costs.

    python3 benches/layouts.py WARESIM SITES ../shared [CASE...]

SITES is the example `sites`. The cases are papers-200, papers-400, fixed-200, fixed-400, traditional, sorter,
racks and mixed. The search has the seed 1, or the one in the variable SEED.
"""

from __future__ import annotations

import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

WARESIM, SITES, SHARED = sys.argv[1], sys.argv[2], Path(sys.argv[3])
ROOT = Path(__file__).resolve().parent.parent
SCRATCH = tempfile.TemporaryDirectory()
SEEDS, SEARCH = range(9001, 9011), ["optimise", "--seed", os.environ.get("SEED", "1")]
Record = dict[str, Any]


def cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def call(*words: object) -> Record:
    out = tempfile.mkdtemp(dir=SCRATCH.name)
    command = [WARESIM, *map(str, words), "--json", "--out", out]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if not done.stdout:
        return {"error": next(line for line in done.stderr.splitlines() if line.startswith("error"))}
    return {**json.loads(done.stdout), "out": out}


def runs(scenario: object, flags: Sequence[str], seeds: Sequence[int] = SEEDS) -> list[Record]:
    with ThreadPoolExecutor(2) as pool:
        return list(
            pool.map(lambda seed: call("run", scenario, *flags, "--threads", 1, "--seed", seed), seeds)
        )


def mean(records: list[Record], column: str = "ppm") -> float:
    return float(sum(record[column] for record in records) / len(records))


def case(scenario: Path, flags: list[str], move: list[str], rivals: Sequence[Path] = ()) -> str:
    """Rates are packages a second, which under a benchmark's rule are goals a step."""
    began_s = cpu_s()
    before = mean(runs(scenario, flags))
    run_s, began_s = (cpu_s() - began_s) / len(SEEDS), cpu_s()
    found = call(*SEARCH, scenario, *flags, *move)
    search_s = cpu_s() - began_s
    after = mean(runs(f"{found['out']}/best.toml", []))
    others = "".join(f"; {rival.stem} {mean(runs(rival, flags)) / 60:.4f}" for rival in rivals)
    return (
        f"{before / 60:.4f} to {after / 60:.4f}, {after / before - 1:+.1%}{others}; "
        f"it said {found['gain']:+.1%} ({found['low']:+.1%} to {found['high']:+.1%}); "
        f"{search_s:.0f} CPU s, or {search_s / run_s:.0f} runs"
    )


def shelves(robots: int, draw: str) -> str:
    layouts = SHARED / "data/layouts"
    flags = ["--robots", str(robots), "--set", "tasks.source=workstations", "--set", f"tasks.draw={draw}"]
    published = [layouts / f"large-{name}.toml" for name in ("nca0", "nca5")]
    return case(layouts / "large-human.toml", flags, ["--move", "shelves"], published)


def written(name: str, text: str) -> Path:
    path = Path(SCRATCH.name, f"{name}.toml")
    path.write_text(text)
    return path


def traditional() -> str:
    keys = 'duration_s = 3600\nwarmup_s = 300\nfloor.layout = "traditional"\n'
    keys += "fleet = { robots = 30, accel_mps2 = 1.0, turn_s = 1.0 }\n"
    rows = [[[x, y] for x in (7, 14, 21, 28, 35)] for y in (0, 17)]
    by_hand = written("at-the-aisles", f"{keys}ports.loading = {rows[0]}\nports.unloading = {rows[1]}")
    return case(written("traditional", keys), [], ["--move", "ports"], [by_hand])


def sorter() -> str:
    sites = SHARED / "cases/sites/sorter"
    move = ["--move", "ports", "--ports-to", "any-wall"]
    return case(sites / "one-side.toml", ["--robots", "150"], move, [sites / "four-sides.toml"])


def racks() -> str:
    scenario = ROOT / "tests/floors/racks.toml"
    aisles = [([0, y], [46, y]) for y in range(0, 25, 3)] + [([x, 0], [x, 24]) for x in (11, 19, 27, 35)]
    ends = [aisle[:: (-1) ** number] for number, aisle in enumerate(aisles)]
    lanes = ", ".join(f"{{ from = {first}, to = {last} }}" for first, last in ends)
    by_hand = written("alternating", scenario.read_text().replace("[floor]", f"[floor]\nlanes = [{lanes}]"))
    return case(scenario, ["--planner", "pibt"], ["--move", "lanes"], [by_hand])


def figure(record: Record, measure: str) -> float:
    return float(1 - record["on_time_share"] if measure == "late_share" else record[measure] or 0)


def mixed(first: int = 5001, wanted: int = 30) -> str:
    """Each site moves all that it has. The true gain is that on 30 more seeds, in runs like the study's."""
    held, gains, number, spent_s = 0, list[float](), first, list[float]()
    while len(gains) < wanted:
        folder = Path(SCRATCH.name, str(number))
        subprocess.run([SITES, "mixed", str(number), str(folder)], check=True, capture_output=True)
        things, number = ["ports", "lanes", "chargers", "parking", "shelves"], number + 1
        began_s = cpu_s()
        while "error" in (found := call(*SEARCH, folder / "site.toml", "--move", ",".join(things))):
            lacking = [thing for thing in things if f" {thing}" in found["error"]]
            things.remove(lacking[0] if lacking else things[0])
            if not things:
                break
        if "error" in found:
            print(f"  {number - 1}: {found['error']}", flush=True)
            continue
        spent_s.append(cpu_s() - began_s)
        gain = 0.0
        if found["changes"]:
            before, after = (
                runs(f"{found['out']}/{name}/run.toml", [], range(9001, 9031)) for name in ("base", "best")
            )
            old, new = (sum(figure(run, found["measure"]) for run in side) for side in (before, after))
            gain = (new / old - 1) * (1 if found["measure"] == "ppm" else -1)
        held += found["low"] <= gain <= found["high"]
        gains.append(gain)
        said = f"{found['low']:+.1%} to {found['high']:+.1%} of {found['measure']}"
        print(f"  {number - 1}: {gain:+.1%}; it said {said}", flush=True)
    changed = sum(gain != 0 for gain in gains)
    spread = f"from {min(gains):+.1%} to {max(gains):+.1%}"
    cost = f"{min(spent_s):.0f} to {max(spent_s):.0f} CPU s"
    return f"{changed} of {wanted} changed, {spread}; the interval holds on {held}; {cost}"


CASES = {
    "papers-200": lambda: shelves(200, "endpoint"),
    "papers-400": lambda: shelves(400, "endpoint"),
    "fixed-200": lambda: shelves(200, "shelf"),
    "fixed-400": lambda: shelves(400, "shelf"),
    "traditional": traditional,
    "sorter": sorter,
    "racks": racks,
    "mixed": mixed,
}

if __name__ == "__main__":
    for name in sys.argv[4:] or CASES:
        print(f"{name}: {CASES[name]()}", flush=True)
