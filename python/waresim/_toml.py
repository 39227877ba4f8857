"""Python values as TOML, so that they pass through the same checks as a file."""

from __future__ import annotations

import datetime
import json
import os
from collections.abc import Iterator, KeysView, Mapping, Sequence, ValuesView
from typing import Any

import numpy as np

from ._errors import InputError


def plain(value: object) -> object:
    """A value of NumPy, pandas or Polars as one of Python's own. A row of a data frame becomes a dict."""
    if hasattr(value, "to_dict") and hasattr(value, "index") and getattr(value, "ndim", 0) == 1:
        row = value.to_dict()
        if all(isinstance(key, str) for key in row):
            return row
    if isinstance(value, np.timedelta64):
        return float(value / np.timedelta64(1, "s"))
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    for method in ("tolist", "to_list"):
        if hasattr(value, method):
            return getattr(value, method)()
    return value


def assignments(keys: Mapping[str, object]) -> list[str]:
    """Each key as the argument of a `--set`."""
    return [f"{key}={_value(value, key)}" for key, value in _dotted(keys)]


def document(keys: Mapping[str, object]) -> str:
    """The keys as a file."""
    return "".join(f"{_path(key)} = {_value(value, key)}\n" for key, value in _dotted(keys))


def nested(keys: Mapping[str, object]) -> dict[str, object]:
    """The keys with each section as a dict, as they must be where they are a value themselves."""
    sections: dict[str, Any] = {}
    for key, value in _dotted(keys):
        *path, last = key.split(".")
        section = sections
        for name in path:
            if not isinstance(section.setdefault(name, {}), Mapping):
                raise InputError(f"`{name}` is a value, not a section, so there is no key {key}")
            section[name] = section = dict(section[name])
        section[last] = value
    return sections


def _dotted(given: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    """Opens each section, so that its keys join the others of that section. None stands for no key."""
    keys = plain(given)
    if not isinstance(keys, Mapping):
        raise TypeError(f'keys come in a dict, such as {{"fleet.robots": 20}}, not {type(given).__name__}')
    for key, value in keys.items():
        if not isinstance(key, str) or "=" in key:
            raise InputError(f"{key!r} is no key: name one as in a file, such as 'fleet.robots'")
        if isinstance(value, Mapping) and value and "." not in key:
            yield from _dotted({f"{key}.{inner}": each for inner, each in value.items()})
        elif value is not None:
            yield key, value


def _path(key: str) -> str:
    return ".".join(map(_text, key.split(".")))


def _text(text: str) -> str:
    # JSON's escapes are TOML's, but for one control character that JSON leaves bare.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _value(value: object, key: str) -> str:
    value = plain(value)
    if key.endswith("floor.rows") and isinstance(value, (list, tuple)):
        value = "\n".join("".join(map(str, row)) for row in value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return int.__repr__(value)
    if isinstance(value, float):
        return float.__repr__(value)
    if isinstance(value, (str, os.PathLike)):
        return _text(os.fspath(value))
    if isinstance(value, (datetime.date, datetime.time)):
        return _text(value.isoformat())
    if isinstance(value, Mapping):
        pairs = (f"{_text(str(k))} = {_value(v, f'{key}.{k}')}" for k, v in value.items() if v is not None)
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, (Sequence, Iterator, ValuesView, KeysView)) and not isinstance(value, bytes):
        return "[" + ", ".join(_value(item, key) for item in value) + "]"
    raise InputError(f"{key} cannot hold {value!r}: give a number, a bool, text, a path, a list or a dict")
