"""Fits and predicts with scikit-learn. A line of JSON gives data; "fit N" and "predict N" work on the set of N points."""

import json
import sys

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern


def fit(data: dict[str, np.ndarray]) -> GaussianProcessRegressor:
    kernel = ConstantKernel(1.0) * Matern([0.5] * data["points"].shape[1], (0.01, 100), nu=2.5)
    return GaussianProcessRegressor(kernel, alpha=1e-8).fit(data["points"], data["values"])


def main() -> None:
    sets: dict[str, dict[str, np.ndarray]] = {}
    models: dict[str, GaussianProcessRegressor] = {}
    print("ready", flush=True)
    for line in sys.stdin:
        if line.startswith("{"):
            data = {name: np.array(values) for name, values in json.loads(line).items()}
            sets[str(len(data["values"]))] = data
            print("stored", flush=True)
            continue
        job, count = line.split()
        if job == "fit":
            models[count] = fit(sets[count])
        else:
            models[count].predict(sets[count]["tests"], return_std=True)
        print(models[count].log_marginal_likelihood_value_, flush=True)


if __name__ == "__main__":
    main()
