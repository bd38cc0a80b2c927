"""The `batteryrul` command, which the package brings with it."""

import os
import signal
import sys
from pathlib import Path

from ._calls import libtorch_folder, pyarrow_python


def main() -> None:
    program = str(Path(__file__).with_name("batteryrul"))
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.environ.setdefault("BATTERYRUL_PYARROW_PYTHON", pyarrow_python())
    os.environ.setdefault("BATTERYRUL_LIBTORCH_FOLDER", libtorch_folder())
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    main()
