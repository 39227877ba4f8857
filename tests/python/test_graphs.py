import math

import pytest

import waresim


@pytest.fixture
def plant(root):
    return root / "tests" / "files" / "plant.toml"


def test_a_vehicle_on_a_graph_has_its_exact_heading(plant):
    simulation = waresim.Simulation(plant, {"fleet.reverse_mps": 0})
    headings = set()
    while simulation.step(1):
        headings.add(round(simulation.robots()["heading_deg"][0], 3))
    # East, north, and then 16 m west and 12 m south.
    assert {0, 270, round(180 - math.degrees(math.atan(0.75)), 3)} <= headings
    assert simulation.summary()["packages"] == waresim.run(plant, {"fleet.reverse_mps": 0})["packages"] > 0


def test_a_graph_has_distances_but_no_arrays_of_cells(plant):
    simulation = waresim.Simulation(plant)
    floor, ports = simulation.floor, simulation.ports()
    cells = list(zip(ports["x"], ports["y"]))
    there, back = floor.distances(cells, cells)[[0, 1], [1, 0]]
    assert 0 < min(there, back) < max(there, back) < waresim.UNREACHABLE
    for read in (lambda: floor.free, lambda: floor.exits, lambda: floor.table(cells[0])):
        with pytest.raises(waresim.InputError, match="route graph"):
            read()


def test_a_policy_cannot_drive_on_a_graph(plant):
    with pytest.raises(waresim.InputError, match="a policy moves discs"):
        waresim.batch_env(plant, envs=1)
