"""On a finished test, the figures of groups are those of lifelines and of exact limits."""

import unittest

from support import Case, records, skip

try:
    import numpy as np
    import pandas as pd
    from lifelines import LogNormalAFTFitter, WeibullAFTFitter
    from scipy import stats
except ImportError as missing:
    skip(missing)


class Groups(Case):
    def assess(self, lives, *flags):
        lives.rename_axis("cell").to_csv(self.folder / "lives.csv")
        done = self.batteryrul("assess", "--data", "lives.csv", "--format", "csv", *flags)
        return records(done.stdout)

    def test_a_censored_regression_is_that_of_lifelines(self):
        random = np.random.default_rng(0)
        is_b = np.arange(120) % 2
        celsius = np.where(random.random(120) < 0.3 + 0.4 * is_b, 45, 25)
        life = 900 * 1.2**is_b * np.where(celsius > 30, 0.7, 1) * random.weibull(6, 120)
        lives = pd.DataFrame({"cycles": np.minimum(life, 1000), "failed": (life < 1000) * 1})
        ours = lives.assign(supplier=np.where(is_b, "B", "A"), temperature_c=celsius)
        theirs = lives.assign(b=is_b, hot=(celsius > 30) * 1)
        for name, fitter in (("lognormal", LogNormalAFTFitter), ("weibull", WeibullAFTFitter)):
            fit = fitter(alpha=0.1).fit(theirs, "cycles", "failed")
            group = self.assess(ours, "--by", "supplier", "--distribution", name)[1]
            effect = fit.summary.xs("b", level=1).iloc[0]
            self.assertAlmostEqual(float(group["ratio"]), effect["exp(coef)"], delta=0.001)
            for end in ("lower", "upper"):
                wanted = effect[f"exp(coef) {end} 90%"]
                self.assertAlmostEqual(float(group[f"ratio_{end}"]), wanted, delta=0.012)
            for column, alive in (("median_life", 0.5), ("b10", 0.9)):
                curves = fit.predict_survival_function(theirs[is_b == 1], [float(group[column])])
                self.assertAlmostEqual(curves.to_numpy().mean(), alive, delta=0.002)

    def test_the_limits_of_a_few_cells_are_exact(self):
        for size in (3, 7, 24):
            logs = np.random.default_rng(size).normal(6.5, 0.15, size)
            lives = pd.DataFrame({"cycles": np.exp(logs), "failed": 1})
            group = self.assess(lives, "--by", "all", "--b-life", "1,10")[0]
            for column, share in (("median_life", 0.5), ("b10", 0.1), ("b1", 0.01)):
                shift = stats.norm.ppf(share) * np.sqrt(size)
                factors = stats.nct.ppf([0.05, 0.95], size - 1, shift) / np.sqrt(size)
                ends = np.log([float(group[f"{column}_{end}"]) for end in ("lower", "upper")])
                ours = (ends - logs.mean()) / logs.std(ddof=1)
                np.testing.assert_allclose(ours, factors, rtol=0.05)


unittest.main()
