import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { fileURLToPath } from "node:url";
import { Ajv } from "npm:ajv@8.20.0";
import schema from "../../docs/study.schema.json" with { type: "json" };
import { LeewayError } from "../../mod.ts";
import { describeProblem } from "../../src/evaluators/identity.ts";
import { checkProblem } from "../../src/problem/problem.ts";
import { parseStudy, studyFrom } from "../../src/api/study_file/study_file.ts";
import { mutated, refusal, stream } from "../support.ts";

const PATHS = ["dakota/beam.json", "deck/pipe.json"].map((name) =>
  fileURLToPath(new URL(`../../fixtures/examples/${name}`, import.meta.url))
);
const [PATH] = PATHS;
const TEXT = Deno.readTextFileSync(PATH);
const BEAM = parseStudy(PATH, TEXT);
const read = (content) => describeProblem(checkProblem(studyFrom(PATH, content)));

Deno.test("a study reads the same in UTF-16, with a byte-order mark, and with comments and trailing commas", () => {
  const wide = Buffer.from(`\ufeff${TEXT}`, "utf16le");
  const loose = TEXT.replace('"max": 5 }', '"max": 5, /* // " */ }').replaceAll("\n", "\r\n");
  for (const content of [wide, Buffer.from(wide).swap16(), wide.subarray(2), `\ufeff${TEXT}`, loose]) {
    assert.deepEqual(read(content), read(TEXT));
  }
});

Deno.test("errors give the field's path and the nearest name, or the line and column", () => {
  for (
    const [from, to, field, pattern] of [
      ['"subjectTo"', '"subjectto"', "subjectto", /Did you mean "subjectTo"/],
      ['"sd": 100', '"sdev": 100', "uncertain.sideLoad.sdev", /Did you mean "sd"/],
      ['"timeout"', '"timeOut"', "model.timeOut", /Did you mean "timeout"/],
      ['"of": "stress"', '"of": "stres"', "model.outputs", /Did you mean "stress"/],
      ['["python3", "driver.py"]', '"python3 driver.py"', "model.command", /a list of the program/],
      ['"version": 1', '"version": 2', "version", /newer Leeway/],
      ['"version": 1,', '"version": 1', PATH, /line 7, column 3.*a comma/],
      ['"dakota",', "'dakota',", PATH, /straight double quotes/],
      [TEXT, "[".repeat(1e5), PATH, /nested too deeply/],
    ]
  ) assert.throws(() => read(TEXT.replace(from, to)), refusal(field, pattern));
});

Deno.test("the schema and the reader agree on the examples, and on every change of one field's name or type", () => {
  const isValid = new Ajv({ strict: false }).compile(schema);
  const server = { url: "http://localhost:4242", outputs: ["area", "stress", "deflection"], retries: 2 };
  function* changes(value) {
    for (const [key, part] of typeof value === "object" ? Object.entries(value) : []) {
      const isList = Array.isArray(value);
      const put = (other) => isList ? value.with(Number(key), other) : { ...value, [key]: other };
      yield put(typeof part === "number" ? "1" : true);
      if (!isList) yield { ...value, unknown: 1 };
      for (const other of changes(part)) yield put(other);
    }
  }
  const studies = [...PATHS.map((path) => [path, parseStudy(path, Deno.readTextFileSync(path))]), [PATH, {
    ...BEAM,
    model: server,
    levels: [{ cost: 1 }],
  }]];
  for (const [path, study] of studies) {
    assert.ok(isValid(study) && studyFrom(path, JSON.stringify(study)));
    for (const changed of changes(study)) {
      assert.ok(!isValid(changed), JSON.stringify(changed));
      assert.throws(() => studyFrom(path, JSON.stringify(changed)), LeewayError, JSON.stringify(changed));
    }
  }
});

Deno.test("a damaged study is read or refused, and never crashes the reader", () => {
  const random = stream("studies");
  const { error } = console;
  let refused = 0;
  console.error = () => {};
  for (let trial = 0; trial < 3000; trial++) {
    try {
      studyFrom(PATHS[trial % 2], mutated(Deno.readFileSync(PATHS[trial % 2]), random));
    } catch (thrown) {
      assert.ok(thrown instanceof LeewayError, thrown.stack);
      refused++;
    }
  }
  console.error = error;
  assert.ok(refused > 1500 && refused < 3000);
});
