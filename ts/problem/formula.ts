// Loaded only when a problem has a formula. expr-eval-fork interprets formulas itself, and never runs them as JavaScript.
import { Parser } from "expr-eval-fork";
import { invalid, messageOf, show } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";

export interface Variables {
  x: number;
  t: number;
  L: number;
  X: number;
  Y: number;
}

export interface Formula {
  uses: ReadonlySet<string>;
  evaluate(variables: Variables): number;
}

const VARIABLES = ["x", "t", "L", "X", "Y"];
const FUNCTIONS = ["min", "max", "pow", "atan2", "hypot"];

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
parser.functions = Object.fromEntries(
  FUNCTIONS.map((name) => [name, (parser.functions as Record<string, unknown>)[name]]),
);
parser.consts = { pi: Math.PI, e: Math.E };

export function parseFormula(text: string, path: string): Formula {
  checkLimit(path, text.length, LIMITS.formulaLength, "characters of formula", "Give samples instead.");
  const refuse = (reason: string): Error => invalid(path, `cannot use the formula ${show(text)}: ${reason}.`);
  const attempt = <Value>(action: () => Value): Value => {
    try {
      return action();
    } catch (error) {
      throw refuse(messageOf(error));
    }
  };
  if (/["';[\]]/.test(text)) throw refuse("it may hold only numbers, names, operators and round brackets");
  const expression = attempt(() => parser.parse(text));
  const uses = new Set(expression.symbols());
  const unknown = [...uses].find((name) => !VARIABLES.includes(name) && !FUNCTIONS.includes(name));
  if (unknown !== undefined) {
    throw refuse(
      `${show(unknown)} is unknown. Use x (along the edge), L (its length), t, the coordinates X and Y, pi and e`,
    );
  }
  return {
    uses,
    evaluate: (variables) => attempt(() => Number(expression.evaluate(variables as unknown as Record<string, number>))),
  };
}
