import { register } from "./speed/comparison.ts";
import { commandComparison, poolComparison, workerComparisons } from "./speed/evaluators.ts";

// Its folder of runs is removed as this process ends.
[...workerComparisons(), poolComparison(), commandComparison(Deno.env.get("TMPDIR") ?? "/tmp", 200)].forEach(register);
