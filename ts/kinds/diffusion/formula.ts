// Loaded only when a problem has a formula. expr-eval-fork parses it, and Rust evaluates it. Nothing runs as JavaScript.
import { Parser } from "expr-eval-fork";
import type { Wasm } from "../../../pkg/core.js";
import { invalid, messageOf, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { FOLDS, type Token, VARIABLES, compile } from "./formula-compiler.js";

export interface Formula {
  uses: ReadonlySet<string>;
  instructions: Wasm.Instruction[];
  /** Readings that the writer may not have meant. */
  doubts: string[];
}

const parser = new Parser({
  allowMemberAccess: false,
  operators: {
    assignment: false,
    fndef: false,
    in: false,
    concatenate: false,
    factorial: false,
    length: false,
    array: false,
  } as object,
});
parser.consts = { pi: Math.PI, e: Math.E };

/** Names, comparisons, and what separates one comparison from the next. */
const MARKS = /0x[\da-f]+|\d\.?e[+-]?\d|[a-z_]\w*|[<>=!]=|[<>(),?:]/gi;
/** A function without brackets, whose argument goes on with a product. */
const BARE_CALL = /\b(?!(?:and|or|not)\b)([a-z]\w*)\s+(?!(?:and|or)\b)[\w.^]+\s*[*/∙•]/i;

/**
 * For each comparison in the order of the text, whether it continues a chain, as the second does in `a < x < b`. The
 * parser's output no longer tells that from `(a < x) < b`.
 */
function chainedComparisons(text: string): boolean[] {
  const [chained, open]: [boolean[], (string | undefined)[]] = [[], [undefined]];
  for (const { 0: mark, index } of text.matchAll(MARKS)) {
    const last = open.length - 1;
    if (mark === "(") open.push(undefined);
    else if (mark === ")") open.pop();
    else if (/^([,?:]|and|or)$/.test(mark)) open[last] = undefined;
    else if (mark === "not" && !/^not\s*\(/.test(text.slice(index))) open[last] ??= mark;
    else if (/^[<>=!]/.test(mark)) {
      const before = open[last];
      if (before === "not") throw new Error(`"not" binds more tightly than "${mark}". Write not(a ${mark} b)`);
      if (before !== undefined && (before[0] !== mark[0] || /^[=!]/.test(mark)))
        throw new Error(`"${mark}" after "${before}" can be read in two ways. Use brackets, or join them with "and"`);
      chained.push(before !== undefined);
      open[last] = mark;
    }
  }
  return chained;
}

export function parseFormula(text: string, path: string): Formula {
  checkLimit(path, text.length, LIMITS.formulaLength, "characters of formula", "Give samples instead.");
  try {
    const code = text.replace(/\/\*[^]*?\*\//g, " ");
    if (code.includes("/*")) throw new Error('"/*" opens a comment that never ends. Write "/" or "*" alone');
    if (/["';[\]]/.test(text)) throw new Error("it may hold only numbers, names, operators and round brackets");
    const expression = parser.parse(code);
    const uses = new Set(expression.symbols());
    const unknown = [...uses].find((name) => !VARIABLES.has(name) && !FOLDS.has(name));
    if (unknown !== undefined)
      throw new Error(
        `${show(unknown)} is unknown. Use x (along the edge), L (its length), t, the coordinates X and Y, pi and e`,
      );
    const bare = BARE_CALL.exec(code)?.[1];
    return {
      uses,
      instructions: compile((expression as unknown as { tokens: Token[] }).tokens, chainedComparisons(code)),
      doubts: bare === undefined ? [] : [`${bare} has no brackets, so it applies only to the first factor after it`],
    };
  } catch (error) {
    throw invalid(path, `cannot use the formula ${show(text)}: ${messageOf(error)}.`);
  }
}
