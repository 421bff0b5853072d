// From the integers of a whole tally to averages in physical units.
import {
  BOX_UNITS,
  AMPLITUDE_SHIFT,
  ENERGY_UNITS,
  PHASE_UNITS,
  PULL_SHIFT,
  STRUCTURE_UNITS,
  VIRIAL_UNITS,
} from "../../shared/fixed-point.js";
import { forceTable } from "../../shared/force-table.js";
import type { WarmStart } from "../../shared/generated/iozi/v1/iteration.js";
import type { Estimate } from "../../shared/generated/iozi/v1/outcome.js";
import type { Ensemble, Tally } from "../../shared/generated/iozi/v1/sampling.js";
import { pairsOf } from "../../shared/pairs.js";
import { SUM, tallyLayout } from "../../shared/tally-layout.js";
import { wideToDoubles } from "../../shared/wide-sums.js";
import { histogramsOf } from "../bonded/molecules.js";
import { bondedVirials } from "../bonded/tables.js";
import { dot, sumOver, tabulate } from "../numerics/arrays.js";
import type { Rows } from "../numerics/linear-algebra.js";
import type { Setting } from "./assemble.js";
import type { Box } from "./box.js";
import { rareTravel } from "./rare-species.js";

/** With fewer blocks than this, their scatter says too little. */
export const FEWEST_BLOCKS = 8;

/** Averages over some frames. */
export interface Averages {
  frames: number;
  /** Pairs in one frame, as [pair][bin]. The terms of each bonded type follow as further rows. */
  counts: Rows;
  /** Ashcroft–Langreth, as [pair][shell]. */
  structure: Rows;
  /** For each force shell, 1 − S + Im(ρ Σ q·βF exp(−i q·r)) / N q² of all species together. Its mean is zero. */
  imbalance: number[];
  /** βU/N of the pairs, and βp/n. */
  energy: number;
  pressure: number;
}

export interface Observation extends Averages {
  /** Independent averages; with one system, the two halves of its production. */
  blocks: Averages[];
  /** The first half of production, unless that is empty. */
  early?: Averages;
  acceptance: number;
  /** The mean squared distance that a particle went in production, in mean spacings. */
  travel: number;
  /** The same for the slowest rare species, in its own spacings. Without one, it is infinite. */
  rareTravel: number;
  /** Of the slowest kind of molecule: by how many factors e its end-to-end vector forgot itself in production. */
  relaxation: number;
  warmStart: WarmStart;
}

/** What one unit of a shell's sum is in S, as [pair][shell]. */
export function structureScales({ particles, shells }: Ensemble): Rows {
  return pairsOf(particles.length).map(({ a, b }) =>
    shells.map(
      ({ vectors }) =>
        3 / (vectors.length * STRUCTURE_UNITS * Math.sqrt(particles[a] * particles[b])),
    ),
  );
}

/** What one unit of a force shell's drive is in its imbalance. All its vectors have one length. */
function driveScales(box: Box, ensemble: Ensemble): number[] {
  if (ensemble.forceShells === 0) return [];
  const unit = (forceTable(ensemble).unit * 2 ** (PULL_SHIFT + AMPLITUDE_SHIFT)) / PHASE_UNITS ** 2;
  return ensemble.shells
    .slice(0, ensemble.forceShells)
    .map(({ vectors }) => (unit * BOX_UNITS) / (2 * Math.PI * box.total * dot(vectors, vectors)));
}

/** S of all species together in one shell. */
function totalStructure({ particles, total }: Box, structure: Rows, shell: number): number {
  const pairs = pairsOf(particles.length);
  return sumOver(pairs.length, (pair) => {
    const { a, b } = pairs[pair];
    return (
      ((a === b ? 1 : 2) * Math.sqrt(particles[a] * particles[b]) * structure[pair][shell]) / total
    );
  });
}

/** Below this, a correlation is lost in its noise. */
const FORGOTTEN = 0.05;

/** The engine sums |R − R₀|² and R² + R₀² for each kind. */
function relaxationOf(ensemble: Ensemble, total: Float64Array): number {
  const { spansAt } = tallyLayout(ensemble);
  const kinds = ensemble.molecules?.counts.length ?? 0;
  const correlations = tabulate(
    kinds,
    (kind) => 1 - total[spansAt + 2 * kind] / total[spansAt + 2 * kind + 1] || 0,
  );
  return -Math.log(Math.max(FORGOTTEN, ...correlations));
}

