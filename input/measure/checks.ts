// Signs that the frames are not a sample of a uniform fluid in equilibrium.
import { mean, sum } from "d3-array";
import { rounded } from "../../shared/message-text.js";
import { pairsOf } from "../../shared/pairs.js";
import { differences, tailLevel } from "../statistics.js";
import { blockCorrelation, type Curves, LEAST_BLOCKS } from "./block-errors.js";
import { AXES } from "../trajectories/cell.js";
import type { Findings } from "../trajectories/findings.js";
import type { Sample } from "./sample.js";
import { SLABS, type Sums } from "./sums.js";

/** Short of this many mean spacings, the g of a dense liquid still swings widely. */
const TAIL_FROM = 3;

/** So many particles may move as one. */
const mostBeads = ({ molecules }: Sample): number =>
  Math.max(1, ...(molecules?.topology.kinds ?? []).map(({ species }) => species.length));

function checkTail({ g }: Curves, total: Sums, sample: Sample, findings: Findings): void {
  if (g[0].x.at(-1)! < TAIL_FROM * sample.spacing) return;
  pairsOf(sample.names.length).forEach(({ a, b }, pair) => {
    const tail = tailLevel(g[pair]);
    const error = tailLevel({ ...g[pair], y: g[pair].error });
    const closed =
      (mostBeads(sample) * total.frames[0]) / Math.sqrt(total.particles[a] * total.particles[b]);
    if (Math.abs(tail - 1) < 0.05 + closed + error) return;
    const which = g.length > 1 ? ` of ${sample.names[a]}-${sample.names[b]}` : "";
    findings.add(
      "tail-not-one",
      `g${which} ends at ${rounded(tail)}, not 1: this is not a uniform fluid that fills its box.`,
    );
  });
}

function checkProfile(total: Sums, sample: Sample, findings: Findings): void {
  const even = sum(total.particles) / SLABS;
  // Frames may be copies of each other, so few of them are trusted to average the noise out.
  const frames = total.frames[0];
  const allowed =
    0.05 + 4 / Math.sqrt((even / frames / mostBeads(sample)) * Math.min(frames, 16) ** 0.5);
  for (let axis = 0; axis < sample.dimension; axis++) {
    const slabs = total.profile.slice(axis * SLABS, (axis + 1) * SLABS).map((n) => n / even);
    const [least, most] = [Math.min(...slabs), Math.max(...slabs)];
    if (Math.max(1 - least, most - 1) < allowed) continue;
    findings.add(
      "uneven-density",
      `Along ${AXES[axis]} the density runs from ${rounded(least)} to ${rounded(most)} times its mean, as at a wall, at an interface or in a crystal.`,
    );
  }
}

function checkDrift(blocks: Sums[], findings: Findings): void {
  if (blocks.length < LEAST_BLOCKS) return;
  const densities = blocks.map(({ particles, volume }) => sum(particles) / volume[0]);
  const quarter = Math.floor(blocks.length / 4);
  const [early, late] = [mean(densities.slice(0, quarter))!, mean(densities.slice(-quarter))!];
  const noise = Math.sqrt(mean(differences(densities), (step) => step ** 2)! / quarter);
  if (Math.abs(late - early) < Math.max(0.02 * late, 4 * noise)) return;
  findings.add(
    "density-drifts",
    `The density goes from ${rounded(early)} in the first frames to ${rounded(late)} in the last.`,
  );
}

/** A starting lattice makes the first block stand far from all the others. */
function checkStart({ g }: Curves, findings: Findings): void {
  if (g[0].blocks.length < LEAST_BLOCKS) return;
  const distance = (one: number, other: number): number =>
    sum(
      g.flatMap(({ x, blocks }) =>
        x.map((r, i) => (r * (blocks[one].values[i] - blocks[other].values[i])) ** 2),
      ),
    );
  const last = g[0].blocks.length - 1;
  if (distance(0, last) <= 3 * Math.max(distance(last - 1, last), distance(last - 2, last))) return;
  findings.add(
    "start-differs",
    "The first frames have another g than the last, as when a run starts from a lattice.",
  );
}

function checkErrors(curves: Curves, findings: Findings): void {
  if (curves.g[0].blocks.length === 0) {
    findings.add(
      "errors-from-counts",
      `With fewer than ${LEAST_BLOCKS} frames, errors are estimated from counts, not from blocks.`,
    );
  } else if (blockCorrelation(curves) > 0.4) {
    findings.add(
      "frames-correlated",
      "The trajectory is short against the time that the fluid takes to relax, so the errors are too small.",
    );
  }
}

export function checkMeasurement(
  measured: { curves: Curves; blocks: Sums[]; total: Sums; sample: Sample },
  findings: Findings,
): void {
  const { curves, blocks, total, sample } = measured;
  checkTail(curves, total, sample, findings);
  checkProfile(total, sample, findings);
  checkDrift(blocks, findings);
  checkStart(curves, findings);
  checkErrors(curves, findings);
}
