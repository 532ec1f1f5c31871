"""SciPy's COBYQA on the eight problems of fixtures/problems, formulation 16.2, as a peer of `deno task bench`.

Each line of standard input, "NAME START", is answered with a line when that run is done. An estimate is the exact value
plus the noise of a mean of 200 samples, so that next to all the time is the solver's own.
"""

import sys

import numpy as np
from scipy.optimize import NonlinearConstraint, minimize

from schittkowski import FUNCTIONS, STORED


def solve(functions, start, random):
    estimates = {}

    def estimate(x):
        key = x.tobytes()
        if key not in estimates:
            exact = np.array(functions(*x))
            estimates[key] = exact + random.normal(0, (3 * 200) ** -0.5, len(exact))
        return estimates[key]

    limits = NonlinearConstraint(lambda x: estimate(x)[1:], -np.inf, 0)
    return minimize(lambda x: estimate(x)[0], start, method="COBYQA", constraints=limits, options={"maxfev": 250})


minimize(lambda x: x[0] ** 2, [1.0], method="COBYQA")  # Fails at once where SciPy is older than 1.14.
print("ready", flush=True)
for line in sys.stdin:
    name, start = line.split()
    result = solve(FUNCTIONS[name], STORED[name]["starts"][int(start)], np.random.default_rng(int(start)))
    print(result.nfev, flush=True)
