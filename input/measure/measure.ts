// g(r) and S(q) from coordinates.
import { IoziError } from "../../shared/errors.js";
import { LIMITS } from "../../shared/limits.js";
import { counted, rounded } from "../../shared/message-text.js";
import type { Progress } from "../../shared/progress.js";
import { spelledMolecules } from "../../shared/spelled-molecules.js";
import { usableCores } from "../../shared/usable-cores.js";
import { warningsFirst } from "../../shared/diagnostics/diagnostic.js";
import { checkConflicts, type MeasureOptions } from "../options/measure-options.js";
import { type Curves, curvesOf, totalOf } from "./block-errors.js";
import { checkMeasurement } from "./checks.js";
import { axesOf, estimator } from "./correlations.js";
import { Findings } from "../trajectories/findings.js";
import type { MeasureResult } from "./measure-result.js";
import { claimFolder, writeMeasurement } from "./measured-folder.js";
import { type Configuration, configurationOf, type Plan, planOf } from "./plan.js";
import { referenceOf } from "./reference.js";
import type { Sample } from "./sample.js";
import { inspect, type Inspection } from "./inspect.js";
import { startingFrames, startOf } from "./starts.js";
import { sumFrames } from "./sum-frames.js";
import { type Sums, sumsOf } from "./sums.js";
import type { Survey } from "../trajectories/survey.js";
import { Trajectory } from "../trajectories/trajectory.js";

export { isTrajectory } from "../trajectories/formats/detect.js";
export type { MeasureResult };

export type MeasureProgress =
  | Extract<Progress, { kind: "note" | "diagnostic" }>
  /** `total` is known once the files have been read through. */
  | { kind: "frames"; done: number; total?: number };

export interface MeasureRequest extends MeasureOptions {
  /** A folder that is new or empty. */
  out: string;
  signal?: AbortSignal;
  onProgress?(progress: MeasureProgress): void;
}

/** The frames of the survey again: a running simulation may have added more since. Some go to `starts`. */
async function* configurations(
  inspection: Inspection,
  starts: Buffer[],
): AsyncGenerator<Configuration> {
  const { survey, sample } = inspection;
  const kept = sample.molecules && startingFrames(survey);
  let done = 0;
  for await (const frame of inspection.frames()) {
    const configuration = configurationOf(frame, sample);
    if (kept?.has(done)) starts.push(startOf(configuration));
    yield configuration;
    if (++done === survey.frames) return;
  }
  throw new IoziError("input", "the trajectory became shorter while it was measured");
}

const sidesOf = ({ cell, dimension }: Sample): number[] =>
  cell.slice(0, dimension).map((edge) => Math.hypot(...edge));

function describe(sample: Sample, survey: Survey): string {
  const { labels, names, corner } = sample;
  const species = labels.map((label, i) => (label === names[i] ? label : `${names[i]} = ${label}`));
  const frames = counted(survey.frames, "frame");
  const particles = `${survey.countsFixed ? "" : "about "}${Math.round(survey.particles)} particles`;
  const box = `${corner ? "an open" : "a periodic"} box of ${sidesOf(sample)
    .map((side) => rounded(side))
    .join(" x ")}`;
  return `${frames} of ${particles} (${species.join(", ")}) in ${box}`;
}

type Census = Omit<MeasureResult, "kind" | "readings" | "diagnostics">;

function census(sample: Sample, total: Sums, closed: boolean): Census {
  const { names, dimension, cell, corner, molecules } = sample;
  const [frames] = total.frames;
  const per = (whole: number): MeasureResult["density"] =>
    names.length === 1
      ? total.particles[0] / whole
      : Object.fromEntries(names.map((name, i) => [name, total.particles[i] / whole]));
  return {
    dimension,
    species: names,
    density: per(total.volume[0]),
    ...(closed && { particles: total.particles.reduce((sum, count) => sum + count) / frames }),
    meanParticles: per(frames),
    frames,
    ...(corner
      ? { region: sidesOf(sample).map((side, k) => [corner[k], corner[k] + side]) }
      : { boxVectors: cell.slice(0, dimension).map((edge) => edge.slice(0, dimension)) }),
    ...(molecules && {
      topology: spelledMolecules(names, molecules.topology, molecules.counts),
      excludedBonds: molecules.topology.excludedBonds,
    }),
  };
}

function evaluate(
  measured: { plan: Plan; sample: Sample; survey: Survey; blocks: Sums[] },
  findings: Findings,
): { curves: Curves; facts: Census } {
  const { plan, sample, survey, blocks } = measured;
  const total = totalOf(plan, blocks);
  const axes = axesOf(plan, blocks, total);
  const reference = referenceOf(sample, survey, axes.q.length > 0, findings);
  const estimate = estimator(plan, axes, reference, sample.corner && sidesOf(sample));
  const curves = curvesOf(plan, axes, blocks, estimate);
  checkMeasurement({ curves, blocks, total, sample }, findings);
  return { curves, facts: census(sample, total, reference === "closed") };
}

/** Measures g and S over the frames of `files`, taken in order, and writes them to `request.out`. */
export async function measure(
  files: readonly string[],
  request: MeasureRequest,
): Promise<MeasureResult> {
  const { out, signal, onProgress: tell = () => undefined, ...options } = request;
  checkConflicts(options);
  if (files.length === 0) throw new IoziError("input", "no trajectory is given");
  await claimFolder(out, { create: false });

  if (typeof options.mapping === "string") {
    const { readMapping } = await import("../options/job-file.js");
    options.mapping = await readMapping(options.mapping);
  }

  const findings = new Findings((diagnostic) => tell({ kind: "diagnostic", diagnostic }));
  const trajectory = new Trajectory(files, options, findings, signal);
  const inspection = await inspect(trajectory, findings, (done) => tell({ kind: "frames", done }));
  const { survey, sample } = inspection;
  const readings = [...trajectory.readings.values()];
  for (const message of readings) tell({ kind: "note", message });
  tell({ kind: "note", message: describe(sample, survey) });
  const plan = planOf(inspection, options, findings);
  await claimFolder(out, { create: true });

  const { frames } = survey;
  const starts: Buffer[] = [];
  const totals = await sumFrames(configurations(inspection, starts), plan, {
    frames,
    blocks: Math.min(frames, LIMITS.blocks),
    threads: options.threads ?? usableCores(),
    signal,
    onFrames: (done) => tell({ kind: "frames", done, total: frames }),
  });
  const blocks = totals.map((values) => sumsOf(plan, values));
  const { curves, facts } = evaluate({ plan, sample, survey, blocks }, findings);
  const diagnostics = warningsFirst(findings.diagnostics);
  const result: MeasureResult = { kind: "measure", ...facts, readings, diagnostics };
  await writeMeasurement(out, result, curves, {
    types: sample.molecules?.topology.types ?? [],
    starts,
  });
  return result;
}
