"""The best value that each search finds in 60 trials, over 20 seeds, on two standard functions."""

import json
import math
import statistics
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass

import optuna

TRIALS = 60
SEEDS = range(20)

HARTMANN_DEPTHS = (1.0, 1.2, 3.0, 3.2)
HARTMANN_WIDTHS = (
    (10, 3, 17, 3.5, 1.7, 8),
    (0.05, 10, 17, 0.1, 8, 14),
    (3, 3.5, 1.7, 10, 17, 8),
    (17, 8, 0.05, 10, 0.1, 14),
)
HARTMANN_CENTRES = (
    (0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886),
    (0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991),
    (0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650),
    (0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381),
)


def branin(x: list[float]) -> float:
    valley = x[1] - 5.1 * x[0] ** 2 / (4 * math.pi**2) + 5 * x[0] / math.pi - 6
    return valley**2 + 10 * (1 - 1 / (8 * math.pi)) * math.cos(x[0]) + 10


def hartmann6(x: list[float]) -> float:
    return -sum(
        depth * math.exp(-sum(w * (v - c) ** 2 for v, w, c in zip(x, widths, centre)))
        for depth, widths, centre in zip(HARTMANN_DEPTHS, HARTMANN_WIDTHS, HARTMANN_CENTRES)
    )


@dataclass
class Problem:
    function: Callable[[list[float]], float]
    bounds: list[tuple[float, float]]
    lowest_at: list[float]


PROBLEMS = (
    Problem(branin, [(-5, 10), (0, 15)], [math.pi, 2.275]),
    Problem(hartmann6, [(0, 1)] * 6, [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573]),
)


def ours(problem: Problem, method: str, seed: int) -> float:
    space = {f"x{i}": {"range": ends} for i, ends in enumerate(problem.bounds)}
    scores = []
    with subprocess.Popen(
        sys.argv[1], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as search:
        assert search.stdin and search.stdout
        message = json.dumps({"space": space, "method": method, "seed": seed})
        for _ in range(TRIALS):
            print(message, file=search.stdin, flush=True)
            scores.append(problem.function(list(json.loads(search.stdout.readline()).values())))
            message = repr(scores[-1])
    return min(scores)


def optunas(problem: Problem, seed: int) -> float:
    default = type(optuna.create_study().sampler)
    study = optuna.create_study(sampler=default(seed=seed))
    study.optimize(
        lambda trial: problem.function(
            [trial.suggest_float(f"x{i}", *ends) for i, ends in enumerate(problem.bounds)]
        ),
        n_trials=TRIALS,
    )
    return float(study.best_value)


def main() -> None:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    peer = f"optuna {optuna.__version__} {type(optuna.create_study().sampler).__name__}"
    print("function,minimum,search,median,lower_quartile,upper_quartile")
    for problem in PROBLEMS:
        results = {
            method: [ours(problem, method, seed) for seed in SEEDS]
            for method in ("bayes", "random")
        }
        results[peer] = [optunas(problem, seed) for seed in SEEDS]
        minimum = problem.function(problem.lowest_at)
        for name, bests in results.items():
            lower, median, upper = statistics.quantiles(bests, n=4)
            print(
                f"{problem.function.__name__},{minimum:.4f},{name},{median:.4f},{lower:.4f},{upper:.4f}"
            )


if __name__ == "__main__":
    main()