export function observe(setting: Setting, ensemble: Ensemble, tally: Tally): Observation {
  const { box } = setting;
  const { pairs, bins, countsAt, shellsAt, drivesAt } = tallyLayout(ensemble);
  const rowEdges = [
    ...pairsOf(box.particles.length).map(() => setting.edges),
    ...histogramsOf(setting).map(({ edges }) => edges),
  ];
  const virials = bondedVirials(ensemble.molecules);
  const scales = structureScales(ensemble);
  const drives = driveScales(box, ensemble);
  const averagesOf = (row: Float64Array): Averages => {
    const [frames, structureFrames] = [row[SUM.frames], Math.max(1, row[SUM.structureFrames])];
    const structure = scales.map((ofPair, pair) =>
      ofPair.map(
        (scale, shell) => (scale * row[shellsAt + shell * pairs + pair]) / structureFrames,
      ),
    );
    const counts = rowEdges.map((edges, i) =>
      tabulate(edges.length - 1, (bin) => row[countsAt + i * bins + bin] / frames),
    );
    const ofBonds = sumOver(virials.length, (type) => dot(virials[type], counts[pairs + type]));
    return {
      frames,
      counts,
      structure,
      imbalance: drives.map(
        (scale, shell) =>
          1 -
          totalStructure(box, structure, shell) +
          (scale * row[drivesAt + shell]) / structureFrames,
      ),
      energy: row[SUM.energy] / (ENERGY_UNITS * frames * box.total),
      pressure:
        1 +
        row[SUM.virial] / (VIRIAL_UNITS * frames * box.total * box.dimension) +
        ofBonds / (box.total * box.dimension),
    };
  };
  const rows = tally.blocks.map(({ sums }) => wideToDoubles(sums));
  const total = rows[0].map((_, i) => sumOver(rows.length, (block) => rows[block][i]));
  const early = wideToDoubles(tally.early);
  const halved = early[SUM.structureFrames] > 0;
  const particles = ensemble.systems * box.total;
  return {
    ...averagesOf(total),
    blocks: (rows.length === 1 && halved
      ? [early, total.map((value, i) => value - early[i])]
      : rows
    ).map(averagesOf),
    early: halved ? averagesOf(early) : undefined,
    acceptance: total[SUM.accepted] / (particles * ensemble.frames * ensemble.frameGap),
    travel: (total[SUM.displacement] / particles) * (box.side / BOX_UNITS / box.spacing) ** 2,
    rareTravel: rareTravel(ensemble, tally),
    relaxation: relaxationOf(ensemble, total),
    warmStart: {
      configurations: tally.pool.map(({ coordinates }) => coordinates),
      step: Math.round(total[SUM.step] / ensemble.systems),
    },
  };
}

/** Factors f such that Σ (f × (block − mean))² is the variance of the mean, widened as Student's t is. */
export function blockFactors({ blocks, frames }: Observation): number[] {
  return blocks.map((block) => Math.sqrt(block.frames / frames / Math.max(1, blocks.length - 3)));
}

/** A quantity's mean and its standard error over the blocks. */
export function estimate(
  observation: Observation,
  quantity: (averages: Averages) => number,
): Estimate {
  const value = quantity(observation);
  const { blocks, frames } = observation;
  const scatter = sumOver(
    blocks.length,
    (i) => blocks[i].frames * (quantity(blocks[i]) - value) ** 2,
  );
  return { value, error: Math.sqrt(scatter / frames / Math.max(1, blocks.length - 1)) };
}

/** The covariance, within one frame, of the ensemble's features and covariant shells, in their integer units. */
export function frameCovariance(ensemble: Ensemble, tally: Tally): Rows {
  const { covariates } = tallyLayout(ensemble);
  const moments = wideToDoubles(tally.moments);
  const frames = ensemble.systems * Math.floor(ensemble.frames / ensemble.structureGap);
  const means = moments.subarray(moments.length - covariates).map((total) => total / frames);
  return Array.from(means, (mean, k) =>
    tabulate(covariates, (l) => {
      const [row, column] = k > l ? [k, l] : [l, k];
      return moments[(row * (row + 1)) / 2 + column] / frames - mean * means[l];
    }),
  );
}
