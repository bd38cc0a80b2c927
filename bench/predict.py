"""`predict` against `inspect` of one cell, and against ONNX Runtime on many. It prints CSV."""

import csv
import tempfile
import time
from pathlib import Path

import numpy as np
import onnxruntime
from processes import PROGRAM, measure
from start import timer_of
from turns import Timer, take_turns

THRESHOLD = 0.8


def onnx_timer(model: Path, cells: Path) -> Timer:
    """It is given a session and the cells' arrays, so it neither starts nor reads."""
    session = onnxruntime.InferenceSession(model)
    inputs = []
    for file in sorted(cells.glob("*.csv")):
        rows = list(csv.DictReader(file.read_text().splitlines()))
        cycles, capacities = (
            np.array([row[column] for row in rows], dtype=np.float32)
            for column in ("cycle", "capacity_ah")
        )
        threshold = THRESHOLD * capacities[:1]
        inputs.append({"cycles": cycles, "capacities": capacities, "threshold": threshold})

    def seconds(count: int) -> float:
        start = time.perf_counter()
        for cell in inputs * count:
            session.run(None, cell)
        return time.perf_counter() - start

    return seconds


def main() -> None:
    print("cells,ms,peak_mb,peer,peer_ms,ratio")
    with tempfile.TemporaryDirectory() as temporary:
        model = Path(temporary) / "life.onnx"
        measure([PROGRAM, "export", "--out", model])
        for count, name in ((1, "inspect"), (1000, "ONNX Runtime")):
            cells = Path(temporary) / f"cells_{count}"
            measure([PROGRAM, "simulate", "--cells", count, "--cycles", 200, "--out", cells])
            predict = [PROGRAM, "predict", "--data", cells]
            peer = timer_of([PROGRAM, name, cells]) if count == 1 else onnx_timer(model, cells)
            own, other = take_turns([timer_of(predict), peer], 9)
            print(
                f"{count},{1000 * own:.1f},{measure(predict).megabytes:.0f},"
                f"{name},{1000 * other:.1f},{own / other:.2f}"
            )


if __name__ == "__main__":
    main()
