// What a panel shows, as SVG. Sampled curves are thinned to what the eye can tell apart.
import { extent as rangeOf } from "d3-array";
import { type Content, type Markup, markup } from "../markup.js";
import type { Interval } from "./axes.js";
import type { Mark, Scales } from "./figure.js";
import { CROSS, GREY, INK, ring } from "./look.js";

/** About one for each pixel. */
const LINE_POINTS = 400;
/** Along the width of a panel. More would run into one another. */
const MARKERS_A_WIDTH = 50;

/** In pixels. A wall reaches heights that no renderer can draw. */
const FAR_OUTSIDE = 5000;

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

/** Each point as "x,y" in pixels. One that has no place on these scales is left out. */
function placed(points: Point[], scales: Scales): string[] {
  return points
    .map(([x, y]) => [scales.x(x), scales.y(y)])
    .filter(([x, y]) => Number.isFinite(x + y))
    .map(([x, y]) => `${x},${Math.max(-FAR_OUTSIDE, Math.min(FAR_OUTSIDE, y))}`);
}

function path(label: string, style: Markup, steps: string[]): Content {
  return steps.length > 0 && markup`<path aria-label="${label}" ${style} d="${steps.join("")}"/>\n`;
}

/** The steps of a path through these places. */
function joined(places: string[]): string[] {
  return places.map((place, i) => (i === 0 ? "M" : "L") + place);
}

function stroke(colour: string, width: number): Markup {
  return markup`fill="none" stroke="${colour}" stroke-width="${width}"`;
}

export function line(points: Point[], colour: string, width = 1.8, dashes = "none"): Mark {
  const style = markup`${stroke(colour, width)} stroke-dasharray="${dashes}" stroke-linecap="round" stroke-linejoin="round"`;
  return (scales) => path("line", style, joined(placed(thinned(points), scales)));
}

export function dashed(points: Point[], colour: string): Mark {
  return line(points, colour, 1.2, "5 3");
}

export function dotted(points: Point[], colour: string): Mark {
  return line(points, colour, 1.8, "0.1 4");
}

/** Draws `shape`, a path in relative steps, at each point. */
function symbols(points: Point[], shape: string, style: Markup): Mark {
  return (scales) => {
    const steps = placed(points, scales).map((place) => `M${place}${shape}`);
    return path("symbols", style, steps);
  };
}

export function dots(points: Point[], colour: string): Mark {
  return symbols(points, ring(3), markup`fill="${colour}"`);
}

export function crosses(points: Point[]): Mark {
  return symbols(points, CROSS, stroke(INK, 1.5));
}

/** Evenly spaced along the curve as it is drawn, so that a steep flank gets its share. */
export function markers(points: Point[], marker: string): Mark {
  return (scales) => {
    const gap = ([x0, y0]: Point, [x1, y1]: Point): number =>
      Math.hypot(scales.x(x1) - scales.x(x0), scales.y(y1) - scales.y(y0)) / scales.width;
    const kept: Point[] = [];
    for (const point of points.filter(([, y]) => Number.isFinite(scales.y(y)))) {
      if (kept.length === 0 || gap(kept[kept.length - 1], point) > 1 / MARKERS_A_WIDTH)
        kept.push(point);
    }
    const stride = Math.ceil(kept.length / (4 * MARKERS_A_WIDTH));
    const shown = kept.filter((_, i) => i % stride === 0);
    return symbols(shown, marker, stroke(INK, 0.8))(scales);
  };
}

/** The area between two curves on the same positions. */
export function band(x: number[], low: number[], high: number[], colour: string): Mark {
  const stride = Math.ceil(x.length / LINE_POINTS);
  const rows = x.map((_, i) => i).filter((i) => i % stride === 0 || i === x.length - 1);
  const edge = (y: number[]): Point[] => rows.map((i) => [x[i], y[i]]);
  const outline = [...edge(high), ...edge(low).reverse()];
  const style = markup`fill="${colour}" fill-opacity="0.25"`;
  return (scales) => path("band", style, joined(placed(outline, scales)));
}

/** Two standard errors on each side of a curve. */
export function errorBand(
  { x, y, error }: Record<"x" | "y" | "error", number[]>,
  colour: string,
): Mark {
  const offset = (times: number): number[] => y.map((value, i) => value + times * error[i]);
  return band(x, offset(-2), offset(2), colour);
}

export function errorBar(x: number, low: number, high: number, colour: string): Mark {
  return line(pointsOf([x, x], [low, high]), colour, 1);
}

/** A faint line across the whole panel. */
export function level(y: number): Mark {
  const style = markup`${stroke(GREY, 1)} stroke-opacity="0.45"`;
  return (scales) => path("level", style, [`M0,${scales.y(y)}H${scales.width}`]);
}

/** Shades a range of x. */
export function strip([from, to]: Interval): Mark {
  const style = markup`fill="#ecedef"`;
  return ({ x, height }) => path("strip", style, [`M${x(from)},0H${x(to)}V${height}H${x(from)}`]);
}

/** Names a strip from its foot upwards, if it is wide enough. */
export function stripLabel([from, to]: Interval, label: string): Mark {
  return ({ x, height }) =>
    x(to) - x(from) > 15 &&
    markup`<text transform="translate(${((x(from) + x(to)) / 2).toFixed(1)},${height - 9}) rotate(-90)" dy="0.35em" text-anchor="start" font-size="11" fill="${GREY}">${label}</text>`;
}

/** Thick lines over ranges of x. They stand in lanes, counted from the top of the panel. */
export function bars(ranges: readonly Interval[], lane: number, colour: string): Mark {
  return ({ x }) => {
    const steps = ranges.map(([from, to]) => `M${x(from)},${10 + 6 * lane}H${x(to)}`);
    return path("bars", stroke(colour, 4), steps);
  };
}

/** The range of the finite values with a margin, and never a single point. */
export function extent(values: readonly number[], margin = 0.06): Interval {
  const [low, high] = rangeOf(values.filter(Number.isFinite));
  if (low === undefined) return [0, 1];
  const room = high > low ? margin * (high - low) : Math.abs(high) / 10 || 1;
  return [low - room, high + room];
}

/** The range of a logarithmic axis for these values. */
export function wholeDecades(values: readonly number[]): Interval {
  const [low, high] = extent(values.map(Math.log10), 0.02);
  return [10 ** Math.floor(low), 10 ** Math.ceil(high)];
}
