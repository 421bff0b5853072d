// The molecules of one state's box: how many there are, what they start from, and the bins of their terms.
import { refusal } from "../../shared/errors.js";
import type { Job, StatePoint } from "../../shared/generated/iozi/v1/job.js";
import type { Topology } from "../../shared/generated/iozi/v1/topology.js";
import { boxSide, meanSpacing } from "../../shared/geometry.js";
import { LIMITS } from "../../shared/limits.js";
import { rounded } from "../../shared/message-text.js";
import { bondedName, ofSpecies, termCounts } from "../../shared/molecules.js";
import { apportion, type Box, leastParticles } from "../ensemble/box.js";
import { ROUNDING, sum } from "../numerics/arrays.js";
import { coordinateOf } from "./coordinate.js";
import { heldEnergy } from "./held-energy.js";
import {
  type Histogram,
  histogramOfPotential,
  histogramOfTarget,
  visitedLengths,
} from "./histogram.js";

export interface MoleculesInBox {
  topology: Topology;
  /** Of each kind. */
  counts: number[];
  /** Frames of the targets, if this is their box. */
  starts: Uint8Array[];
  /** One for each bonded type. */
  histograms: Histogram[];
}

/** With fewer molecules, a chain meets its own images about as often as it meets others. */
const FEWEST_MOLECULES = 16;
/** Of the rarest kind, so that whole counts keep its concentration. */
const RAREST = 4;
/** In bins of the engine's tables: no finer distribution of a bond can be simulated. */
const NARROWEST = 8;

const beadsInMolecule = ({ densities, moleculeDensities }: StatePoint): number =>
  sum(densities) / sum(moleculeDensities);

/** In mean spacings: how far the potential of a held bond is searched. */
const SEARCHED = 16;
/** Half the box is at least this many of the longest bonds. */
const MARGIN = 1.05;

function longestBond({ bonded, topology }: Job, point: StatePoint): number {
  const longest = SEARCHED * meanSpacing(sum(point.densities), 3);
  const lengths = (topology?.types ?? []).map((type, t) => {
    if (!coordinateOf(type).isLength) return 0;
    const { x = [], y = [] } = point.distributions.at(t) ?? {};
    return (
      x.findLast((_, row) => y[row] > 0) ??
      visitedLengths(heldEnergy(bonded[t].potential!, type), longest)[1]
    );
  });
  return Math.max(0, ...lengths);
}

/** The least N to choose for a state. */
export function particlesForMolecules(job: Job, point: StatePoint): number {
  if (!job.topology) return 0;
  return Math.max(
    Math.ceil(FEWEST_MOLECULES * beadsInMolecule(point) - ROUNDING),
    Math.ceil((RAREST * sum(point.densities)) / Math.min(...point.moleculeDensities) - ROUNDING),
    leastParticles(point.densities, 3, MARGIN * longestBond(job, point)),
  );
}

/** The fewest whole molecules that have so many beads, and one of each kind at least. */
function countsFor(topology: Topology, point: StatePoint, beads: number): number[] {
  const fewest = Math.max(topology.kinds.length, Math.round(beads / beadsInMolecule(point)));
  for (let molecules = fewest; ; molecules++) {
    const counts = apportion(point.moleculeDensities, molecules, 1);
    if (sum(ofSpecies(topology, counts)) >= beads) return counts;
  }
}

function histogramsIn(
  { bonded }: Job,
  topology: Topology,
  point: StatePoint,
  counts: number[],
  box: Box,
): Histogram[] {
  const terms = termCounts(topology, counts);
  return topology.types.map((type, t) => {
    const [coordinate, curve] = [coordinateOf(type), point.distributions.at(t)];
    const bins = curve?.x.length
      ? histogramOfTarget(curve, coordinate, box)
      : histogramOfPotential(heldEnergy(bonded[t].potential!, type), coordinate, box);
    const [inner, outer] = [bins.edges[1], bins.edges.at(-2)!];
    if (coordinate.isLength && outer >= box.side / 2 - coordinate.unit(box))
      throw refusal(
        `${bondedName(type)} reaches past half the box, which is ${rounded(box.side / 2)}`,
        "Check that it has the unit of length of the density, and raise --particles or leave it out.",
        { file: curve?.source },
      );
    if (outer - inner < NARROWEST * coordinate.unit(box) && inner > coordinate.low)
      throw refusal(
        `${bondedName(type)} is as good as rigid, and iozi has no constraints`,
        `Hold it at a stiff spring, as in --hold ${bondedName(type)}=harmonic:k=K,at=${rounded(inner)}.`,
        { file: curve?.source },
      );
    return { ...bins, terms: terms[t] };
  });
}

/** The box itself, or with a topology the next larger one that holds whole molecules. */
export function withMolecules(
  job: Job,
  point: StatePoint,
  given: Box,
): { box: Box; molecules?: MoleculesInBox } {
  const { topology } = job;
  if (!topology) return { box: given };
  const counts = countsFor(topology, point, given.total);
  const particles = ofSpecies(topology, counts);
  const total = sum(particles);
  if (total > LIMITS.particles)
    throw refusal(
      `whole molecules make ${total} particles, and the limit is ${LIMITS.particles}`,
      "Lower --particles.",
    );
  const box = { ...given, particles, total, side: boxSide(total, sum(point.densities), 3) };
  const starts = total === point.targetParticles ? point.starts : [];
  const histograms = histogramsIn(job, topology, point, counts, box);
  return { box, molecules: { topology, counts, starts, histograms } };
}

export const histogramsOf = ({ molecules }: { molecules?: MoleculesInBox }): Histogram[] =>
  molecules?.histograms ?? [];
