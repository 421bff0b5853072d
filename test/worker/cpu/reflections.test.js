import test from "ava";
import fc from "fast-check";
import { fluidEnsemble } from "../../../bench/support/fluids.js";
import { alignedCopy, ENERGY_UNITS } from "../../../dist/shared/fixed-point.js";
import { reflects } from "../../../dist/shared/reflection-tables.js";
import { SUM, tallyLayout } from "../../../dist/shared/tally-layout.js";
import { wideToDoubles } from "../../../dist/shared/wide-sums.js";
import { compileKernel } from "../../../dist/worker/cpu/kernel.js";
import { SliceRunner } from "../../../dist/worker/cpu/slice-runner.js";
import { ensembleSettings, makeEnsemble } from "../../support/ensembles.js";
import { tallyInLegs } from "../../support/legs.js";
import { referenceTally } from "../../support/reference-engine.js";
import { climb } from "../../support/reference-reflections.js";

const runner = new SliceRunner(compileKernel());
const allOf = ({ state, systems }) => ({ state, first: 0, count: systems });
const run = (ensemble) => runner.run(ensemble, allOf(ensemble)).tally;
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** For each bin of each pair, the mean count in a frame and its variance, from the blocks. */
function countsOf(ensemble) {
  const { countsAt, shellsAt } = tallyLayout(ensemble);
  const rows = run(ensemble).blocks.map(({ sums }) => wideToDoubles(sums));
  return Array.from({ length: shellsAt - countsAt }, (_, bin) => {
    const counts = rows.map((row) => row[countsAt + bin] / row[SUM.frames]);
    const value = mean(counts);
    return { value, variance: mean(counts.map((x) => (x - value) ** 2)) / (rows.length - 1) };
  });
}

/** Of pairs of a difference and its variance. */
const chiSquared = (misses) =>
  mean(misses.flatMap(([miss, variance]) => (variance > 0 ? miss ** 2 / variance : [])));

test("the kernel equals the reference on random ensembles, whole and in legs", async (t) => {
  const engine = { run: (ensemble, slice, _, leg) => runner.run(ensemble, slice, leg) };
  for (const settings of fc.sample(ensembleSettings(), { seed: 19, numRuns: 25 })) {
    const ensemble = makeEnsemble({ ...settings, systems: 1, reflecting: true });
    const [slice, expected] = [allOf(ensemble), referenceTally(ensemble, allOf(ensemble))];
    t.deepEqual(run(ensemble), expected);
    const sweeps = ensemble.equilibrationSweeps + ensemble.frames * ensemble.frameGap;
    const ends = Array.from({ length: sweeps }, (_, i) => i + 1);
    t.deepEqual(await tallyInLegs([engine], { ensemble, slice, ends }), expected);
  }
});

test("it equals the reference in a liquid, where most searches stop short of a whole step", (t) => {
  const liquid = fluidEnsemble({ densities: [0.5, 0.3], particles: 150, cutoff: 2 });
  const ensemble = { ...liquid, equilibrationSweeps: 9, frames: 1, frameGap: 3, shells: [] };
  t.true(reflects(ensemble));
  t.deepEqual(run(ensemble), referenceTally(ensemble, allOf(ensemble)));
});

test("pairs climb n levels or more with probability 2^(−n/4), each on its own", (t) => {
  const draws = Array.from({ length: 2 ** 17 }, (_, i) => {
    const seed = Math.imul(i, 0x2545f491);
    return [climb(seed, 7), climb(seed, 8)];
  });
  for (const [n, m] of [
    [1, 0],
    [2, 0],
    [3, 0],
    [4, 4],
    [1, 9],
    [30, 0],
  ]) {
    const [found, p] = [mean(draws.map(([a, b]) => Number(a >= n && b >= m))), 2 ** (-(n + m) / 4)];
    t.true(Math.abs(found - p) < 4 * Math.sqrt((p * (1 - p)) / draws.length), `${n} and ${m}`);
  }
});

const LONG = {
  systems: 32,
  blocks: 32,
  equilibrationSweeps: 60,
  frameGap: 3,
  shells: 0,
  features: [],
};

test("two discs lie apart as their Boltzmann factor says, however badly the cores fit u", (t) => {
  const settings = { particles: [2], dimension: 2, core: 3, reach: 0.5, step: 16_000, bins: 40 };
  const ensemble = makeEnsemble({ ...LONG, ...settings, frames: 3000, reflecting: true });
  const { binEdges, tableShift, tableCells } = ensemble;
  const energy = new Int32Array(alignedCopy(ensemble.energy));
  // In a plane, area is π r².
  const weights = [...binEdges.map(() => 0), 2 ** 32 / Math.PI - binEdges.at(-1)];
  for (let squared = 2 ** 13; squared < binEdges.at(-1); squared += 2 ** 14) {
    const u = energy[Math.min(squared >>> tableShift, tableCells - 1)] / ENERGY_UNITS;
    weights[binEdges.findIndex((edge) => squared < edge)] += 2 ** 14 * Math.exp(-u);
  }
  const total = mean(weights) * weights.length;
  const misses = countsOf(ensemble).map(({ value, variance }, bin) => [
    value - weights[bin] / total,
    variance,
  ]);
  t.true(chiSquared(misses) < 2, `${chiSquared(misses)}`);
});

test("a small, dense mixture has the same pair counts under reflections and displacements", (t) => {
  const fluid = fluidEnsemble({ densities: [0.45, 0.3], particles: 60, cutoff: 2, binWidth: 0.04 });
  const ensemble = { ...fluid, ...LONG, equilibrationSweeps: 200, frames: 120, shells: [] };
  t.true(reflects(ensemble));
  const [reflected, displaced] = [ensemble, { ...ensemble, cores: [], step: 3000 }].map(countsOf);
  const misses = reflected.map(({ value, variance }, bin) => [
    value - displaced[bin].value,
    variance + displaced[bin].variance,
  ]);
  t.true(chiSquared(misses) < 1.7, `${chiSquared(misses)}`);
});

test("liquids with steep cores reflect; gases, discs, soft cores, deep wells and large boxes do not", (t) => {
  for (const fluid of [{}, { name: "mie", parameters: {} }, { densities: [0.3] }])
    t.true(reflects(fluidEnsemble(fluid)), JSON.stringify(fluid));
  for (const fluid of [
    { densities: [0.05] },
    { dimension: 2 },
    { name: "yukawa", parameters: { a: 200 }, densities: [0.04], cutoff: 8 },
    { name: "triangular", parameters: {} },
    { parameters: { epsilon: 4 } },
    { particles: 4000 },
  ])
    t.false(reflects(fluidEnsemble(fluid)), JSON.stringify(fluid));
});
