"""A warehouse robot simulator and throughput benchmark.

>>> import waresim
>>> waresim.run("demo", {"fleet.robots": 20})["collisions"]
0

docs/guides/python.md and docs/guides/learning.md are the manual.
"""

import os
import sys

from . import _native
from ._assigning import Assigner, AssignmentRequest
from ._commands import optimise, optimize, run, size, solve, sweep, why
from ._errors import Caveat, Error, InputError, InternalError, OutputError, PlannerError
from ._floor import UNREACHABLE, Floor
from ._learning import CHANNELS, BatchEnv, Policy, Transition, batch_env, parallel_env
from ._pages import Player, Report, report, view
from ._planning import MOVES, Action, Planner, Request
from ._results import Record, Table, read_table
from ._simulation import Simulation

__version__ = _native.VERSION

__all__ = [
    "CHANNELS",
    "MOVES",
    "UNREACHABLE",
    "Action",
    "Assigner",
    "AssignmentRequest",
    "BatchEnv",
    "Caveat",
    "Error",
    "Floor",
    "InputError",
    "InternalError",
    "OutputError",
    "Planner",
    "PlannerError",
    "Player",
    "Policy",
    "Record",
    "Report",
    "Request",
    "Simulation",
    "Table",
    "Transition",
    "batch_env",
    "optimise",
    "optimize",
    "parallel_env",
    "read_table",
    "report",
    "run",
    "size",
    "solve",
    "sweep",
    "view",
    "why",
]

_native.set_program([sys.executable, "-m", "waresim"], _native.__file__)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_native.after_fork)
