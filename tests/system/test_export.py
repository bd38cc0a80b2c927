"""ONNX Runtime gives the program's own predictions."""

import json
import math
import statistics
import unittest

from support import Case, records, skip

try:
    import numpy as np
    import onnx
    import onnxruntime
except ImportError as missing:
    skip(missing)

RUL = ['task.features=["cycle","capacity_ah","resistance_ohm"]', "task.window=7", "train.epochs=3"]
FORECAST = ["task.target=capacity_ah", "task.window=8", "train.epochs=2", "train.skip_alpha=1"]
CASES = {
    "encoder": RUL + ["scale.kind=minmax", "scale.fence=0.2"],
    "cnn_transformer": RUL + ["task.select=2", "split.kind=cell_folds", "split.folds=2"],
    "simsiam": RUL + ["model.pretrain_epochs=1"],
    "convtrans": FORECAST
    + ["task.horizon=4", "model.width=32", "model.padding=3", "model.embedding_table=true"],
    "partial_charging": ["task.target=soh", "task.features=resistance_ohm", "train.epochs=2"],
    "tf_rulnet": [
        "task.target=soh",
        'task.features=["capacity_ah","resistance_ohm"]',
        "task.anchor=capacity_ah",
        "task.relative=true",
        "task.changes=true",
        "task.horizon=3",
        "train.epochs=2",
    ],
    "wavelet_transformer": FORECAST
    + ["task.rollout=true", "denoise.kind=wavelet", "denoise.level=2"],
    "patchtst": RUL + ["task.stride=3", "model.activation=gelu"],
    "tcn": RUL,
    "lstm": RUL + ["model.layers=2"],
    "gru": RUL + ["model.layers=2"],
    "cnn_lstm": RUL,
}


