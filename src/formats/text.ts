// Text from bytes, in the encodings that editors and spreadsheets save.

import { LeewayError } from "../problem/errors.ts";

const FOREIGN: [number[], string][] = [
  [[0x50, 0x4b, 3, 4], "a workbook or a zip archive. Save the sheet as CSV"],
  [[0xd0, 0xcf, 0x11, 0xe0], "an old Excel workbook. Save the sheet as CSV"],
  [[0x1f, 0x8b], "compressed. Unpack it first"],
  [[0xff, 0xfe, 0, 0], "UTF-32. Save it as UTF-8"],
  [[0, 0, 0xfe, 0xff], "UTF-32. Save it as UTF-8"],
];

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // With no mark, UTF-16 shows in the zero byte beside every digit.
  const head = bytes.subarray(0, 2000);
  const zerosAt = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zerosAt(1) > head.length / 4) return "utf-16le";
  if (zerosAt(0) > head.length / 4) return "utf-16be";
  return "utf-8";
}

/** The text, with no byte-order mark and with line feeds for line ends. `isGuess` if it was taken for Windows-1252. */
export function decodeText(
  name: string,
  content: Uint8Array | string,
  encoding?: string,
): { text: string; isGuess: boolean } {
  let text: string;
  let isGuess = false;
  if (typeof content === "string") text = content;
  else {
    const foreign = FOREIGN.find(([magic]) => magic.every((byte, i) => content[i] === byte));
    if (foreign) throw new LeewayError(name, `the file is ${foreign[1]}.`);
    const label = encoding ?? encodingOf(content);
    try {
      text = new TextDecoder(label, { fatal: true }).decode(content);
    } catch {
      if (encoding || label !== "utf-8") throw new LeewayError(name, `the file is not text in the encoding ${label}.`);
      text = new TextDecoder("windows-1252").decode(content);
      isGuess = true;
    }
  }

  // deno-lint-ignore no-control-regex
  text = text.replaceAll("\uFEFF", "").replace(/\r*\n|[\r\u2028\u0085]/g, "\n").replace(/[\x00\x1a]{1,4096}\n?$/, "");
  if (text.includes("\0")) throw new LeewayError(name, "the file holds binary data, not text.");
  return { text, isGuess };
}
