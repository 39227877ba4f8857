"""Checks `size` and `why` against long runs on fresh seeds, on the mixed sites of `examples/sites`.

The long runs are plain `waresim run`s. They start as the scenario says, and use none of a study's methods.
"""

from __future__ import annotations

import csv
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import tomllib

WARESIM = os.environ.get("WARESIM", "target/release/waresim")
SITES = os.environ.get("SITES", "target/release/examples/sites")
SCAN_SEEDS = range(1000, 1010)
REMEDY_SEEDS = range(1000, 1002)
CYCLES = 10
Record = dict[str, Any]


@dataclass
class Site:
    path: Path
    keys: Record
    cpu_s: float = 0.0

    @property
    def is_list(self) -> bool:
        return "file" in self.keys["tasks"]

    @property
    def is_timed(self) -> bool:
        return bool({"file", "flows", "per_minute"} & set(self.keys["tasks"]))

    @property
    def slow_state(self) -> list[str]:
        return [key for key in ("battery", "storage", "picking") if key in self.keys]

    def ask(self, command: str, *flags: object, binary: str = WARESIM) -> Record:
        """The command's JSON. Its time is added to `cpu_s`."""
        out = ["--json", "--overwrite", "--out", self.path.parent / command]
        words = [str(word) for word in (binary, command, self.path, *out, *flags)]
        with tempfile.TemporaryFile("w+") as errors:
            child = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=errors, text=True)
            text = child.stdout.read() if child.stdout else ""
            _, status, usage = os.wait4(child.pid, 0)
            if os.waitstatus_to_exitcode(status) not in (0, 1):
                errors.seek(0)
                sys.exit(f"{' '.join(words)}\n{errors.read()}")
        self.cpu_s += usage.ru_utime + usage.ru_stime
        record: Record = json.loads(text)
        return record

    def package_times(self, warmup_s: float) -> list[float]:
        """Of the last run."""
        with open(self.path.parent / "run" / "packages.csv", newline="") as file:
            spans = ((float(row["released_s"]), float(row["delivered_s"])) for row in csv.DictReader(file))
            return [end_s - start_s for start_s, end_s in spans if end_s > warmup_s]

    def length(self, cycle_s: float | None, warmup_s: float, measured_s: float) -> list[object]:
        """Flags for a run of ten cycles, at least as long as given, in whole rounds of the clock."""
        if self.is_list:
            return []
        unit_s = 7200 if "profile" in self.keys["tasks"] else 1800
        warmup_s = unit_s * math.ceil(max(warmup_s, cycle_s or 0) / unit_s)
        measured_s = unit_s * math.ceil(max(measured_s, CYCLES * (cycle_s or 0) - warmup_s) / unit_s)
        return ["--duration", warmup_s + measured_s, "--set", f"warmup_s={warmup_s}"]

    def flat_out(self) -> list[object]:
        """Flags that keep the mix of trips, and make the demand more than any fleet here moves."""
        return ["--set", "tasks.growth=6"] if self.is_timed else []


@contextmanager
def mixed_site(number: int) -> Iterator[Site]:
    with tempfile.TemporaryDirectory() as folder:
        written = subprocess.run([SITES, "mixed", str(number), folder], capture_output=True, check=True)
        path = Path(written.stdout.decode().strip())
        yield Site(path, tomllib.loads(path.read_text()))


class Target(NamedTuple):
    """A rate, or else a share of the packages and the time that they must keep."""

    ppm: float = 0.0
    share: float = 0.0
    within_s: float = 0.0

    def flags(self) -> list[object]:
        if self.ppm:
            return ["--ppm", self.ppm]
        if self.share == 0.95:
            return ["--p95", self.within_s]
        return ["--on-time", round(100 * self.share), "--within", self.within_s]


def choose_target(site: Site, number: int) -> Target:
    """One that some fleet near the site's own meets with a little to spare."""
    rng = random.Random(number)
    length, robots = site.length(None, 7200, 28_800), site.keys["fleet"]["robots"]
    if not site.is_timed or (not site.is_list and rng.random() < 0.15):
        rate = site.ask("run", "--seed", 500, *length, *site.flat_out())["ppm"]
        return Target(ppm=round(rng.uniform(0.7, 0.92) * rate, 2))
    runs = (site.ask("run", "--seed", 500, "--robots", fleet, *length) for fleet in range(robots, 4 * robots))
    run = next((run for run in runs if run["idle_share"] > 0.15 and not run["depleted"]), None)
    times_s = sorted(site.package_times(run["warmup_s"] if run else 0))
    share = rng.choice([0.95, 0.95, 0.9, 0.98])
    return Target(share=share, within_s=round(rng.uniform(1.15, 1.5) * times_s[int(share * len(times_s))]))


