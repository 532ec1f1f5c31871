// Keyed random streams. A stream depends on the seed and on its position in the study, never on what other streams
// have drawn, so results do not depend on the order in which runs are made.
//
// Philox4x32-10 (Salmon and others, 2011) maps a key and a position to the state of a xoshiro128** generator
// (Blackman and Vigna, 2021), which then makes the draws at a tenth of Philox's cost.

import { normalQuantile } from "./special.ts";

/** What a study's randomness derives from. */
export type Seed = number | string;

const TWO_TO_32 = 2 ** 32;

/** The high word of a b, given its low word: the double product is within 2^11 of the truth. */
function highWord(a: number, b: number, low: number): number {
  return ((a * (b >>> 0) - (low >>> 0)) / TWO_TO_32 + 0.5) | 0;
}

/** Encrypts the four words of `block` in place under a key of two words. */
export function philox(block: Int32Array, key0: number, key1: number): void {
  let a = block[0];
  let b = block[1];
  let c = block[2];
  let d = block[3];
  for (let round = 0; round < 10; round++) {
    const lowA = Math.imul(0xd2511f53, a);
    const highA = highWord(0xd2511f53, a, lowA);
    const lowC = Math.imul(0xcd9e8d57, c);
    const highC = highWord(0xcd9e8d57, c, lowC);
    a = highC ^ b ^ key0;
    b = lowC;
    c = highA ^ d ^ key1;
    d = lowA;
    key0 = (key0 + 0x9e3779b9) | 0;
    key1 = (key1 + 0xbb67ae85) | 0;
  }
  block[0] = a;
  block[1] = b;
  block[2] = c;
  block[3] = d;
}

/** A generator of uniform and normal numbers. */
export class Stream {
  /** Starts from the four words of a xoshiro128** state. */
  constructor(readonly state: Int32Array) {}

  /** The next 32 bits, as an unsigned number. */
  bits(): number {
    const s = this.state;
    const scaled = Math.imul(s[1], 5);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 11) | (s[3] >>> 21);
    return Math.imul((scaled << 7) | (scaled >>> 25), 9) >>> 0;
  }

  /** Uniform on (0, 1) with 52 random bits; never 0 or 1, so that inverse distribution functions stay finite. */
  uniform(): number {
    return ((this.bits() >>> 6) * 2 ** 26 + (this.bits() >>> 6) + 0.5) / 2 ** 52;
  }

  /** Standard normal. */
  normal(): number {
    return normalQuantile(this.uniform());
  }

  /** Uniform on 0, ..., count - 1. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }
}

/** A family of independent streams, named by a seed and any number of labels. */
export class Streams {
  readonly #key = new Int32Array(4);

  /** The seeds 7 and "7" are the same, so that a seed keeps its meaning on a command line. */
  constructor(seed: Seed, ...labels: (string | number)[]) {
    const name = JSON.stringify([seed, ...labels].map(String));
    for (let i = 0; i < name.length; i++) philox(this.#key, name.charCodeAt(i), i);
  }

  /** The stream at a position below 2^53. */
  at(position: number): Stream {
    const stream = new Stream(new Int32Array(4));
    this.move(stream, position);
    return stream;
  }

  /** Turns `stream` into the one at `position`, with no allocation. */
  move({ state }: Stream, position: number): void {
    state[0] = position % TWO_TO_32;
    state[1] = position / TWO_TO_32;
    state[2] = this.#key[2];
    state[3] = this.#key[3];
    philox(state, this.#key[0], this.#key[1]);
  }
}

/** A seed from the system's entropy, short enough to type again. */
export function drawSeed(): number {
  return crypto.getRandomValues(new Uint32Array(1))[0];
}
