"""What a person sees on a terminal, and what a pipe gets instead."""

import unittest

from support import PROGRAM, Case


class Terminal(Case):
    def on_terminal(self, *arguments):
        text = self.call_on_terminal(PROGRAM, *arguments)
        self.assertLessEqual(max(map(len, text.splitlines())), 100, text)
        return text

    def test_the_quickstart_needs_no_data_and_beats_the_baselines(self):
        shown = self.on_terminal("train", "--config", "quickstart")
        self.assertIn("The model beat the naive answers", shown)
        self.assertNotIn("validation", shown)
        self.assertIn("prognostic_horizon", self.batteryrul("eval", "runs/quickstart").stdout)
        self.batteryrul("train", "--config", "quickstart", "--data", "typo", "--out", "x", status=2)

    def test_every_table_fits_however_long_the_names(self):
        self.write_cells([f"{'ü' * 120}{i}" for i in range(4)])
        self.train("run", "train.epochs=1", "train.lr=1e-9")
        self.assertIn("did not beat", self.on_terminal("eval", "run", "run", "--by-cell"))
        self.assertIn("cycles left", self.on_terminal("predict", "--data", "cells.csv"))
        self.on_terminal("predict", "--data", "cells.csv", "--curve")
        self.on_terminal("inspect", "cells.csv")
        self.on_terminal("models")
        self.on_terminal("fetch")


unittest.main()
