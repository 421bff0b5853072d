import { readdirSync, readFileSync } from "node:fs";
import test from "ava";
import { diagnosticsPage } from "../../scripts/diagnostics-page.js";
import { optionsPage } from "../../scripts/options-page.js";
import { metrics, publicNames } from "../../scripts/public-names.js";
import { DIAGNOSTICS_PAGE, NAMES, OPTIONS_PAGE } from "../../scripts/surface.js";

const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");

test("flags, keys, variables, diagnostics and metrics are those that were last accepted", (t) => {
  t.is(publicNames(), read(NAMES), "If the change only adds, accept it with: npm run surface");
});

test("every flag of invert and simulate but --json has a key of the same name, and only states and totals have no flag", (t) => {
  const all = publicNames();
  const names = (pattern) =>
    [...all.matchAll(new RegExp(pattern, "gm"))].map((match) => match[1]).sort();
  for (const command of ["invert", "simulate"]) {
    const keys = names(`^key of ${command}: ([\\w-]+)$`).filter(
      (key) => !["states", "totals"].includes(key),
    );
    t.true(keys.includes("density"));
    t.deepEqual(names(`^iozi ${command} --([\\w-]+)`), [...keys, "json"].sort());
  }
});

test("the generated pages of the manual are current", async (t) => {
  t.is(await diagnosticsPage(), read(DIAGNOSTICS_PAGE), "Write it again with: npm run surface");
  t.is(await optionsPage(), read(OPTIONS_PAGE), "Write it again with: npm run surface");
});

test("the manual names every metric", (t) => {
  const pages = readdirSync("docs", { recursive: true }).filter((name) => name.endsWith(".md"));
  const manual = pages.map((name) => read(`docs/${name}`)).join("\n");
  const names = metrics();
  t.true(names.includes("iozi.residual"));
  t.deepEqual(
    names.filter((name) => !manual.includes(`\`${name}\``)),
    [],
  );
});
