// The colours, the markers and the type that all figures share.
import { sum } from "d3-array";

export const FONT_SIZE = 14;
export const INK = "#1f2430";
export const GREY = "#6b7280";

/** Okabe and Ito's colours, which readers with any kind of colour vision can tell apart. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

export const ring = (r: number): string =>
  `m${-r},0a${r},${r} 0 0 0 ${2 * r},0a${r},${r} 0 0 0 ${-2 * r},0`;

/** For measured data: a circle, a square, a triangle and a diamond, as steps from their centres. */
export const MARKERS = [
  ring(2.6),
  "m-2.3,-2.3h4.6v4.6h-4.6z",
  "m0,-3.3l2.9,5h-5.8z",
  "m0,-3.2l3.2,3.2l-3.2,3.2l-3.2,-3.2z",
];

export const CROSS = "m-5,-5l10,10m0,-10l-10,10";

/** No font is at hand to measure with. These widths leave room for a wide one, such as DejaVu Sans. */
export function textWidth(text: string): number {
  const widthOf = (sign: string): number =>
    /[ .,fijlrt()-]/.test(sign) ? 0.35 : /[mwA-Z−±×]/.test(sign) ? 0.8 : 0.62;
  return FONT_SIZE * sum(text, widthOf);
}
