// The commands and study files in the manual. `deno task test` runs its TypeScript.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { studyFrom } from "../src/api/study_file/study_file.ts";
import { folderWith } from "../tests/support.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const PAGES = [
  "README.md",
  ...[...Deno.readDirSync(`${ROOT}docs`)].flatMap(({ name }) => name.endsWith(".md") ? `docs/${name}` : []),
];

for (const page of PAGES) {
  const text = Deno.readTextFileSync(ROOT + page);
  const blocks = (language) =>
    [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map((match) => match[1]);

  Deno.test(`${page}: its commands run, its study files are valid and its links lead somewhere`, async () => {
    using folder = folderWith();
    for (const name of ["fixtures", "src", "mod.ts"]) Deno.symlinkSync(ROOT + name, folder.path(name));
    for (const line of blocks("sh").join("").replaceAll("\\\n", "").split("\n")) {
      const [, rest] = line.match(/^(?:deno|npx -y deno@\S+) task leeway (.*)/) ?? [];
      if (!rest) continue;
      const args = ["-c", `"$0" run -A "$1" ${rest}`, Deno.execPath(), `${ROOT}src/cli/main.ts`];
      const { code, stderr } = await new Deno.Command("sh", { args, cwd: folder.root }).output();
      assert.equal(code, 0, `${line}\n${new TextDecoder().decode(stderr)}`);
    }
    for (const study of blocks("jsonc")) studyFrom("study.json", study);
    for (const [, path, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = new URL(path || `${page.split("/").at(-1)}`, new URL(`../${page}`, import.meta.url));
      assert.ok(existsSync(target), path);
      const headings = anchor &&
        Deno.readTextFileSync(target).match(/(?<=^#+ ).*/gm).map((one) =>
          one.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
        );
      assert.ok(!anchor || headings.includes(anchor), `${path}#${anchor}`);
    }
  });
}
