// Writes a page as one HTML file that needs no network. The only file that knows how Chart.js is packaged.

import { readFile } from "node:fs/promises";
import { chartConfig } from "./chart_config.ts";
import type { Block, Cell, Chart, Page } from "./page.ts";

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 1180px; margin: 2em auto; padding: 0 1.2em }
h1 { font-size: 1.6em } h2 { font-size: 1.2em; margin-top: 1.8em } p { max-width: 56em; overflow-wrap: anywhere }
.warning { border-left: 4px solid #e69f00; background: #fff8e8; padding: .5em .8em }
.table { overflow-x: auto; margin: 1em 0 } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .25em 1.4em .25em 0; border-bottom: 1px solid #e2e2e2; vertical-align: top }
.number { white-space: nowrap }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 460px), 1fr)); gap: 1.4em 2em; margin: 1em 0 }
.charts.many { grid-template-columns: repeat(auto-fill, minmax(min(100%, 330px), 1fr)) }
figure { margin: 0; min-width: 0; break-inside: avoid } figure div { position: relative; height: 320px } .many figure div { height: 270px }
figcaption { font-weight: 600; overflow-wrap: anywhere } figure small { color: #555; display: block }`;

// JSON holds no functions, so those of the configuration are added in the browser.
const SCRIPT = `
function tick(value, index, ticks) {
  const step = this.type === "linear" && ticks.length > 1 ? Math.abs(ticks[1].value - ticks[0].value) : Math.abs(value);
  const digits = Math.min(15, Math.max(3, Math.ceil(Math.log10(Math.abs(value) / step)) + 2 || 3));
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  return size < step / 1e6 ? "0" : size < 1e-3 || size >= 1e7 ? rounded.toExponential() : String(rounded);
}
for (const canvas of document.querySelectorAll("canvas")) {
  const config = JSON.parse(canvas.dataset.chart);
  for (const scale of Object.values(config.options.scales)) if (scale.type !== "category") scale.ticks.callback = tick;
  config.options.plugins.legend.labels.filter = (item) => item.text !== "";
  config.options.plugins.tooltip = { callbacks: { label: (item) => item.dataset.label + " " + item.raw.x + ", " + item.raw.y } };
  new Chart(canvas, config);
}`;

function escape(text: string): string {
  return text.replace(/[&<>']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function cellHtml(cell: Cell): string {
  // A number must not break over lines.
  return `<td${typeof cell === "string" && /^[-\d][-+\d.,e± %]{0,28}$/.test(cell) ? " class='number'" : ""}>${
    typeof cell === "string"
      ? escape(cell)
      : `<a href='${escape(encodeURIComponent(cell.href))}'>${escape(cell.text)}</a>`
  }</td>`;
}

function chartHtml(chart: Chart): string {
  const title = escape(chart.title);
  const config = escape(JSON.stringify(chartConfig(chart)));
  const canvas = `<canvas role='img' aria-label='${title}' data-chart='${config}'></canvas>`;
  return `<figure><figcaption>${title}</figcaption><div>${canvas}</div><small>${
    escape(chart.caption ?? "")
  }</small></figure>`;
}

function blockHtml(block: Block): string {
  if ("heading" in block) return `<h2>${escape(block.heading)}</h2>`;
  if ("text" in block) return `<p${block.isWarning ? " class='warning'" : ""}>${escape(block.text)}</p>`;
  if ("charts" in block) {
    return `<div class='charts${block.charts.length > 4 ? " many" : ""}'>${
      block.charts.map(chartHtml).join("\n")
    }</div>`;
  }
  const head = block.columns.map((column) => `<th>${escape(column)}</th>`).join("");
  return `<div class='table'><table><tr>${head}</tr>\n${
    block.rows.map((cells) => `<tr>${cells.map(cellHtml).join("")}</tr>`).join("\n")
  }</table></div>`;
}

/** The package does not export its browser build, so that is read from beside the file that it does export. */
async function chartLibrary(): Promise<string> {
  await import("npm:chart.js@4.6.3");
  // The npm package of Leeway is JavaScript, and knows its dependencies by their bare names.
  const entry = import.meta.resolve(import.meta.url.endsWith(".js") ? "chart.js" : "npm:chart.js@4.6.3");
  const source = await readFile(new URL("chart.umd.min.js", entry), "utf8");
  return source.replace(/^\/\/# sourceMappingURL=.*$/m, "");
}

export async function renderPage({ title, blocks }: Page): Promise<string> {
  const scripts = blocks.some((block) => "charts" in block)
    ? `<script>${await chartLibrary()}</script>\n<script>${SCRIPT}</script>`
    : "";
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>${escape(title)}</title><style>${STYLE}</style></head>
<body><h1>${escape(title)}</h1>
${blocks.map(blockHtml).join("\n")}
${scripts}
</body></html>
`;
}
