"""What waresim raises, and what it warns of. The compiled module imports these by name."""

from __future__ import annotations

from typing import Any


class Error(Exception):
    """The base of waresim's exceptions."""


class InputError(Error, ValueError):
    """A scenario, a file or an argument is wrong. The message is the command line's."""


class OutputError(Error, OSError):
    """A file cannot be written."""


class PlannerError(Error, RuntimeError):
    """A planner or an assigner gave an illegal answer, which ended the run."""

    summary: dict[str, Any]
    """The run up to there."""


class InternalError(Error, RuntimeError):
    """A bug in waresim."""


class Caveat(UserWarning):
    """A result may not mean what it seems to, as when a fallback has moved the fleet."""
