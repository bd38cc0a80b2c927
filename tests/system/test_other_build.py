"""Runs move between two builds, such as Debian's LibTorch and the wheel's, in both directions."""

import os
import subprocess
import time
import unittest

from support import PROGRAM, Case, records, skip

OTHER = os.environ.get("BATTERYRUL_OTHER_PROGRAM") or skip("BATTERYRUL_OTHER_PROGRAM is not set")


class OtherBuild(Case):
    def test_a_run_is_begun_by_one_finished_by_the_other_and_predicts_alike_in_both(self):
        self.write_cells("abcdef")
        for kind, epochs in [("tf_rulnet", 300), ("lstm", 60)]:
            for number, (first, second) in enumerate([(PROGRAM, OTHER), (OTHER, PROGRAM)]):
                run = self.folder / f"{kind}{number}"
                sets = ["--set", f"model.kind={kind}", "--set", f"train.epochs={epochs}"]
                command = [
                    first,
                    "-q",
                    "train",
                    "--data",
                    "cells.csv",
                    "--out",
                    run,
                    "--threads=1",
                    *sets,
                ]
                with subprocess.Popen(command, cwd=self.folder) as begun:
                    history = run / "history.csv"
                    while begun.poll() is None and not (
                        history.exists() and records(history.read_text())
                    ):
                        time.sleep(0.01)
                    begun.terminate()
                self.assertEqual(begun.returncode, 143)
                self.assertIn(
                    "resuming", self.call(second, "train", "--resume", "--out", run).stderr
                )
                predict = ["predict", run, "--data", "cells.csv", "--all-cycles", "--format", "csv"]
                answers = [
                    records(self.call(program, *predict).stdout) for program in (first, second)
                ]
                self.assertGreater(len(answers[0]), 100)
                for a, b in zip(*answers, strict=True):
                    self.assertAlmostEqual(
                        float(a["prediction"]), float(b["prediction"]), delta=1e-3
                    )


unittest.main()
