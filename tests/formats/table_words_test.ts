import assert from "node:assert/strict";
import { readTable, readTableWithWords } from "../../mod.ts";
import { csvLine } from "../../src/formats/csv_writer.ts";
import { refusal } from "../support.ts";

const bytes = (text) => new TextEncoder().encode(text);
const rowsOf = async (text, options) => (await readTableWithWords(bytes(text), options)).rows;

Deno.test("words read the same however they were saved, and only for those who ask", async () => {
  const forms = [
    "alloy,f\ncast iron,1.5\nnone,2\n",
    "\uFEFFAlloy ; f\r\n  cast\u00a0 iron ;1,5\r\nnone\u200B;2\r\n",
    "```csv\nalloy,f\ncast iron,1.5\nnone,2\n```\n",
    '"alloy" "f"\n" cast iron " 1.5\n"none" 2\n',
    "alloy\tf\n'cast iron'\t1.5\n“none”\t2\nTotal\t3.5\n",
  ];
  for (const form of forms) {
    assert.deepEqual(await rowsOf(form, { words: ["alloy", "f"] }), [["cast iron", 1.5], ["none", 2]], form);
  }
  assert.deepEqual((await readTable(bytes(forms[0]))).rows, [[1.5], [2]]);
  await assert.rejects(readTable(bytes(forms[0]), { words: ["alloy"] }), refusal("words"));
  await assert.rejects(rowsOf("a,f\nx,1\n#N/A,2\n", { words: ["a"] }), refusal("table", /line 3.*missing value/));
});

Deno.test("a known choice is found in another case only if no other is spelt alike", async () => {
  const choices = { a: ["M", "m", "Cast iron", "1.0", "Na"] };
  const rows = await rowsOf("a,f\nm,1\nM,2\nCAST_IRON,3\n1,4\nna,5\nother,6\n", { choices });
  assert.deepEqual(rows.map(([word]) => word), ["m", "M", "Cast iron", "1.0", "Na", "other"]);
  assert.deepEqual(await rowsOf("a,f\nAB,1\n", { choices: { a: ["Ab", "aB"] } }), [["AB", 1]]);
});

Deno.test("every word that is written is read back, in rows with no number", async () => {
  const words = ["a, b", "#1", "%x", "//y", "-z", "=1+1", "304", "1,5", "NA", "mm", "a;b", "total", "average"];
  const options = { choices: { kind: words }, mayBeEmpty: ["f"] };
  for (const list of [words, ...words.map((word) => [word])]) {
    for (const [cell, value] of [[undefined, NaN], ["failed", Infinity], [2.5, 2.5]]) {
      const text = [["kind", "f"], ...list.map((word) => [word, cell])].map(csvLine).join("");
      assert.deepEqual(await rowsOf(text, options), list.map((word) => [word, value]), text);
    }
  }
});