def meets(site: Site, target: Target, flags: Sequence[object]) -> bool:
    """Over all the packages of all the seeds. A fleet that runs flat, gridlocks or falls behind does not."""
    rates, times_s, is_sound = [], [], True
    for seed in SCAN_SEEDS:
        run = site.ask("run", "--seed", seed, *flags, *(site.flat_out() if target.ppm else []))
        is_sound &= run["status"] == "complete" and not run["depleted"]
        rates.append(run["ppm"])
        if not target.ppm:
            times_s += site.package_times(run["warmup_s"]) + [math.inf] * max(0, run["backlog"] - 100)
    if target.ppm:
        return is_sound and fmean(rates) >= target.ppm
    return is_sound and sum(time_s <= target.within_s for time_s in times_s) >= target.share * len(times_s)


class SizeCheck(NamedTuple):
    has_slow_state: bool
    holds: bool
    is_least: bool
    size_s: float
    scan_s: float


def inline(value: object) -> str:
    """As a TOML value."""
    return json.dumps(value).replace('":', '"=')


def mix_flags(site: Site, counts: Sequence[int]) -> list[object]:
    kinds = zip(site.keys["fleet"]["types"], counts)
    types = [{**{key: kind[key] for key in kind if key != "share"}, "robots": count} for kind, count in kinds]
    return ["--robots", sum(counts), "--set", f"fleet.types={inline(types)}"]


