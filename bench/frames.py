"""The Python package: its import against pandas's, and a DataFrame against the command."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import batteryrul
from processes import PROGRAM, measure
from start import timer_of
from turns import take_turns


def main() -> None:
    print("what,ms,peer,peer_ms,ratio")
    imports = ("pass", "import batteryrul", "import pandas")
    bare, own, other = take_turns([timer_of([sys.executable, "-c", each]) for each in imports], 9)
    own, other = own - bare, other - bare
    print(f"import,{1000 * own:.0f},pandas,{1000 * other:.0f},{own / other:.2f}")
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as temporary:
        cells = Path(temporary)
        measure([PROGRAM, "simulate", "--cells", 1000, "--cycles", 200, "--out", cells])
        frame = batteryrul.read(cells, quiet=True)

        def seconds(count: int) -> float:
            start = time.perf_counter()
            for _ in range(count):
                batteryrul.predict(frame, quiet=True)
            return time.perf_counter() - start

        own, other = take_turns([seconds, timer_of([PROGRAM, "predict", "--data", cells])], 3)
    print(f"1000 cells,{1000 * own:.0f},the command,{1000 * other:.0f},{own / other:.2f}")


if __name__ == "__main__":
    main()
