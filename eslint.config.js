import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";
import { layers } from "./scripts/eslint/layers.js";

/** From the bottom up. No kind imports another, and the playground has nothing but the public API. */
const LAYERS = [
  ["pkg"],
  ["ts/common"],
  ["ts/problem"],
  ["ts/graph", "ts/runtime"],
  ["ts/formats/text", "ts/drawing"],
  ["ts/formats/network"],
  ["ts/formats/lines"],
  ["ts/formats/readers"],
  ["ts/formats"],
  ["ts/kinds"],
  ["ts/kinds/control", "ts/kinds/arcs"],
  ["ts/kinds/diffusion", "ts/kinds/transport", "ts/kinds/supply", "ts/kinds/planned"],
  ["ts/api"],
  ["ts/documents", "ts/plot"],
  ["ts/batch"],
  ["ts/queue"],
  ["ts/cli"],
  ["ts"],
];
const PLAYGROUND = [["playground/common"], ["playground/offers"], ["playground"]];

export default defineConfig(
  { ignores: ["pkg", "**/dist", "standalone", "target", ".venv", ".nodes", "build/**", "api-reference"] },
  js.configs.recommended,
  tseslint.configs.strict,
  { rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_" }] } },
  {
    files: ["ts/**", "scripts/**/*.ts", "playground/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_" }] },
  },
  { plugins: { netpde: { rules: { layers } } } },
  { files: ["ts/**"], rules: { "netpde/layers": ["error", LAYERS] } },
  { files: ["playground/**"], rules: { "netpde/layers": ["error", PLAYGROUND] } },
  // An overload that is deprecated must stay apart from the one that is not.
  {
    files: ["ts/kinds/{control/state,transport/results}.ts"],
    rules: { "@typescript-eslint/unified-signatures": "off" },
  },
  { files: ["test/**"], rules: { "no-undef": "off" } },
);
