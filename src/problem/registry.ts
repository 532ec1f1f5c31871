// Remembers the problems that name their module, so that a worker which imports that module can find the same one.
// The state is global, since the module and the program that runs it may use different copies of the library.

interface Registry {
  /** For each module, the models of its problems in the order they were defined. */
  models: Map<string, unknown[]>;
  /** Set in a worker: called when the module starts a study of its own. */
  onStudy?: () => void;
}

/** No module defines more at import; later ones come from calls that a worker never makes, and are not kept. */
const MAX_MODELS = 256;

export const registry: Registry = (globalThis as Record<symbol, Registry>)[Symbol.for("leeway.registry.1")] ??= {
  models: new Map(),
};

export function register(module: string, model: unknown): void {
  const models = registry.models.get(module) ?? [];
  if (models.length < MAX_MODELS) registry.models.set(module, [...models, model]);
}

/** Never resolves in a worker, so that a script which runs its own problem stops there when a worker imports it. */
export function unlessImportedByWorker(): Promise<void> {
  return new Promise((resolve) => (registry.onStudy ?? resolve)());
}
