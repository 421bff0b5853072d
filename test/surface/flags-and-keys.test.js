import { readFileSync } from "node:fs";
import test from "ava";
import { flagsAndKeys, optionsPage } from "../../scripts/options-page.js";
import { FLAGS_AND_KEYS, OPTIONS_PAGE } from "../../scripts/surface.js";

const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");

test("the flags and keys are those that were last accepted", (t) => {
  t.is(
    flagsAndKeys(),
    read(FLAGS_AND_KEYS),
    "If the change only adds, accept it with: npm run surface",
  );
});

test("every flag of invert and simulate has a key of the same name, and only states has no flag", (t) => {
  const all = flagsAndKeys();
  const names = (pattern) =>
    [...all.matchAll(new RegExp(pattern, "gm"))].map((match) => match[1]).sort();
  for (const command of ["invert", "simulate"]) {
    const keys = names(`^key of ${command}: ([\\w-]+)$`).filter((key) => key !== "states");
    t.true(keys.includes("density"));
    t.deepEqual(names(`^iozi ${command} --([\\w-]+)`), keys);
  }
});

test("docs/options.md is current", async (t) => {
  t.is(await optionsPage(), read(OPTIONS_PAGE), "Write it again with: npm run surface");
});
