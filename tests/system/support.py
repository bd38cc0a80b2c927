"""What the system tests share. Each is run with the path of the program as its first argument."""

import contextlib
import csv
import io
import math
import os
import pty
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROGRAM = Path(sys.argv.pop(1)).resolve()
SOURCE = Path(__file__).resolve().parents[2]


def skip(reason):
    print("skipped:", reason)
    sys.exit(77)


def require(*programs):
    for program in programs:
        if not shutil.which(program):
            skip(f"{program} is not installed")


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def call(self, *command, status=0, env=None):
        done = subprocess.run(
            list(map(str, command)),
            cwd=self.folder,
            env=env,
            capture_output=True,
            text=True,
            timeout=800,
        )
        self.assertEqual(done.returncode, status, done.stdout[-3000:] + done.stderr[-3000:])
        return done

    def call_on_terminal(self, *command, env=None):
        """Returns what a terminal would show of standard output."""
        ours, theirs = pty.openpty()
        shown = b""
        with tempfile.TemporaryFile() as log:
            with subprocess.Popen(
                command, cwd=self.folder, env=env, stdout=theirs, stderr=log
            ) as p:
                os.close(theirs)
                # Linux reports the end of a terminal as an error.
                with open(ours, "rb", buffering=0) as screen, contextlib.suppress(OSError):
                    while chunk := screen.read(65536):
                        shown += chunk
            log.seek(0)
            self.assertEqual(p.returncode, 0, (command, log.read()[-3000:]))
        return shown.decode().replace("\r", "")

    def batteryrul(self, *arguments, status=0):
        return self.call(PROGRAM, *arguments, status=status)

    def train(self, run, *assignments, config=None):
        sets = [word for each in assignments for word in ("--set", each)]
        chosen = ["--config", config] if config else []
        self.batteryrul(
            "train", *chosen, "--data", "cells.csv", "--out", run, "--threads", 1, *sets
        )

    def write_cells(self, names, shortest=60):
        """Cells of 2 Ah that fade past 80%, each a little later than the one before."""
        with open(self.folder / "cells.csv", "w", newline="") as file:
            table = csv.writer(file)
            table.writerow(["cell", "cycle", "capacity_ah", "resistance_ohm"])
            for i, name in enumerate(names):
                life = shortest * (1 + i / len(names))
                for cycle in range(1, int(life) + 12):
                    age = (cycle / life) ** 1.5 + 0.01 * math.sin(cycle * cycle + i)
                    table.writerow([name, cycle, 2 - 0.4 * age, 0.1 + 0.05 * age])
