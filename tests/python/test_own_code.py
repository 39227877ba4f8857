import traceback

import numpy as np
import pytest

import waresim

GRID = {"motion.model": "grid", "duration_s": 60}
POISSON = {"tasks.source": "poisson", "tasks.per_minute": 12, "planner.name": "pibt", "duration_s": 120}


def test_a_planner_class_delivers_and_its_seed_repeats_it(example):
    downhill = example("own_classes.py")["Downhill"]
    site = {"floor": {"layout": "empty", "width": 14, "height": 14}, "fleet.robots": 6}
    first, again, other = (waresim.run(site, {"seed": seed}, planner=downhill) for seed in (1, 1, 2))
    assert (first["planner"], first["collisions"]) == ("downhill", 0)
    assert first["packages"] > waresim.run(site, planner="pibt")["packages"] / 2
    assert first["state_hash"] == again["state_hash"] != other["state_hash"]


def test_a_request_is_true_to_the_floor_and_may_be_kept():
    kept = []

    def eastward(request):
        kept.append(request)
        return request.mask[:, waresim.Action.EAST].astype(int)

    keys = {"floor.rows": "...L\nU@..", "fleet": {"robots": 1, "starts": [[0, 0]]}}
    waresim.run(keys, {**GRID, "duration_s": 3}, planner=eastward)
    assert [request.cells.tolist() for request in kept] == [[[0, 0]], [[1, 0]], [[2, 0]]]
    first, far = kept[0], waresim.UNREACHABLE
    assert first.goals.tolist() == [[3, 0]]
    assert first.distances.tolist() == [[3, 2, 4, far, far]]
    assert first.mask.tolist() == [[True, True, True, False, False]]
    assert first.table(0).tolist() == [[3, 2, 1, 0], [4, far, 2, 1]]
    assert (first.legs["x"].tolist(), first.legs["laden"].tolist()) == ([3, 0], [0, 1])
    assert (first.ready[0], first.pace[0], first.turn[0], first.laden[0]) == (0, 1, 0, False)
    assert (first.headings[0], first.time_left_s) == (waresim.Action.EAST, None)


class Counting:
    """Its moves depend on how often it has been asked."""

    def __init__(self):
        self.calls = 0

    def plan(self, request):
        self.calls += 1
        return request.shield(np.full(request.robots, self.calls % 5))


def test_each_run_of_a_sweep_gets_its_own_copy_of_a_planner():
    planner = Counting()
    table = waresim.sweep(
        {"scenarios": ["demo"], "planners": [planner, "pibt"], "seeds": [1, 2], "set": GRID}
    )
    assert table["planner"] == ["counting", "counting", "pibt", "pibt"]
    assert planner.calls == 0
    assert table["state_hash"][1] == waresim.run("demo", {**GRID, "seed": 2}, planner=planner)["state_hash"]
    assert planner.calls == 60


def test_rows_of_a_python_planner_are_never_taken_for_those_of_its_next_version():
    experiment = {"scenarios": ["demo"], "planners": [Counting], "set": GRID}
    waresim.sweep(experiment, out="sweep")
    with pytest.raises(waresim.InputError, match="overwrite=True"):
        waresim.sweep(experiment, out="sweep")
    assert waresim.sweep(experiment, out="sweep", overwrite=True)["status"] == ["complete"]


def test_an_assigner_decides_who_carries(example):
    def only_robot_three(request):
        np.testing.assert_array_equal(
            request.distances, request.floor.distances(request.cells, request.pickups)
        )
        assert (request.released_s <= request.time_s).all()
        assert np.isinf([request.due_s, request.priority]).all()
        assert (request.destinations[:, 0] == 23).all()
        return np.where(request.robots == 3, np.maximum(request.choices, 0), -1)

    with pytest.warns(waresim.Caveat, match="The backlog grows"):
        summary = waresim.run("demo", POISSON, assigner=only_robot_three, out="run")
    assert set(waresim.read_table("run/packages.csv")["robot"]) == {3}
    nearest = waresim.run("demo", POISSON, assigner=example("own_classes.py")["NearestPairFirst"])
    assert nearest["packages"] > 3 * summary["packages"]
    assert not nearest["reproducible"]


class OwnError(Exception):
    pass


def failing_here(request):
    raise OwnError("mine")


@pytest.mark.parametrize(
    "call",
    [
        lambda: waresim.run("demo", planner=failing_here),
        lambda: waresim.run("demo", POISSON, assigner=failing_here),
        lambda: waresim.Simulation("demo", planner=failing_here).step(),
        lambda: waresim.sweep({"scenarios": ["demo"], "planners": [failing_here], "seeds": range(100)}),
        lambda: waresim.size("demo", ppm=5, planner=failing_here),
        lambda: waresim.why("demo", planner=failing_here),
    ],
)
def test_an_exception_in_own_code_comes_back_with_its_traceback(call):
    with pytest.raises(OwnError, match="mine") as caught:
        call()
    assert traceback.extract_tb(caught.tb)[-1].name == "failing_here"


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (None, r"shape \(8,\), not None"),
        ([0] * 7, r"shape \(8,\), not one of shape \(7,\)"),
        ([0.0] * 8, "whole numbers, not float64"),
        ([0] * 7 + [9], "robot 7 cannot be 9"),
        ([-1] * 8, "robot 0 cannot be -1"),
        ([[0], [0, 0]], "shape"),
    ],
)
def test_an_answer_that_is_no_joint_action_is_refused(answer, words):
    with pytest.raises(waresim.InputError, match=words):
        waresim.run("demo", planner=lambda _: answer)


def test_an_illegal_answer_ends_the_run_and_keeps_its_folder():
    with pytest.raises(waresim.PlannerError, match=r"step \d+ is illegal") as caught:
        waresim.run("demo", planner=lambda request: [waresim.Action.NORTH] * request.robots, out="run")
    assert [caught.value.summary["status"]] == waresim.read_table("run/summary.csv")["status"]
    with pytest.raises(waresim.PlannerError, match="order"):
        waresim.run("demo", POISSON, assigner=lambda request: [0] * len(request.robots))


def test_a_planner_may_not_take_a_name_that_is_taken():
    with pytest.raises(waresim.InputError, match="already a planner `flow`"):
        waresim.run("demo", planner=waresim.Policy(failing_here, name="Flow"))
    with pytest.raises(waresim.InputError, match="two planners are called `counting`"):
        waresim.sweep({"scenarios": ["demo"], "planners": [Counting(), Counting()]})
