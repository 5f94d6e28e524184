"""The `planb` command."""

import signal
import sys

from planb import _native


def main() -> None:
    """Runs the command with the process's arguments, and exits with its code."""
    # Python's own handler would never get its turn.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command(["planb", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
