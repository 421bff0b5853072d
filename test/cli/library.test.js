import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { exportPotential, invert, IoziError, load, measure, resume, simulate } from "iozi";
import { scratchFiles } from "../support/fluid-tables.js";

const SMALL = { density: 0.3, cutoff: 2, particles: 64, systems: 8, backend: "cpu", threads: 1 };

test.serial("the library finds a potential again from the arrays that it simulated", async (t) => {
  const out = join(scratchFiles(t).dir, "run");
  const fluid = await simulate({ ...SMALL, potential: "lj:epsilon=0.8", sweeps: 4000 });
  const fractions = [];
  const run = await invert(
    {
      ...SMALL,
      g: { x: Float64Array.from(fluid.g["A-A"].x), y: Float64Array.from(fluid.g["A-A"].y) },
      s: fluid.s,
      targetParticles: 64,
      normalization: "n-squared",
      sweeps: 800,
      iterations: 4,
      out,
    },
    { onProgress: ({ fraction }) => fractions.push(fraction) },
  );
  const lj = (r) => 3.2 * (r ** -12 - r ** -6);
  const { x, y } = run.potential["A-A"];
  t.true(x.length > 50 && x.every((r, i) => r < 1.1 || Math.abs(y[i] - lj(r) + lj(2)) < 0.15));
  t.like(run, JSON.parse(readFileSync(join(out, "result.json"), "utf8")));
  t.true(fractions.length > 0 && fractions.every((fraction) => fraction >= 0 && fraction <= 1));
  const peak = ({ g }) => Math.max(...g["A-A"].y);
  t.true(Math.abs(peak(run) - peak(fluid)) < 0.2 && run.s["A-A"].x.length > 10);
  t.deepEqual(
    run.history.map(({ iteration }) => iteration),
    [1, 2, 3, 4],
  );
  t.deepEqual(await load(out), run);

  const tolerance = 0.95 * run.history[3].error;
  const { history } = await resume(out, { tolerance, backend: "cpu", threads: 1 });
  t.true(history.length > 4 && history.at(-1).error <= tolerance);
  const { files } = await exportPotential(out, {
    format: "lammps",
    kt: 1,
    out: join(out, "u.table"),
  });
  t.regex(readFileSync(files[0], "utf8"), /^N \d+ RSQ /m);
});

test.serial("the library measures frames of typed arrays", async (t) => {
  // Pairs of particles half a unit apart, each pair far from all others.
  const sites = Array.from({ length: 32 }, (_, i) => [
    3 * (i >> 3) + 0.505 * (i & 1),
    3 * ((i >> 1) & 3),
  ]);
  const [x, y] = [0, 1].map((axis) => Float32Array.from(sites, (site) => site[axis]));
  const options = { box: Float64Array.of(12, 12), binWidth: 0.1, rMax: 2, threads: 1 };
  const { density, g } = await measure([{ x, y }], options);
  t.is(density, 32 / 144);
  const neighbours = g["A-A"].y.map((value, i) => value * density * 0.2 * Math.PI * g["A-A"].x[i]);
  t.true(neighbours.every((count, bin) => Math.abs(count - Number(bin === 5)) < 1e-6));
  await t.throwsAsync(measure({ x, y: [1] }), { code: "input", message: /differ in length/ });
});

test.serial("the library rejects with an IoziError that names the property", async (t) => {
  const expected = { instanceOf: IoziError, code: "input" };
  await t.throwsAsync(invert({ targetParticle: 5 }), {
    ...expected,
    message: /Did you mean "targetParticles"/,
  });
  await t.throwsAsync(simulate({ potential: "lj", density: NaN }), {
    ...expected,
    message: /^density cannot be NaN/,
  });
  await t.throwsAsync(invert(), expected);
});

test.serial("a signal stops a run, and its folder stays", async (t) => {
  const out = join(scratchFiles(t).dir, "run");
  const run = simulate(
    { ...SMALL, potential: "lj", sweeps: 1e7, out },
    { signal: AbortSignal.timeout(300) },
  );
  await t.throwsAsync(run, { code: "interrupted", message: /iozi resume / });
  t.true(existsSync(out));
  await t.throwsAsync(
    simulate({ ...SMALL, potential: "lj", sweeps: 1e7 }, { signal: AbortSignal.abort() }),
    { code: "interrupted", message: /interrupted\n {2}Nothing was kept/ },
  );
});