class Export(Case):
    def setUp(self):
        super().setUp()
        self.write_cells([f"c{i}" for i in range(6)])

    def export(self, run):
        data = ["--data", "cells.csv", "--all-cycles"]
        self.batteryrul("export", run, "--out", "model.onnx", "--windows", "windows.csv", *data)
        onnx.checker.check_model(self.folder / "model.onnx", full_check=True)
        session = onnxruntime.InferenceSession(self.folder / "model.onnx")
        about = session.get_modelmeta().custom_metadata_map
        names = json.loads(about["input_names"])
        rows = records((self.folder / "windows.csv").read_text())
        windows = np.array([[row[name] for name in names] for row in rows], dtype=np.float32)
        windows = windows.reshape(-1, int(about["window"]), len(names))

        ours = records(self.batteryrul("predict", run, *data, "--format", "csv").stdout)
        alive = np.array(["end of life" not in row["note"] for row in ours])
        for column in ("prediction", "lower", "upper"):
            wanted = np.array([float(row[column]) for row in ours])
            given = session.run([column], {"windows": windows})[0].ravel()
            # A RUL that nears 0 has no relative error to speak of.
            floor = 1e-6 * np.abs(wanted).max()
            np.testing.assert_allclose(given[alive], wanted[alive], rtol=1e-4, atol=floor)
        self.assertGreater(np.ptp(wanted), 0)
        alone = session.run(["upper"], {"windows": windows[:1]})[0].ravel()
        np.testing.assert_allclose(alone, wanted[: len(alone)], rtol=1e-4)
        return about, windows

    def test_each_network(self):
        for kind, assignments in CASES.items():
            with self.subTest(kind):
                self.train(kind, f"model.kind={kind}", *assignments)
                about, _ = self.export(kind)
                steps = [step["step"] for step in json.loads(about["earlier_steps"])]
                self.assertEqual("denoise" in steps, kind == "wavelet_transformer")
                if kind == "encoder":
                    self.assertEqual(json.loads(about["input_units"]), ["cycles", "Ah", "ohm"])

    def test_the_fleet_model_and_its_metadata_are_enough_to_make_its_inputs(self):
        self.train("fleet", "train.epochs=3", "train.ensemble=2", config="fleet")
        about, windows = self.export("fleet")
        history = next(s for s in json.loads(about["earlier_steps"]) if s["step"] == "history")

        table = records((self.folder / "cells.csv").read_text())
        capacity = [float(row["capacity_ah"]) for row in table if row["cell"] == "c0"]
        n = 40
        levels = [statistics.median(capacity[max(0, i - 4) : i + 1]) for i in range(n)]
        threshold = history["threshold_in_training"][0] * capacity[0]

        def fall(share):
            rows = max(int(share * n + 0.5), 5)
            return -np.polyfit(range(rows), levels[-rows:], 1)[0]

        peak = max(levels[4:])
        symbols = dict(age=n, level=levels[-1], peak=peak, threshold=threshold)
        symbols.update(room=peak - threshold, fall=fall, log=math.log, asinh=math.asinh)
        wanted = [
            eval(history["formulas"][name], symbols) for name in json.loads(about["input_names"])
        ]
        span = (int(about["window"]) - 1) * int(about["stride"]) + 1
        np.testing.assert_allclose(windows[n - span, -1], wanted, rtol=1e-5)

    def test_the_pretrained_model_takes_a_record_as_it_is(self):
        self.check_model_of_life("pretrained")

    def test_so_does_one_of_the_first_design(self):
        for lab in (1, 2):
            self.batteryrul("simulate", "--cells", 3, "--seed", lab, "--out", f"labs/{lab}")
        keys = ["task.life_design=1", "model.kind=life_transformer", "model.heads=3"]
        keys += ["train.loss=pinball", "task.episodes=3000", "train.batch=32"]
        flags = [f"--set={key}" for key in keys]
        self.batteryrul("train", "--config=pretraining", "--data=labs", "--out=first", *flags)
        self.check_model_of_life("first")

    def check_model_of_life(self, run):
        random = np.random.default_rng(0)
        lines = ["cell,cycle,capacity_ah"]
        for name, step, rows, gain in (
            ("daily", 1, 420, 0),
            ("rising", 1, 60, 0.02),
            ("few", 70, 6, 0),
        ):
            for cycle in range(1, step * rows, step):
                capacity = 2 - 0.3 * (cycle / 500) ** 2 + gain * (1 - math.exp(-cycle / 9))
                lines.append(f"{name},{cycle},{capacity + random.normal(0, 5e-4):.5f}")
        (self.folder / "new.csv").write_text("\n".join(lines))
        data = ["--data", "new.csv", "--all-cycles"]
        self.batteryrul("export", run, "--out", "life.onnx", "--windows", "windows.csv", *data)
        onnx.checker.check_model(self.folder / "life.onnx", full_check=True)
        session = onnxruntime.InferenceSession(self.folder / "life.onnx")

        table = records((self.folder / "new.csv").read_text())
        written = records((self.folder / "windows.csv").read_text())
        ours = records(self.batteryrul("predict", run, *data, "--format", "csv").stdout)
        self.assertGreater(len(ours), 470)
        self.assertEqual(len(written), len(table))
        for answer in ours:
            own = [row for row in table if row["cell"] == answer["cell"]]
            seen = [row for row in own if float(row["cycle"]) <= float(answer["cycle"])]
            share = next(float(r["threshold"]) for r in written if r["cell"] == answer["cell"])
            inputs = {
                "cycles": np.float32([row["cycle"] for row in seen]),
                "capacities": np.float32([row["capacity_ah"] for row in seen]),
                "threshold": np.float32([share * float(own[0]["capacity_ah"])]),
            }
            columns = ["prediction", "lower", "upper"]
            np.testing.assert_allclose(
                np.ravel(session.run(columns, inputs)),
                [float(answer[column]) for column in columns],
                rtol=2e-3,
                err_msg=str(answer),
            )

    def test_a_model_that_cannot_be_exported_says_so(self):
        self.train("ridge", "model.kind=ridge", *RUL)
        refusal = self.batteryrul("export", "ridge", "--out", "no.onnx", status=2)
        self.assertIn("ridge cannot be exported", refusal.stderr)
        self.train("life", "train.epochs=0", config="life")
        refusal = self.batteryrul("export", "life", "--out", "no.onnx", status=2)
        self.assertIn("spent cells", refusal.stderr)
        self.assertFalse((self.folder / "no.onnx").exists())


unittest.main()
