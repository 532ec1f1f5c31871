"""Runs SciPy's COBYLA and COBYQA as `deno task reproduce cutest` runs the other solvers.

    python3 bench/peers/cutest.py > fixtures/peers/scipy_cutest.json
"""

import json
import warnings
import zlib

import numpy as np
import scipy
from scipy.optimize import NonlinearConstraint, minimize

from schittkowski import FUNCTIONS, STORED

ESTIMATES, STARTS, SAMPLES = 250, 10, (200, 1000, 2000)
TOLERANCES = (1e-2, 1e-3, 5e-4, 1e-4)
OPTIONS = {
    "COBYLA": {"maxiter": ESTIMATES, "rhobeg": 1, "tol": 1e-6},
    "COBYQA": {"maxfev": ESTIMATES, "initial_tr_radius": 1, "final_tr_radius": 1e-6},
}
METHOD = (
    f"SciPy {scipy.__version__}, by bench/peers/cutest.py. At most {ESTIMATES} estimates, each from fresh samples; a "
    "point asked for again is not counted. The radius goes from 1 to 1e-6. The incumbent is the point given to the "
    "callback, and last the one returned. A run is [solver, formulation, problem, samples, start, history, design]. "
    "Its history holds [estimates, error] wherever the error crosses one of the tolerances."
)


def noise_of(formulation, samples, outputs, random):
    """The estimate of each measure of the noise. CVaR has its threshold minimized out within the sample."""
    draws = np.sort(random.uniform(-1, 1, (outputs, samples)))
    noise, tail = draws.mean(axis=1), round(0.95 * samples)
    if formulation == "quantile":
        noise[1:] = draws[1:, tail]
    if formulation == "cvar":
        noise[0] = draws[0, tail:].mean()
    return noise


def run(solver, formulation, name, samples, start):
    functions, optimum = FUNCTIONS[name], STORED[name]["optimum"][formulation]
    random = np.random.default_rng(zlib.crc32(f"{solver} {formulation} {name} {samples} {start}".encode()))
    estimates, history = {}, []

    def estimate(x):
        key = np.round(x, 11).tobytes()
        if key not in estimates:
            exact = np.array(functions(*x))
            estimates[key] = exact + noise_of(formulation, samples, len(exact), random)
        return estimates[key]

    def errors(x):
        f, *c = functions(*x)
        objective = abs(f + 0.95 * (formulation == "cvar") - optimum) / max(1, abs(optimum))
        return objective, max(0, max(c) + 0.9 * (formulation == "quantile"))

    def passed(error):
        return sum(error <= tolerance for tolerance in TOLERANCES)

    def record(x):
        error = float(f"{max(errors(x)):.3g}")
        if not history or passed(error) != passed(history[-1][1]):
            history.append([len(estimates), error])

    result = minimize(
        lambda x: estimate(x)[0],
        STORED[name]["starts"][start],
        method=solver,
        constraints=NonlinearConstraint(lambda x: estimate(x)[1:], -np.inf, 0),
        callback=record,
        options=OPTIONS[solver],
    )
    record(result.x)
    return [solver, formulation, name, samples, start, history, [round(x, 5) for x in result.x]]


warnings.simplefilter("ignore")
runs = [
    run(solver, formulation, name, samples, start)
    for solver in OPTIONS
    for formulation in ("mean", "quantile", "cvar")
    for name in FUNCTIONS
    if (name, formulation) != ("TP227", "quantile")
    for samples in SAMPLES
    for start in range(STARTS)
]
print(json.dumps({"method": METHOD, "runs": runs}, separators=(",", ":")))
