// Plot's marks for sampled curves, thinned to what the eye can tell apart.
import * as Plot from "@observablehq/plot";
import { GREY, type Interval } from "./figure.js";

/** About one for each pixel. */
const LINE_POINTS = 400;
/** More circles would run into one another. */
const CIRCLES = 90;

export type Point = [x: number, y: number];

export function pointsOf(x: readonly number[], y: readonly number[]): Point[] {
  return y.map((value, i): Point => [x[i], value]).filter(([, value]) => Number.isFinite(value));
}

/** Keeps the lowest and the highest point of each stretch, so no peak or outlier is lost. */
function thinned(points: Point[]): Point[] {
  if (points.length <= LINE_POINTS) return points;
  const stride = Math.ceil((2 * points.length) / LINE_POINTS);
  const kept: Point[] = [];
  for (let start = 0; start < points.length; start += stride) {
    const stretch = points.slice(start, start + stride).sort((p, q) => p[1] - q[1]);
    kept.push(...[stretch[0], stretch[stretch.length - 1]].sort((p, q) => p[0] - q[0]));
  }
  return kept;
}

export function line(points: Point[], stroke: string, options?: Plot.LineOptions): Plot.Markish {
  return Plot.line(thinned(points), { stroke, strokeWidth: 1.8, clip: true, ...options });
}

export function dashed(points: Point[], stroke: string): Plot.Markish {
  return line(points, stroke, { strokeWidth: 1.2, strokeDasharray: "5 3" });
}

/** Evenly spaced along the curve as it is drawn, so that a steep flank gets its share. */
export function circles(points: Point[], stroke: string, x: Interval, y: Interval): Plot.Markish {
  const gap = ([x0, y0]: Point, [x1, y1]: Point): number =>
    Math.hypot((x1 - x0) / (x[1] - x[0]), (0.5 * (y1 - y0)) / (y[1] - y[0]));
  const kept: Point[] = [];
  for (const point of points) {
    if (kept.length === 0 || gap(kept[kept.length - 1], point) > 1.4 / CIRCLES) kept.push(point);
  }
  const stride = Math.ceil(kept.length / (2 * CIRCLES));
  const shown = kept.filter((_, i) => i % stride === 0);
  return Plot.dot(shown, { stroke, strokeWidth: 0.9, r: 2.6, clip: true });
}

/** The area between two curves on the same positions. */
export function band(x: number[], low: number[], high: number[], fill: string): Plot.Markish {
  const stride = Math.ceil(x.length / LINE_POINTS);
  const rows = x.map((_, i) => i).filter((i) => i % stride === 0 || i === x.length - 1);
  return Plot.areaY(rows, {
    x: (i: number) => x[i],
    y1: (i: number) => low[i],
    y2: (i: number) => high[i],
    fill,
    fillOpacity: 0.22,
    clip: true,
  });
}

export function level(y: number): Plot.Markish {
  return Plot.ruleY([y], { stroke: GREY, strokeOpacity: 0.45 });
}

/** The range of the finite values with a margin, and never a single point. */
export function extent(values: readonly number[], margin = 0.06): Interval {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const room = high > low ? margin * (high - low) : Math.abs(high) / 10 || 1;
  return [low - room, high + room];
}
