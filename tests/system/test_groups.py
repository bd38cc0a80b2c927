"""Once every cell is spent, the figures of groups are those of lifelines and SciPy."""

import random
import unittest

from support import Case, records, skip

try:
    import numpy as np
    from lifelines import KaplanMeierFitter
    from lifelines.utils import qth_survival_times
    from scipy import stats
except ImportError as missing:
    skip(missing)

SIZES = {"a": 7, "b": 23, "c": 61}


class Groups(Case):
    def setUp(self):
        super().setUp()
        chance = random.Random(0)
        lines = ["cell,supplier,cycle,capacity_ah"]
        for supplier, size in SIZES.items():
            for i in range(size):
                life = chance.weibullvariate(800 + 5 * size, 6)
                for cycle in range(0, int(life) + 60, 20):
                    lines.append(f"{supplier}{i},{supplier},{cycle},{2 - 0.4 * cycle / life}")
        (self.folder / "cells.csv").write_text("\n".join(lines))
        cells = self.assess()
        self.assertEqual({cell["state"] for cell in cells}, {"spent"})
        self.lives = {
            supplier: np.array(
                [float(c["end_of_life"]) for c in cells if c["supplier"] == supplier]
            )
            for supplier in SIZES
        }

    def assess(self, *flags):
        return records(
            self.batteryrul("assess", "--data", "cells.csv", "--format", "csv", *flags).stdout
        )

    def test_they_are_the_classical_ones(self):
        for level in (0.9, 0.7):
            flags = ["--by", "supplier", "--b-life", "10,25", "--spec", 800, "--level", level]
            groups = self.assess(*flags)
            self.assertEqual([group["supplier"] for group in groups], list(SIZES))
            for group in groups:
                lives = self.lives[group["supplier"]]
                fit = KaplanMeierFitter(alpha=1 - level).fit(lives)
                for column, alive in (("median_life", 0.5), ("b10", 0.9), ("b25", 0.75)):
                    bounds = qth_survival_times(alive, fit.confidence_interval_).to_numpy().ravel()
                    ours = [float(group[column + end]) for end in ("", "_lower", "_upper")]
                    np.testing.assert_allclose(ours, [fit.percentile(alive), *bounds])
                self.assertAlmostEqual(float(group["pass_share"]), fit.predict(800))
                if group["supplier"] == "a":
                    continue
                welch = stats.ttest_ind(np.log(lives), np.log(self.lives["a"]), equal_var=False)
                np.testing.assert_allclose(
                    [float(group["ratio_lower"]), float(group["ratio_upper"])],
                    np.exp(welch.confidence_interval(level)),
                )


unittest.main()
