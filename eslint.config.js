import { builtinModules } from "node:module";
import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";

/** What each folder may import besides itself. docs/internals/architecture.md gives the reasons. */
const IMPORTS = {
  shared: [],
  physics: ["shared"],
  input: ["shared", "physics"],
  results: ["shared", "physics"],
  coordinator: ["shared", "physics", "results", "input/checks"],
  worker: ["shared"],
};
const FOLDERS = [...Object.keys(IMPORTS), "cli"].join("|");

const importRules = Object.entries(IMPORTS).map(([folder, allowed]) => {
  const patterns = [
    {
      regex: `^(\\.\\./)+(?!(${[folder, ...allowed].join("|")})/)(${FOLDERS})/`,
      message: `${folder}/ may import only: ${allowed.join(", ") || "itself"}.`,
    },
    ...(folder === "physics"
      ? [
          {
            regex: `^node:|^(${builtinModules.join("|")})$`,
            message: "physics/ holds pure functions.",
          },
        ]
      : []),
  ];
  return {
    files: [`${folder}/**/*.ts`],
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
});

export default ts.config(
  { ignores: ["dist", "shared/generated", "runs", "python", ".tools"] },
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
  importRules,
);
