"""A program that was written against the Python package of 0.2.0, at commit 9198c5c.

It writes to the current folder, and prints `ok` if all that it asks for still holds.
"""

from __future__ import annotations

import os
import warnings

import numpy as np

import waresim

HALL = {
    "floor.rows": "L.......U\n.........\nL.......U\n@@C@C@@@@",
    "fleet": {"robots": 3},
    "motion.model": "grid",
    "duration_s": 120,
}


class Downhill:
    name = "downhill"

    def plan(self, request: waresim.Request):
        robots = request.robots
        assert request.cells.shape == request.goals.shape == (robots, 2)
        for each in request.headings, request.ready, request.pace, request.turn, request.laden:
            assert each.shape == (robots,)
        assert {"robot", "x", "y", "pace", "dwell", "laden"} <= set(request.legs)
        for robot in np.flatnonzero(request.goals[:, 0] >= 0):
            assert request.table(robot).shape == request.floor.free.shape
        assert request.views(2).shape == (robots, len(waresim.CHANNELS), 5, 5)
        assert request.step >= 0 and request.rings and request.time_left_s is None
        noise = request.rng.gumbel(scale=0.4, size=request.mask.shape)
        return request.shield(np.where(request.mask, request.distances - noise, np.inf).argmin(axis=1))


class OldestFirst:
    def assign(self, request: waresim.AssignmentRequest):
        orders = len(request.orders)
        assert request.cells.shape == (len(request.robots), 2)
        assert request.pickups.shape == request.destinations.shape == (orders, 2)
        assert np.isinf(request.due_s).all() and np.isinf(request.priority).all()
        assert (request.released_s <= request.time_s).all() and request.floor.free.any()
        choices = request.choices.copy()
        for order in np.argsort(request.released_s):
            free = np.flatnonzero(choices < 0)
            if len(free) and order not in choices:
                choices[free[request.distances[free, order].argmin()]] = order
        return choices


def run_and_report() -> None:
    summary: waresim.Record = waresim.run(
        "demo", {"fleet.robots": 3, "duration_s": 90}, planner="pibt", out="run", overwrite=True, record=True
    )
    assert summary["status"] == "complete" and summary["packages"] > 0 and summary["collisions"] == 0
    assert summary["waresim_version"] == waresim.__version__
    packages: waresim.Table = waresim.read_table("run/packages.csv")
    assert len(packages["delivered_s"]) == summary["packages"] and os.path.exists("run/replay.bin")
    page: waresim.Report = waresim.report("run")
    assert page.path.exists() and os.fspath(page).endswith("report.html") and page._repr_html_()


def use_our_own_code() -> None:
    planner: waresim.Planner = Downhill()
    assigner: waresim.Assigner = OldestFirst()
    demand = {"tasks.source": "poisson", "tasks.per_minute": 6}
    summary = waresim.run(HALL, demand, planner=planner, assigner=assigner, allow_external=False)
    assert summary["planner"] == "downhill" and summary["packages"] > 0 and summary["collisions"] == 0
    assert [waresim.Action.WAIT, waresim.Action.NORTH, waresim.Action.FACE_NORTH] == [0, 4, 8]
    assert waresim.MOVES[waresim.Action.EAST].tolist() == [1, 0]


def step_a_run() -> None:
    changes = {"tasks.source": "submitted", "battery.capacity_wh": 500}
    with waresim.Simulation(HALL, changes, out="stepped") as simulation:
        orders = {simulation.submit("L0", "U1"), simulation.submit((1, 1), (7, 1))}
        events = []
        while simulation.step(5):
            events += simulation.events()
        assert {event["order"] for event in events if event["event"] == "delivered"} == orders
        assert {"released", "assigned", "served", "interval"} <= {event["event"] for event in events}
        assert simulation.is_over and (simulation.time_s, simulation.cell_m) == (120, 1)
        columns = {"robot", "x", "y", "heading", "laden", "order", "goal_x", "goal_y", "charge"}
        assert columns <= set(simulation.robots())
        assert {"port", "kind", "served", "utilisation", "queue"} <= set(simulation.ports())
        assert simulation.summary()["packages"] == 2
        floor: waresim.Floor = simulation.floor
        assert floor.free.shape == (4, 9) and floor.exits.shape == (4, 9, 4)
        assert floor.table((0, 0))[3, 0] == waresim.UNREACHABLE
        assert floor.distances([(0, 0)], [(8, 2)]).tolist() == [[10]]


