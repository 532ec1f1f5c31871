// The reduced Ito equation of a damped Hamiltonian system, by the Stormer-Verlet scheme (Ghanem and Soize, 26 to 29).
//
//   G  m x N   the basis, with orthonormal rows      Z, Y  nu x m  position and velocity in that basis
//   H  N x nu  the points, G' Z'
//
// Only the span of the basis matters. With orthonormal rows the projection is G itself, and the projected Wiener
// increment is nu m independent normal numbers.

import { symmetricEigen } from "../../numerics/eigen.ts";
import { multiply, multiplyTransposed } from "../../numerics/linear_algebra.ts";
import { copy, mapEntries, type Matrix, transpose } from "../../numerics/matrix.ts";
import type { Stream } from "../../numerics/random.ts";
import type { Drift } from "./density.ts";

/** The equation. With no basis it is not reduced, and the points move independently. */
export class Dynamics {
  readonly #columns: Matrix | undefined;

  constructor(
    readonly drift: Drift,
    readonly basis: Matrix | undefined,
    readonly timeStep: number,
    readonly damping: number,
  ) {
    this.#columns = basis && transpose(basis);
  }

  /** From N x nu to nu x m. */
  reduce(points: Matrix): Matrix {
    return this.basis ? multiplyTransposed(transpose(points), this.basis) : transpose(points);
  }

  /** From nu x m to N x nu. */
  expand(reduced: Matrix): Matrix {
    return this.#columns ? multiplyTransposed(this.#columns, reduced) : transpose(reduced);
  }
}

/** One trajectory. */
export class Chain {
  position: Matrix;
  readonly velocity: Matrix;

  constructor(public dynamics: Dynamics, position: Matrix, velocity: Matrix) {
    this.position = copy(position);
    this.velocity = copy(velocity);
  }

  get points(): Matrix {
    return this.dynamics.expand(this.position);
  }

  /** `noise` holds standard normal numbers in the shape of the position. */
  step(noise: Matrix): void {
    const { drift, timeStep: dt, damping } = this.dynamics;
    const z = this.position.data;
    const y = this.velocity.data;
    for (let i = 0; i < z.length; i++) z[i] += dt / 2 * y[i];
    const force = this.dynamics.reduce(drift(this.points)).data;
    const b = damping * dt / 4;
    const kick = Math.sqrt(damping * dt);
    for (let i = 0; i < z.length; i++) {
      y[i] = ((1 - b) * y[i] + dt * force[i] + kick * noise.data[i]) / (1 + b);
      z[i] += dt / 2 * y[i];
    }
  }

  advance(steps: number, random: Stream): this {
    for (let step = 0; step < steps; step++) this.step(normalsLike(this.position, random));
    return this;
  }

  /**
   * Moves to the nearest position at which the points have mean 0 and covariance I. The basis must start with the
   * constant vector.
   */
  whiten(): this {
    const centred = mapEntries(this.position, (z, j) => j === 0 ? 0 : z);
    const count = this.dynamics.basis!.columns;
    const { values, vectors } = symmetricEigen(multiplyTransposed(centred, centred));
    const stretched = mapEntries(vectors, (value, _, k) => value * Math.sqrt((count - 1) / values[k]));
    this.position = multiply(multiply(transpose(vectors), stretched), centred);
    return this;
  }
}

export function normalsLike(shape: Matrix, random: Stream): Matrix {
  return mapEntries(shape, () => random.normal());
}
