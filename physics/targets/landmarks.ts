// Where a target g(r) has its wall, its rise and its first peak.
import { centresOf } from "../ensemble/state-outcome.js";
import { bisectLeft, median, minIndex } from "d3-array";
import { largest, sumOver } from "../numerics/arrays.js";
import { type BinnedG, EMPTY } from "./binned-g.js";

export interface Landmarks {
  /** The inner edge of the range that is fitted; 0 for a soft core. */
  foot: number;
  /** From there to the end of its bin. */
  footWidth: number;
  /** Over what depth g would have to fall by e, inside the foot, to hold the pairs found there. */
  wallDepth: number;
  /** Where g passes one half, or leaves its inner minimum if it never is that low. */
  rise: number;
  peak: number;
  /** g is above one half even near r = 0. */
  overlaps: boolean;
  /** Of the particles, roughly. */
  size: number;
}

/** Further up a wall than this g, bins hold too few pairs to say much. */
export const SAMPLED = 0.1;
/** In mean spacings. Bins further in are empty because they are small, not because of a wall. */
const SOFT_CORE = 0.25;
/** In mean spacings: the first shell of neighbours lies within this, and so do the bins that bear out a soft core. */
const FIRST_SHELL = 1.5;
/** Landmarks are read off g less this many standard errors, so that noise makes none. */
const SURE = 3;
/** The first peak is the first maximum from which g then falls to this share. */
const FALLEN = 0.7;
/** Soft particles are about this share of their first peak across. */
const SOFT_SIZE = 0.8;
/** Outside a hard core g does not rise, or by no more than this factor from noise. */
const LEVEL = 1.02;

/** One stray pair gives a small inner bin a large g, so its outer neighbours must bear it out, up to `core` at least. */
function firstOccupied(edges: readonly number[], g: readonly number[], core: number): number {
  const first = g.findIndex((value, bin) => {
    if (value <= EMPTY) return false;
    const end = Math.min(g.length, Math.max(bin + 3, bisectLeft(edges, FIRST_SHELL * core)));
    return (
      median(g.slice(bin, end).filter((_, i) => edges[bin + i + 1] > edges[end] / 2))! > EMPTY / 2
    );
  });
  return Math.max(0, first);
}

function wallOf(
  { edges, g }: Pick<BinnedG, "edges" | "g">,
  bin: number,
): Pick<Landmarks, "foot" | "footWidth" | "wallDepth"> {
  const width = edges[bin + 1] - edges[bin];
  const inside = sumOver(bin, (i) => g[i] * (edges[i + 1] - edges[i]));
  const [g1, g2, g3] = g.slice(bin);
  // A hard core ends somewhere within its first bin, and g starts at its full height.
  const isHard = bin > 0 && inside === 0 && g1 < g2 && g2 > 1 && g3 < LEVEL * g2;
  const filled = isHard ? Math.min(1, g1 / (g2 * Math.max(1, g2 / g3) ** ((1 + g1 / g2) / 2))) : 1;
  return {
    foot: edges[bin] + (1 - filled) * width,
    footWidth: filled * width,
    wallDepth: Math.max(inside, (EMPTY / 2) * width) / Math.max(isHard ? g2 : g1, EMPTY),
  };
}

export function landmarksOf(
  target: Pick<BinnedG, "edges" | "g" | "variance">,
  spacing: number,
): Landmarks {
  const [{ edges, g, variance }, centres] = [target, centresOf(target.edges)];
  const sure = g.map((value, bin) => value - SURE * Math.sqrt(variance[bin]));
  const level = Math.min(1, largest(sure)) / 2;
  const firstAbove = Math.max(
    0,
    sure.findIndex((value) => value >= level),
  );
  // Soft particles may overlap freely. Their neighbours then begin where g rises from its inner minimum.
  const outset = bisectLeft(centres, SOFT_CORE * spacing);
  const overlaps =
    firstAbove < outset && g.findIndex((value) => value > EMPTY) <= firstAbove / 2 + 2;
  const inner = g.slice(outset, bisectLeft(centres, spacing));
  const riseBin =
    overlaps && inner.length > 0 && g[outset] < 1 ? outset + minIndex(inner) : firstAbove;
  const [rise, end] = [centres[riseBin], Math.max(2 * centres[riseBin], FIRST_SHELL * spacing)];
  let peakBin = riseBin;
  for (let bin = riseBin; centres[bin] < end; bin++) {
    if (sure[bin] > sure[peakBin]) peakBin = bin;
    else if (sure[peakBin] > 1 && 2 * g[bin] - sure[bin] < FALLEN * sure[peakBin]) break;
  }
  const peak = centres[peakBin];
  const core = SOFT_CORE * Math.min(spacing, peak);
  const occupied = firstOccupied(edges, g, core);
  const isSoft = edges[occupied] < core;
  // Without a clear peak, the highest bin may lie anywhere.
  const size = Math.max(rise, isSoft ? SOFT_SIZE * Math.min(peak, FIRST_SHELL * spacing) : 0);
  return { ...wallOf(target, isSoft ? 0 : occupied), rise, peak, overlaps, size };
}

/** The rest of a molecule screens its beads, so their g may be higher far out than where they touch. Only the first shell counts. */
export function landmarksOfBeads(...[target, spacing]: Parameters<typeof landmarksOf>): Landmarks {
  const { edges, g, variance } = target;
  const whole = landmarksOf(target, spacing);
  const bins = bisectLeft(edges, FIRST_SHELL * whole.foot);
  if (whole.foot === 0 || whole.peak < edges[bins]) return whole;
  const inner = { edges: edges.slice(0, bins + 1), g: g.slice(0, bins), variance };
  const { rise, peak, size } = landmarksOf(inner, spacing);
  return { ...whole, rise, peak, size };
}
