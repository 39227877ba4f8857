import csv
import html
import json
import os
import re
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import waresim

SHORT = {"duration_s": 60, "planner.name": "pibt"}
# Ten cells each way at 1 m/s and 2 s at each port: one robot delivers every 24 s.
SHUTTLE = {
    "floor": {"rows": "...........\nL.........U\n..........."},
    "fleet": {"robots": 1, "unladen_mps": 1.0},
    "planner.name": "pibt",
}


def but_for_wall_times(record):
    return {key: value for key, value in record.items() if key == "sim_time_s" or not key.endswith("time_s")}


@pytest.mark.parametrize("scenario", ["demo", "paper", "pallets", "pods", "handover"])
def test_a_run_has_the_command_lines_summary(scenario, command_json):
    theirs = command_json("run", scenario, "--duration", "40", "--seed", "7")
    with nullcontext() if theirs["is_steady"] else pytest.warns(waresim.Caveat, match="how the run started"):
        ours, other = (waresim.run(scenario, {"duration_s": 40, "seed": seed}) for seed in (7, 8))
    assert but_for_wall_times(ours) == but_for_wall_times({key: theirs[key] for key in ours})
    assert ours["state_hash"] != other["state_hash"]


@pytest.mark.skipif("WARESIM_BINARY" not in os.environ, reason="set WARESIM_BINARY to cargo's build")
def test_the_state_hash_is_that_of_cargos_binary():
    words = [os.environ["WARESIM_BINARY"], "run", "demo", "--robots", "20", "--json"]
    theirs = json.loads(subprocess.check_output(words))
    assert waresim.run("demo", {"fleet.robots": 20})["state_hash"] == theirs["state_hash"]


def test_a_scenario_may_be_a_dict_and_delivers_what_arithmetic_says():
    summary = waresim.run(SHUTTLE, {"duration_s": 2400})
    assert summary["packages"] == pytest.approx(2400 / 24, abs=1)
    assert os.listdir() == []


def test_keys_may_be_dotted_or_nested_and_values_may_be_numpys():
    plain = waresim.run(
        "demo", {**SHORT, "fleet.laden_mps": 0.5, "fleet.starts": [[0, 0]], "fleet.robots": 1}
    )
    fleet = {
        "laden_mps": np.float32(0.5),
        "starts": np.zeros((1, 2), int),
        "robots": np.int8(1),
        "turn_s": None,
    }
    assert waresim.run("demo", {**SHORT, "fleet": fleet})["state_hash"] == plain["state_hash"]
    assert waresim.run("demo", {**SHORT, "fleet": {"laden_mps": 0.5}})["robots"] == 8


@pytest.mark.parametrize("name", ['a "b" \\ c', "=1+1", "007", "true", "Lager Köln 🤖", "x = 1 # y"])
def test_text_stays_text(name):
    assert waresim.run({**SHUTTLE, "name": name})["scenario"] == name
    assert waresim.run(SHUTTLE, {"name": name}, out="run")["scenario"] == name
    assert waresim.read_table("run/summary.csv")["scenario"] == [name]


def test_a_folder_from_python_verifies_and_is_not_overwritten_unasked(command):
    summary = waresim.run("demo", SHORT, out=Path("run"), record=True)
    assert command("verify", "run").returncode == 0
    assert Path("run/replay.bin").stat().st_size > 0
    assert len(waresim.read_table("run/packages.csv")["package"]) == summary["packages"]
    with pytest.raises(waresim.InputError, match="not empty"):
        waresim.run("demo", SHORT, out="run")
    waresim.run("demo", {"duration_s": 1}, out="run", overwrite=True)
    assert waresim.read_table("run/packages.csv")["package"] == []


def test_a_sweep_is_a_table_that_pandas_and_polars_take():
    keys = {"scenarios": ["demo"], "robots": [2, 4], "seeds": range(2), "set": SHORT}
    table = waresim.sweep({**keys, "vary": {"fleet.laden_mps": [0.5, 1]}}, out="sweep")
    with open("sweep/summary.csv") as file:
        assert list(table) == next(csv.reader(file))
    assert pd.DataFrame(table).groupby("robots")["ppm"].count().to_dict() == {2: 4, 4: 4}
    frame = pl.DataFrame(table)
    types = [
        frame.schema[name] for name in ("robots", "ppm", "reproducible", "state_hash", "fleet.laden_mps")
    ]
    assert types == [pl.Int64, pl.Float64, pl.Boolean, pl.String, pl.Float64]
    row = frame.filter((pl.col("fleet.laden_mps") == 0.5) & (pl.col("robots") == 4) & (pl.col("seed") == 1))
    alone = waresim.run("demo", {**SHORT, "fleet.robots": 4, "seed": 1, "fleet.laden_mps": 0.5})
    assert row["state_hash"].to_list() == [alone["state_hash"]]


