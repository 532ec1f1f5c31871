// Loads the queue's entry point, and with it BullMQ, only for a command that uses a queue.

import type { RunQueue } from "../evaluators/evaluator.ts";
import type { Problem } from "../problem/problem.ts";

/** The exports of queue.ts. Even importing their types would have BullMQ downloaded. */
interface QueueEntry {
  redisQueue(url: string): RunQueue;
  serveQueue(
    problem: Problem,
    url: string,
    options: { workers?: number; lease?: number; signal: AbortSignal },
  ): Promise<{ runs: number }>;
}

const PASSWORD = "LEEWAY_QUEUE_PASSWORD";

/** The entry point, and the address with the password from the environment, which simulators then do not inherit. */
export async function loadQueue(given: string): Promise<QueueEntry & { url: string }> {
  const password = Deno.env.get(PASSWORD);
  const url = URL.parse(given);
  Deno.env.delete(PASSWORD);
  if (url && password) url.password = encodeURIComponent(password);
  const entry = new URL(`../../queue${import.meta.url.slice(-3)}`, import.meta.url);
  return { ...await import(entry.href), url: url?.href ?? given };
}
