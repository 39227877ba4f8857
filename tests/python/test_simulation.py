import numpy as np
import pandas as pd
import polars as pl
import pytest

import waresim

SUBMITTED = {"tasks.source": "submitted", "planner.name": "pibt"}


@pytest.mark.parametrize("seconds", [None, 7])
def test_stepping_gives_the_same_run_and_every_delivery(seconds):
    keys, deliveries = {"duration_s": 90, "planner.name": "pibt"}, []
    simulation = waresim.Simulation("demo", keys)
    while simulation.step(seconds):
        deliveries += [event for event in simulation.events() if event["event"] == "delivered"]
    whole = waresim.run("demo", keys)
    assert simulation.summary()["state_hash"] == whole["state_hash"]
    assert len(deliveries) == whole["packages"] > 0
    assert simulation.is_over


def test_a_step_lasts_as_long_as_it_is_told():
    simulation = waresim.Simulation("demo", SUBMITTED)
    for _ in range(30):
        simulation.step(0.7)
    assert simulation.time_s == pytest.approx(21)


def test_an_order_submitted_on_the_way_is_carried_as_arithmetic_says():
    keys = {"floor.rows": "L.........U\n...........", "fleet": {"robots": 1, "starts": [[0, 0]]}}
    simulation = waresim.Simulation(keys, SUBMITTED)
    simulation.step(10)
    order = simulation.submit("L0", "U0")
    simulation.step(7)
    robots = simulation.robots()
    assert (robots["order"][0], robots["laden"][0], robots["goal_x"][0]) == (order, True, 10)
    assert robots["heading"][0] == waresim.Action.EAST
    simulation.step(20)
    [done] = [event for event in simulation.events() if event["event"] == "delivered"]
    assert done["order"] == order
    assert done["time_s"] - done["loaded_s"] == pytest.approx(10 / 1.0 + 2, abs=0.5)
    assert simulation.ports()["served"] == [1, 1]
    assert simulation.submit((3, 1), np.array([5, 0])) == order + 1


def test_robots_and_ports_are_tables():
    simulation = waresim.Simulation("pallets")
    simulation.step(20)
    robots = simulation.robots()
    assert robots["x"].dtype == np.float64
    assert pd.DataFrame(robots)["charge"].between(0, 1).all()
    assert pl.DataFrame(robots).height == simulation.summary()["robots"]
    assert pl.DataFrame(simulation.ports()).shape == pd.DataFrame(simulation.ports()).shape


def test_leaving_the_block_keeps_the_run_so_far():
    with waresim.Simulation("demo", SUBMITTED, out="run") as simulation:
        simulation.step(5)
    assert waresim.read_table("run/summary.csv")["status"] == ["partial"]
    assert not simulation.step()
    with pytest.raises(waresim.InputError, match="closed"):
        simulation.submit("L0", "U0")


def test_distances_go_round_walls_and_with_lanes():
    floor = waresim.Simulation({"floor.rows": ".>.\n.@.\n...", "fleet.robots": 1}, SUBMITTED).floor
    assert floor.free.sum() == 8
    assert floor.exits[0, 1].tolist() == [True, False, False, False]
    assert floor.table((0, 0)).tolist() == [[0, 7, 6], [1, waresim.UNREACHABLE, 5], [2, 3, 4]]
    assert floor.distances([(0, 0), (2, 0)], [(2, 0), (0, 0), (0, 1)]).tolist() == [[2, 0, 1], [0, 6, 5]]
    assert floor.distances([], [(0, 0)]).shape == (0, 1)
