// Fluids that need no input, for the self-test and for measuring speed.
import {
  BOX_UNITS,
  bytesOf,
  ENERGY_UNITS,
  ENGINE_VERSION,
  logarithmTable,
  phaseTable,
  VIRIAL_UNITS,
} from "../shared/fixed-point.js";
import { Ensemble } from "../shared/generated/iozi/v1/sampling.js";
import { boxSide } from "../shared/geometry.js";
import { pairCount } from "../shared/pairs.js";

export const TRIAL_DENSITY = 0.8;
const TEMPERATURE = 1.5;
/** In kT. */
const WALL = 200;
const BINS = 160;

const list = <T>(length: number, make: (i: number) => T): T[] =>
  Array.from({ length }, (_, i) => make(i));

/** A simple cubic or square lattice, with the last sites empty. */
function lattice(particles: number, dimension: number): Uint8Array {
  const side = Math.ceil(particles ** (1 / dimension));
  const coordinates = Uint16Array.from({ length: 3 * particles }, (_, at) => {
    const [i, axis] = [Math.floor(at / 3), at % 3];
    return axis < dimension ? ((Math.floor(i / side ** axis) % side) * BOX_UNITS) / side : 0;
  });
  return bytesOf(coordinates);
}

/**
 * Lennard-Jones at ρ = 0.8 and T = 1.5, cut at `cutoff` σ, with g to the same distance. In a mixture
 * each pair attracts a little less than the one before. `settings` replace any field.
 */
export function trialFluid(
  settings: Partial<Ensemble> & Pick<Ensemble, "particles" | "dimension">,
  cutoff: number,
): Ensemble {
  const { particles, dimension } = settings;
  const total = particles.reduce((sum, count) => sum + count);
  const sigma = BOX_UNITS / boxSide(total, TRIAL_DENSITY, dimension);
  const reach = (cutoff * sigma) ** 2;
  const tableShift = Math.max(0, Math.ceil(Math.log2(reach / 4096)));
  const tableCells = Math.floor(reach / 2 ** tableShift) + 1;
  const pairs = pairCount(particles.length);
  const table = (units: number, repulsion: number, attraction: number): Uint8Array =>
    bytesOf(
      Int32Array.from({ length: pairs * tableCells }, (_, at) => {
        const [pair, cell] = [Math.floor(at / tableCells), at % tableCells];
        const sixth = (sigma ** 2 / ((cell + 0.5) * 2 ** tableShift)) ** 3;
        const value = (sixth * (repulsion * sixth - attraction * (1 - pair / 20))) / TEMPERATURE;
        return cell === tableCells - 1 ? 0 : Math.round(units * Math.min(value, WALL));
      }),
    );
  return Ensemble.create({
    engineVersion: ENGINE_VERSION,
    seed: 1,
    iteration: 1,
    systems: 1,
    blocks: 1,
    frames: 1,
    frameGap: 1,
    structureGap: 1,
    step: Math.round(0.12 * sigma),
    acceptance: 90,
    tableShift,
    tableCells,
    energy: table(ENERGY_UNITS, 4, 4),
    virial: table(VIRIAL_UNITS, 48, 24),
    logarithm: bytesOf(logarithmTable()),
    phase: bytesOf(phaseTable()),
    binEdges: list(BINS, (bin) => Math.round(reach * ((bin + 1) / BINS) ** 2)),
    shells: list(8, (shell) => ({
      vectors: list(3 * 12, (at) => (at % 3 < dimension ? ((at * at) % (shell + 3)) - 1 : 0)),
      shift: 4,
    })),
    features: list(8, (k) => ({
      pair: k % pairs,
      firstBin: 56 + 10 * k,
      weights: list(32, (i) => (i - 12) * 4099),
    })),
    covariantShells: 2,
    starts: [lattice(total, dimension)],
    ...settings,
  });
}
