import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

export default defineConfig(
  { ignores: ["pkg", "**/dist", "standalone", "target", ".venv"] },
  js.configs.recommended,
  tseslint.configs.strict,
  { rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_" }] } },
  {
    files: ["ts/**", "scripts/**/*.ts", "playground/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_" }] },
  },
  // These repeat a released signature, so that it is both the first form and the last.
  {
    files: ["ts/api/functions.ts", "ts/{batch,queue}/index.ts"],
    rules: { "@typescript-eslint/unified-signatures": "off" },
  },
  { files: ["test/**"], rules: { "no-undef": "off" } },
);
