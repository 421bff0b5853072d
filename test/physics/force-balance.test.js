import test from "ava";
import { assembleEnsemble } from "../../dist/physics/ensemble/assemble.js";
import { estimate, observe } from "../../dist/physics/ensemble/observe.js";
import { waveShells } from "../../dist/physics/ensemble/wave-vectors.js";
import { balanceCorrections } from "../../dist/physics/update/force-balance.js";
import { tallyOf } from "../support/inversions.js";

const lennardJones = (epsilon) => (r) =>
  r < 2 ? 4 * epsilon * (r ** -12 - r ** -6 - 2 ** -12 + 2 ** -6) : 0;

function observed({ potentials, density, particles = [100], dimension = 3 }) {
  const total = particles.reduce((a, b) => a + b);
  const spacing = density ** (-1 / dimension);
  const box = { dimension, particles, total, spacing, side: spacing * total ** (1 / dimension) };
  const setting = {
    state: 0,
    box,
    cutoff: 2,
    edges: [0, 1, 2],
    shells: waveShells(box, 3, 2).slice(0, 2),
    diameters: particles.map(() => 1),
    frameGap: 4,
    structureGap: 1,
  };
  const effort = { systems: 32, sweeps: 600, equilibration: 100 };
  const trial = { seed: 5, iteration: 1, effort, potentials };
  const ensemble = { ...assembleEnsemble(setting, trial), forceShells: 2 };
  const tally = tallyOf(ensemble);
  return observe(setting, ensemble, tally);
}

const FLUIDS = {
  "a dense liquid": { potentials: [lennardJones(0.67)], density: 0.8 },
  discs: { potentials: [lennardJones(1)], density: 0.7, dimension: 2 },
  "a mixture": { potentials: [0.7, 0.5, 0.3].map(lennardJones), density: 0.7, particles: [70, 30] },
  "a soft core": { potentials: [(r) => Math.max(0, 2 - r) ** 2], density: 0.8 },
};

for (const [name, fluid] of Object.entries(FLUIDS)) {
  test(`the forces balance 1 − S in ${name}`, (t) => {
    const observation = observed(fluid);
    for (const shell of [0, 1]) {
      const { value, error } = estimate(observation, ({ imbalance }) => imbalance[shell]);
      t.true(1 - observation.structure[0][shell] > 6 * error);
      t.true(Math.abs(value) < 4 * error, `${value} ± ${error}`);
    }
  });
}

/** On S of the longest wave: the ratio of its scatter, and the move of its mean in standard errors. */
function effectOn(observation) {
  const { blocks, whole } = balanceCorrections(observation);
  const plain = observation.blocks.map(({ structure }) => structure[0][0]);
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const scatter = (values) => Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)));
  return {
    scatter: scatter(plain.map((value, i) => value + blocks[i][0][0])) / scatter(plain),
    shift: (Math.abs(whole[0][0]) * Math.sqrt(plain.length)) / scatter(plain),
  };
}

test("the balance lowers the noise of the longest wave, and keeps its mean", (t) => {
  const { scatter, shift } = effectOn(observed(FLUIDS["a dense liquid"]));
  t.true(scatter < 0.85 && shift < 3, `${scatter}, ${shift}`);
});

test("it does no harm to hard spheres, whose forces are rare and huge", (t) => {
  for (const density of [0.02, 0.1, 0.6]) {
    const { scatter, shift } = effectOn(
      observed({ potentials: [(r) => (r < 1 ? 150 : 0)], density }),
    );
    t.true(scatter < 1.25 && shift < 3, `${scatter}, ${shift}`);
  }
});

test("an imbalance that is far from zero corrects nothing", (t) => {
  const observation = observed(FLUIDS["a dense liquid"]);
  for (const { imbalance } of [observation, ...observation.blocks]) imbalance[0] += 1;
  const [[first, second]] = balanceCorrections(observation).whole;
  t.is(first, 0);
  t.not(second, 0);
});
