/**
 * Runs on many machines, through Redis. This entry point is apart from `mod.ts`, so that only its users load BullMQ.
 *
 * @module
 */

export { redisQueue } from "./src/evaluators/queue/queue_evaluator.ts";
export { type ServeOptions, serveQueue } from "./src/evaluators/queue/queue_worker.ts";
export type { RunQueue } from "./src/evaluators/evaluator.ts";
export type { Problem } from "./src/problem/problem.ts";
