"""The true optima of the example beam and of fixtures/problems/nonquadratic.ts, by SciPy alone.

Each problem is stated again here, from its exact measures, and solved by SLSQP from 40 starts.
"""

import numpy as np
from numpy import exp, hypot, log, pi, sinh, sqrt
from scipy.optimize import minimize
from scipy.stats import norm


def beam(width, height):
    area = width * height
    side, down = 600 / area / width, 600 / area / height
    yielding = (500 * side + 1000 * down - 40000) / sqrt((100 * side) ** 2 + (100 * down) ** 2 + 2000**2)
    # Given the loads, the deflection is too large when the stiffness is below a threshold.
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    x, y = np.meshgrid(500 + 100 * nodes, 1000 + 100 * nodes)
    needed = 4e6 / (2.2535 * area) * hypot(x / width**2, y / height**2)
    bending = np.sum(np.outer(weights, weights) * norm.cdf(needed, 29e6, 1.45e6)) / (2 * pi)
    return area, yielding - norm.ppf(0.01), norm.ppf(np.clip(bending, 1e-300, 1 - 1e-16)) - norm.ppf(0.01)


def truss(section, span):
    stress = 1e5 * exp(0.25 * norm.ppf(0.95)) * hypot(1, span) * (8 + 1 / span) / (20 * section)
    return 7800 * section * hypot(1, span), stress / 2.5e8 - 1


def reactor(temperature, time):
    first, second = 1e6 * exp(-7000 / temperature) * time, 1e10 * exp(-11500 / temperature) * time
    return (1 - first / ((1 + first) * (1 + second)) + time / 2000,)


def inventory(quantity, cover):
    shortage = 200 * (norm.pdf(10 * cover) - 10 * cover * norm.sf(10 * cover))
    return (1e4 / quantity * (200 + 5 * shortage) + quantity + 4000 * cover,)


def growth(a, b, c):
    return exp(a + 0.02 * a * a) + exp(-b) + exp(b - 2 * a) + exp(-c), (1 + 1 / sqrt(3)) * exp(c + b / 2) - 4


def segments(*sides):
    return 0.0624 * sum(sides), log(10) ** (1 / 6) * np.sum([61, 37, 19, 7, 1] / np.array(sides) ** 3) - 1


def portfolio(*shares):
    gain, risk = np.dot(shares, [0.04, 0.07, 0.1, 0.15]), np.linalg.norm(np.multiply(shares, [0.05, 0.1, 0.18, 0.3]))
    return 0.25 - gain + risk * norm.pdf(norm.ppf(0.9)) / 0.1, 0.08 - gain, sum(shares) - 1


def filter(capacitance, resistance):
    ripple = 1 / hypot(1, 2 * pi * 500 * resistance * capacitance * 0.84)
    return 1e6 * capacitance + sqrt(resistance / 1e4) * sinh(1), ripple / 0.05 - 1


BOXES = {
    beam: [(1, 5)] * 2,
    truss: [(1e-5, 1e-2), (0.1, 1.6)],
    reactor: [(300, 520), (1, 2000)],
    inventory: [(10, 1e5), (0, 1)],
    growth: [(-3, 3)] * 3,
    segments: [(1, 20)] * 5,
    portfolio: [(0, 1)] * 4,
    filter: [(1e-9, 1e-5), (100, 1e6)],
}

random = np.random.default_rng(0)
for problem, box in BOXES.items():
    low, high = np.transpose(box)
    outputs = lambda u: np.array(problem(*(low + u * (high - low))))
    limits = {"type": "ineq", "fun": lambda u: -np.append(outputs(u)[1:], -1)}
    runs = [
        minimize(lambda u: log(outputs(u)[0]), u, method="SLSQP", bounds=[(0, 1)] * len(box), constraints=limits, tol=1e-14)
        for u in random.random((40, len(box)))
    ]
    best = min((run for run in runs if min(limits["fun"](run.x)) > -1e-9), key=lambda run: run.fun)
    print(f"{problem.__name__} {exp(best.fun):.7g} at {low + best.x * (high - low)}, limits {outputs(best.x)[1:].round(6)}")
