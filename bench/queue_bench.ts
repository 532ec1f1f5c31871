// Sixteen worker processes on a program that sleeps 200 ms, against the time that their runs alone would take.

import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { RedisServer } from "../fixtures/redis.ts";
import { estimate, loadStudy } from "../mod.ts";
import { redisQueue } from "../queue.ts";
import { tabulate } from "../src/numerics/vector.ts";

const WORKERS = 16,
  RUNS = 800,
  MILLISECONDS = 200,
  MAIN = fileURLToPath(new URL("../src/cli/main.ts", import.meta.url));
const STUDY = {
  design: { x: {} },
  uncertain: { u: { distribution: "uniform", min: 0, max: 1 } },
  model: { command: ["sh", "-c", `echo '{"f": {{u}} }'; exec sleep ${MILLISECONDS / 1000}`] },
  minimize: { measure: "mean", of: "f" },
};
const options = { group: `${RUNS} runs of ${MILLISECONDS} ms`, n: 1, warmup: 0 };
const hasRedis = new Deno.Command("sh", { args: ["-c", "command -v redis-server"] }).outputSync().success;
if (!hasRedis) console.error("Skipping the queue: it needs redis-server.");

Deno.bench({ ...options, name: `${WORKERS} queue workers`, ignore: !hasRedis }, async (timer) => {
  await using stack = new AsyncDisposableStack();
  const directory = stack.adopt(Deno.makeTempDirSync(), (path) => Deno.removeSync(path, { recursive: true })),
    path = `${directory}/study.json`;
  const { url } = stack.use(await new RedisServer().start());
  Deno.writeTextFileSync(path, JSON.stringify(STUDY));
  await Promise.all(tabulate(WORKERS, async () => {
    const args = ["run", "-A", MAIN, "worker", path, "--queue", url, "--workers", "1"];
    const worker = stack.use(new Deno.Command(Deno.execPath(), { args, stdout: "null", stderr: "piped" }).spawn());
    // Its first words are that it is serving.
    await worker.stderr.getReader().read();
  }));
  const problem = await loadStudy(path),
    run = (budget: number, seed: number) =>
      estimate(problem, { x: 0 }, { budget, seed, queue: redisQueue(url), onNotice() {} });
  await run(2 * WORKERS, 0);
  timer.start();
  await run(RUNS, 1);
  timer.end();
});

Deno.bench(
  { ...options, name: "the ideal", baseline: true, ignore: !hasRedis },
  () => sleep(RUNS * MILLISECONDS / WORKERS),
);
