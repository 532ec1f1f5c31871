"""Stormer-Verlet steps of PLoM in numpy, in blocks that stay in cache, as a peer of `deno task bench`.

Each line of standard input, "NU N STEPS", is answered with a line when that many steps are done.
"""

import sys
from functools import lru_cache

import numpy as np

random = np.random.default_rng(0)


@lru_cache
def prepare(nu, count):
    data = random.standard_normal((count, nu))
    plain = (4 / (count * (nu + 2))) ** (1 / (nu + 4))
    width = plain / np.sqrt(plain**2 + 1 - 1 / count)
    centres = np.hstack([data * width / plain, np.ones((count, 1))])
    # One product gives every log-weight, up to a term in the walker alone, and another both sums of the weights.
    exponents = np.ascontiguousarray(centres.T) / width**2
    exponents[-1] = -np.sum(centres[:, :-1] ** 2, axis=1) / (2 * width**2)
    basis, _ = np.linalg.qr(centres)
    return basis.T @ data, basis, centres, exponents, width, np.empty((65536 // count, count))


def run(nu, count, steps, damping=1.5):
    position, basis, centres, exponents, width, weights = prepare(nu, count)
    dt, velocity = np.pi * width / 10, random.standard_normal(position.shape)
    walkers, totals, friction = np.ones((count, nu + 1)), np.empty((count, nu + 1)), damping * np.pi * width / 40
    for _ in range(steps):
        position = position + dt / 2 * velocity
        walkers[:, :-1] = basis @ position
        for first in range(0, count, len(weights)):
            rows = slice(first, first + len(weights))
            block = np.dot(walkers[rows], exponents, out=weights[: len(walkers[rows])])
            np.exp(np.subtract(block, block.max(axis=1)[:, None], out=block), out=block)
            np.dot(block, centres, out=totals[rows])
        force = basis.T @ (totals[:, :-1] / totals[:, -1:] - walkers[:, :-1]) / width**2
        kick = np.sqrt(damping * dt) * random.standard_normal(position.shape)
        velocity = ((1 - friction) * velocity + dt * force + kick) / (1 + friction)
        position = position + dt / 2 * velocity


print("ready", flush=True)
for line in sys.stdin:
    run(*map(int, line.split()))
    print("done", flush=True)
