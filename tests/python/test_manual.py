import re

import pytest


@pytest.mark.parametrize("page", ["python.md", "learning.md"])
def test_the_manuals_examples_run(page, root):
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs" / "guides" / page).read_text(), re.DOTALL)
    assert len(blocks) >= 3
    # The first has a sizing and 24 runs, which an unoptimised build takes too long over.
    exec("\n".join(blocks).replace("per_hour=600", "ppm=1").replace("[5, 10, 20]", "[2]"), {})
