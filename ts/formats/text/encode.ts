// Text as the bytes of the encoding that it was read from. The platform itself writes only UTF-8.
import { decodeAs } from "./decode.js";

const tables = new Map<string, Map<string, number[]>>();

/** The letters of one byte and of two, found by decoding all of them. */
function tableOf(encoding: string): Map<string, number[]> {
  const table = new Map<string, number[]>();
  const learn = (bytes: number[]): boolean => {
    const letter = decodeAs(Uint8Array.from(bytes), encoding);
    if (letter && !table.has(letter)) table.set(letter, bytes);
    return Boolean(letter);
  };
  const leads = Array.from({ length: 256 }, (_, byte) => byte).filter((byte) => !learn([byte]));
  for (const lead of leads) for (let byte = 0x40; byte < 256; byte++) learn([lead, byte]);
  return table;
}

/** The standard name of an encoding that keeps ASCII as it is. */
export function asciiEncoding(label: string): string | undefined {
  try {
    const { encoding } = new TextDecoder(label);
    return /^(utf-16|iso-2022)/.test(encoding) ? undefined : encoding;
  } catch {
    return undefined;
  }
}

/** `undefined` where the encoding is unknown or lacks a letter, unless `stopgap` is to stand for that letter. */
export function encode(text: string, label: string, stopgap?: number): Uint8Array | undefined {
  const encoding = asciiEncoding(label);
  if (encoding === undefined || encoding === "utf-8")
    return encoding === undefined ? undefined : new TextEncoder().encode(text);
  const table = tables.get(encoding) ?? tableOf(encoding);
  tables.set(encoding, table);
  const bytes = new Uint8Array(2 * text.length);
  let length = 0;
  for (const letter of text) {
    const own =
      letter < "\x80" ? [letter.charCodeAt(0)] : (table.get(letter) ?? (stopgap === undefined ? undefined : [stopgap]));
    if (!own) return undefined;
    for (const byte of own) bytes[length++] = byte;
  }
  return bytes.slice(0, length);
}
