// Run folders as each format wrote them, less their plots. Every later version must take them as they are.
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import { readRun } from "../../../dist/coordinator/store/run-folder.js";
import { readRows } from "../../../validation/runs.js";
import { iozi, ROOT } from "../../support/process.js";

const FIXTURES = join(ROOT, "test", "fixtures");

function copyOf(t, name) {
  const dir = mkdtempSync(join(tmpdir(), "iozi-format-"));
  t.teardown(() => rmSync(dir, { recursive: true }));
  cpSync(join(FIXTURES, name), dir, { recursive: true });
  return dir;
}

async function exportsAndReports(t, dir) {
  await iozi([
    "export",
    dir,
    "--format",
    "lammps",
    "--kt",
    1,
    "--out",
    join(dir, "pair.table"),
  ]).succeeds();
  t.regex(readFileSync(join(dir, "pair.table"), "utf8"), /^N \d+ RSQ /m);
  await iozi(["report", dir]).succeeds();
  t.regex(readFileSync(join(dir, "report.html"), "utf8"), /<svg/);
}

/** With the tables that each has. */
const FINISHED = {
  "format-1/finished": 3,
  "format-1/mixture": 9,
  "format-2/finished": 3,
  "format-2/scattering": 4,
  "format-2/molecules": 7,
  "format-2/simulated": 2,
};

for (const [name, count] of Object.entries(FINISHED)) {
  test(`the folder ${name} gives its tables again, and what an inversion exports and reports`, async (t) => {
    const dir = copyOf(t, name);
    const tables = readdirSync(dir).filter((file) => file.endsWith(".dat"));
    t.is(tables.length, count);
    for (const table of tables) rmSync(join(dir, table));
    await iozi(["resume", dir]).succeeds();
    for (const table of tables)
      t.deepEqual(readRows(join(dir, table)), readRows(join(FIXTURES, name, table)));
    if (!name.endsWith("simulated")) await exportsAndReports(t, dir);
  });
}

for (const name of ["format-1/interrupted", "format-2/interrupted"])
  test(`the folder ${name} reports, and resumes to the potential behind its targets`, async (t) => {
    const dir = copyOf(t, name);
    await iozi(["report", dir]).succeeds();
    const { stderr } = await iozi(["resume", dir, "--backend", "cpu"]).succeeds();
    t.regex(stderr, /after iteration 1/);
    const truth = (r) => 2 * (r ** -12 - r ** -6 - 2 ** -12 + 2 ** -6);
    const rows = readRows(join(dir, "potential.dat")).filter(([r]) => r > 1.1);
    t.true(rows.length > 10 && rows.every(([r, u]) => Math.abs(u - truth(r)) < 0.08));
    await exportsAndReports(t, dir);
  });

test("a folder of format 1 whose g was rescaled keeps the error of that scale", async (t) => {
  const dir = copyOf(t, "format-1/rescaled");
  const isRescaled = async (folder) => (await readRun(folder)).job.states[0].targets[0].rescaled;
  t.deepEqual(
    [await isRescaled(dir), await isRescaled(copyOf(t, "format-1/finished"))],
    [true, false],
  );
  const { stderr } = await iozi(["resume", dir, "--backend", "cpu"]).succeeds();
  t.regex(stderr, /Going on after iteration 1/);
  await exportsAndReports(t, dir);
});
