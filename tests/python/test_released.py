"""What users wrote against a release must still run. `tests/released/` is never edited."""

import subprocess
import sys


def test_the_program_of_0_2_0_runs(root):
    program = root / "tests/released/0.2.0/package.py"
    result = subprocess.run([sys.executable, program], capture_output=True, text=True, check=False)
    assert (result.returncode, result.stdout) == (0, "ok\n"), result.stderr
