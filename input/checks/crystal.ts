// Tells a crystal from a fluid. Past its second shell, r^((d−1)/2) (g − 1) of a fluid is one damped
// wave, that of the leading pole of S; even a glass adds little to it. In a crystal it is a sum of
// undamped waves, one for each shell of the reciprocal lattice.
import { cross, least, max, maxIndex, mean, median, range, sort } from "d3-array";
import { Matrix, QrDecomposition } from "ml-matrix";
import { diagnostic } from "../../shared/diagnostics/diagnostic.js";
import type { Curve, Diagnostic, StatePoint } from "../../shared/generated/iozi/v1/job.js";
import { ballVolume } from "../../shared/geometry.js";
import { printable, rounded } from "../../shared/message-text.js";
import { pairsOf } from "../../shared/pairs.js";
import { refusal } from "../../shared/errors.js";
import { differences, scatter } from "../statistics.js";
import { resampled } from "./blurred-structure.js";

// Lengths here are in units of the distance between neighbours.

/** Sticky particles leave kinks in g up to twice their contact, which the fit should not see.
 * From there on, glasses leave an amplitude below 0.09, and melting crystals one above 0.25. */
const PAST_SECOND_SHELL = { from: 2.2, crystal: 0.15 };
/** For a shorter table. Here the edge of a deep well can pass for a lattice, unless that is cold. */
const PAST_FIRST_SHELL = { from: 1.3, crystal: 1, suspect: 0.25, fluid: 0.1 };
/** Particles in a unit cube or square: over 1.1 in close packing, 0.65 in diamond, fewer in a fluid of clusters. */
const CROWDING = { closePacked: 0.9, open: 0.5 };
/** Further out, strain and grain boundaries blur the shells of a crystal too. */
const FURTHEST = 6;
/** One wave fits any shorter stretch than its own length. */
const SHORTEST_STRETCH = 0.8;
/** It resolves the strong reflections, and averages the noise of finer bins. */
const STEP = 1 / 16;
/** The wave numbers and decay rates that are tried, the likeliest first: a fluid's has a length near 0.85, and falls by e within 0.6 or more. */
const WAVES = sort(cross(range(4, 10.01, 0.125), [0, 0.2, 0.4, 0.7, 1.1, 1.6]), ([q]) =>
  Math.abs(q - 7.4),
);
/** The noise is taken off this many times, since its estimate is rough. */
const NOISE_MARGIN = 2;
/** The rms of waves is at most about this many times their median size. */
const SPREAD = 2;
/** Over a stretch, even a crystal has a mean g this close to 1. Any other table is no g. */
const LEVEL = 0.35;
/** In variance, for open boxes and for samples of the pairs. */
const COUNTING_MARGIN = 4;
/** S of a three-dimensional fluid peaks near 3 as it freezes, and that of jammed spheres near 6. */
export const BRAGG_PEAK = 15;
/** At lower q, clusters and critical fluctuations make S large too. */
const LOWEST_REFLECTION = 5;

const meanSquare = (values: number[]): number => mean(values, (value) => value ** 2)!;

interface Sample {
  g: Curve;
  /** The distance between neighbours. */
  unit: number;
  dimension: number;
  /** The geometric mean of those of the two species. */
  density: number;
}

/** The first peak that reaches half the highest. Particles that stack in one place are passed over. */
function neighbourDistance({ x, y }: Curve): number | undefined {
  const from = y.findIndex((value) => value < 1);
  const height = Math.max(1.5, (max(y.slice(from)) ?? 0) / 2);
  const rise = y.findIndex((value, i) => i > from && value >= height);
  if (from < 0 || rise < 0) return undefined;
  return x[rise + maxIndex(y.slice(rise).filter((_, i) => x[rise + i] <= 1.15 * x[rise]))];
}

/** What is left of `values` after a straight line and the best damped wave, or the first that shows a fluid. */
function besideOneWave(at: number[], values: number[]): number[] {
  const data = Matrix.columnVector(values);
  const left = ([q, rate]: [number, number]): number[] => {
    const basis = new Matrix(
      at.map((r) => {
        const decay = Math.exp(-rate * (r - at[0]));
        return [1, r, decay * Math.cos(q * r), decay * Math.sin(q * r)];
      }),
    );
    const fitted = new QrDecomposition(basis);
    return fitted.isFullRank() ? basis.mmul(fitted.solve(data)).sub(data).to1DArray() : values;
  };
  const tried = [];
  for (const wave of WAVES) {
    tried.push(left(wave));
    if (meanSquare(tried.at(-1)!) < PAST_FIRST_SHELL.fluid ** 2) break;
  }
  return least(tried, meanSquare)!;
}