def use_each_feature() -> None:
    storage = {"floor.rows": "L......U\n.BBBBBB.\n.BBBBBB.\n........", "storage.handling_s": 2}
    pods = {
        "floor.rows": "L......U\n..PPPP..\n..PPPP..\n........",
        "tasks.source": "picking",
        "picking": {"skus": 10, "pick_s": 2},
    }
    batteries = {**HALL, "battery.capacity_wh": 20}
    for scenario, kind, column in [
        (storage, "load", "fill_share"),
        (pods, "units", "items"),
        (batteries, "charged", "charger_utilisation"),
    ]:
        simulation = waresim.Simulation(scenario, planner="pibt")
        simulation.step(119)
        assert kind in {event["event"] for event in simulation.events()}
        assert simulation.run()[column] > 0
        simulation.close()


def study() -> None:
    experiment = {"scenarios": [HALL], "planners": ["pibt", Downhill], "robots": [2], "seeds": range(2)}
    table = waresim.sweep(experiment, out="sweep", jobs=1)
    assert sorted(table["planner"]) == ["downhill", "downhill", "pibt", "pibt"] and min(table["ppm"]) > 0
    lone = {"fleet.robots": 1, "duration_s": 600}
    assert waresim.size(HALL, lone, per_hour=60, confidence=90, max_seeds=3, planner="pibt")["robots"] == 1
    remedies = waresim.why(HALL, lone, max_seeds=2, planner="pibt", out="why")["remedies"]
    assert remedies[0]["lever"] and remedies[0]["gain"] > 0


def solve() -> None:
    ends = {"starts": [(0, 0), (2, 0)], "goals": [(2, 0), (0, 0)]}
    found = waresim.solve(["...", "..."], **ends, solver="cbs", time_limit=60, seed=1)
    assert (found["status"], found["sum_of_costs"], len(found["paths"])) == ("solved", 6, 2)
    assert waresim.solve(np.ones((1, 3), bool), **ends, budget=100_000)["status"] == "unsolvable"


def learn() -> None:
    short = {"duration_s": 10}
    env = waresim.parallel_env(HALL, short, radius=2, progress_reward=0.1)
    seen, infos = env.reset(seed=1)
    assert seen["robot_0"]["observation"].shape == (5, 5, 5) and len(env.state())
    while env.agents:
        actions = {agent: env.action_space(agent).sample(seen[agent]["action_mask"]) for agent in env.agents}
        seen, _rewards, _terminations, truncations, infos = env.step(actions)
    assert all(truncations.values()) and infos["robot_0"]["summary"]["collisions"] == 0

    batch: waresim.BatchEnv = waresim.batch_env(HALL, short, envs=2)
    views, masks = batch.reset(seed=1)
    assert views.shape == (2, 3, 5, 11, 11) and masks.shape == (2, 3, 5)
    transition: waresim.Transition = batch.step(masks.argmax(axis=-1))
    views, masks, rewards, terminated, truncated, _summaries = transition
    assert rewards.shape == (2, 3) and not terminated.any() and not truncated.any()

    def choose(views, masks, rng):
        return (masks * rng.random(masks.shape)).argmax(axis=-1)

    policy = waresim.Policy(choose, radius=2, name="random")
    assert waresim.run(HALL, short, planner=policy)["planner"] == "random"


def fail() -> None:
    def into_the_wall(request: waresim.Request):
        return [waresim.Action.NORTH] * request.robots

    try:
        waresim.run("demo", {"fleet.robbots": 4})
    except waresim.InputError as error:
        assert isinstance(error, ValueError) and "robbots" in str(error)
    else:
        raise AssertionError("an unknown key was accepted")
    try:
        waresim.run(HALL, planner=into_the_wall)
    except waresim.PlannerError as error:
        assert error.summary["status"] == "planner_failed"
    else:
        raise AssertionError("an illegal move was accepted")
    assert issubclass(waresim.OutputError, OSError) and issubclass(waresim.InternalError, waresim.Error)


if __name__ == "__main__":
    warnings.simplefilter("ignore", waresim.Caveat)
    for part in run_and_report, use_our_own_code, step_a_run, use_each_feature, study, solve, learn, fail:
        part()
    print("ok")
