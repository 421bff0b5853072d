// Which checks suit a job's targets. Most rest on the theory of free beads, whose g counts every pair.
import { max } from "d3-array";
import { mayBeEdges } from "../../physics/targets/bin-position.js";
import type { Diagnostic, Job, StatePoint } from "../../shared/generated/iozi/v1/job.js";
import type { ReadingLog } from "../job/reading-log.js";
import { maskTargets } from "../masking/mask-targets.js";
import { checkLevel, type Located } from "./check-curve.js";
import { showsCentres } from "./compare-with-s.js";
import { findContradictions, findMisfitsOfMolecules } from "./contradictions.js";
import { checkForCrystal } from "./crystal.js";
import { levelTails } from "./level-tails.js";
import { casesOf } from "./pair-cases.js";
import { checkPeaksOfS } from "./peak-of-s.js";

interface FluidChecks {
  /** Mends the rows of a state's g, before the job is checked. `measured`: iozi made the tables. */
  mend(state: StatePoint, source: { dimension: number; measured: boolean }, log: ReadingLog): void;
  /** Refuses a g whose tail is not that of a fluid. Its box may put it `allowance` off 1. */
  checkLevel(g: Located, name: string, allowance: number): void;
  /** What the targets of a sound job show. It may rescale them, or refuse them. */
  diagnose(job: Job): Diagnostic[];
}

const FREE_BEADS: FluidChecks = {
  mend(state, source, log) {
    // Masking comes first: holes and spikes would pass for a lattice, or for a wrong unit of length.
    maskTargets(state, source, log);
    log.diagnostics.push(...checkForCrystal(state, source.dimension));
  },
  checkLevel,
  diagnose(job) {
    const found = [...findContradictions(job), ...checkPeaksOfS(job), ...levelTails(job)];
    for (const fluid of job.states.flatMap((_, state) => casesOf(job, state)))
      if (mayBeEdges(fluid.target) && showsCentres(fluid)) fluid.target.centresKnown = true;
    return found;
  },
};

/**
 * Pairs within a molecule make true spikes and lattice-like shells, and the excluded ones leave a hole
 * that free beads could not. In a solution, g stays above 1 across a whole coil.
 */
const MOLECULES: FluidChecks = {
  mend: () => undefined,
  checkLevel: () => undefined,
  diagnose: (job) =>
    findMisfitsOfMolecules(
      job,
      max(job.topology!.kinds, ({ species }) => species.length)!,
    ),
};

export const checksFor = ({ topology }: Pick<Job, "topology">): FluidChecks =>
  topology ? MOLECULES : FREE_BEADS;
