// JSON Lines, streamed, so that a batch's size is not bounded by memory.
import { createReadStream } from "node:fs";
import { NetpdeError } from "../common/errors.js";
import { fileError } from "../documents/disk.js";
import { checkFileSize } from "../formats/text/decode.js";

export interface Line {
  /** From 1. */
  number: number;
  text: string;
}

/** `-` is standard input. Blank lines are counted, but not yielded. */
export async function* readLines(path: string): AsyncGenerator<Line> {
  let [decoder, rest, number]: [TextDecoder | undefined, string, number] = [undefined, "", 0];
  let afterCr = false;
  try {
    for await (const chunk of (path === "-" ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
      decoder ??= new TextDecoder(
        chunk[0] === 0xff || chunk[1] === 0 ? "utf-16le" : chunk[0] === 0xfe || chunk[0] === 0 ? "utf-16be" : "utf-8",
      );
      const decoded = decoder.decode(chunk, { stream: true });
      // A chunk may end in the middle of a CRLF.
      const parts = decoded.slice(Number(afterCr && decoded.startsWith("\n"))).split(/\r\n?|\n/);
      afterCr = decoded.endsWith("\r");
      parts[0] = rest + parts[0];
      rest = parts.pop() ?? "";
      checkFileSize(rest.length);
      for (const text of parts) {
        number++;
        if (text.trim() !== "") yield { number, text };
      }
    }
  } catch (error) {
    const { code, message } = fileError(error);
    throw new NetpdeError(code, `${path}: ${message}`, { cause: error });
  }
  if (rest.trim() !== "") yield { number: number + 1, text: rest };
}
