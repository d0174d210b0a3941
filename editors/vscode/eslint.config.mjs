import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import ts from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", ".code-server"] },
  js.configs.recommended,
  ts.configs.strict,
  {
    files: ["**/*.ts", "**/*.tsx"],
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      // A model's text reaches the panel, and must stay text there.
      "no-restricted-syntax": [
        "error",
        "JSXAttribute[name.name='dangerouslySetInnerHTML']",
        "AssignmentExpression[left.property.name=/^(inner|outer)HTML$/]",
      ],
    },
  },
);
