// An ESLint rule: a folder may import only from the layers before its own, so that no folders form a circle.
import { dirname, relative, resolve, sep } from "node:path";

/** @type {import("eslint").Rule.RuleModule} */
export const layers = {
  meta: { type: "problem", schema: [{ type: "array" }] },
  create(context) {
    /** @type {string[][]} The folders of one layer may not import each other. */
    const order = context.options[0];
    /** @type {(file: string) => string} The folders within a kind count as that kind's. */
    const folderOf = (file) =>
      relative(context.cwd, dirname(file))
        .replaceAll(sep, "/")
        .replace(/^(ts\/kinds\/\w+)\/.*/, "$1");
    /** @type {(folder: string) => number} */
    const layerOf = (folder) => order.findIndex((layer) => layer.includes(folder));
    const own = folderOf(context.filename);
    /** @type {(node: import("estree").Node & { source?: import("estree").Node | null }) => void} */
    const check = (node) => {
      const path = node.source?.type === "Literal" ? String(node.source.value) : "";
      // "#runtime-platform" stands for a file in ts/runtime.
      const other = path.startsWith(".")
        ? folderOf(resolve(dirname(context.filename), path))
        : path.replace(/^#(\w+)-platform$/, "ts/$1");
      if (!/^[.#]/.test(path) || other === own) return;
      const unlisted = [own, other].find((folder) => layerOf(folder) < 0);
      if (unlisted !== undefined)
        context.report({ node, message: `Give the folder ${unlisted} a layer in eslint.config.js.` });
      else if (layerOf(other) >= layerOf(own))
        context.report({ node, message: `${own} may not import from ${other}, which is not in a layer before it.` });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
