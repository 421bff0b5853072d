// Seeded random ensembles that reach every branch of an engine.
import fc from "fast-check";
import {
  bytesOf,
  ENGINE_VERSION,
  LEVELS,
  logarithmTable,
  phaseTable,
} from "../../dist/shared/fixed-point.js";
import { Ensemble } from "../../dist/shared/generated/iozi/v1/sampling.js";
import { pairCount } from "../../dist/shared/pairs.js";
import { threefry } from "../../dist/shared/threefry.js";

/**
 * `core` is the energy at contact in kT; `reach` and `range` are those of u and g, in boxes. If it
 * is `reflecting`, the cores of each pair take up to a half of its reach, and fit u badly.
 */
export function makeEnsemble({
  seed = 1,
  particles = [20],
  dimension = 3,
  systems = 3,
  core = 100,
  reach = 0.4,
  range = 0.5,
  bins = 30,
  shells = 3,
  reflecting = false,
  ...rest
} = {}) {
  let drawn = 0;
  const below = (limit) => threefry([seed, 0, 0, 0], [drawn++, 0, 0, 0])[0] % limit;
  const list = (length, make) => Array.from({ length }, (_, i) => make(i));
  const pairs = pairCount(particles.length);
  const total = particles.reduce((a, b) => a + b);
  const squared = (boxes) => Math.round((boxes * 65536) ** 2);
  const tableShift = Math.max(0, Math.ceil(Math.log2(squared(reach) / 1000)));
  const tableCells = (squared(reach) >>> tableShift) + 1;
  const table = (scale) =>
    Int32Array.from({ length: pairs * tableCells }, (_, at) => {
      const x = Math.sqrt((at % tableCells) / (tableCells - 1));
      const width = 0.3 + 0.02 * Math.floor(at / tableCells);
      return x === 1 ? 0 : scale * (core * Math.exp(-((x / width) ** 8)) - (1 - x)) + below(100);
    });
  const ensemble = Ensemble.create({
    engineVersion: ENGINE_VERSION,
    seed,
    iteration: 1 + below(5),
    dimension,
    particles,
    systems,
    blocks: 1 + below(Math.min(systems, 32)),
    equilibrationSweeps: 3,
    frames: 4,
    frameGap: 2,
    structureGap: 1,
    step: 2000,
    acceptance: 90,
    swaps: particles.length > 1 ? 5 : 0,
    tableShift,
    tableCells,
    energy: bytesOf(table(65536)),
    virial: bytesOf(table(-3e6)),
    logarithm: bytesOf(logarithmTable()),
    phase: bytesOf(phaseTable()),
    binEdges: list(bins, (i) => squared((range * (i + 1)) / bins)),
    shells: list(shells, () => ({
      vectors: list(3 * (1 + below(5)), (i) => (i % 3 < dimension ? below(81) - 40 : 0)),
      shift: below(12),
    })),
    features: list(below(8), () => {
      const firstBin = below(bins);
      return {
        pair: below(pairs),
        firstBin,
        weights: list(1 + below(bins - firstBin), () => below(2 ** 20) - 2 ** 19),
      };
    }),
    covariantShells: below(shells + 1),
    starts: list(1 + below(3), () =>
      bytesOf(
        Uint16Array.from({ length: 3 * total }, (_, i) => (i % 3 < dimension ? below(65536) : 0)),
      ),
    ),
    poolSize: below(systems + 1),
    forceShells: below(shells + 1),
    ...rest,
  });
  if (!reflecting) return ensemble;
  const widest = (tableCells - 1) / 4;
  const cores = list(pairs, (pair) =>
    list(LEVELS, () => below(Math.ceil(widest / (1 + (pair % 3))))).sort((a, b) => b - a),
  );
  const step = Math.min(ensemble.step, Math.floor(32767 * (1 - reach)));
  return { ...ensemble, cores: cores.flat(), step };
}

/** Settings for `makeEnsemble`, with up to `most` particles of each species. */
export const ensembleSettings = (most = 40) =>
  fc.record({
    seed: fc.nat(),
    state: fc.nat(2),
    particles: fc.array(fc.integer({ min: 2, max: most }), { minLength: 1, maxLength: 4 }),
    dimension: fc.constantFrom(2, 3),
    systems: fc.integer({ min: 1, max: 5 }),
    core: fc.constantFrom(2, 200),
    reach: fc.constantFrom(0.05, 0.15, 0.3, 0.5),
    range: fc.constantFrom(0.1, 0.3, 0.5),
    bins: fc.constantFrom(1, 7, 300),
    shells: fc.nat(4),
    equilibrationSweeps: fc.nat(4),
    frames: fc.integer({ min: 1, max: 5 }),
    frameGap: fc.integer({ min: 1, max: 2 }),
    structureGap: fc.integer({ min: 1, max: 3 }),
    step: fc.constantFrom(1, 500, 5000, 32767),
  });
