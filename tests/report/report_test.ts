import assert from "node:assert/strict";
import { atMost, mean, normal, optimize } from "../../mod.ts";
import { csvOf } from "../../src/formats/csv_writer.ts";
import { renderPage } from "../../src/report/html.ts";
import { resultPage } from "../../src/report/result_page.ts";
import { BROWSER, openPage } from "./browser.ts";

const NAME = `</script><img src=x onerror="alert('1')">&amp;`;
const problem = {
  design: { [NAME]: { min: -1, max: 3 }, b: { min: 0, max: 5 } },
  uncertain: { z: normal(0, 1) },
  model: (design, { z }) => ({ [NAME]: design[NAME] ** 2 + (design.b - 1) ** 2 + z, g: z - design.b }),
  minimize: mean(NAME),
  subjectTo: [atMost(mean("g"), -2)],
};

if (!BROWSER) console.warn("Skipping the report test: there is no Chromium on the PATH.");

Deno.test(
  { name: "a report draws its charts with no error and no request, and names stay text", ignore: !BROWSER },
  async () => {
    const path = await Deno.makeTempFile({ suffix: ".html" });
    try {
      await Deno.writeTextFile(
        path,
        await renderPage(resultPage(NAME, await optimize(problem, { budget: 10_000, seed: 1 }))),
      );
      const { errors, requests, colouredPixels, text } = await openPage(path);
      assert.deepEqual([errors, requests, colouredPixels.length], [[], [], 9]);
      assert.ok(colouredPixels.every((count) => count > 200), colouredPixels.join());
      assert.ok(text.includes(`Optimization of ${NAME}`) && text.includes(`mean(${NAME})`));
    } finally {
      await Deno.remove(path);
    }
  },
);

Deno.test("a study with no successful run still gets a report", async () => {
  const result = await optimize({ ...problem, model: () => assert.fail("no licence") }, { seed: 1, budget: 1000 });
  assert.match(await renderPage(resultPage("broken", result)), /Status: failed.*no licence/);
});

Deno.test("CSV keeps formulas as text, and negative numbers as numbers", () => {
  const text = csvOf([{ "=cmd()": -1.5, 'a,"b"': "@x" }, { other: "+1\n2" }]);
  assert.equal(text, `'=cmd(),"a,""b""",other\n-1.5,'@x,\n,,"'+1\n2"\n`);
});
