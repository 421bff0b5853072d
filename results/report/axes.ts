// Scales, ticks and labels, as a journal prints them.
import { range, ticks, tickStep } from "d3-array";
import { type Content, type Markup, markup } from "../markup.js";
import { INK } from "./look.js";

export type Interval = [low: number, high: number];

export interface Axis {
  label: string;
  domain: Interval;
  logarithmic?: boolean;
  /** The values to number, where round ones will not do. */
  ticks?: number[];
}

export interface Ticks {
  major: { value: number; text: string }[];
  minor: number[];
}

/** Maps an axis onto pixels, to a hundredth of one. */
export function scale(
  { domain, logarithmic }: Axis,
  [from, to]: Interval,
): (value: number) => number {
  const warp = logarithmic ? Math.log10 : (value: number) => value;
  const [low, high] = domain.map(warp);
  return (value) =>
    Math.round(100 * (from + ((to - from) * (warp(value) - low)) / (high - low))) / 100;
}

const superscript = (power: string): string =>
  power.replace(/./g, (sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)] ?? "");

/** To so many decimals, or with a power of ten if it is tiny or huge. */
function tickText(value: number, decimals: number): string {
  if (value === 0) return "0";
  const [digits, power] = Number(value.toPrecision(6)).toExponential().split("e");
  const plain = decimals <= 4 && Math.abs(value) < 1e5;
  const factor = digits === "1" ? "" : `${digits}×`;
  const text = plain ? value.toFixed(Math.max(0, decimals)) : `${factor}10${superscript(power)}`;
  return text.replace("-", "−");
}

function decades({ domain }: Axis, count: number): Ticks {
  const [first, last] = domain.map((value) => Math.round(Math.log10(value)));
  const stride = Math.ceil((last - first) / (1.5 * count));
  const between = stride > 1 ? [1] : range(2, 10);
  return {
    major: range(first, last + 1, stride).map((power) => ({
      value: 10 ** power,
      text: tickText(10 ** power, first < -4 ? Infinity : -power),
    })),
    minor: range(first, last).flatMap((power) => between.map((digit) => digit * 10 ** power)),
  };
}

/** About so many numbers, all to the same decimal. */
export function ticksOf(axis: Axis, count: number): Ticks {
  if (axis.logarithmic) return decades(axis, count);
  if (axis.ticks)
    return { major: axis.ticks.map((value) => ({ value, text: tickText(value, 0) })), minor: [] };
  let wanted = count;
  while (ticks(...axis.domain, wanted).length < 2 && wanted < 4 * count) wanted++;
  const step = tickStep(...axis.domain, wanted);
  const decimals = -Math.floor(Math.log10(step) + 1e-9);
  const fine = step / (step.toExponential().startsWith("5") ? 5 : 2);
  const [low, high] = axis.domain.map((value) => value / fine);
  return {
    major: ticks(...axis.domain, wanted).map((value) => ({
      value,
      text: tickText(value, decimals),
    })),
    minor: range(Math.ceil(low), high).map((i) => i * fine),
  };
}

/** `stroke` gives the steps of one tick of a length. */
export function frameTicks(
  { major, minor }: Ticks,
  stroke: (value: number, length: number) => string,
): Markup {
  const steps = [
    ...major.map(({ value }) => stroke(value, 5)),
    ...minor.map((at) => stroke(at, 2.5)),
  ];
  return markup`<path stroke="${INK}" stroke-width="0.8" d="${steps}"/>`;
}

/** The symbols of quantities are set in italics, and words and units upright. */
export function italicized(label: string): Content {
  return label
    .split(/(?<!\p{L})(kT|βp|[rqugnSIFPθφ])(?!\p{L})/u)
    .map((part, i) => (i % 2 ? markup`<tspan font-style="italic">${part}</tspan>` : part));
}
