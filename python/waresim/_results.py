"""Records and tables."""

from __future__ import annotations

import csv
import logging
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any

from . import _native
from ._errors import Caveat
from ._inputs import PathLike

Record = dict[str, Any]
"""What a command prints with `--json`."""
Table = dict[str, list[Any]]
"""Columns by name, as `pandas.DataFrame` and `polars.DataFrame` take them."""

# These stay text even where every cell looks like a number, as a hash or a user's name for a port may.
_TEXT = {"scenario", "planner", "state_hash", "waresim_version", "waresim_commit"}
_TEXT |= {"port", "sku", "station", "resource", "from", "to"}


def read_table(path: PathLike) -> Table:
    """Any CSV file of a run, a sweep or a study. An empty cell is None."""
    columns = _native.read_table(path)
    if not columns:
        with open(path, encoding="utf-8-sig", errors="replace", newline="") as file:
            return {name: [] for name in next(csv.reader(file), [])}
    return {name: _typed(name, cells) for name, cells in columns}


def _typed(name: str, cells: list[str]) -> list[Any]:
    for parse in () if name in _TEXT else (int, float, {"true": True, "false": False}.__getitem__):
        try:
            return [parse(cell) if cell else None for cell in cells]
        except (KeyError, ValueError):
            continue
    return [cell or None for cell in cells]


def log(notes: Iterable[str]) -> None:
    """Notes say how a file was read."""
    for note in notes:
        logging.getLogger("waresim").info("%s", note)


def warn(caveats: Iterable[str]) -> None:
    """Each warning names the caller's line, and not ours."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for caveat in caveats:
        warnings.warn(caveat, Caveat, stacklevel=level)
