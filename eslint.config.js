import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";

/** Imports run one way: `folder` may not reach into any of `others`. */
const keepOut = (folder, others) => ({
  files: [`${folder}/**/*.ts`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: others.map((other) => ({
          regex: `^(\\.\\./)+${other}/`,
          message: `${folder}/ may not import ${other}/ (see docs/architecture.md).`,
        })),
      },
    ],
  },
});

export default ts.config(
  { ignores: ["dist", "shared/generated", "runs"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [ts.configs.recommended],
    rules: {
      "@typescript-eslint/consistent-type-imports": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: ["**/*.ts"],
    ignores: ["**/assembly/**"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-misused-promises": "error",
    },
  },
  keepOut("shared", ["coordinator", "worker", "cli"]),
  keepOut("coordinator", ["worker", "cli"]),
  keepOut("worker", ["coordinator", "cli"]),
);
