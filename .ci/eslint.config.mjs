// .ci/run copies this beside the linter, where its imports are installed.
import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/katex/", "dist/", ".ci/"] },
  js.configs.recommended,
  { rules: { curly: "error", eqeqeq: "error", "no-eval": "error", "no-var": "error", "prefer-const": "error" } },
  { ignores: ["**/worker.js"], languageOptions: { globals: globals.browser } },
  { files: ["**/worker.js"], languageOptions: { sourceType: "script", globals: globals.worker } },
  { files: ["**/review.js"], languageOptions: { sourceType: "script" } },
];
