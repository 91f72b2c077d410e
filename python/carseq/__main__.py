"""The `carseq` command, and `python -m carseq`."""

import os
import signal
import sys
from typing import NoReturn

from . import _native


def main() -> NoReturn:
    """Runs the command line in a process that is set up as the binary's would be."""
    # The command calls any earlier handler after its own. Python's would turn a run that Ctrl-C
    # ended in good order into a traceback, and keep Ctrl-C from ending the other commands.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A file that took the number of a closed standard stream would get what is printed.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
    sys.exit(_native.main(["carseq", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
