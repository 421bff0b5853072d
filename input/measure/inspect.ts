// Reads the frames through, and decides which of them and which of their particles are measured.
import { counted, rounded } from "../../shared/message-text.js";
import type { Findings } from "../trajectories/findings.js";
import { repeatWatch } from "../trajectories/repeats.js";
import { type Particles, Selection } from "../trajectories/selection.js";
import { type Survey, surveyOf } from "../trajectories/survey.js";
import type { Trajectory } from "../trajectories/trajectory.js";
import { BondRanges, type Histogram } from "./bonded-counts.js";
import { duplicatesIn, merged, SAME_PLACE } from "./duplicates.js";
import { lastingShare } from "./lasting-pairs.js";
import { type Sample, sampleOf } from "./sample.js";

export interface Inspection {
  survey: Survey;
  sample: Sample;
  /** One for each bonded type that is measured. */
  histograms: Histogram[];
  /** The frames to measure, from the start. */
  frames(): AsyncGenerator<Particles>;
}

const percent = (share: number): string => `${rounded(100 * share, 2)}%`;

function tellRepeats(repeats: number, { frames }: Survey, findings: Findings): void {
  if (repeats === 0) return;
  findings.add(
    "frames-repeat",
    `Left out: ${counted(repeats, "frame")} with the same positions as an earlier one.`,
  );
  if (repeats <= frames) return;
  findings.add(
    "frames-correlated",
    `Only ${frames} of the ${frames + repeats} frames hold new positions.`,
    "Check that the program stores positions in every frame, and that the particles move.",
  );
}

/** For each species that has duplicates, the radius within which they are merged. */
function mergeRadii(survey: Survey, sample: Sample, findings: Findings): Map<string, number> {
  const radii = new Map<string, number>();
  for (const [i, label] of sample.labels.entries()) {
    const found = duplicatesIn(survey.excerpt, sample, label);
    // In a closed box, as of a simulation, what may be a doublet is one.
    if (!found || (!found.sure && !sample.corner && survey.countsFixed)) continue;
    const { radius, share, sure } = found;
    const which = `${percent(share)} of the particles${sample.labels.length > 1 ? ` of ${sample.names[i]}` : ""}`;
    const where =
      radius <= SAME_PLACE * sample.spacing ? "at one place" : `within ${rounded(radius, 2)}`;
    if (sure) radii.set(label, radius);
    findings.add(
      "duplicate-particles",
      sure
        ? `${which} are detected twice, ${where}. The duplicates are merged, in g, S and the density.`
        : `${which} have a partner ${where}, in an otherwise empty core. They may be duplicate detections or real doublets, and are measured as they are.`,
    );
  }
  return radii;
}

function tellBonds(survey: Survey, sample: Sample, findings: Findings): void {
  const share = survey.countsFixed && lastingShare(survey.excerpt, sample);
  if (!share) return;
  findings.add(
    "bonded-pairs",
    `${percent(share)} of the particles keep their distance to their nearest neighbour while the others move, as if bonded, and g counts those pairs too.`,
    "Give --molecule-size, or --molecules with a --topology, or keep one atom of each molecule with --types.",
  );
}

export async function inspect(
  trajectory: Trajectory,
  findings: Findings,
  onFrames: (count: number) => void,
): Promise<Inspection> {
  const { options, files } = trajectory;
  const selection = new Selection(options, findings);
  let repeats = 0;
  async function* distinct(): AsyncGenerator<Particles> {
    const repeated = repeatWatch();
    repeats = 0;
    for await (const frame of trajectory.frames()) {
      const particles = selection.particlesOf(frame);
      if (repeated(particles)) repeats++;
      else yield particles;
    }
  }
  const inspected = async (frames: Inspection["frames"]): Promise<Inspection> => {
    let ranges: BondRanges | undefined;
    const survey = await surveyOf(frames(), trajectory, selection, (count, frame) => {
      if (selection.beads) (ranges ??= new BondRanges(selection.beads.census)).add(frame);
      onFrames(count);
    });
    const sample = sampleOf(survey, options, files[0], findings, selection.beads?.census);
    const histograms = ranges?.histograms(sample, files[0], findings) ?? [];
    return { survey, sample, histograms, frames };
  };

  const whole = await inspected(distinct);
  const { survey, sample } = whole;
  tellRepeats(repeats, survey, findings);
  // A file that names its molecules has explained its close pairs.
  if (selection.holdsBonds || selection.beads) return whole;
  const radii = mergeRadii(survey, sample, findings);
  if (radii.size === 0) {
    tellBonds(survey, sample, findings);
    return whole;
  }
  return inspected(async function* () {
    for await (let frame of distinct()) {
      for (const [label, radius] of radii) frame = merged(frame, sample, label, radius);
      yield frame;
    }
  });
}
