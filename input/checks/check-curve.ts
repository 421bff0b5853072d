import { mean, sum } from "d3-array";
import type { Curve, StatePoint } from "../../shared/generated/iozi/v1/job.js";
import { counted, printable, rounded } from "../../shared/message-text.js";
import { INPUT_LIMITS } from "../input-limits.js";
import { type Place, refusal } from "../../shared/errors.js";
import { scatter, tailLevel } from "../statistics.js";

/** A curve, and the line in its file of each point, where that is known. */
export interface Located {
  curve: Curve;
  lines?: readonly number[];
}

/** Fewer points cannot show a core, a peak and a tail. */
export const FEWEST_POINTS = 8;
/** A tail further from its limit than this, beyond its own swing, is not that of a bulk fluid. */
const TAIL_TOLERANCE = 0.08;

/** A measured S may dip this far below zero, by errors of its scale and level that the fit finds. */
const MEASURED_DIP = 0.15;

export type Locate = (curve: Curve) => Located;

export function malformed(what: string): Error {
  return refusal(`the job is malformed: ${what}`, "Make it with this version of iozi.");
}

export function placeOf({ curve, lines }: Located, index?: number): Place {
  return {
    file: printable(curve.source, 4096) || undefined,
    line: index === undefined ? undefined : lines?.at(index),
  };
}

/** What holds for every sampled function: shapes, finite values, rising positions, below 0 only if `signed`. */
export function checkCurve(
  located: Located,
  name: string,
  fewest: number,
  { signed = false } = {},
): void {
  const { x, y, error, resolution, blocks } = located.curve;
  if (x.length < fewest || x.length > INPUT_LIMITS.rows) {
    throw refusal(
      `${name} has ${counted(x.length, "row")}`,
      `Give ${fewest} to ${INPUT_LIMITS.rows}.`,
      placeOf(located),
    );
  }
  const series = [
    y,
    ...[error, resolution].filter(({ length }) => length > 0),
    ...blocks.map(({ values }) => values),
  ];
  if (
    blocks.length === 1 ||
    blocks.length > INPUT_LIMITS.blocks ||
    series.some(({ length }) => length !== x.length)
  ) {
    const remedy = `Give one value for each position, and no blocks or 2 to ${INPUT_LIMITS.blocks}.`;
    throw refusal(
      `the values, errors or blocks of ${name} do not match its positions`,
      remedy,
      placeOf(located),
    );
  }
  const faults: [string, (i: number) => boolean][] = [
    [
      "a value that is not a finite number",
      (i) => !Number.isFinite(x[i]) || series.some((values) => !Number.isFinite(values[i])),
    ],
    ["a negative position", (i) => !signed && x[i] < 0],
    ["a position that does not rise", (i) => i > 0 && x[i] <= x[i - 1]],
    ["a negative error", (i) => error[i] < 0],
    ["a negative resolution, which marks a slit that iozi cannot model", (i) => resolution[i] < 0],
    ["a resolution wider than its whole range", (i) => resolution[i] > x[x.length - 1]],
  ];
  for (const [fault, test] of faults) {
    const index = x.findIndex((_, i) => test(i));
    if (index >= 0)
      throw refusal(
        `${name} has ${fault}`,
        "Correct it, or delete the row.",
        placeOf(located, index),
      );
  }
}

export interface Tail {
  level: number;
  /** How far the level lies from the limit, beyond what oscillation and noise explain. */
  offset: number;
  /** The last value, if the curve ends by running away from the limit. */
  runsOff?: number;
}

