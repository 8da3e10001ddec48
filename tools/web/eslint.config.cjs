// `make lint` finds these two through NODE_PATH.
const js = require("@eslint/js");
const globals = require("globals");

module.exports = [js.configs.recommended, {
  languageOptions: {globals: globals.browser},
  rules: {
    "eqeqeq": "error",
    "max-len": ["error", 100],
    "no-shadow": "error",
    "no-var": "error",
    "prefer-const": "error",
    "semi": "error",
    // Text from the guest or from the address must stay text.
    "no-eval": "error",
    "no-restricted-properties": ["error", ...["innerHTML", "outerHTML", "insertAdjacentHTML"]
      .map(property => ({property, message: "Use element() or textContent."}))],
  },
}];
