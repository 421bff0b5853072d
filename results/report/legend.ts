// The key above a figure.
import { sum } from "d3-array";
import { printable } from "../../shared/message-text.js";
import { type Markup, markup } from "../markup.js";
import type { Interval } from "./axes.js";
import { GREY, INK, textWidth } from "./look.js";

const ROW = 20;
const KEY = 24;
const GAP = 12;
/** In characters: what fits a row. */
const LONGEST_LABEL = 40;

const STYLES = {
  line: markup`stroke-width="2"`,
  dashed: markup`stroke-width="1.3" stroke-dasharray="5 3"`,
  dotted: markup`stroke-width="1.8" stroke-dasharray="0.1 4" stroke-linecap="round"`,
  bar: markup`stroke-width="4"`,
  band: markup`stroke-width="12" stroke-opacity="0.25"`,
};

export interface LegendEntry {
  label: string;
  symbol?: keyof typeof STYLES;
  /** An entry that speaks of several curves has a piece in the colour of each. */
  colours?: readonly string[];
  /** Steps of a path, drawn in ink at the middle of the key. */
  marker?: string;
}

/** What the figures of all potentials show besides u. */
export const MEANINGS = {
  errors: (colours: string[]): LegendEntry => ({ label: "± 2 errors", symbol: "band", colours }),
  guess: { label: "first guess", symbol: "dashed", colours: [GREY] } satisfies LegendEntry,
};

function drawKey({ symbol, colours = [INK], marker }: LegendEntry): Markup {
  const piece = KEY / colours.length;
  const pieces = colours.map(
    (colour, i) =>
      symbol && markup`<path d="M${i * piece},0h${piece}" stroke="${colour}" ${STYLES[symbol]}/>`,
  );
  return markup`${pieces}${marker && markup`<path d="M${KEY / 2},0${marker}" fill="#fff" stroke="${INK}"/>`}`;
}

/** It begins above the frame, at `left`, if one row holds it. Else it takes the whole width. */
export function drawLegend(
  entries: readonly LegendEntry[],
  [left, right]: Interval,
): { legend: Markup[]; height: number } {
  const labels = entries.map(({ label }) => printable(label, LONGEST_LABEL));
  const widths = labels.map((label) => KEY + 5 + textWidth(label));
  const whole = sum(widths) + GAP * (entries.length - 1);
  const start = Math.max(GAP, Math.min(left, right - whole));
  let [x, row] = [start, 0];
  const legend = entries.map((entry, i) => {
    if (x > start && x + widths[i] > right + 1) [x, row] = [start, row + 1];
    const place = `translate(${Math.round(x)},${(row + 0.6) * ROW})`;
    x += widths[i] + GAP;
    return markup`<g aria-label="key" transform="${place}">${drawKey(entry)}<text x="${KEY + 5}" dy="0.35em">${labels[i]}</text></g>`;
  });
  return { legend, height: entries.length > 0 ? (row + 1) * ROW : 0 };
}
