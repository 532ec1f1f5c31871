import { tmpdir } from "node:os";
import { register } from "./speed/comparison.ts";
import { commandComparison, poolComparison, workerComparisons } from "./speed/evaluators.ts";

// Their folder of runs is removed as this process ends.
const programs = [false, true].map((inGroups) => commandComparison(tmpdir(), 100, inGroups));
[...workerComparisons(), poolComparison(), ...programs].forEach((one) => register(one));
