"""Times `batteryrul` reading data beside the fastest peers. Run it through bench/reading."""

import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

# Each peer prints the wall and CPU seconds of its reading alone, without the start of Python.
PEER = """
import glob, sys, time
import fastexcel, polars
wall, cpu = time.perf_counter(), time.process_time()
{}
print(time.perf_counter() - wall, time.process_time() - cpu)
"""
READ_CSV = "polars.read_csv(sys.argv[1])"
READ_TABLES = '[polars.read_csv(name) for name in glob.glob(glob.escape(sys.argv[1]) + "/*.csv")]'
READ_WORKBOOKS = """
for name in glob.glob(glob.escape(sys.argv[1]) + "/*.xlsx"):
    book = fastexcel.read_excel(name)
    for sheet in book.sheet_names:
        if sheet.startswith("Channel"):
            book.load_sheet(sheet).to_polars()
"""
ARBIN_HEADER = (
    "Data_Point,Test_Time,DateTime,Step_Index,Cycle_Index,Current,Voltage,Charge_Capacity,"
    "Discharge_Capacity,Discharge_Energy,Internal_Resistance,Temperature\n"
)


@dataclass
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float
    output: str


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Both sides start as many threads as they may use cores."""
    every = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(every)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, every)


def measure(*command: str | Path) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"error: {command[0]} ended with status {process.returncode}")
    cpu_s = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - start, cpu_s, usage.ru_maxrss * 1024 / 1e6, output)


def measure_peer(code: str, path: Path) -> Cost:
    cost = measure(sys.executable, "-c", PEER.format(code), path)
    cost.wall_s, cost.cpu_s = map(float, cost.output.split())
    return cost


def report(case: str, path: Path, *sides: Callable[[], Cost]) -> None:
    """Ours, and a peer if there is one, in turns. Each shows its run of the median time."""
    turns = 5 if len(sides) > 1 else 1
    rounds = [[side() for side in sides] for _ in range(turns)]
    costs = [sorted(runs, key=lambda cost: cost.wall_s)[turns // 2] for runs in zip(*rounds)]
    size = sum(file.stat().st_size for file in ([path] if path.is_file() else path.iterdir()))
    figures = [f"{cost.wall_s:.2f},{cost.cpu_s:.2f},{cost.peak_mb:.0f}" for cost in costs]
    figures.append(f"{costs[1].wall_s / costs[0].wall_s:.2f}" if len(costs) > 1 else ",,,")
    print(case, f"{size / 1e6:.1f}", *figures, sep=",", flush=True)


def write_curves(path: Path, megabytes: int) -> Path:
    """Cycles of 1,000 samples in Arbin's layout, with a clock that restarts in each."""
    rows = []
    for i in range(1000):
        charging = i < 500
        share = i % 500 / 499
        current = (1.1 if charging else -1.1) + 2e-4 * math.sin(i * i)
        voltage = 3.4 + 0.8 * share if charging else 4.1 - 1.1 * share**2
        charged, given = (1.1 * share, 0.0) if charging else (1.1, 1.1 * share)
        rows.append(
            f"{i},{7.2144 * i:.4f},{1499006353 + 7 * i},{2 - charging},@,{current:.7f},"
            f"{voltage:.7f},{charged:.7f},{given:.7f},{3.7 * given:.7f},0.0170976,"
            f"{30 + math.sin(i):.6f}\n"
        )
    cycle = "".join(rows)
    with path.open("w") as file:
        file.write(ARBIN_HEADER)
        for number in range(megabytes * 10**6 // len(cycle)):
            file.write(cycle.replace("@", str(number + 1)))
    return path


def prepare(program: str, path: Path, scratch: Path) -> Callable[[], Cost]:
    return partial(measure, program, "--quiet", "prepare", path, "--out", scratch / "prepared.csv")


def workbooks(program: str, scratch: Path) -> None:
    share = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    folder = Path(os.environ.get("BATTERYRUL_DATA") or share / "batteryrul") / "calce/cs2/CS2_35"
    if not folder.is_dir():
        print(f"Skipping workbooks: no {folder}; run `batteryrul fetch calce`", file=sys.stderr)
        return
    with on_cores(1):
        peer = partial(measure_peer, READ_WORKBOOKS, folder)
        report("workbooks", folder, prepare(program, folder, scratch), peer)


def csv(program: str, scratch: Path) -> None:
    path = write_curves(scratch / "curves.csv", 300)
    for cores in (1, 2):
        with on_cores(cores):
            peer = partial(measure_peer, READ_CSV, path)
            report(f"csv_{cores}", path, prepare(program, path, scratch), peer)


def tables(program: str, scratch: Path) -> None:
    measure(program, "-q", "simulate", "--cells", "1000", "--out", scratch)
    inspect = partial(measure, program, "-q", "inspect", scratch)
    report("tables", scratch, inspect, partial(measure_peer, READ_TABLES, scratch))


def memory(program: str, scratch: Path) -> None:
    for megabytes in (2, 2000):
        path = write_curves(scratch / "curves.csv", megabytes)
        report("memory", path, prepare(program, path, scratch))


def fleet(program: str, scratch: Path) -> None:
    for cells in ("1000", "10000"):
        folder = scratch / cells
        measure(program, "-q", "simulate", "--cells", cells, "--cycles", "1000", "--out", folder)
        report(f"fleet_{cells}", folder, prepare(program, folder, scratch))


def main() -> None:
    every: list[Callable[[str, Path], None]] = [workbooks, csv, tables, memory, fleet]
    cases = {case.__name__: case for case in every}
    program, *names = sys.argv[1:]
    if unknown := set(names) - set(cases):
        sys.exit(f"error: no case {', '.join(sorted(unknown))}; the cases are {', '.join(cases)}")
    print(
        "case,input_mb,wall_s,cpu_s,peak_mb,peer_wall_s,peer_cpu_s,peer_peak_mb,ratio", flush=True
    )
    for name in names or cases:
        with tempfile.TemporaryDirectory() as scratch:
            cases[name](program, Path(scratch))


if __name__ == "__main__":
    main()
