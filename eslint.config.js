import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/target/", ".ci/venv/"] },
  js.configs.recommended,
  { files: ["web/assets/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["web/data/*.mjs"], languageOptions: { globals: globals.node } },
  // The tests run in Node, and hand some of their functions to the browser.
  { files: ["tests/browser/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
