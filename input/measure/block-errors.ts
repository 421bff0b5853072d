// Errors of g and S from blocks of consecutive frames.
import { mean, sum } from "d3-array";
import type { Curve } from "../../shared/generated/iozi/v1/job.js";
import { pairIndex, pairsOf } from "../../shared/pairs.js";
import { type Axes, type Correlations, unitCounts } from "./correlations.js";
import type { Plan } from "./plan.js";
import { addTo, type Sums, sumsOf } from "./sums.js";

/** Fewer blocks give errors that are themselves mostly noise. */
export const LEAST_BLOCKS = 4;
/** Correlated blocks are joined in twos, down to this many. */
const LEAST_JOINED = 8;
/** Neighbours this correlated make errors too small by a fifth. */
const JOIN_ABOVE = 0.2;
/** The longest waves relax last. */
const SLOWEST_ROWS = 8;

/** By pair. */
export interface Curves {
  g: Curve[];
  s: Curve[];
  /** By bonded type. */
  distributions: Curve[];
}

type Estimate = (sums: Sums) => Correlations;

export function totalOf(plan: Plan, blocks: Sums[]): Sums {
  const total = sumsOf(plan);
  for (const block of blocks) addTo(total.all, block.all);
  return total;
}

/**
 * The jackknife. Its pseudo-values are the blocks' own averages when blocks are equal and the
 * estimate is a plain mean, and they stay of equal weight when it is not so.
 */
function jackknife(x: number[], y: number[], without: number[][]): Curve {
  const n = without.length;
  const centre = y.map((_, i) => mean(without, (values) => values[i])!);
  const blocks = without.map((values) => ({
    values: y.map((value, i) => {
      const block = value + (n - 1) * (centre[i] - values[i]);
      // A block without pairs in a bin is 0, not the rounding left by the subtraction.
      return Math.abs(block) < 1e-11 * Math.abs(value) ? 0 : block;
    }),
  }));
  const error = y.map((value, i) =>
    Math.sqrt(sum(blocks, ({ values }) => (values[i] - value) ** 2) / (n * (n - 1))),
  );
  return { x, y, error, blocks, source: "", resolution: [] };
}

function fromBlocks(plan: Plan, axes: Axes, blocks: Sums[], estimate: Estimate): Curves {
  const whole = estimate(totalOf(plan, blocks));
  const without = blocks.map((_, left) => estimate(totalOf(plan, blocks.toSpliced(left, 1))));
  const curves = (kind: keyof Curves, x: (index: number) => number[]): Curve[] =>
    whole[kind].map((y, pair) =>
      jackknife(
        x(pair),
        y,
        without.map((each) => each[kind][pair]),
      ),
    );
  return {
    g: curves("g", () => axes.r),
    s: curves("s", () => axes.q),
    distributions: curves("distributions", (type) => axes.bonded[type]),
  };
}

/** Pairs in a bin as Poisson counts, and modes as independent Gaussian variables. */
function fromCounts(plan: Plan, axes: Axes, total: Sums, estimate: Estimate): Curves {
  const { g, s, ideal, distributions } = estimate(total);
  const curve = (x: number[], y: number[], error: number[]): Curve => ({
    x,
    y,
    error,
    blocks: [],
    source: "",
    resolution: [],
  });
  const like = (a: number): number[] => s[pairIndex(a, a, plan.species)];
  // The window correlates neighbouring vectors: by a factor of 35/18 in variance along each axis.
  const overlap = plan.open ? (35 / 18) ** plan.dimension : 1;
  return {
    g: g.map((y, pair) =>
      curve(
        axes.r,
        y,
        y.map((value, i) => (value > 0 ? Math.sqrt(value / ideal[pair][i]) : 0)),
      ),
    ),
    s: pairsOf(plan.species).map(({ a, b }, pair) => {
      const error = axes.rows.map((row, i) => {
        const variance = (Math.abs(like(a)[i] * like(b)[i]) + s[pair][i] ** 2) / 2;
        return Math.sqrt((overlap * variance) / total.vectors[row]);
      });
      return curve(axes.q, s[pair], error);
    }),
    distributions: unitCounts(plan, total).map((unit, type) => {
      const error = distributions[type].map((value) => Math.sqrt(value / unit));
      return curve(axes.bonded[type], distributions[type], error);
    }),
  };
}

/** The correlation of neighbouring blocks, as a mean over the first rows of some curves. */
function neighbourCorrelation(curves: Curve[], rows = Infinity): number {
  const each = curves.flatMap(({ y, error, blocks }) =>
    y.slice(0, rows).flatMap((value, i) => {
      const n = blocks.length;
      if (n === 0 || error[i] === 0) return [];
      const offsets = blocks.map(({ values }) => values[i] - value);
      const lagged = sum(offsets.slice(1), (offset, k) => offset * offsets[k]);
      // Taking out the mean leaves −1/n in independent values.
      return [lagged / (error[i] ** 2 * n * (n - 1)) + 1 / n];
    }),
  );
  return mean(each) ?? 0;
}

/** How strongly neighbouring blocks are correlated, in g, a distribution or the longest waves of S. */
export function blockCorrelation({ g, s, distributions }: Curves): number {
  const bonded = distributions.map((curve) => neighbourCorrelation([curve]));
  return Math.max(neighbourCorrelation(g), neighbourCorrelation(s, SLOWEST_ROWS), ...bonded);
}

export function curvesOf(plan: Plan, axes: Axes, blocks: Sums[], estimate: Estimate): Curves {
  if (blocks.length < LEAST_BLOCKS) return fromCounts(plan, axes, totalOf(plan, blocks), estimate);
  const curves = fromBlocks(plan, axes, blocks, estimate);
  const half = Math.floor(blocks.length / 2);
  if (half < LEAST_JOINED || blockCorrelation(curves) < JOIN_ABOVE) return curves;
  const joined = Array.from({ length: half }, (_, i) =>
    totalOf(plan, blocks.slice(2 * i, i === half - 1 ? undefined : 2 * i + 2)),
  );
  return curvesOf(plan, axes, joined, estimate);
}
