// The problem of a method that matches basis sums: every fitted pair has a sharp g, and is simulated on its bins.
import { least } from "d3-array";
import type { Job } from "../../shared/generated/iozi/v1/job.js";
import { meanSpacing } from "../../shared/geometry.js";
import { coreDiameter } from "../ensemble/potential-tables.js";
import { heldPotentials } from "../forms/held.js";
import type { InversionMethod } from "../methods/method.js";
import { sum } from "../numerics/arrays.js";
import { inverseTemperatures } from "../state-points.js";
import { binnedG } from "../targets/binned-g.js";
import { restoreCores } from "../targets/cut-core.js";
import { landmarksOf, landmarksOfBeads } from "../targets/landmarks.js";
import { revised } from "../targets/revised.js";
import { stateModel } from "../targets/state-model.js";
import { chooseCutoff } from "./cutoff.js";

function lacks({ states, pairs, options }: Job): string | undefined {
  if (states.some(({ targets }) => pairs.some((pair, i) => !pair.potential && !targets[i].g)))
    return "needs g(r) for every pair that is fitted";
  if (states.some(({ totals, intensity }) => intensity ?? totals.length))
    return "cannot fit intensities or totals";
  if (options?.polydispersity || states.some(({ positionError }) => positionError.some(Boolean)))
    return "needs exact positions of equal particles";
  return pairs.some(({ form }) => form.length > 0) ? "cannot fit a named form" : undefined;
}

const prepare: InversionMethod["prepare"] = (given, options, revision, method) => {
  const { job, cuts } = restoreCores(revised(given, revision));
  const read = job.topology ? landmarksOfBeads : landmarksOf;
  const landmarks = job.states.map(({ targets, densities }) =>
    targets.map(
      ({ g }) => g && read(binnedG(g, job.dimension), meanSpacing(sum(densities), job.dimension)),
    ),
  );
  const { cutoff, isClipped, ranges } = chooseCutoff(job, landmarks, revision.cutoff);
  const known = heldPotentials(job, cutoff);
  const states = inverseTemperatures(job).map((beta, state) => {
    const sizes = known.map(
      (u, pair) => landmarks[state][pair]?.size ?? (u ? coreDiameter(u, cutoff) : 0),
    );
    const choices = { method, cutoff, beta, sizes, cuts: cuts[state] };
    return { ...stateModel(job, options, state, choices), ranges };
  });
  const closest = job.pairs.map((_, pair) =>
    least(
      states.flatMap(({ g, box, edges }) =>
        g[pair] ? [{ edges, ...read(g[pair], box.spacing) }] : [],
      ),
      ({ foot }) => foot,
    ),
  );
  return { job, cutoff, isClipped, states, landmarks: closest };
};

export const ON_BINS_OF_G = { fits: "basis sums", lacks, prepare } as const;
