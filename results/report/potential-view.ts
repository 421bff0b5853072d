// The part of a pair potential that is worth showing.
import { maxIndex } from "d3-array";
import type { RadialFunction } from "../../physics/potential/evaluate.js";
import type { Curve } from "../../shared/generated/iozi/v1/job.js";
import type { Interval } from "./axes.js";
import { extent, type Point } from "./marks.js";

/** A core that is lower than this many kT is soft, and is shown whole. */
const SOFT_CORE = 15;
const SAMPLES = 800;

export interface Viewed {
  curve: Point[];
  /** Curves that are drawn beside it. */
  others: Point[];
  /** As simulated. */
  g?: Curve;
  extrapolatedBelow: number;
}

export function sampled(u: RadialFunction, cutoff: number): Point[] {
  return Array.from({ length: SAMPLES + 1 }, (_, i): Point => {
    const r = cutoff * (i / SAMPLES);
    return [r, u(r)];
  });
}

/** The height that shows a pair's wells and barriers, the foot of its wall, and what neighbours feel. */
function heightOf({ curve, g }: Viewed): number {
  const highest = (points: Point[]): number => Math.max(0, ...points.map(([, u]) => u));
  if (highest(curve) < SOFT_CORE) return highest(curve);
  const foot = curve.findIndex(([, u], i) => u < SOFT_CORE && !(curve[i + 1]?.[1] < u));
  const depth = -Math.min(...curve.map(([, u]) => u));
  const neighbours = g?.x[maxIndex(g.y)] ?? Infinity;
  const felt = curve.find(([r]) => r > neighbours)?.[1] ?? 0;
  return Math.max(
    1.5,
    1.5 * depth,
    2.5 * felt,
    1.4 * highest(curve.slice(foot)),
    ...shoulder(curve),
  );
}

/** A shoulder falls all the way, but far more gently than the wall behind it. */
function shoulder(curve: Point[]): number[] {
  const gentle = curve.find(([, u], i) => u < SOFT_CORE && u - curve[i + 1]?.[1] < 10 / SAMPLES);
  return gentle ? [1.4 * gentle[1]] : [];
}

export function viewOf(pairs: Viewed[], cutoff: number): { x: Interval; y: Interval } {
  const top = Math.max(...pairs.map(heightOf));
  const entries = pairs.map(({ curve, extrapolatedBelow }) =>
    Math.min(curve.find(([, u]) => u <= top)?.[0] ?? 0, extrapolatedBelow || Infinity),
  );
  const inner = Math.min(...entries);
  const lows = pairs.flatMap(({ curve, others }) => [...curve, ...others].map(([, u]) => u));
  return {
    x: [Math.max(0, inner - 0.06 * (cutoff - inner)), cutoff],
    y: extent([0, top, ...lows.filter((u) => u < top)]),
  };
}
