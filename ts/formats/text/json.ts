import { printParseErrorCode, visit } from "jsonc-parser";
import { messageOf, show } from "../../common/errors.js";
import { type Warnings, badFile, lineAt } from "../../common/file-errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { first, linesOf } from "./rows.js";

/** Walks the text outside its strings. Checks the nesting, and finds the NaN and Infinity that Python writes. */
function scan(text: string): RegExpExecArray[] {
  const [token, words] = [/["[\]{}]|-?\b(?:NaN|Infinity)\b/g, [] as RegExpExecArray[]];
  for (let depth = 0, found = token.exec(text); found; found = token.exec(text)) {
    if (found[0] === '"') {
      let end = token.lastIndex;
      while (end < text.length && text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
      token.lastIndex = end + 1;
    } else if (found[0].length > 1) {
      words.push(found);
    } else {
      depth += "[{".includes(found[0]) ? 1 : -1;
      checkLimit("file", depth, LIMITS.nesting, "levels of nesting", "No problem or network needs so many.");
    }
  }
  return words;
}

/** Throws at the first syntax error or repeated key. */
function examine(text: string, firstLine = 1): void {
  const lineOf = (offset: number): number => firstLine - 1 + lineAt(text, offset);
  const keys: Set<string>[] = [];
  const onError = (code: number, offset: number): never => {
    const near = show(text.slice(Math.max(0, offset - 15), offset + 15));
    const fault = printParseErrorCode(code)
      .replace(/(?<=.)[A-Z]/g, " $&")
      .toLowerCase();
    throw badFile(
      `this is not valid JSON (${fault}) near ${near}. JSON has straight double quotes, decimal points, no comments and no trailing commas.`,
      lineOf(offset),
    );
  };
  const onObjectProperty = (key: string, offset: number): void => {
    if (keys.at(-1)?.has(key)) throw badFile(`the key ${show(key)} is given twice. Remove one.`, lineOf(offset));
    keys.at(-1)?.add(key);
  };
  visit(
    text,
    { onError, onObjectProperty, onObjectBegin: () => void keys.push(new Set()), onObjectEnd: () => void keys.pop() },
    { disallowComments: true },
  );
}

function parse(text: string, firstLine?: number): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    examine(text, firstLine);
    throw badFile(`This is not valid JSON: ${messageOf(error)}`);
  }
}

/** For files that people write, where a repeated key would silently lose a value. */
export function parseStrictJson(text: string, firstLine?: number): unknown {
  scan(text);
  examine(text, firstLine);
  return parse(text);
}

/** For files that programs write. */
export function parseExportedJson(text: string, warnings: Warnings, firstLine?: number): unknown {
  let [cleaned, from] = ["", 0];
  for (const { 0: word, index } of scan(text)) {
    warnings.add("NaN and Infinity were read as missing values");
    cleaned += `${text.slice(from, index)}null`;
    from = index + word.length;
  }
  return parse(cleaned + text.slice(from), firstLine);
}

/** One document a line, perhaps after the record separator of RFC 8142. `undefined` if the text is not of that kind. */
export function parseJsonLines(text: string, warnings: Warnings): unknown[] | undefined {
  const unmarked = (content: string): string => content.replace(/,$/, "");
  const head = first(linesOf(text), 2).map(({ content }) => unmarked(content));
  const isMarked = text.trimStart().startsWith("\x1e");
  if (!isMarked && !(head.length === 2 && head.every((line) => line.startsWith("{") && line.endsWith("}"))))
    return undefined;
  if (isMarked)
    return text.split("\x1e").flatMap((record) => (record.trim() ? [parseExportedJson(record, warnings)] : []));
  return Array.from(linesOf(text), ({ content, line }) => parseExportedJson(unmarked(content), warnings, line));
}
