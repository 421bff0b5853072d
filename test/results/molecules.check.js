import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { exportPotential } from "../../dist/coordinator/export-potential.js";
import { gapsFromClosedForms, molecularInversion } from "../support/molecular-outcomes.js";
import { testNeeding } from "../support/needs.js";
import { splineOf } from "../support/outcomes.js";
import { scratch, storedRun } from "./stored-run.js";

const test = testNeeding("lammps");

/** Runs the exported script, after `edit`. */
async function inLammps(t, run, options, edit = (script) => script) {
  const cwd = scratch(t);
  const out = join(cwd, "my $model.table");
  await exportPotential(await storedRun(t, run), { format: "lammps", out, ...options });
  const script = join(cwd, "my $model.run.in");
  writeFileSync(script, edit(readFileSync(script, "utf8")));
  const { status, stdout } = spawnSync("lmp", ["-in", script, "-log", "none"], {
    cwd,
    encoding: "utf8",
  });
  t.is(status, 0, stdout);
  t.notRegex(stdout, /WARNING/);
  return { stdout, dump: join(cwd, "my $model.run.dump") };
}

function framesOf(dump, lengthScale) {
  return readFileSync(dump, "utf8")
    .split("ITEM: TIMESTEP")
    .slice(1)
    .map((frame) => frame.trim().split("\n").slice(8))
    .map((rows) =>
      rows.map((row) =>
        row
          .split(" ")
          .slice(3)
          .map((x) => x / lengthScale),
      ),
    );
}

const none = splineOf(() => 0, 0, { wallCurvature: 0 });

for (const options of [
  { kt: 2.5, lengthScale: 1 },
  { temperature: 300, energyUnit: "kcal/mol", lengthScale: 3 },
  { temperature: 300, energyUnit: "eV", lengthScale: 3 },
  { temperature: 300, energyUnit: "J", lengthScale: 3e-10 },
]) {
  test(`the export of ideal chains in ${options.energyUnit ?? "reduced units"} runs in LAMMPS as it stands, and gives the closed form of every term`, async (t) => {
    const run = molecularInversion({
      potentials: [none, none, none],
      species: ["C H", "$x &"],
      names: ["a b", "#", "../it's", "a/b"],
    });
    const { dump } = await inLammps(t, run, options);
    const frames = framesOf(dump, options.lengthScale).slice(10);
    const gaps = gapsFromClosedForms(frames, run.job.topology, 60);
    t.true(Math.max(...gaps) < 0.03, gaps.join());
  });
}

test("at the exported time step LAMMPS keeps the energy of a melt", async (t) => {
  const print = 'print "ENERGY $(etotal)"';
  const { stdout } = await inLammps(t, molecularInversion(), { kt: 1 }, (script) =>
    script.replace(/run \d+/, `run 2000\nunfix bath\nrun 0\n${print}\nrun 5000\n${print}`),
  );
  const [before, after] = [...stdout.matchAll(/^ENERGY (\S+)/gm)].map(([, energy]) => +energy);
  t.true(Math.abs(after - before) < 0.01, `from ${before} to ${after} kT for each bead`);
});

test("LAMMPS counts the pairs of a molecule that the run counts, and no others", async (t) => {
  const step = { x: [0, 5, 5.5, 6], y: [1, 1, 0, 0] };
  const potentials = Array(3).fill({ form: { $case: "table", value: step } });
  for (const [excludedBonds, pairs] of [
    [0, 15],
    [1, 10],
    [2, 6],
    [3, 3],
    [5, 0],
  ]) {
    const run = molecularInversion({ potentials, beads: 6, counts: [1, 0], excludedBonds });
    run.outcome.cutoff = 6;
    const { stdout } = await inLammps(t, run, {}, (script) =>
      script.replace(/run \d+/, 'run 0\nprint "PAIRS $(evdwl*atoms)"'),
    );
    t.true(Math.abs(/^PAIRS (\S+)/m.exec(stdout)[1] - pairs) < 1e-3, stdout);
  }
});
