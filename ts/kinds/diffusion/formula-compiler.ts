// From the parser's postfix tokens to the instructions that Rust evaluates.
import type { Wasm } from "../../../pkg/core.js";
import { show } from "../../common/errors.js";

/** The branches of `?:`, `and` and `or` come as nested lists. */
export type Token =
  | { type: "INUMBER" | "IFUNCALL"; value: number }
  | { type: "IVAR" | "IOP1" | "IOP2" | "IOP3"; value: string }
  | { type: "IEXPR"; value: Token[] };

/** A number, or a name with its operands. */
interface Node {
  head: number | string;
  operands: Node[];
}

function byName<Value extends string>(same: Value[], renamed: Record<string, Value> = {}): ReadonlyMap<string, Value> {
  return new Map([...same.map((name) => [name, name] as const), ...Object.entries(renamed)]);
}

export const VARIABLES = byName<Wasm.Variable>(["x", "t", "L", "X", "Y"]);
/** The functions of several arguments. */
export const FOLDS = byName<Wasm.Binary>(["min", "max", "hypot", "atan2"], { pow: "power" });
const UNARY = byName<Wasm.Unary>(
  [
    ...([
      "not",
      "abs",
      "sign",
      "floor",
      "ceil",
      "round",
      "trunc",
      "sqrt",
      "cbrt",
      "exp",
      "expm1",
      "ln",
      "log2",
    ] as const),
    ...(["log10", "log1p", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"] as const),
    ...(["asinh", "acosh", "atanh"] as const),
  ],
  { "-": "negate", log: "ln", lg: "log10" },
);
const BINARY = byName<Wasm.Binary>(["and", "or"], {
  "+": "add",
  "-": "subtract",
  "*": "multiply",
  "/": "divide",
  "%": "remainder",
  "^": "power",
});
const COMPARISONS = byName<Wasm.Binary>([], {
  "<": "less",
  ">": "less",
  "<=": "atMost",
  ">=": "atMost",
  "==": "equal",
  "!=": "equal",
});
const OPERAND_COUNTS = { IVAR: 0, IOP1: 1, IOP2: 2, IOP3: 3 };

function treeOf(tokens: readonly Token[]): Node {
  const stack: Node[] = [];
  const take = (count: number): Node[] => stack.splice(stack.length - count);
  for (const token of tokens) {
    if (token.type === "IEXPR") stack.push(treeOf(token.value));
    else if (token.type === "INUMBER") stack.push({ head: token.value, operands: [] });
    else if (token.type === "IFUNCALL") {
      const [callee, ...operands] = take(token.value + 1);
      if (typeof callee.head !== "string" || !FOLDS.has(callee.head) || callee.operands.length > 0)
        throw new Error("a bracket follows something that is no function. Write * for a product");
      stack.push({ head: callee.head, operands });
    } else stack.push({ head: token.value, operands: take(OPERAND_COUNTS[token.type]) });
  }
  if (stack.length !== 1) throw new Error("it must be one expression");
  return stack[0];
}

/** `chained` tells for each comparison, in the order of the text, whether it continues the one before it. */
export function compile(tokens: readonly Token[], chained: readonly boolean[]): Wasm.Instruction[] {
  const instructions: Wasm.Instruction[] = [];
  const push = (instruction: Wasm.Instruction): number => instructions.push(instruction) - 1;
  /** The right operand of each comparison, by the place of its result. */
  const rightOf = new Map<number, number>();
  let comparisons = 0;

  function compare(sign: string, operation: Wasm.Binary, [first, second]: Node[]): number {
    const [before, continues, right] = [emit(first), chained[comparisons++], emit(second)];
    const left = continues ? (rightOf.get(before) ?? before) : before;
    let result = push({ binary: sign.startsWith(">") ? [operation, right, left] : [operation, left, right] });
    if (sign === "!=") result = push({ unary: ["not", result] });
    if (continues) result = push({ binary: ["and", before, result] });
    rightOf.set(result, right);
    return result;
  }

  function fold(name: string, operation: Wasm.Binary, operands: number[]): number {
    const takesTwo = name === "pow" || name === "atan2";
    if (takesTwo ? operands.length !== 2 : operands.length === 0)
      throw new Error(`${name} needs ${takesTwo ? "two arguments" : "arguments"} in brackets`);
    if (name === "hypot" && operands.length === 1) return push({ unary: ["abs", operands[0]] });
    return operands.reduce((a, b) => push({ binary: [operation, a, b] }));
  }

  function emit({ head, operands }: Node): number {
    if (typeof head === "number") return push({ number: head });
    const [variable, comparison, folded] = [VARIABLES.get(head), COMPARISONS.get(head), FOLDS.get(head)];
    if (variable) return push({ variable });
    if (comparison) return compare(head, comparison, operands);
    const places = operands.map(emit);
    if (folded) return fold(head, folded, places);
    const [unary, binary] = [UNARY.get(head), BINARY.get(head)];
    if (places.length === 3) return push({ select: [places[0], places[1], places[2]] });
    if (places.length === 2 && binary) return push({ binary: [binary, places[0], places[1]] });
    if (places.length === 1 && unary) return push({ unary: [unary, places[0]] });
    if (places.length === 1 && head === "+") return places[0];
    throw new Error(`${show(head)} cannot stand here`);
  }

  emit(treeOf(tokens));
  return instructions;
}
