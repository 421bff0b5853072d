// --json: one value on stdout, and nothing but JSON lines on stderr.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { scratch } from "../results/stored-run.js";
import { example } from "../support/inversions.js";
import { iozi } from "../support/process.js";

const SMALL = { density: 0.8, cutoff: 2, particles: 64, systems: 8, sweeps: 40, backend: "cpu" };
const resultIn = (dir) => JSON.parse(readFileSync(join(dir, "result.json"), "utf8"));

async function run(words, input) {
  const command = iozi([...words, "--json"]);
  command.child.stdin.end(input);
  const { code, stdout, stderr } = await command.ended;
  const lines = stderr.split("\n").slice(0, -1);
  return {
    code,
    value: stdout && JSON.parse(stdout),
    events: lines.map((line) => JSON.parse(line)),
  };
}

test("each command prints its result as JSON, and tells its progress in lines", async (t) => {
  const dir = scratch(t);
  const [out, measured] = [join(dir, "run"), join(dir, "measured")];
  const job = { ...SMALL, g: example("lj-1.5", "g.dat"), iterations: 2, out };
  const { value, events } = await run(["invert", "-"], JSON.stringify(job));
  t.deepEqual(value, resultIn(out));
  const of = (wanted) => events.filter(({ kind }) => kind === wanted);
  t.deepEqual(
    of("iteration").map(({ iteration }) => iteration),
    [1, 2],
  );
  t.true(of("progress").length > 0 && of("progress").every(({ fraction }) => fraction <= 1));
  t.true(of("warning").some(({ code }) => code === "not-converged"));

  t.deepEqual((await run(["resume", out, "--backend", "cpu"])).value, value);
  t.deepEqual((await run(["report", out])).value, { ...value, report: join(out, "report.html") });
  t.is((await run(["profile", out])).value.moves, value.moves);
  const table = join(dir, "u.table");
  const exported = await run(["export", out, "--format", "lammps", "--out", table]);
  t.deepEqual(exported.value.files, [table]);
  const tracks = example("experiment", "tracks.csv.gz");
  const measurement = await run(["measure", tracks, "--last", 3, "--out", measured]);
  t.deepEqual(measurement.value, resultIn(measured));
});

test("an error is the last line, with its code, whether of a flag or of a file", async (t) => {
  for (const [words, message] of [
    [["invert", "--densty", 1], /unknown option '--densty'/],
    [["simulate", "--density", "none"], /^--density cannot be/],
    [["invert", "--g", "missing.dat", "--density", 1, "--out", scratch(t)], /^missing\.dat: /],
  ]) {
    const { code, value, events } = await run(words);
    t.deepEqual([code, value], [2, ""]);
    t.like(events.at(-1), { kind: "error", code: "input" });
    t.regex(events.at(-1).message, message);
  }
});
