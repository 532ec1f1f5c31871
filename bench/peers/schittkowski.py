"""The eight problems of fixtures/problems/schittkowski.ts: the objective, then the constraints."""

import json
from pathlib import Path

import numpy as np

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
