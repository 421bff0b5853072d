// Histograms of the bonds, angles and dihedrals of a configuration.
import { refusal } from "../../shared/errors.js";
import { BondedKind } from "../../shared/generated/iozi/v1/topology.js";
import { rounded } from "../../shared/message-text.js";
import { bondedName, excludedBeads, kindOf, moleculesOf } from "../../shared/molecules.js";
import type { Census } from "../topology/beads.js";
import {
  type Cell,
  combine,
  cross,
  dot,
  toFractions,
  triple,
  type Vector,
} from "../trajectories/cell.js";
import type { Findings } from "../trajectories/findings.js";
import type { Particles } from "../trajectories/selection.js";
import type { Sample } from "./sample.js";
import type { Configuration } from "./plan.js";

/** Bins over the lengths that occur, and empty ones on each side. */
const BOND_BINS = { filled: 150, margin: 5 };
/** A bond whose lengths all lie within this share of one another is a constraint, rounded by its file. */
const RIGID = 0.04;
const DEGREES = 180 / Math.PI;

/** The terms of one type. */
interface Terms {
  /** Beads in one term. */
  span: number;
  particles: Int32Array;
}

export interface Histogram extends Terms {
  from: number;
  width: number;
  bins: number;
}

/** For each particle: its molecule, and the particles that it makes no pair with. */
export interface Exclusions {
  molecule: Int32Array;
  partners: number[][];
}

export function termsOf({ topology, counts }: Census): Terms[] {
  const lists = topology.types.map((): number[] => []);
  for (const { kind, particles } of moleculesOf(topology, counts)) {
    for (const { type, beads } of topology.kinds[kind].terms)
      for (const bead of beads) lists[type].push(particles[bead]);
  }
  return topology.types.map((type, i) => ({
    span: kindOf(type).beads,
    particles: Int32Array.from(lists[i]),
  }));
}

export function exclusionsOf({ topology, counts }: Census, count: number): Exclusions {
  const ofKinds = topology.kinds.map((kind) => excludedBeads(kind, topology.excludedBonds));
  const [molecule, partners] = [new Int32Array(count), Array<number[]>(count)];
  moleculesOf(topology, counts).forEach(({ kind, particles }, index) =>
    particles.forEach((particle, bead) => {
      molecule[particle] = index;
      partners[particle] = ofKinds[kind][bead].map((other) => particles[other]);
    }),
  );
  return { molecule, partners };
}

export const isExcluded = ({ molecule, partners }: Exclusions, a: number, b: number): boolean =>
  molecule[a] === molecule[b] && partners[a].includes(b);

/** The length, angle or dihedral of the term whose particles start at `at`. */
function valueOf(
  { span, particles }: Terms,
  at: number,
  fractions: Float64Array,
  cell: Cell,
): number {
  const step = (i: number): Vector => {
    const [from, to] = [3 * particles[at + i], 3 * particles[at + i + 1]];
    const across = triple((k) => fractions[to + k] - fractions[from + k]);
    return combine(
      cell,
      triple((k) => across[k] - Math.round(across[k])),
    );
  };
  const norm = (vector: Vector): number => Math.sqrt(dot(vector, vector));
  const a = step(0);
  if (span === 2) return norm(a);
  const b = step(1);
  if (span === 3) return DEGREES * Math.atan2(norm(cross(a, b)), -dot(a, b));
  const normal = cross(b, step(2));
  return DEGREES * Math.atan2(norm(b) * dot(a, normal), dot(cross(a, b), normal));
}

function forEachValue(
  terms: Terms,
  { fractions, cell }: Pick<Configuration, "fractions" | "cell">,
  take: (value: number) => void,
): void {
  for (let at = 0; at < terms.particles.length; at += terms.span)
    take(valueOf(terms, at, fractions, cell));
}

/** The shortest and the longest bond of each type, over the frames that it is shown. */
export class BondRanges {
  private readonly terms: Terms[];
  private readonly ranges: { least: number; most: number }[];

  constructor(private readonly census: Census) {
    this.terms = termsOf(census);
    this.ranges = this.terms.map(() => ({ least: Infinity, most: 0 }));
  }

  /** A frame without a box is refused later. */
  add({ positions, box }: Particles): void {
    if (!box) return;
    const frame = { fractions: positions.slice(), cell: box.cell };
    toFractions(frame.fractions, frame.cell);
    this.terms.forEach((terms, type) => {
      const range = this.ranges[type];
      if (terms.span > 2) return;
      forEachValue(terms, frame, (length) => {
        range.least = Math.min(range.least, length);
        range.most = Math.max(range.most, length);
      });
    });
  }

  /** One for each type. It refuses bonds that only other atoms than the topology's would give. */
  histograms({ width: box }: Sample, file: string, findings: Findings): Histogram[] {
    return this.census.topology.types.map((type, i) => {
      const terms = this.terms[i];
      if (type.kind === BondedKind.ANGLE) return { ...terms, from: 0, width: 1, bins: 180 };
      if (type.kind === BondedKind.DIHEDRAL) return { ...terms, from: -180, width: 2, bins: 180 };
      const { least, most } = this.ranges[i];
      if (most === 0 || most > box / 2) {
        throw refusal(
          `${bondedName(type)} reaches a length of ${rounded(most)}, in a box ${rounded(box)} across`,
          "The frames must list the atoms of the topology in its order. A LAMMPS dump needs the column id for that.",
          { file },
        );
      }
      if (most - least < RIGID * most) {
        const finding = `${bondedName(type)} keeps a length of ${rounded((least + most) / 2)}, as a constraint does.`;
        findings.add("bond-rigid", finding);
      }
      const range = Math.max(most - least, 1e-4 * most);
      const width = Number((range / BOND_BINS.filled).toPrecision(2));
      const first = Math.max(0, Math.floor(least / width) - BOND_BINS.margin);
      const bins = Math.floor(most / width) + 1 + BOND_BINS.margin - first;
      return { ...terms, from: first * width, width, bins };
    });
  }
}

/** Adds to `counts`, which holds the bins of one type after another. */
export function countTerms(
  configuration: Configuration,
  histograms: readonly Histogram[],
  counts: Float64Array,
): void {
  let offset = 0;
  for (const histogram of histograms) {
    const { from, width, bins } = histogram;
    forEachValue(histogram, configuration, (value) => {
      counts[offset + Math.max(0, Math.min(bins - 1, Math.floor((value - from) / width)))]++;
    });
    offset += bins;
  }
}
