"""The arrays that cross to the compiled module, which trusts their type and shape."""

from __future__ import annotations

from typing import SupportsFloat, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Bools = NDArray[np.bool_]
Distances = NDArray[np.int32]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Masks = NDArray[np.int8]
Views = NDArray[np.uint8]


def integers(values: ArrayLike, shape: tuple[int, ...], what: str) -> Integers:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{what} must be an array of shape {shape}: {error}") from None
    if array.shape != shape:
        found = "None" if values is None else f"one of shape {array.shape}"
        raise InputError(f"{what} must be an array of shape {shape}, not {found}")
    if array.dtype.kind not in "iu" and array.size:
        raise InputError(f"{what} must be whole numbers, not {array.dtype}")
    return np.ascontiguousarray(array, np.int64)


def cell(xy: ArrayLike, what: str) -> list[int]:
    return [int(number) for number in integers(xy, (2,), what)]


def cells(rows: ArrayLike, what: str) -> Integers:
    """Any number of (x, y)."""
    count = len(np.atleast_1d(np.asarray(rows, object)))
    return integers(rows, (count, 2), what) if count else np.empty((0, 2), np.int64)


@overload
def whole(number: SupportsFloat, what: str) -> int: ...
@overload
def whole(number: None, what: str) -> None: ...
def whole(number: SupportsFloat | None, what: str) -> int | None:
    """A count or a seed, which a data frame may have made a float."""
    if number is None:
        return None
    value = np.asarray(number).tolist()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, int) or not -(2**63) <= value < 2**63:
        raise InputError(f"{what} cannot be {number!r}: give a whole number below 2**63")
    return value
