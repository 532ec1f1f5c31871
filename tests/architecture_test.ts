import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

const LAYERS = [
  "cli",
  "report",
  "api",
  "study",
  "methods",
  "estimators",
  "surrogates",
  "evaluators",
  "formats",
  "problem",
  "numerics",
];
const SOURCE = new URL("../src/", import.meta.url);

const files = new Map(
  readdirSync(SOURCE, { recursive: true }).map((path) => path.replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".ts") && !path.includes("/assembly/"))
    .map((path) => [path, readFileSync(new URL(path, SOURCE), "utf8").replace(/^\s*(\/\/|\/?\*).*$/gm, "")]),
);

const specifiers = (path) => [...files.get(path).matchAll(/(?:from|import) "([^"]+)"/g)].map((match) => match[1]);
const imports = (path) =>
  specifiers(path).map((to) => posix.join(posix.dirname(path), to)).filter((to) => files.has(to));

Deno.test("imports point down the layers, and no method imports another", () => {
  assert.ok(files.size > 50);
  for (const path of files.keys()) {
    for (const target of imports(path)) {
      const from = path.split("/");
      const to = target.split("/");
      assert.ok(
        LAYERS.includes(from[0]) && LAYERS.indexOf(from[0]) <= LAYERS.indexOf(to[0]),
        `${path} imports ${target}`,
      );
      if (from[0] === "methods" && to[0] === "methods" && to.length > 2) {
        assert.equal(from[1], to[1], `${path} imports ${target}`);
      }
    }
  }
});

Deno.test("no imports run in a circle", () => {
  const done = new Set();
  function visit(path, trail) {
    assert.ok(!trail.includes(path), [...trail, path].join(" -> "));
    if (!done.has(path)) { for (const target of imports(path)) visit(target, [...trail, path]); }
    done.add(path);
  }
  for (const path of files.keys()) visit(path, []);
});

Deno.test("the library needs no import map, and methods touch nothing outside", () => {
  for (const [path, text] of files) {
    for (const to of specifiers(path)) assert.match(to, /^(\.|node:|npm:.+@\d+\.\d+\.\d+)/, path);
    assert.doesNotMatch(text, /Math\.random/, path);
    if (path.startsWith("methods/")) assert.doesNotMatch(text, /\b(Deno|console|performance|Date)\.|"node:/, path);
  }
});
