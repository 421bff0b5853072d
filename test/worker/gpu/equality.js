// The proof of the kernels: on a given adapter, their tallies are the CPU engine's.
import fc from "fast-check";
import { bytesOf } from "../../../dist/shared/fixed-point.js";
import { emptyTally, mergeTally } from "../../../dist/shared/tally.js";
import { WIDE_BYTES, wideAt } from "../../../dist/shared/wide-sums.js";
import { createCpuEngine } from "../../../dist/worker/cpu/cpu-engine.js";
import { planFor } from "../../../dist/worker/gpu/plan.js";
import { ADAPTERS, openOn } from "../../support/adapters.js";
import { ensembleSettings, makeEnsemble } from "../../support/ensembles.js";
import { journeys, tallyInLegs } from "../../support/legs.js";
import { makeMolecules, SHAPES } from "../../support/molecules.js";
import { testNeeding } from "../../support/needs.js";

const SHORT = { systems: 1, equilibrationSweeps: 1, frames: 1, frameGap: 1 };

/** Small systems are pushed into the layouts of large ones, and into every way of cutting work. */
const TUNINGS = {
  "resident layout": {},
  "streamed layout, with the shortest submits and small buffers": {
    workgroupBytes: 0,
    submitSeconds: 1e-6,
    occupancy: 64,
    bufferBytes: 8192,
  },
  "resident layout, with teams of lanes": { team: 4, occupancy: 2 ** 20 },
  "cells layout, a turn to a dispatch": { cellsFrom: 0, cellShare: 1, loopTurns: 1 },
  "cells layout, with teams of lanes": { cellsFrom: 0, cellShare: 1, team: 2, occupancy: 2 ** 20 },
};

/** Sizes at which the layout of the moves and of the counts follow from the adapter's limits. */
const LARGE = [
  ["resident", "resident", { particles: [700, 331], reach: 0.3 }],
  ["streamed", "streamed", { particles: [4099], reach: 0.3, equilibrationSweeps: 0 }],
  ["cells", "resident", { particles: [900, 601], reach: 0.12, swaps: 300, step: 700 }],
  ["cells", "cells", { particles: [9001], dimension: 2, reach: 0.01, range: 0.03, core: 5 }],
];

const LARGEST = [
  "cells",
  "cells",
  { particles: [60_000, 5535], reach: 0.05, range: 0.06, core: 2 },
];

const heap = [bytesOf(new Uint16Array(3 * 300).fill(65535))];

const EXTREMES = {
  "one particle": { particles: [1] },
  "six species and more bins than workgroup memory holds": {
    particles: [9, 1, 7, 2, 11, 5],
    bins: 4096,
    swaps: 70,
  },
  "all particles on one point": {
    particles: [300],
    reach: 0.2,
    range: 0.2,
    starts: heap,
    ...SHORT,
  },
  "a start from a packing": { starts: [], packing: { diameters: [0.15], count: 2 } },
  "more systems in a block than in a group": { particles: [3], systems: 150, blocks: 2 },
  "shells longer than a workgroup, and shifted past a word": {
    particles: [400, 30],
    ...SHORT,
    shells: 0,
    covariantShells: 3,
    forceShells: 2,
    longShells: [0, 33, 31].map((shift, s) => ({
      shift,
      vectors: Array.from({ length: 3 * 150 * (s + 1) }, (_, i) => (s === 1 ? 0 : (i % 7) - 3)),
    })),
  },
};

async function sliced(engine, ensemble, cuts = []) {
  const ends = [...new Set([...cuts.filter((cut) => cut < ensemble.systems), ensemble.systems])];
  ends.sort((a, b) => a - b);
  const results = await Promise.all(
    ends.map((end, i) => {
      const first = ends[i - 1] ?? 0;
      return engine.run(ensemble, { state: ensemble.state, first, count: end - first });
    }),
  );
  const merged = emptyTally(ensemble);
  for (const { tally } of results) mergeTally(merged, tally);
  return merged;
}

function comparingOn(adapterName) {
  const adapter = ADAPTERS[adapterName];
  const test = testNeeding(adapter.need);
  return (title, tuning, body) =>
    test(`${title} on ${adapterName}`, async (t) => {
      const gpu = await openOn(t, adapter, { tuning });
      const cpu = await createCpuEngine({ threads: 1 });
      t.teardown(() => cpu.close());
      await body(t, {
        planOf: (ensemble) => planFor(ensemble, gpu.tuning, gpu.tuning.team),
        engines: [gpu, cpu],
        both: (ensemble, cuts) => Promise.all([sliced(gpu, ensemble, cuts), sliced(cpu, ensemble)]),
      });
    });
}

/** In the layouts whose titles match. */
export function proveMolecules(adapterName, layouts) {
  const comparing = comparingOn(adapterName);
  for (const [title, tuning] of Object.entries(TUNINGS).filter(([title]) => layouts.test(title))) {
    comparing(`molecules give the CPU's tallies in the ${title},`, tuning, async (t, tools) => {
      const brief = { systems: 2, blocks: 2, frames: 2, frameGap: 1, equilibrationSweeps: 2 };
      const many = makeMolecules(
        { trimer: 70, chain: 3 },
        { ...brief, systems: 1, blocks: 1, core: 9 },
      );
      const shapes = Object.values(SHAPES).map((make) => ({ ...make(), ...brief }));
      t.true(title.startsWith(tools.planOf(many).moves.kind));
      // They run side by side, and beside single beads.
      const ensembles = [many, ...shapes, makeEnsemble()];
      const tallies = await Promise.all(ensembles.map((ensemble) => tools.both(ensemble, [1])));
      for (const [gpu, cpu] of tallies) t.deepEqual(gpu, cpu);

      const [gpu, cpu] = tools.engines;
      const journey = {
        ensemble: shapes[1],
        slice: { state: 0, first: 0, count: 2 },
        ends: [1, 3, 4],
      };
      for (const engines of [
        [gpu, cpu],
        [cpu, gpu],
      ])
        t.deepEqual(await tallyInLegs(engines, journey), tallies[2][1]);
    });
  }
}

