// Going on from a result: resume --tolerance, --start and --compare.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { readRun, RunFolder } from "../../dist/coordinator/store/run-folder.js";
import { tighten } from "../../dist/coordinator/tighten.js";
import { inversionJob } from "../../dist/input/job/build-job.js";
import { invertSchema } from "../../dist/input/options/options.js";
import { asFlags, parseOptions } from "../../dist/input/options/parse-options.js";
import { energyOf, problemOf } from "../../dist/physics/inversion/problem.js";
import { seedOf } from "../../dist/physics/inversion/seed.js";
import { readRows } from "../../validation/runs.js";
import { scratch } from "../results/stored-run.js";
import { bundled, example, lennardJones } from "../support/inversions.js";
import { iozi, ROOT } from "../support/process.js";

const CPU = ["--backend", "cpu", "--threads", 1];
const fixture = (name) => join(ROOT, "test", "fixtures", "format-1", name);
const resultIn = (dir) => JSON.parse(readFileSync(join(dir, "result.json"), "utf8"));
const resume = (dir, ...words) => iozi(["resume", dir, ...words, ...CPU]);
const jobOf = (options) => inversionJob(parseOptions(invertSchema, asFlags(options)));

function copyOf(t, dir) {
  const copy = scratch(t);
  cpSync(dir, copy, { recursive: true });
  return copy;
}

test("a run that its iterations ended goes on to a tolerance, to the same bytes after a kill, and is scored", async (t) => {
  const dir = scratch(t);
  await iozi([
    ...["invert", "--g", join(fixture("finished"), "g.dat")],
    ...["--density", 0.5, "--cutoff", 2, "--particles", 48, "--iterations", 2],
    ...["--compare", "lj:epsilon=1.5", "--out", dir, ...CPU],
  ]).succeeds();
  const [before, killed] = [resultIn(dir), copyOf(t, dir)];
  const { stdout, stderr } = await resume(dir, "--tolerance", 0.02).succeeds();
  t.regex(stderr, /Going on after iteration 2\.\nIteration 3: /);
  t.true(Number(/adds at most ([\d.]+) kT/.exec(stdout)[1]) <= 0.02);
  const after = resultIn(dir);
  t.true(after.converged && after.moves > before.moves);

  const { from, largestDifference, withinTwoErrors } = after.pairs[0].comparison;
  const rows = readRows(join(dir, "potential.dat")).filter(([r]) => r > from - 1e-6 && r < 2);
  const misses = rows.map(([r, u]) => Math.abs(u - lennardJones(1.5, 2)(r)));
  t.true(from > 1 && from < 1.2 && Math.abs(largestDifference - Math.max(...misses)) < 1e-5);
  t.is(withinTwoErrors, misses.filter((miss, i) => miss <= 2 * rows[i][2]).length / rows.length);
  t.true(withinTwoErrors > 0 && withinTwoErrors < 1);
  t.regex(stdout, /Against the known potential.* kT off, with \d+% /);

  // As if it was killed right after its one write. Then the same command is killed on its way.
  const folder = await RunFolder.open(killed);
  await tighten(folder, 0.02).finally(() => folder.close());
  const cut = resume(killed, "--tolerance", 0.02);
  await cut.says(/Iteration 3: /);
  await cut.kill();
  await resume(killed).succeeds();
  t.deepEqual(resultIn(killed), after);

  t.regex((await resume(dir, "--tolerance", 0.1).succeeds()).stderr, /already meets/);
  t.deepEqual(resultIn(dir), after);
});

test("a finished folder of format 1 goes on from its potential", async (t) => {
  const dir = copyOf(t, fixture("finished"));
  const before = resultIn(dir);
  const { stderr } = await resume(dir, "--tolerance", 0.03).succeeds();
  t.regex(stderr, /Going on after iteration 2\.\n(?:.*\n)?Iteration 3: /);
  t.notRegex(stderr, /began again/);
  const [was, is] = await Promise.all([fixture("finished"), dir].map(readRun));
  const tailOf = (values) => values.slice(-40);
  const [found, guess] = [was.outcome.pairs[0].table.y, is.outcome.pairs[0].seed].map(tailOf);
  t.true(found.every((u, row) => Math.abs(u - guess[row]) < 0.002));
  t.regex(readFileSync(join(dir, "report.html"), "utf8"), /--tolerance<\/span> <span>0\.03</);
  const after = resultIn(dir);
  t.true(after.converged && after.pairs[0].largestError < before.pairs[0].largestError);
  const { stdout } = await iozi(["report", dir, "--compare", "lj:epsilon=0.5"]).succeeds();
  t.true(Number(/at most ([\d.]+) kT off/.exec(stdout)[1]) < 0.08);
});

test("every form takes the first guess that it is given", async (t) => {
  const truth = lennardJones(0.4, 2.5);
  for (const change of [{}, { method: "newton" }, { g: undefined }, { form: "mie-nm:n=9" }]) {
    const problem = problemOf(await jobOf({ ...bundled, ...change, start: "lj:epsilon=0.4" }));
    const u = energyOf(problem, problem.fitted[0], seedOf(problem));
    for (let r = 0.95; r < 2.5; r += 0.01) t.true(Math.abs(u(r) - truth(r)) < 0.01, `at ${r}`);
  }
});

test("a run of another cutoff is a start, for the pairs that are not given alone", async (t) => {
  const run = fixture("mixture");
  const problem = problemOf(
    await jobOf({
      g: example("mixture", "rdf.lammps"),
      pairs: "B-B,A-B,A-A",
      density: "B=0.375,A=0.375",
      cutoff: 3,
      start: [run, "A-A=lj:epsilon=0.3,sigma=0.9"],
    }),
  );
  const [bb, ab, aa] = problem.fitted.map((model) => energyOf(problem, model, seedOf(problem)));
  for (const [name, u] of Object.entries({ "B-B": bb, "A-B": ab })) {
    const rows = readRows(join(run, `potential.${name}.dat`)).filter(([r]) => r > 1.2 && r < 1.8);
    t.true(rows.length > 10 && rows.every(([r, given]) => Math.abs(u(r) - given) < 0.05), name);
    t.true(Math.abs(u(2.7)) < 0.01);
  }
  t.true(Math.abs(aa(1.35) - 1.2 * (1.5 ** -12 - 1.5 ** -6)) < 0.01);
});

test("a start that is no finished inversion, or a tolerance for a simulation, is refused", async (t) => {
  const refused = (options, message) =>
    t.throwsAsync(jobOf({ ...bundled, ...options }), { code: "input", message });
  await refused({ start: fixture("interrupted") }, /no result\.json[^]*--start a folder/);
  await refused({ compare: "A-B=lj" }, /--compare names the unknown species/);
  await refused({ start: "missing.dat" }, /missing\.dat: there is no such file/);
  await t.throwsAsync(tighten({ job: { kind: 2 } }, 0.01), { message: /is a simulation/ });
});
