"""The `waresim` command."""

import signal
import sys

from . import _native


def main() -> int:
    # The commands handle Ctrl-C themselves, or end at once.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["waresim", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
