"""What we write, as the tools that it is for read it: LaTeX, TensorBoard, openpyxl and pyarrow."""

import os
import sys
import unittest

from support import PROGRAM, Case, records, require, skip

require("pdflatex")
try:
    import openpyxl
    from pyarrow import parquet
    from tensorboard.backend.event_processing.event_accumulator import EventAccumulator
except ImportError as missing:
    skip(missing)

AWKWARD = r"=1+1 50%_#&{}~^\<b>é"


class OtherTools(Case):
    def setUp(self):
        super().setUp()
        self.write_cells([AWKWARD] + [f"c{i}" for i in range(9)])

    def test_the_tables_compile_with_booktabs(self):
        runs = ["a_0%", "a_1", "b#0"]
        for seed, (run, kind) in enumerate(zip(runs, ["mlp", "mlp", "cnn_lstm"])):
            self.train(run, f"model.kind={kind}", f"train.seed={seed % 2}", "train.epochs=2")
        latex = ["eval", *runs, "--measures", "mse,mae,rmse,r2", "--format", "latex"]
        summary = self.batteryrul(*latex, "--summary", "--against", "mlp").stdout
        self.assertEqual(summary.count(r"\textbf"), 4)
        self.assertRegex(summary, r"(?s)\\toprule.*\\midrule.*\$\\pm\$.*\\bottomrule")
        by_cell = self.batteryrul(*latex, "--by-cell", "--data", "cells.csv").stdout
        opening = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        (self.folder / "t.tex").write_text(f"{opening}\n{summary}\n{by_cell}\n\\end{{document}}")
        self.call("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "t.tex")

    def test_tensorboard_reads_each_epoch_of_each_member(self):
        self.train("run", "train.tensorboard=true", "train.epochs=4", "train.ensemble=2")
        history = records((self.folder / "run/history.csv").read_text())
        for member in "01":
            events = EventAccumulator(str(self.folder / f"run/tensorboard/member{member}")).Reload()
            rows = [row for row in history if row["member"] == member]
            for name in ("loss", "validation_loss", "lr"):
                points = events.Scalars(f"{rows[0]['stage']}/{name}")
                self.assertEqual([point.step for point in points], [1, 2, 3, 4])
                for point, row in zip(points, rows):
                    self.assertAlmostEqual(point.value, float(row[name]), places=5)

    def test_a_workbook_holds_numbers_as_numbers_and_names_as_text(self):
        self.batteryrul("prepare", "cells.csv", "--out", "cells.xlsx")
        header, *rows = openpyxl.load_workbook(self.folder / "cells.xlsx").active.iter_rows()
        wanted = records(self.batteryrul("prepare", "cells.csv").stdout)
        self.assertEqual(len(rows), len(wanted))
        names = [field.value for field in header]
        self.assertIn((AWKWARD, "s"), {(row[0].value, row[0].data_type) for row in rows})
        capacities = [row[names.index("capacity_ah")].value for row in rows]
        self.assertEqual(capacities, [float(row["capacity_ah"]) for row in wanted])

    def test_parquet_goes_out_and_comes_back(self):
        env = {**os.environ, "BATTERYRUL_PYARROW_PYTHON": sys.executable}
        (self.folder / "in").mkdir()
        self.call(PROGRAM, "prepare", "cells.csv", "--out", "in/cells.parquet", env=env)
        wanted = self.batteryrul("prepare", "cells.csv").stdout
        self.assertEqual(
            parquet.read_table(self.folder / "in/cells.parquet")["capacity_ah"].to_pylist(),
            [float(row["capacity_ah"]) for row in records(wanted)],
        )
        self.assertEqual(self.call(PROGRAM, "prepare", "in", env=env).stdout, wanted)


unittest.main()
