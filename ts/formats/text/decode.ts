// The one place where bytes become text.
import { invalid, show } from "../../common/errors.js";
import { Warnings, badFile, lineAt } from "../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { checkOptions } from "../../problem/validate.js";
import { refuseBinary } from "./not-text.js";
import type { FileContents } from "./options.js";

const MARKS: [number[], string][] = [
  [[0xef, 0xbb, 0xbf], "utf-8"],
  [[0xff, 0xfe], "utf-16le"],
  [[0xfe, 0xff], "utf-16be"],
];

/** What a file is taken for that is not UTF-8. */
export const WESTERN = "windows-1252";

const bytesOf = (given: ArrayBufferView | ArrayBuffer): Uint8Array =>
  ArrayBuffer.isView(given) ? new Uint8Array(given.buffer, given.byteOffset, given.byteLength) : new Uint8Array(given);

export function checkFileSize(bytes: number): void {
  checkLimit(
    "file",
    bytes,
    LIMITS.fileBytes,
    "bytes",
    "Export only the part of the network and the columns that you need.",
  );
}

function markedEncoding(bytes: Uint8Array): string | undefined {
  const startsWith = ([mark]: [number[], string]): boolean => mark.every((byte, i) => bytes[i] === byte);
  refuseBinary(bytes);
  const marked = MARKS.find(startsWith);
  if (marked) return marked[1];
  // UTF-16 without a mark shows itself by the zero bytes of its digits and punctuation.
  const head = bytes.subarray(0, Math.min(2000, bytes.findLastIndex(Boolean) + 2));
  const [even, odd] = [0, 1].map((parity) => head.filter((byte, i) => byte === 0 && i % 2 === parity).length);
  return Math.max(even, odd) > head.length / 8 ? (odd > even ? "utf-16le" : "utf-16be") : undefined;
}

/** `undefined` where the bytes are not valid in that encoding. */
export function decodeAs(bytes: Uint8Array, encoding: string): string | undefined {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw badFile(
      `The encoding ${show(encoding)} is unknown. Set encoding to a name such as "windows-1252", or save the file as UTF-8.`,
    );
  }
  try {
    // Without streaming, some Node versions take windows-1252 for Latin-1.
    return decoder.encoding === "utf-8"
      ? decoder.decode(bytes)
      : decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

function decodeBytes(bytes: Uint8Array, chosen: string | undefined, warnings: Warnings): string {
  const declared = /^\s*<\?xml[^>]*encoding=["'](?!utf)([\w.:-]+)["']/i.exec(
    String.fromCharCode(...bytes.subarray(0, 200)),
  )?.[1];
  const known = markedEncoding(bytes) ?? chosen ?? declared;
  const text = decodeAs(bytes, known ?? "utf-8");
  if (text !== undefined) return text;
  const loose = new TextDecoder(known ?? "utf-8").decode(bytes);
  const line = lineAt(loose, loose.includes("\ufffd") ? loose.indexOf("\ufffd") : loose.length);
  const western = known === undefined ? decodeAs(bytes, WESTERN) : undefined;
  if (western === undefined)
    throw badFile(`this is not valid ${known ?? "UTF-8"}. Save the file as UTF-8, or set encoding.`, line);
  warnings.add("The file is not UTF-8, and was read as Windows-1252. If its names look wrong, set encoding", line);
  return western;
}

/** The encoding that `decode` reads a file in, where it is neither XML nor marked. */
export function encodingOf(contents: FileContents, chosen?: string): string | undefined {
  if (typeof contents === "string" || markedEncoding(bytesOf(contents))) return undefined;
  return chosen ?? (decodeAs(bytesOf(contents), "utf-8") === undefined ? WESTERN : undefined);
}

/** Text without a byte-order mark, whose lines end in "\n". */
export function decode(contents: FileContents, encoding: string | undefined, warnings: Warnings): string {
  const given: unknown = contents;
  if (typeof given !== "string" && !ArrayBuffer.isView(given) && !(given instanceof ArrayBuffer)) {
    throw invalid("contents", `must be text or bytes, but is ${show(given)}.`);
  }
  checkFileSize(typeof given === "string" ? given.length : given.byteLength);
  let text = typeof given === "string" ? given : decodeBytes(bytesOf(given), encoding, warnings);
  text = text.replace(/^\ufeff+/, "");
  // Some programs pad a file with zeros, or end it with Ctrl-Z.
  let end = text.length;
  while (text[end - 1] === "\0" || text[end - 1] === "\x1a") end--;
  text = text.slice(0, end);
  if (text.includes("\r")) text = text.replace(/\r\r?\n|\r/g, "\n");
  if (text.includes("\0"))
    throw badFile(
      "this is not text, or it is UTF-16 that was decoded as something else. Pass the bytes, or save it as UTF-8.",
      lineAt(text, text.indexOf("\0")),
    );
  if (!/\S/.test(text)) throw badFile("The file is empty.");
  return text;
}

/**
 * The text of a file as the readers see it: in the encoding that its bytes show, or the one that is given.
 *
 * @example
 * const { text, warnings } = parseText(Uint8Array.of(0xff, 0xfe, 0x61, 0));
 */
export function parseText(
  contents: FileContents,
  options: { encoding?: string } = {},
): { text: string; warnings: string[] } {
  checkOptions(options, ["encoding"]);
  const warnings = new Warnings();
  return { text: decode(contents, options.encoding, warnings), warnings: warnings.list() };
}
