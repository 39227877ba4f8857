"""A planner for waresim in Python. docs/reference/protocol.md describes the protocol.

    waresim run examples/external.toml --allow-external

It is plain PIBT (Okumura, Machida, Défago and Tamura, 2022), so it can jam on a floor with dead ends.
"""

from __future__ import annotations

import json
import random
import sys
from collections import deque
from dataclasses import dataclass
from typing import Any

Cell = tuple[int, int]
Json = dict[str, Any]

PROTOCOL = 1
MOVES = {"east": (1, 0), "south": (0, 1), "west": (-1, 0), "north": (0, -1)}


def cell_of(thing: Json) -> Cell:
    x, y = thing["cell"]
    return x, y


class Floor:
    """The moves allowed between free cells."""

    def __init__(self, floor: Json) -> None:
        free = [(x, y) for y, row in enumerate(floor["rows"]) for x, mark in enumerate(row) if mark == "."]
        forbidden = {(cell_of(entry), entry["move"]) for entry in floor["forbidden"]}
        self.exits: dict[Cell, dict[str, Cell]] = {cell: {} for cell in free}
        self.entries: dict[Cell, list[Cell]] = {cell: [] for cell in free}
        self.tables: dict[Cell, dict[Cell, int]] = {}
        for x, y in free:
            for move, (dx, dy) in MOVES.items():
                target = x + dx, y + dy
                if target in self.exits and ((x, y), move) not in forbidden:
                    self.exits[x, y][move] = target
                    self.entries[target].append((x, y))

    def distance(self, start: Cell, goal: Cell) -> int:
        if goal not in self.tables:
            table = self.tables[goal] = {goal: 0}
            frontier = deque([goal])
            while frontier:
                cell = frontier.popleft()
                for before in self.entries[cell]:
                    if before not in table:
                        table[before] = table[cell] + 1
                        frontier.append(before)
        return self.tables[goal][start]

    def keep_tables(self, goals: set[Cell | None]) -> None:
        """Forget all other goals, or a long run would hold a table for every cell."""
        self.tables = {goal: table for goal, table in self.tables.items() if goal in goals}


@dataclass
class Robot:
    cell: Cell = (0, 0)
    goal: Cell | None = None
    has_goal_since: int = 0
    action: str = "wait"


class Pibt:
    """Robots choose in order of priority, and push those that are in their way."""

    def __init__(self, start: Json) -> None:
        self.floor = Floor(start["floor"])
        self.random = random.Random(start["seed"])
        self.robots = [Robot() for _ in range(start["robots"])]
        self.rings = False
        # The robots that have yet to choose, by their cells.
        self.undecided: dict[Cell, Robot] = {}
        # For each cell that is taken for the next step, the cell from which its robot comes.
        self.claims: dict[Cell, Cell] = {}

    def plan(self, request: Json) -> list[str]:
        self.rings, self.undecided, self.claims = request["rings"], {}, {}
        for robot, state in zip(self.robots, request["robots"]):
            robot.cell, robot.action = cell_of(state), "wait"
            goal = cell_of(state["goals"][0]) if state["goals"] else None
            if goal != robot.goal:
                robot.goal, robot.has_goal_since = goal, request["step"]
            if state["ready"] > 0:
                self.claims[robot.cell] = robot.cell
            else:
                self.undecided[robot.cell] = robot
        self.floor.keep_tables({robot.goal for robot in self.robots})
        # The robot that has had its goal longest goes first, so that none waits for ever.
        for robot in sorted(self.robots, key=lambda robot: (robot.goal is None, robot.has_goal_since)):
            self.vacate_or_stay(robot.cell, origin=robot.cell)
        return [robot.action for robot in self.robots]

    def vacate_or_stay(self, here: Cell, origin: Cell) -> bool:
        """Let the robot in `here` choose, if one has yet to, and return False if it is stuck there.

        The pushing began in `origin`.
        """
        robot = self.undecided.pop(here, None)
        if robot is None:
            return True
        for action, cell in self.options(robot):
            swaps = self.claims.get(here) == cell
            closes_ring = cell == origin and here != origin
            if cell in self.claims or swaps or (closes_ring and not self.rings):
                continue
            self.claims[cell] = here
            if self.vacate_or_stay(cell, origin):
                robot.action = action
                return True
        self.claims[here] = here
        return False

    def options(self, robot: Robot) -> list[tuple[str, Cell]]:
        """List what a robot can do and where it then stands, best first."""
        moves = list(self.floor.exits[robot.cell].items())
        self.random.shuffle(moves)
        options = [("wait", robot.cell), *moves]
        if (goal := robot.goal) is not None:
            options.sort(key=lambda option: self.floor.distance(option[1], goal))
        return options


def answer(message: Json) -> None:
    print(json.dumps(message), flush=True)


def main() -> None:
    planner = Pibt(json.loads(sys.stdin.readline()))
    # A push can pass through the whole fleet.
    sys.setrecursionlimit(sys.getrecursionlimit() + len(planner.robots))
    answer({"protocol": PROTOCOL})
    for line in sys.stdin:
        message = json.loads(line)
        if message["type"] == "end":
            break
        answer({"actions": planner.plan(message)})


if __name__ == "__main__":
    main()