/** The noise of one row, from sixth differences, in which even coarsely sampled waves cancel. */
function noiseOf(rows: number[]): number {
  // Four more differences raise white noise from √6 to √924.
  return scatter(range(4).reduce((values) => differences(values), rows)) / Math.sqrt(924 / 6);
}

/** The rms amplitude of the waves in the outer half of g that no fluid has. */
function latticeWaves(
  { g, unit, dimension, density }: Sample,
  nearest: number,
  furthest = FURTHEST,
): { seen: number; beyondNoise: number } | undefined {
  const to = Math.min(furthest, g.x[g.x.length - 1] / unit);
  const from = Math.max(nearest, to / 2);
  if (!(to - from >= SHORTEST_STRETCH)) return undefined;
  const points = resampled(g, from * unit, to * unit, Math.round((to - from) / STEP));
  if (!(Math.abs(mean(points, ({ value }) => value)! - 1) < LEVEL))
    return { seen: 0, beyondNoise: 0 };
  const at = points.map((point) => point.at / unit);
  const weight = (r: number): number => r ** ((dimension - 1) / 2);
  const rows = g.y.filter((_, i) => g.x[i] > from * unit && g.x[i] <= to * unit);
  // The sharp shells of a cold crystal pass for noise, but no noise exceeds that of counting the
  // pairs in one frame of the smallest box that holds this range.
  const shell = ballVolume(to * unit, dimension) - ballVolume(from * unit, dimension);
  const pairs = (density * (2 * g.x[g.x.length - 1]) ** dimension * density * shell) / 2;
  const perRow = Math.min(
    (NOISE_MARGIN * noiseOf(rows)) ** 2,
    (COUNTING_MARGIN * rows.length) / pairs,
  );
  const noise = (perRow * mean(at, (r) => weight(r) ** 2)!) / Math.max(1, rows.length / at.length);
  const left = besideOneWave(
    at,
    points.map(({ value }, i) => weight(at[i]) * (value - 1)),
  );
  // A hole or a spike in a table leaves much in a few places, and a lattice everywhere.
  const power = Math.min(meanSquare(left), (SPREAD * median(left, Math.abs)!) ** 2);
  return { seen: Math.sqrt(power), beyondNoise: Math.sqrt(Math.max(0, power - noise)) };
}

function braggPeak({ g, unit, dimension }: Sample, s?: Curve): number | undefined {
  // Particles that overlap add to S as a clump.
  if (dimension !== 3 || g.y[0] >= 1) return undefined;
  const peak = max(s?.y.filter((_, i) => s.x[i] * unit > LOWEST_REFLECTION) ?? []) ?? 0;
  return peak > BRAGG_PEAK ? peak : undefined;
}

/** Refuses a crystal, and warns where g ends too soon to be sure. */
function checkPair(sample: Sample, s?: Curve): Diagnostic[] {
  const { g, unit, dimension, density } = sample;
  const file = printable(g.source, 4096);
  const crowding = density * unit ** dimension;
  const far = latticeWaves(sample, PAST_SECOND_SHELL.from)?.beyondNoise;
  const isShort = far === undefined && crowding > CROWDING.closePacked;
  const near = (isShort && latticeWaves(sample, PAST_FIRST_SHELL.from)?.beyondNoise) || 0;
  // A lattice shows further in too, as a g that is spoilt at its end does not.
  const isLattice =
    crowding > CROWDING.open &&
    (far ?? 0) > PAST_SECOND_SHELL.crystal &&
    latticeWaves(sample, PAST_FIRST_SHELL.from, 2 * PAST_FIRST_SHELL.from)!.seen >
      PAST_FIRST_SHELL.fluid;
  const peak = braggPeak(sample, s);
  const shells = "the shells of g do not fade into one damped wave, as those of a fluid do";
  if (peak || isLattice || near > PAST_FIRST_SHELL.crystal) {
    throw refusal(
      `This is a crystal: ${peak ? `S has a Bragg peak of ${rounded(peak, 3)}` : shells}`,
      "iozi inverts fluids. Measure one that is warmer or thinner; a run that began on a lattice may not have melted.",
      { file },
    );
  }
  if (near <= PAST_FIRST_SHELL.suspect) return [];
  return [
    diagnostic(
      "crystal-like",
      `${file} may be of a crystal: ${shells}, but it ends too soon to tell.`,
    ),
  ];
}

/** Refuses a state if any of its pairs shows a crystal. */
export function checkForCrystal(
  { targets, densities }: StatePoint,
  dimension: number,
): Diagnostic[] {
  const found = pairsOf(densities.length).flatMap(({ a, b }, pair) => {
    const { g, s } = targets[pair];
    const unit = g?.y.every(Number.isFinite) && neighbourDistance(g);
    const density = Math.sqrt(densities[a] * densities[b]);
    return g && unit ? checkPair({ g, unit, dimension, density }, s) : [];
  });
  return found.slice(0, 1);
}
