"""SciPy's COBYQA on the eight problems of fixtures/problems, formulation 16.2, as a peer of `deno task bench`.

Usage: cobyqa.py STARTS SAMPLES. Prints, as JSON, the seconds that each run spent outside the problem's functions.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from scipy.optimize import NonlinearConstraint, minimize

STORED = json.loads((Path(__file__).parents[2] / "fixtures/problems/schittkowski.json").read_text())["problems"]


def tp268(*x):
    data = STORED["TP268"]["data"]
    return [np.sum((np.dot(data["V"], x) - data["v"]) ** 2), *(np.dot(data["G"], x) - data["h"])]


def tp285(*x):
    data = STORED["TP285"]["data"]
    return [-np.dot(data["a"], x), *(np.dot(data["A"], np.square(x)) - data["b"])]


FUNCTIONS = {
    "TP29": lambda x1, x2, x3: [
        -x1*x2*x3,
        x1**2 + 2*x2**2 + 4*x3**2 - 48,
    ],
    "TP43": lambda x1, x2, x3, x4: [
        x1**2 + x2**2 + 2*x3**2 + x4**2 - 5*x1 - 5*x2 - 21*x3 + 7*x4,
        x1**2 + x2**2 + x3**2 + x4**2 + x1 - x2 + x3 - x4 - 8,
        x1**2 + 2*x2**2 + x3**2 + 2*x4**2 - x1 - x4 - 10,
        2*x1**2 + x2**2 + x3**2 + 2*x1 - x2 - x4 - 5,
    ],
    "TP100": lambda x1, x2, x3, x4, x5, x6, x7: [
        (x1 - 10)**2 + 5*(x2 - 12)**2 + x3**4 + 3*(x4 - 11)**2 + 10*x5**6 + 7*x6**2
        + x7**4 - 4*x6*x7 - 10*x6 - 8*x7,
        2*x1**2 + 3*x2**4 + x3 + 4*x4**2 + 5*x5 - 127,
        7*x1 + 3*x2 + 10*x3**2 + x4 - x5 - 282,
        23*x1 + x2**2 + 6*x6**2 - 8*x7 - 196,
        4*x1**2 + x2**2 - 3*x1*x2 + 2*x3**2 + 5*x6 - 11*x7,
    ],
    "TP113": lambda x1, x2, x3, x4, x5, x6, x7, x8, x9, x10: [
        x1**2 + x2**2 + x1*x2 - 14*x1 - 16*x2 + (x3 - 10)**2 + 4*(x4 - 5)**2 + (x5 - 3)**2
        + 2*(x6 - 1)**2 + 5*x7**2 + 7*(x8 - 11)**2 + 2*(x9 - 10)**2 + (x10 - 7)**2 + 45,
        4*x1 + 5*x2 - 3*x7 + 9*x8 - 105,
        10*x1 - 8*x2 - 17*x7 + 2*x8,
        -8*x1 + 2*x2 + 5*x9 - 2*x10 - 12,
        3*(x1 - 2)**2 + 4*(x2 - 3)**2 + 2*x3**2 - 7*x4 - 120,
        5*x1**2 + 8*x2 + (x3 - 6)**2 - 2*x4 - 40,
        0.5*(x1 - 8)**2 + 2*(x2 - 4)**2 + 3*x5**2 - x6 - 30,
        x1**2 + 2*(x2 - 2)**2 - 2*x1*x2 + 14*x5 - 6*x6,
        -3*x1 + 6*x2 + 12*(x9 - 8)**2 - 7*x10,
    ],
    "TP227": lambda x1, x2: [
        (x1 - 2)**2 + (x2 - 1)**2,
        x1**2 - x2,
        x2**2 - x1,
    ],
    "TP228": lambda x1, x2: [
        x1**2 + x2,
        x1 + x2 - 1,
        x1**2 + x2**2 - 9,
    ],
    "TP268": tp268,
    "TP285": tp285,
}


def own_seconds(functions, start, samples, random):
    estimates, sampling = {}, 0.0

    def estimate(x):
        nonlocal sampling
        began, key = time.perf_counter(), x.tobytes()
        if key not in estimates:
            exact = np.array(functions(*x))
            estimates[key] = exact + random.uniform(-1, 1, (samples, len(exact))).mean(axis=0)
        sampling += time.perf_counter() - began
        return estimates[key]

    began = time.perf_counter()
    limits = NonlinearConstraint(lambda x: estimate(x)[1:], -np.inf, 0)
    minimize(lambda x: estimate(x)[0], start, method="COBYQA", constraints=limits, options={"maxfev": 250})
    return time.perf_counter() - began - sampling


starts, samples = map(int, sys.argv[1:])
random = np.random.default_rng(0)
print(json.dumps({
    name: [own_seconds(functions, start, samples, random) for start in STORED[name]["starts"][:starts]]
    for name, functions in FUNCTIONS.items()
}))