def cheaper_mixes(site: Site, counts: Sequence[int]) -> Iterator[list[int]]:
    """Of two types: for each count of the first, the most of the second that save over one robot."""
    costs = [kind["cost"] for kind in site.keys["fleet"]["types"]]
    budget = sum(cost * robots for cost, robots in zip(costs, counts)) - max(costs) - 1
    mixes = ([first, (budget - first * costs[0]) // costs[1]] for first in range(1, budget // costs[0] + 1))
    return (mix for mix in mixes if mix[1] > 0)


def check_size(number: int) -> SizeCheck:
    with mixed_site(number) as site:
        target = choose_target(site, number)
        site.cpu_s = 0.0
        found = site.ask("size", *target.flags(), "--jobs", 1)
        named, size_s = found["robots"], site.cpu_s
        with open(site.path.parent / "size" / "summary.csv", newline="") as file:
            rows = [row for row in csv.DictReader(file) if named in (None, int(row["robots"]))]
        cycle_s = max((float(row["turnover_s"] or 0) for row in rows), default=0)
        length = site.length(cycle_s, found["warmup_s"], (found["duration_s"] or 0) - found["warmup_s"])
        site.cpu_s = 0.0
        chargers = (
            ["--set", f"battery.chargers={found['chargers_needed']}"] if found["chargers_needed"] else []
        )
        least: Any
        if named and found.get("mixes"):
            counts = [found["fleet"][kind["name"]] for kind in site.keys["fleet"]["types"]]
            holds = meets(site, target, [*mix_flags(site, counts), *chargers, *length])
            cheaper = cheaper_mixes(site, counts)
            enough = (mix for mix in cheaper if meets(site, target, [*mix_flags(site, mix), *length]))
            cheapest = next(enough, None)
            named, least, is_least = counts, cheapest, cheapest is None
        else:
            fleets = range(1, (named or 2 * site.keys["fleet"]["robots"]) + 1)
            least = next((size for size in fleets if meets(site, target, ["--robots", size, *length])), None)
            is_checked = named == least and not chargers
            flags = ["--robots", named, *chargers, *length]
            holds = bool(named) and (is_checked or meets(site, target, flags))
            is_least = named is not None and least is not None and named <= max(least + 1, 1.05 * least)
        words = ["+".join(site.slow_state), *target.flags(), named, found["chargers_needed"], least, holds]
        print(number, *words, found["runs"], f"{size_s:.1f}", f"{site.cpu_s:.1f}", sep=",", flush=True)
        return SizeCheck(bool(site.slow_state), holds, is_least, size_s, site.cpu_s)


def sum_up_sizes(checks: Sequence[SizeCheck]) -> str:
    slow, holds, least, size_s, scan_s = map(sum, zip(*checks))
    shares = sorted(check.size_s / check.scan_s for check in checks)
    return (
        f"of {len(checks)} sites, {slow} with slow state: the answer holds on {holds}, and is the least "
        f"or next to it on {least}; `size` took {size_s:.0f} s and the scan {scan_s:.0f}, "
        f"from {shares[0]:.2f} to {shares[-1]:.2f} of it"
    )


def time_size(number: int, other: str) -> tuple[float, float] | None:
    """The CPU time of `size`, and of another binary's; None on a site with slow state."""
    with mixed_site(number) as site:
        # An older binary may refuse capped zones that touch.
        if any(zone["name"].startswith("block") for zone in site.keys.get("zones", [])):
            return None
        if site.slow_state or "breaks" in site.keys["ports"] or "profile" in site.keys["tasks"]:
            return None
        flags, times_s = choose_target(site, number).flags(), []
        for binary in (WARESIM, other):
            site.cpu_s = 0.0
            site.ask("size", *flags, "--jobs", 1, binary=binary)
            times_s.append(site.cpu_s)
        print(number, *flags, *(f"{time_s:.2f}" for time_s in times_s), sep=",", flush=True)
        return times_s[0], times_s[1]


def remedies(site: Site, factor: float) -> dict[str, list[str]]:
    """The keys for each lever that a scenario file can pull."""
    keys, is_grid = site.keys, "model" in site.keys["motion"]
    fleet, ports, picking = keys["fleet"], keys["ports"], keys.get("picking")

    def less(key: str, time_s: float) -> str:
        steps = math.ceil(time_s)
        return f"{key}={max(1, min(round(steps / factor), steps - 1)) if is_grid else time_s / factor}"

    levers = {"robots": [f"fleet.robots={round(factor * fleet['robots'])}"]}
    if picking:
        levers["loading"] = [less("picking.refill_s", 10)]
        levers["unloading"] = [less("picking.pick_s", picking["pick_s"]), less("picking.hold_s", 3)]
        levers["handling"] = [less("picking.lift_s", 2.2)]
    else:
        drawn = [f"ports.times.unloading.mean_s={ports['unload_s'] / factor}"] if "times" in ports else []
        levers["loading"] = [less("ports.load_s", ports["load_s"])]
        levers["unloading"] = drawn or [less("ports.unload_s", ports["unload_s"])]
    if "storage" in keys:
        levers["handling"] = [
            less(f"storage.{key}", keys["storage"][key]) for key in ("handling_s", "shift_s")
        ]
    if "battery" in keys:
        levers["charging"] = [f"battery.charge_w={factor * keys['battery']['charge_w']}"]
    if not is_grid:
        powers = {"unladen_mps": 1, "laden_mps": 1, "accel_mps2": 2, "turn_s": -1}
        levers["speed"] = [f"fleet.{key}={fleet[key] * factor**power}" for key, power in powers.items()]
        if "types" in fleet:
            heavy_mps = factor * fleet["types"][1]["laden_mps"]
            levers["speed"].append(f"fleet.types=[{{share=2}},{{laden_mps={heavy_mps}}}]")
    if "zones" in keys:
        levers["zone"] = [f"zones=[{','.join(eased(zone, factor) for zone in keys['zones'])}]"]
    return levers


def eased(zone: Record, factor: float) -> str:
    powers = {"speed_mps": 1, "speed_share": 1, "open_s": -1}
    changes = {key: zone[key] * factor**power for key, power in powers.items() if key in zone}
    changed = {**zone, **(changes or {"max_robots": zone["max_robots"] + 1})}
    return inline(changed)


def check_why(number: int) -> bool | None:
    """Whether the first remedy is that of long runs; None if none is twice as good as the next there."""
    with mixed_site(number) as site:
        found = site.ask("why", "--jobs", 1)
        with open(site.path.parent / "why" / "summary.csv", newline="") as file:
            cycle_s = float(next(csv.DictReader(file))["turnover_s"] or 0)
        flags = site.length(cycle_s, found["warmup_s"], 4 * (found["duration_s"] or 0) * (not cycle_s))
        flags += site.flat_out() if found["is_overloaded"] else []

        def result(keys: list[str]) -> float:
            changes = [word for key in keys for word in ("--set", key)]
            runs = [site.ask("run", "--seed", seed, *flags, *changes) for seed in REMEDY_SEEDS]
            return fmean(run[found["measure"]] for run in runs)

        base, sign = result([]), 1 if found["measure"] == "ppm" else -1
        levers = remedies(site, 1 + found["fraction"])
        gains = {lever: sign * (result(keys) / base - 1) for lever, keys in levers.items()}
        # No key keeps the time that turns take with no traffic, so a long study stands in for that lever.
        long = (
            site.ask("why", "--jobs", 1, "--max-seeds", 2, "--seed", REMEDY_SEEDS[0], *flags[:4])
            if (sign * (result(["motion.pass_through=true"]) / base - 1) > max(gains.values()) / 2)
            else {"remedies": []}
        )
        gains.update(
            (remedy["lever"], remedy["gain"]) for remedy in long["remedies"] if remedy["lever"] == "traffic"
        )
        best, second = sorted(gains, key=gains.__getitem__, reverse=True)[:2]
        first = found["remedies"][0]["lever"]
        print(
            number, first, *(f"{lever} {gains[lever]:.3f}" for lever in (best, second)), sep=",", flush=True
        )
        return first == best if gains[best] > max(0.01, 2 * gains[second]) else None
