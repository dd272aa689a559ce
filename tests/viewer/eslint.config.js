import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { languageOptions: { globals: globals.nodeBuiltin } },
  { files: ["**/viewer.js"], languageOptions: { globals: globals.browser } },
  { files: ["**/page/*.js"], languageOptions: { globals: globals.browser, sourceType: "script" } },
];
