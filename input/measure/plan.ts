// What is measured in each frame, and frames in the form in which they are measured.
import { IoziError } from "../../shared/errors.js";
import { LIMITS } from "../../shared/limits.js";
import { rounded } from "../../shared/message-text.js";
import type { MeasureOptions } from "../options/measure-options.js";
import { type Cell, flatten, toFractions, widthsOf } from "../trajectories/cell.js";
import type { Findings } from "../trajectories/findings.js";
import type { Sample } from "./sample.js";
import type { Particles } from "../trajectories/selection.js";
import type { Survey } from "../trajectories/survey.js";
import { type Exclusions, exclusionsOf, type Histogram } from "./bonded-counts.js";
import { chooseWaves, type Waves } from "./wave-vectors.js";

/** In mean spacings, and per mean spacing. The largest q keeps S within `LIMITS.shells` rows. */
const DEFAULTS = { binWidth: 0.01, rMax: 5, qMax: 40, largestQ: 75 };
/** With fewer particles than this in all frames, shells of S take more vectors, to a limit. */
const AMPLE = { particles: 200_000, richness: 8 };

/**
 * An open box's S is mended with g out to where a dense liquid's has settled, in mean spacings, or
 * to the share of the box beyond which too few pairs are in view.
 */
const MENDING = { reach: 8, share: 0.85 };

/** In mean spacings. An open box thinner than this has too few directions of q for a true S. */
const LEAST_DEPTH_FOR_S = 4;
/** In mean spacings: where the first shell of neighbours of a liquid ends. */
const FIRST_SHELL = 1.4;

export interface Plan {
  dimension: number;
  species: number;
  open: boolean;
  /** Those that are counted, and those of them that are written. */
  bins: number;
  shownBins: number;
  binWidth: number;
  waves: Waves;
  /** One for each bonded type. */
  histograms: Histogram[];
  exclusions?: Exclusions;
}

export interface Configuration {
  /** Fractions of the cell's edges, in [0, 1], species after species. */
  fractions: Float64Array;
  counts: number[];
  cell: Cell;
}

/** One of several equal parts of the work on a frame. */
export interface Share {
  part: number;
  parts: number;
}

function binsOf(sample: Sample, options: MeasureOptions): Pick<Plan, "bins" | "binWidth"> {
  const { spacing, width, corner, cell, dimension } = sample;
  // An open box has pairs along its longest side, however thin it is.
  const length = corner ? Math.max(...widthsOf(cell).slice(0, dimension)) : width;
  const reach = corner ? length : length / 2;
  const { rMax = Math.min(length / 2, DEFAULTS.rMax * spacing) } = options;
  if (rMax > reach * (1 + 1e-6)) {
    const bound = corner ? "the longest side of the open box" : "half the periodic box";
    throw new IoziError("input", `--r-max ${rMax} is more than ${bound}, ${reach}`);
  }
  const { binWidth = Number((DEFAULTS.binWidth * spacing).toPrecision(2)) } = options;
  const bins = Math.floor(rMax / binWidth + 1e-6);
  if (bins >= 2 && bins <= LIMITS.bins) return { bins, binWidth };
  throw new IoziError("input", `a range of ${rounded(rMax)} holds ${bins} bins of ${binWidth}`, {
    remedy: `Choose --r-max and --bin-width for 2 to ${LIMITS.bins} bins.`,
  });
}

/** Whether the box is a slab or a strip too thin for S, or for g. It says what follows from that. */
function isThin({ width, spacing, cell, dimension, corner }: Sample, findings: Findings): boolean {
  const least = (corner ? LEAST_DEPTH_FOR_S : 2 * FIRST_SHELL) * spacing;
  if (width >= least || 2 * width > Math.max(...widthsOf(cell).slice(0, dimension))) return false;
  if (corner) {
    findings.add(
      "thin-slab",
      `The sample is only ${rounded(width, 3)} deep, so g is measured along it, and S only with --q-max. It is taken for a slice of a bulk fluid, not for a layer between walls.`,
    );
  } else {
    findings.add(
      "thin-box",
      `The periodic box is only ${rounded(width, 3)} deep, so g and --r-max end at ${rounded(width / 2, 3)}, among the nearest neighbours.`,
    );
  }
  return true;
}

export function planOf(
  { sample, survey, histograms }: { sample: Sample; survey: Survey; histograms: Histogram[] },
  options: MeasureOptions,
  findings: Findings,
): Plan {
  const { dimension, spacing, cell, molecules } = sample;
  const open = sample.corner !== undefined;
  const { bins: shownBins, binWidth } = binsOf(sample, options);
  const thin = isThin(sample, findings);
  const { qMax = molecules || (thin && open) ? 0 : DEFAULTS.qMax / spacing } = options;
  if (qMax * spacing > DEFAULTS.largestQ) {
    const most = `${rounded(DEFAULTS.largestQ / spacing)}, or ${DEFAULTS.largestQ} per mean spacing`;
    throw new IoziError("input", `--q-max ${qMax} is more than ${most}`);
  }
  const shortage = Math.floor(AMPLE.particles / (survey.particles * survey.frames));
  const waves = chooseWaves({
    ...{ cell, dimension, spacing, qMax, open },
    sharp: !open && !survey.shapes[dimension].changes,
    richness: Math.max(1, Math.min(AMPLE.richness, shortage)),
  });
  if (qMax > 0 && waves.vectors.length === 0) {
    throw new IoziError("input", `the box has no wave vector below --q-max ${qMax}`);
  }
  const reach =
    open && qMax > 0 ? Math.min(MENDING.reach * spacing, MENDING.share * sample.width) : 0;
  const bins = Math.max(shownBins, Math.min(LIMITS.bins, Math.floor(reach / binWidth)));
  const exclusions = molecules && exclusionsOf(molecules, survey.particles);
  const species = sample.labels.length;
  return { dimension, species, open, bins, shownBins, binWidth, waves, histograms, exclusions };
}

export function configurationOf(particles: Particles, sample: Sample): Configuration {
  const { positions, species, box } = particles;
  const { dimension, labels, corner } = sample;
  const cell = corner ? sample.cell : dimension === 2 ? flatten(box!.cell) : box!.cell;
  toFractions(positions, cell, corner ?? box!.origin);
  const fractions = new Float64Array(positions.length);
  let filled = 0;
  const counts = labels.map((label) => {
    const before = filled;
    for (let i = 0; i < species.length; i++) {
      if (species[i] !== label) continue;
      for (let k = 0; k < dimension; k++) {
        const fraction = positions[3 * i + k];
        fractions[3 * filled + k] = corner
          ? Math.min(1, Math.max(0, fraction))
          : fraction - Math.floor(fraction);
      }
      filled++;
    }
    return filled - before;
  });
  return { fractions, counts, cell };
}
