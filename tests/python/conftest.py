import json
import runpy
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
COMMAND = Path(sys.executable).with_name("waresim")

# A shell's background job starts with Ctrl-C ignored, and the tests that send it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def command():
    """Runs the installed `waresim` command."""
    return lambda *words: subprocess.run([COMMAND, *words], capture_output=True, text=True, check=False)


@pytest.fixture
def command_json(command):
    return lambda *words: json.loads(command(*words, "--json").stdout)


@pytest.fixture
def example():
    return lambda name: runpy.run_path(str(ROOT / "examples" / name))