/** In the layouts whose titles match, but for cells, which reflections do not use. */
export function proveReflections(adapterName, layouts) {
  const comparing = comparingOn(adapterName);
  for (const [title, tuning] of Object.entries(TUNINGS).filter(([title]) => layouts.test(title))) {
    comparing(`reflections give the CPU's tallies in the ${title},`, tuning, async (t, tools) => {
      const settings = [
        ...fc.sample(ensembleSettings(), { seed: title.length, numRuns: 4 }),
        { particles: [1], ...SHORT, frameGap: 4 },
        { particles: [150, 51], ...SHORT, frameGap: 3, reach: 0.3, core: 2, step: 6000, swaps: 40 },
      ];
      const ensembles = settings.map((own) => makeEnsemble({ ...own, reflecting: true }));
      t.true(title.startsWith(tools.planOf(ensembles[0]).moves.kind));
      const tallies = await Promise.all(ensembles.map((ensemble) => tools.both(ensemble, [1])));
      for (const [gpu, cpu] of tallies) t.deepEqual(gpu, cpu);

      const slice = { state: 0, first: 0, count: 1 };
      const journey = { ensemble: ensembles.at(-1), slice, ends: [1, 2, 4] };
      t.deepEqual(await tallyInLegs(tools.engines, journey), tallies.at(-1)[1]);
    });
  }
}

export function proveEquality(adapterName, { runs, thorough }) {
  const comparing = comparingOn(adapterName);
  for (const [title, tuning] of Object.entries(TUNINGS)) {
    // Each tuning takes seconds to compile.
    if (!thorough && tuning.team && tuning.cellShare) continue;
    comparing(`random fluids give the CPU's tallies in the ${title},`, tuning, async (t, tools) => {
      const seen = new Set();
      const cutting = fc.array(fc.integer({ min: 1, max: 4 }), { maxLength: 3 });
      const fluids = fc.array(fc.tuple(ensembleSettings(), cutting), {
        minLength: 1,
        maxLength: 3,
      });
      // Fluids that are given together run side by side.
      const property = fc.asyncProperty(fluids, async (together) => {
        const tallies = await Promise.all(
          together.map(([settings, cuts]) => {
            const ensemble = makeEnsemble(settings);
            const { moves, counts } = tools.planOf(ensemble);
            seen.add(`${moves.kind} moves`).add(`${counts.kind} counts`);
            return tools.both(ensemble, cuts);
          }),
        );
        return tallies.every(([gpu, cpu]) => t.deepEqual(gpu, cpu));
      });
      await fc.assert(property, { seed: title.length + runs, numRuns: runs, endOnFailure: true });
      const [kind] = title.split(" ");
      t.true(seen.has(`${kind} moves`) && seen.has(`${kind} counts`));

      // States pass from the GPU to the CPU and back. Legs of equal sweeps share a batch.
      const [gpu, cpu] = tools.engines;
      const inLegs = journeys(Math.floor(runs / 4), title.length).map(async (journey) => {
        const { ensemble, slice } = journey;
        const whole = (await cpu.run(ensemble, slice)).tally;
        const orders = [[gpu, cpu], [cpu, gpu], [gpu], [gpu]];
        for (const tally of await Promise.all(
          orders.map((engines) => tallyInLegs(engines, journey)),
        ))
          t.deepEqual(tally, whole);
      });
      await Promise.all(inLegs);
    });
  }

  comparing(
    "large systems take their own layouts and give the CPU's tallies",
    {},
    async (t, tools) => {
      for (const [moves, counts, settings] of thorough ? [...LARGE, LARGEST] : LARGE) {
        const ensemble = makeEnsemble({ ...SHORT, ...settings });
        const plan = tools.planOf(ensemble);
        t.deepEqual([plan.moves.kind, plan.counts.kind], [moves, counts]);
        t.deepEqual(...(await tools.both(ensemble)), `${moves} and ${counts}`);
      }
    },
  );

  const early = { cellsFrom: 300, cellShare: 1, occupancy: 2 ** 13 };
  comparing(
    "extreme ensembles give the CPU's tallies, past 64 bits too,",
    early,
    async (t, { both }) => {
      for (const [name, { longShells, ...settings }] of Object.entries(EXTREMES)) {
        const ensemble = makeEnsemble(settings);
        t.deepEqual(...(await both({ ...ensemble, shells: longShells ?? ensemble.shells })), name);
      }
      const weights = Array.from({ length: 30 }, (_, i) => Math.imul(i * i + 1, 0x9e3779b1));
      const features = [{ weights }, { weights: weights.map((weight) => -weight) }];
      const [gpu, cpu] = await both(makeEnsemble({ features, frames: 20, systems: 4 }));
      t.deepEqual(gpu, cpu);
      const sums = Array.from({ length: gpu.moments.length / WIDE_BYTES }, (_, i) =>
        wideAt(gpu.moments, i),
      );
      t.true(sums.some((sum) => sum > 2n ** 64n));
      t.true(sums.some((sum) => sum < -(2n ** 64n)));
    },
  );
}
