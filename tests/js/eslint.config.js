const js = require("@eslint/js");
const globals = require("globals");

const forBrowsers = ["embed/js/src/*.js", "examples/web/*.js"];

module.exports = [
  js.configs.recommended,
  { files: ["**/*.js"], ignores: forBrowsers, languageOptions: { sourceType: "commonjs", globals: globals.node } },
  // Some of their functions are sent to a page.
  { files: ["**/*.mjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: forBrowsers, languageOptions: { globals: globals.browser } },
];
