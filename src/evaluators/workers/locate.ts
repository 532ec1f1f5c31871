// Works out how a worker can get the very model that a study was given. A function cannot be sent to another thread,
// and one that only looks the same may hold other values, so the match is by identity.

import { messageOf } from "../../problem/errors.ts";
import type { CheckedProblem } from "../../problem/problem.ts";
import { registry } from "../../problem/registry.ts";
import type { Locator } from "./protocol.ts";

/** A module that is waiting for this very study never finishes importing. */
const IMPORT_MILLISECONDS = 2000;

/** Where the model is, or else the reason why no worker can run it. */
export async function locateModel({ module, model }: CheckedProblem): Promise<Locator | string> {
  if (module === undefined) return "the problem does not name its module. Add `module: import.meta.url` to it";
  const definition = registry.models.get(module)?.indexOf(model) ?? -1;
  if (definition >= 0) return { module, definition };

  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    const waiting = new Promise<object>((resolve) => {
      timer = setTimeout(resolve, IMPORT_MILLISECONDS, {});
    });
    const exports = await Promise.race([import(module), waiting]);
    const exportName = Object.keys(exports).find((name) => exports[name]?.model === model);
    return exportName
      ? { module, exportName }
      : `${module} neither exports this problem nor makes it with defineProblem`;
  } catch (error) {
    return `${module} cannot be imported: ${messageOf(error)}`;
  } finally {
    clearTimeout(timer);
  }
}