export function tailOf({ x, y }: Curve, limit: number, allowance = 0): Tail {
  const end = x[x.length - 1];
  const between = (from: number, to: number): number[] =>
    y.filter((_, i) => x[i] > from * end && x[i] <= to * end);
  // Means over twelve stretches of the outer 40% keep the oscillation and lose most of the noise.
  const stretches = Array.from({ length: 12 }, (_, k) =>
    between((18 + k) / 30, (19 + k) / 30),
  ).filter(({ length }) => length > 0);
  const deviations = stretches.map((values) => mean(values)! - limit);
  const swing = (Math.max(...deviations) - Math.min(...deviations)) / 2;
  const noise = scatter(between(0.5, 1));
  const level = tailLevel({ x, y });
  // The window averages the noise of about a fifth of the rows.
  const offset =
    Math.abs(level - limit) - allowance - swing - (3 * noise) / Math.sqrt(x.length / 5);
  const last = deviations[deviations.length - 1];
  const away =
    Math.abs(last) > 2 * TAIL_TOLERANCE + allowance + 4 * noise &&
    deviations.every((d) => d / last > -1 / 3 && d / last < 1.05);
  return { level, offset, runsOff: away ? last + limit : undefined };
}

/** In a closed box, the tail of g lies up to about this far from 1. */
export function closedBoxOffset(
  { densities, targetParticles = Infinity }: StatePoint,
  { a, b }: { a: number; b: number },
): number {
  return (2 * sum(densities)) / (Math.min(densities[a], densities[b]) * targetParticles);
}

/** A measured g ripples below zero in its core. Further out, only another function does. */
function checkSign(located: Located, name: string): void {
  const { x, y } = located.curve;
  const outer = (i: number): boolean => x[i] > x[x.length - 1] / 2;
  const floor = -0.2 - 5 * scatter(y.filter((_, i) => outer(i)));
  const index = y.findIndex((value, i) => outer(i) && value < floor);
  if (index < 0) return;
  throw refusal(
    `${name} is ${rounded(y[index], 3)} at r = ${rounded(x[index])}, and g cannot be negative`,
    "Give g itself. From the reduced G(r) of total scattering, g = 1 + G/(4π n r); from h, add 1.",
    placeOf(located, index),
  );
}

export function checkPairCorrelation(located: Located, name: string, checkTail: () => void): void {
  checkCurve(located, name, FEWEST_POINTS);
  if (located.curve.resolution.length > 0)
    throw refusal(
      `${name} has a resolution`,
      "That is for data over q: give --position-error.",
      placeOf(located),
    );
  checkTail();
  checkSign(located, name);
}

export function checkLevel(located: Located, name: string, allowance: number): void {
  const { level, offset, runsOff } = tailOf(located.curve, 1, Math.min(allowance, 0.3));
  if (offset <= TAIL_TOLERANCE && runsOff === undefined) return;
  const settles = offset > TAIL_TOLERANCE;
  const remedy =
    Math.abs(level) < 0.1
      ? "If the table holds h = g − 1, add 1; if the reduced G(r), g = 1 + G/(4π n r); if g is in another column, choose it with --g-columns."
      : settles
        ? "The sample is not a uniform bulk fluid (a slab, a droplet), or g is not normalised, or it is in another column (--g-columns)."
        : "Delete the rows past half the box that g was measured in, or measure further out.";
  const problem = `${name} does not tend to 1: ${settles ? `its tail lies at ${rounded(level, 3)}` : `it ends at ${rounded(runsOff ?? level, 3)}`}`;
  throw refusal(problem, remedy, placeOf(located, -1));
}

/** `like`: of one species with itself, which is positive. `alone`: the pair has no g. */
export function checkStructureFactor(
  located: Located,
  name: string,
  { like, alone }: { like: boolean; alone: boolean },
): void {
  checkCurve(located, name, FEWEST_POINTS);
  const { x, y, error } = located.curve;
  const noise = (i: number): number =>
    error.length > 0 ? error[i] : scatter(y.slice(Math.max(0, i - 8), i + 9));
  if (alone && x[0] === 0) throw malformed(`${name} has a row at q = 0`);
  const floor = alone ? -MEASURED_DIP : 0;
  const index = like
    ? y.findIndex((value, i) => value <= floor && value + 3 * noise(i) <= floor)
    : -1;
  if (index < 0) return;
  throw refusal(
    `${name} is ${rounded(y[index])} at q = ${rounded(x[index])}, and no fluid has S ≤ 0 beyond its noise`,
    "Leave out the rows that were not measured, with --q-range. Partial S in the Faber-Ziman convention need --s-convention faber-ziman.",
    placeOf(located, index),
  );
}
