// The experiments: each is the default export of one file in ../experiments, and is named after it.

import type { Experiment } from "./experiment.ts";

const FOLDER = new URL("../experiments/", import.meta.url);

export const EXPERIMENT_NAMES: string[] = [...Deno.readDirSync(FOLDER)]
  .filter(({ name }) => name.endsWith(".ts")).map(({ name }) => name.slice(0, -3).replaceAll("_", "-")).sort();

export function moduleOf(name: string): string {
  return new URL(`${name.replaceAll("-", "_")}.ts`, FOLDER).href;
}

export async function loadExperiment(name: string): Promise<Experiment> {
  return (await import(moduleOf(name))).default;
}