def test_a_sweep_takes_scenarios_as_dicts_with_paths_from_the_current_folder():
    Path("row.map").write_text("L....U\n......")
    scenarios = [SHUTTLE, {"name": "row", "floor.map": "row.map", "floor": {"cell_m": 2}, **SHORT}]
    table = waresim.sweep({"scenarios": scenarios}, out="sweep")
    assert table["scenario"] == ["scenario", "row"]
    assert table["state_hash"] == [waresim.run(scenario)["state_hash"] for scenario in scenarios]
    assert "row" in Path(waresim.report("sweep")).read_text()


def test_a_sweep_from_a_file_is_carried_on_by_the_command(command):
    Path("two.toml").write_text('scenarios = ["demo"]\nseeds = [1, 2]\nset.duration_s = 5')
    table = waresim.sweep("two.toml", out="sweep")
    assert command("sweep", "two.toml", "--out", "sweep").returncode == 0
    assert waresim.read_table("sweep/summary.csv")["runtime_s"] == table["runtime_s"]


def test_size_finds_the_fleet_that_arithmetic_does():
    finding = waresim.size(SHUTTLE, {"duration_s": 600, "warmup_s": 50}, ppm=1.5 * 60 / 24)
    assert (finding["robots"], finding["folder"]) == (2, None)
    assert pl.DataFrame(finding["sizes"]).filter(robots=1)["meets"].to_list() == [False]


def test_why_blames_a_slow_port():
    changes = {"ports.load_s": 20, "fleet.robots": 4, "duration_s": 400, "warmup_s": 30}
    assert waresim.why(SHUTTLE, changes, max_seeds=4)["remedies"][0]["lever"] == "loading"


def test_solve_takes_files_rows_and_arrays(root, command_json):
    files = [str(root / "tests/files" / name) for name in ("swap.map", "swap.scen")]
    theirs = command_json("solve", "--map", files[0], "--scen", files[1], "--agents", "2", "--solver", "cbs")
    assert waresim.solve(*files, 2)["sum_of_costs"] == theirs["sum_of_costs"]
    ends = {"starts": [(0, 0), (2, 0)], "goals": [(2, 0), (0, 0)]}
    for floor in (["...", "@.@"], np.array([[True] * 3, [False, True, False]])):
        # One steps into the bay, which costs it two moves and the other a wait.
        answer = waresim.solve(floor, **ends)
        assert answer["sum_of_costs"] == 4 + 3
        assert [[path[0], path[-1]] for path in answer["paths"]] == [[(0, 0), (2, 0)], [(2, 0), (0, 0)]]
    stuck = waresim.solve(["..."], **ends)
    assert (stuck["status"], stuck["paths"]) == ("unsolvable", None)


def test_a_report_shows_in_a_notebook_with_its_page_escaped():
    waresim.run("demo", {**SHORT, "name": '"><script>'}, out="run")
    report = waresim.report("run")
    [page] = re.fullmatch(r'<iframe [^<>]* srcdoc="([^"<>]*)"></iframe>', report._repr_html_()).groups()
    assert html.unescape(page) == Path(report).read_text()
    assert "<svg" in html.unescape(page)


def test_a_run_plays_in_a_notebook_and_from_a_file():
    waresim.run("demo", SHORT, out="run")
    player = waresim.view("run", versus="flow")
    assert 'sandbox="allow-scripts"' in player._repr_html_()
    page = player.save("a.html").read_text(encoding="utf-8")
    assert re.findall(r"<b>8 robots, (\w+), seed 1</b>", page) == ["pibt", "flow"]
    with pytest.raises(waresim.InputError, match="too large for a page"):
        waresim.view("demo", {"duration_s": 1_000_000})


def test_the_command_gets_from_the_demo_to_a_page(command, monkeypatch):
    monkeypatch.setenv("PATH", "")
    printed = command("view", "demo")
    assert "<canvas" in Path(printed.stdout.strip()).read_text()
    assert "open that file" in printed.stderr


def test_optimise_brings_two_ports_face_to_face():
    site = {"floor": {"rows": "L.....\n......\n......\n.....U"}, "fleet": {"robots": 1}}
    found = waresim.optimise(site, move="ports", keep=["U0"], within=[(0, 0, 5, 0)], budget=30)
    assert found["low"] > 0.5 and ".....L" in found["best"]
    with pytest.raises(waresim.InputError, match="doors"):
        waresim.optimize(site, move=["doors"])


def test_a_result_to_be_wary_of_warns_at_the_callers_line(root):
    with pytest.warns(waresim.Caveat, match="order") as caught:
        waresim.run(root / "tests/floors/peak-day.toml", {"duration_s": 5})
    assert caught[0].filename == __file__


def test_the_command_has_its_exit_statuses_and_no_use_for_pettingzoo(command):
    assert waresim.__version__ in command("--version").stdout
    assert command("run", "nowhere").returncode == 2
    code = "import sys, waresim; sys.exit('pettingzoo' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_stubs_match_the_compiled_module():
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "waresim._native"], check=True)
    assert Path(waresim.__file__).with_name("py.typed").exists()
