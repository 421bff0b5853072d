// Draws a figure as one self-contained SVG: a legend, then panels that share their x axis.
import { type Content, type Markup, markup } from "../markup.js";
import {
  type Axis,
  frameTicks,
  type Interval,
  italicized,
  scale,
  type Ticks,
  ticksOf,
} from "./axes.js";
import { drawLegend, type LegendEntry } from "./legend.js";
import { FONT_SIZE, INK, textWidth } from "./look.js";

export const WIDTH = 460;
/** One column of a journal. The type is then 7.4 pt. */
const MILLIMETRES = 86;
const MARGIN = { side: 14, top: 9, bottom: 44 };
/** The room for the label of a y axis, and the gaps on the two sides of its numbers. */
const LABEL_ROOM = 28;

/** From values to pixels, which count from the top left corner of a panel's frame. */
export interface Scales {
  x(value: number): number;
  y(value: number): number;
  width: number;
  height: number;
}

export type Mark = (scales: Scales) => Content;

export interface Panel extends Axis {
  height: number;
  /** An axis on the right, whose values are those on the left times `factor`. */
  second?: { label: string; factor: number };
  marks: (Mark | undefined)[];
}

export interface Figure {
  /** The stem of its file. */
  name: string;
  title: string;
  caption: string;
  x: Axis;
  legend: LegendEntry[];
  panels: Panel[];
}

function secondAxis({ second, domain }: Panel): Axis | undefined {
  return second && { ...second, domain: domain.map((value) => value * second.factor) as Interval };
}

const yTicks = (axis: Axis, height: number): Ticks => ticksOf(axis, Math.max(2.4, height / 45));

/** The room that the y axes on one side take. */
function marginFor(panels: readonly Panel[], axisOf: (panel: Panel) => Axis | undefined): number {
  const numbers = panels.flatMap((panel) => {
    const axis = axisOf(panel);
    return axis ? yTicks(axis, panel.height).major : [];
  });
  const widths = numbers.map(({ text }) => LABEL_ROOM + textWidth(text));
  return Math.round(Math.max(MARGIN.side, ...widths));
}

function drawXNumbers(axis: Axis, { major }: Ticks, { x, width, height }: Scales): Markup {
  const numbers = major.map(
    ({ value, text }) => markup`<text x="${x(value)}" y="${height + 18}">${text}</text>`,
  );
  return markup`${numbers}<text aria-label="x-axis label" x="${width / 2}" y="${height + MARGIN.bottom - 6}">${italicized(axis.label)}</text>`;
}

/** Its ticks on the frame at `edge`, and its numbers and label outside, as far as `margin`. */
function drawYAxis(axis: Axis, height: number, edge: number, margin: number): Markup {
  const y = scale(axis, [height, 0]);
  const ticks = yTicks(axis, height);
  const left = edge === 0;
  const numbers = ticks.major.map(
    ({ value, text }) =>
      markup`<text x="${left ? -6 : edge + 6}" y="${y(value)}" dy="0.35em">${text}</text>`,
  );
  const baseline = left ? FONT_SIZE - margin : edge + margin - 5;
  return markup`${frameTicks(ticks, (value, length) => `M${edge},${y(value)}h${left ? length : -length}`)}<g text-anchor="${left ? "end" : "start"}">${numbers}</g>
<text aria-label="${left ? "" : "second "}y-axis label" transform="translate(${baseline},${height / 2}) rotate(-90)">${italicized(axis.label)}</text>`;
}

function drawPanel(figure: Figure, index: number, [left, right]: Interval): Markup {
  const panel = figure.panels[index];
  const [width, height] = [WIDTH - left - right, panel.height];
  const scales = { x: scale(figure.x, [0, width]), y: scale(panel, [height, 0]), width, height };
  const { x, y } = scales;
  const [ticks, second] = [ticksOf(figure.x, 5), secondAxis(panel)];
  const clip = `frame.${index}.${figure.name}`;
  return markup`<clipPath id="${clip}"><rect width="${width}" height="${height}"/></clipPath>
<g clip-path="url(#${clip})">${panel.marks.map((mark) => mark?.(scales))}</g>
<rect width="${width}" height="${height}" fill="none" stroke="${INK}"/>
${frameTicks(ticks, (value, length) => `M${x(value)},0v${length}M${x(value)},${height}v${-length}`)}
${index === figure.panels.length - 1 && drawXNumbers(figure.x, ticks, scales)}
${drawYAxis(panel, height, 0, left)}
${second ? drawYAxis(second, height, width, right) : frameTicks(yTicks(panel, height), (value, length) => `M${width},${y(value)}h${-length}`)}`;
}

/** What the SVG of a figure holds, `WIDTH` wide. */
export function drawParts(figure: Figure): { parts: Markup; height: number } {
  const left = marginFor(figure.panels, (panel) => panel);
  const right = marginFor(figure.panels, secondAxis);
  const { legend, height: legendHeight } = drawLegend(figure.legend, [left, WIDTH - 4]);
  let bottom = legendHeight - MARGIN.top;
  const panels = figure.panels.map(({ height }, index) => {
    const top = bottom + 2 * MARGIN.top;
    bottom = top + height;
    return markup`<g transform="translate(${left},${top})" text-anchor="middle">\n${drawPanel(figure, index, [left, right])}\n</g>`;
  });
  return { parts: markup`${legend}\n${panels}`, height: bottom + MARGIN.bottom };
}

/** A picture on white that is printed so many millimetres wide. */
export function svgOf(
  title: string,
  [width, height]: Interval,
  millimetres: number,
  parts: Content,
): Markup {
  const size = markup`width="${millimetres}mm" height="${((millimetres * height) / width).toFixed(2)}mm"`;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${width} ${height}" role="img" fill="${INK}" font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" font-size="${FONT_SIZE}">
<title>${title}</title>
<rect width="${width}" height="${height}" fill="#fff"/>
${parts}
</svg>`;
}

export function drawFigure(figure: Figure): Markup {
  const { parts, height } = drawParts(figure);
  return svgOf(figure.title, [WIDTH, height], MILLIMETRES, parts);
}
