// What the frames are a sample of: the dimension, the species, and a periodic or an open box.
import { IoziError } from "../../shared/errors.js";
import { meanSpacing } from "../../shared/geometry.js";
import { rounded } from "../../shared/message-text.js";
import { LONE_SPECIES, speciesNames } from "../job/species.js";
import type { Census } from "../topology/beads.js";
import { byName, inTwoDimensions } from "../topology/sketch.js";
import type { MeasureOptions } from "../options/measure-options.js";
import {
  AXES,
  type Cell,
  rectangularCell,
  triple,
  type Vector,
  volumeOf,
} from "../trajectories/cell.js";
import type { Findings } from "../trajectories/findings.js";
import type { Survey } from "../trajectories/survey.js";

export interface Sample {
  dimension: 2 | 3;
  /** As the selection calls the species, in order. */
  labels: string[];
  /** As the output calls them. */
  names: string[];
  /** The field of view, or the mean of the periodic boxes. */
  cell: Cell;
  /** The lowest corner of the field of view; only for an open box. */
  corner?: Vector;
  /** The least distance between opposite faces, in any frame. */
  width: number;
  spacing: number;
  /** Where bonded terms are measured. */
  molecules?: Census;
}

function dimensionOf(survey: Survey, options: MeasureOptions, findings: Findings): 2 | 3 {
  if (survey.flat && options.dimension === 3) {
    throw new IoziError("input", "--dimension 3 is given, but all particles lie in one plane");
  }
  if (survey.flat)
    findings.add("flat", "The trajectory is flat: it is measured in two dimensions.");
  else if (options.dimension === 2) {
    const span = rounded(survey.extent[2].span);
    findings.add("projected", `Positions span ${span} in z, and are projected on the xy plane.`);
  }
  return survey.flat || options.dimension === 2 ? 2 : 3;
}

function labelsOf(survey: Survey, { types }: MeasureOptions): string[] {
  if (!types) return [...survey.counts.keys()].sort(byName);
  const labels = [...new Set(types.map(({ name }) => name))];
  const empty = labels.find((label) => !survey.counts.has(label));
  if (empty === undefined) return labels;
  throw new IoziError("input", `no particle of species "${empty}" is left to measure`, {
    remedy: "Check --types and --region.",
  });
}

/** The field of view along an axis: the region, or the file's box if the particles fill it. */
function rangeAlong(
  axis: number,
  survey: Survey,
  dimension: 2 | 3,
  options: MeasureOptions,
): number[] {
  if (options.region?.[axis]) return options.region[axis];
  const { least, most, span, count } = survey.extent[axis];
  const { firstBox: box, shapes } = survey;
  if (box && !survey.boxless && !shapes[dimension].changes) {
    const bounds = [box.origin[axis], box.origin[axis] + box.cell[axis][axis]];
    // Slow particles come back to the same places, so only one frame's worth counts.
    const gap = span * Math.min(0.02, 3 / survey.particles);
    if (Math.abs(least - bounds[0]) < gap && Math.abs(most - bounds[1]) < gap) return bounds;
  }
  // n even points leave a gap of 1/(n + 1) of the side at each end, on average.
  return [least - span / (count - 1), most + span / (count - 1)];
}

function fieldOfView(
  survey: Survey,
  dimension: 2 | 3,
  options: MeasureOptions,
  file: string,
): Pick<Sample, "cell" | "corner" | "width"> {
  const bounded = options.region?.length ?? 0;
  if (!survey.shapes[dimension].rectangular && bounded < dimension) {
    const remedy = "Give a --region inside it, with a range for each axis.";
    throw new IoziError("input", "an open box must be rectangular, and this one is oblique", {
      file,
      remedy,
    });
  }
  const ranges = triple((k) =>
    k < dimension ? rangeAlong(k, survey, dimension, options) : [0, 1],
  );
  const sides = ranges.map(([low, high]) => high - low);
  return {
    cell: rectangularCell(sides),
    corner: triple((k) => ranges[k][0]),
    width: Math.min(...sides.slice(0, dimension)),
  };
}

function isOpen(survey: Survey, dimension: 2 | 3, options: MeasureOptions): boolean {
  if (options.open || options.region) return true;
  if (survey.boxless === undefined) return survey.periodic.slice(0, dimension).includes(false);
  throw new IoziError("input", "the file gives no box", {
    file: survey.boxless,
    remedy: "Give the sides of a periodic box with --box, or --open if there was none.",
  });
}

export function sampleOf(
  survey: Survey,
  options: MeasureOptions,
  file: string,
  findings: Findings,
  molecules?: Census,
): Sample {
  const dimension = dimensionOf(survey, options, findings);
  if (molecules && dimension === 2) throw inTwoDimensions();
  if (molecules && isOpen(survey, dimension, options)) {
    const remedy = "If it is, give its sides with --box.";
    throw new IoziError("input", "molecules need a box that is periodic along every edge", {
      file,
      remedy,
    });
  }
  const labels = molecules?.species ?? labelsOf(survey, options);
  const shapes = survey.shapes[dimension];
  const line = survey.extent.slice(0, 2).findIndex(({ span }) => span === 0);
  if (line >= 0) {
    const remedy = "A fluid in two dimensions must lie in the xy plane.";
    throw new IoziError("input", `all particles have the same ${AXES[line]}`, { file, remedy });
  }
  const box = isOpen(survey, dimension, options)
    ? fieldOfView(survey, dimension, options, file)
    : { cell: shapes.mean, width: shapes.width.least };
  const volume = "corner" in box ? volumeOf(box.cell) : shapes.volume.mean;
  const spacing = meanSpacing(survey.particles / volume, dimension);
  if (box.width >= spacing && spacing > 0) {
    const names =
      molecules?.species ?? (labels.length === 1 ? [LONE_SPECIES] : speciesNames(labels, findings));
    // A mapping may make one bead of every molecule.
    const hasBonds = molecules?.topology.types.length !== 0;
    return { dimension, labels, names, ...box, spacing, ...(hasBonds && { molecules }) };
  }
  throw new IoziError(
    "input",
    `the box is ${rounded(box.width)} across: less than a mean spacing`,
    {
      file,
      remedy: "For a single layer of particles in the xy plane, give --dimension 2.",
    },
  );
}
