// Draws a figure as one self-contained SVG: a legend, then panels that share their x axis.
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom/worker";
import { Markup, markup } from "../markup.js";

const WIDTH = 520;
const FONT_SIZE = 14;
const MARGIN = { left: 80, right: 14, top: 8, bottom: 46 };
const LEGEND_ROW = 22;
export const INK = "#1f2430";
export const GREY = "#6b7280";

/** Okabe and Ito's colours, which readers with any kind of colour vision can tell apart. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

export type Interval = [low: number, high: number];

export interface Panel {
  label: string;
  domain: Interval;
  height: number;
  logarithmic?: boolean;
  marks: Plot.Markish[];
}

export interface LegendEntry {
  label: string;
  symbol: "line" | "dashed" | "circle" | "band" | "cross";
  colour: string;
}

export interface Figure {
  /** The stem of its file. */
  name: string;
  title: string;
  caption: string;
  x: { label: string; domain: Interval; ticks?: number[] };
  legend: LegendEntry[];
  panels: Panel[];
}

const SYMBOLS: Record<LegendEntry["symbol"], Markup> = {
  line: markup`<path d="M0,0h20" stroke-width="2"/>`,
  dashed: markup`<path d="M0,0h20" stroke-width="1.5" stroke-dasharray="5 3"/>`,
  circle: markup`<circle cx="12" r="3" fill="none"/>`,
  band: markup`<rect y="-6" width="20" height="12" stroke="none" opacity="0.22"/>`,
  cross: markup`<path d="M8,-4l8,8m0,-8l-8,8" stroke-width="2"/>`,
};

function drawLegend(entries: readonly LegendEntry[]): { legend: Markup[]; height: number } {
  let [x, row] = [MARGIN.left, 0];
  const legend = entries.map(({ label, symbol, colour }) => {
    // No font is at hand to measure with; letters average a little over half their size.
    const width = 38 + 0.54 * FONT_SIZE * label.length;
    if (x > MARGIN.left && x + width > WIDTH) [x, row] = [MARGIN.left, row + 1];
    const place = `translate(${Math.round(x)},${(row + 0.6) * LEGEND_ROW})`;
    x += width;
    return markup`<g transform="${place}"><g fill="${colour}" stroke="${colour}">${SYMBOLS[symbol]}</g><text x="25" dy="0.32em">${label}</text></g>`;
  });
  return { legend, height: entries.length > 0 ? (row + 1) * LEGEND_ROW + 2 : 0 };
}

function tickLabel(value: number): string {
  const size = Math.abs(value);
  const short = Number(value.toPrecision(6));
  const plain = size === 0 || (size >= 1e-4 && size < 1e5);
  return (plain ? String(short) : short.toExponential()).replaceAll("-", "−");
}

function decades([low, high]: Interval): number[] {
  const [first, last] = [Math.round(Math.log10(low)), Math.round(Math.log10(high))];
  const stride = Math.ceil((last - first) / 6);
  return Array.from({ length: (last - first) / stride + 1 }, (_, i) => 10 ** (first + i * stride));
}

const { document } = parseHTML("<!doctype html><html></html>") as unknown as Window;

function drawPanel(figure: Figure, index: number, top: number): { svg: Markup; height: number } {
  const { label, domain, logarithmic, marks, height: inner } = figure.panels[index];
  const last = index === figure.panels.length - 1;
  const marginBottom = last ? MARGIN.bottom : MARGIN.top;
  const height = MARGIN.top + inner + marginBottom;
  const axis = { labelAnchor: "center", labelArrow: "none", tickSize: 4 } as const;
  const svg = Plot.plot({
    document,
    width: WIDTH,
    height,
    marginLeft: MARGIN.left,
    marginRight: MARGIN.right,
    marginTop: MARGIN.top,
    marginBottom,
    x: {
      ...axis,
      type: "linear",
      domain: figure.x.domain,
      ticks: figure.x.ticks ?? 6,
      label: last ? figure.x.label : null,
      labelOffset: MARGIN.bottom - 6,
      tickFormat: last ? tickLabel : () => "",
    },
    y: {
      ...axis,
      type: logarithmic ? "log" : "linear",
      domain,
      ticks: logarithmic ? decades(domain) : Math.max(3.3, inner / 45),
      label,
      labelOffset: MARGIN.left - 2,
      tickFormat: tickLabel,
    },
    marks: [...marks, Plot.frame({ stroke: GREY })],
  });
  // Plot numbers its clip paths through the whole process, which would make equal runs differ.
  const body = [...svg.children]
    .filter(({ localName }) => localName !== "style")
    .map(({ outerHTML }) => outerHTML)
    .join("")
    .replace(/plot-clip-\d+/g, `clip-${inner}`);
  return {
    svg: markup`<g transform="translate(0,${top})" text-anchor="middle">${new Markup(body)}</g>`,
    height,
  };
}

export function drawFigure(figure: Figure): Markup {
  const { legend, height: legendHeight } = drawLegend(figure.legend);
  let height = legendHeight;
  const panels = figure.panels.map((_, index) => {
    const panel = drawPanel(figure, index, height);
    height += panel.height;
    return panel.svg;
  });
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" color="${INK}" fill="currentColor" font-family="system-ui, Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}">
<title>${figure.title}</title>
<rect width="${WIDTH}" height="${height}" fill="#fff"/>
${legend}
${panels}
</svg>`;
}
