import assert from "node:assert/strict";
import { latinHypercube, sobol } from "../../src/numerics/designs.ts";
import { philox, Stream, Streams } from "../../src/numerics/random.ts";
import { average, tabulate } from "../../src/numerics/vector.ts";
import { assertNear, stream } from "../support.ts";

Deno.test("Philox matches the published test vectors", () => {
  const encrypt = (words, ...key) => {
    const block = Int32Array.from(words);
    philox(block, ...key);
    return [...new Uint32Array(block.buffer)];
  };
  assert.deepEqual(encrypt([0, 0, 0, 0], 0, 0), [0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8]);
  assert.deepEqual(encrypt([-1, -1, -1, -1], -1, -1), [0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd]);
  assert.deepEqual(
    encrypt([0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344], 0xa4093822, 0x299f31d0),
    [0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1],
  );
});

Deno.test("xoshiro128** matches the published test vector", () => {
  const generator = new Stream(Int32Array.of(1, 2, 3, 4));
  assert.deepEqual(tabulate(6, () => generator.bits()), [11520, 0, 5927040, 70819200, 2031721883, 1637235492]);
});

Deno.test("a stream depends on its seed, labels and position, and on nothing else", () => {
  const first = (seed, label, position) => new Streams(seed, label).at(position).uniform();
  assert.equal(first(7, "a", 3), first("7", "a", 3));
  const draws = [first(7, "a", 3), first(8, "a", 3), first(7, "b", 3), first(7, "a", 4), first(7, "a", 2 ** 32 + 3)];
  assert.equal(new Set(draws).size, draws.length);
});

Deno.test("neighbouring streams are uniform and uncorrelated", () => {
  const streams = new Streams(1);
  const count = 100_000;
  const draws = tabulate(count + 1, (i) => streams.at(i).uniform() - 0.5);
  assertNear(average(draws), 0, 4 / Math.sqrt(12 * count));
  assertNear(average(draws.map((u) => u * u)), 1 / 12, 4 / Math.sqrt(180 * count));
  assertNear(average(tabulate(count, (i) => draws[i] * draws[i + 1])), 0, 4 / 12 / Math.sqrt(count));
});

function assertStratified(points) {
  for (let j = 0; j < points[0].length; j++) {
    assert.equal(new Set(points.map((point) => Math.floor(point[j] * points.length))).size, points.length);
  }
}

Deno.test("designs put one point in every slice of every coordinate", () => {
  assertStratified(latinHypercube(37, 5, stream("hypercube")));
  assertStratified(sobol(256, 80));
  const scrambled = sobol(256, 80, stream("sobol"));
  assertStratified(scrambled);
  assert.equal(new Set(scrambled.map(([a, b]) => Math.floor(16 * a) * 16 + Math.floor(16 * b))).size, 256);
});

Deno.test("the Sobol sequence equals SciPy's", () => {
  const expected =
    "225 99 531 693 287 929 47 921 513 71 87 261 165 393 147 379 737 353 1015 743 535 563 973 553 597 929 41 1003 61 349 151 149 303 607 821 789 869";
  assert.equal(sobol(1001, 37)[1000].map((u) => u * 1024).join(" "), expected);
});
