// The life of a batch as a list of kernels: the twin of `System.run` in the reference engine.
import { framesOf, isLastLeg } from "../../shared/legs.js";
import { LIMITS } from "../../shared/limits.js";
import type { Batch } from "./batch.js";
import { FLAT_LANES, type KernelName } from "./kernel-sources.js";

/** One kernel over the whole batch. The pacer may cut it between any two turns or workgroups. */
export interface Stage {
  kernel: KernelName;
  workgroups: number;
  lanes: number;
  turns: number;
  /** An estimate of the loop turns of one lane in one turn. */
  loops: number;
  equilibrating: boolean;
  /** For `struct Dispatch`. */
  sweep: number;
  grid: number;
  flag: number;
}

type Details = Partial<Stage>;

/** Keeps a stage's turns within 32 bits. */
const MOST_SWEEPS = 4096;
/** What the runs of slots around a site cost, even if they are empty. */
const RUN_LOOPS = 36;

function stage(kernel: KernelName, workgroups: number, loops: number, more?: Details): Stage {
  const plain = { lanes: FLAT_LANES, turns: 1, equilibrating: false, sweep: 0, grid: 1, flag: 0 };
  return { kernel, workgroups, loops, ...plain, ...more };
}

function sorting(batch: Batch, more: Details): Stage {
  const { layout, plan, cells } = batch.model;
  const { lanes } = plan.moves;
  const loops = (8 * layout.particles + 2 * cells) / lanes + lanes;
  return stage("sortParticles", batch.systems, loops, { lanes, ...more });
}

function* sweeping(batch: Batch, first: number, count: number): Generator<Stage> {
  const { ensemble, layout, plan } = batch.model;
  const { kind, lanes, team, grid, neighbours } = plan.moves;
  const moves = lanes / team;
  const cells = kind === "cells";
  const moveLoops = plan.reflects
    ? moves * (ensemble.dimension + 1) * (neighbours / lanes + 3)
    : (cells ? 2 * (neighbours / team + RUN_LOOPS) : neighbours / team) + moves / team;
  const swapLoops =
    Math.min(ensemble.swaps, moves) * (neighbours / lanes + (cells ? RUN_LOOPS : 8));
  const [kernel, parts] = plan.reflects
    ? (["reflectSystems", ensemble.dimension] as const)
    : (["sweepSystems", 1] as const);
  const sweepTurns =
    Math.ceil(layout.particles / (parts * moves)) + Math.ceil(ensemble.swaps / moves);
  // Cells are sorted anew for each sweep.
  const stride = cells ? 1 : MOST_SWEEPS;
  for (let sweep = first; sweep < first + count; sweep += stride) {
    const when = { sweep, grid, equilibrating: sweep < ensemble.equilibrationSweeps };
    if (cells) yield sorting(batch, { ...when, flag: 1 });
    const turns = Math.min(stride, first + count - sweep) * sweepTurns;
    const loops = Math.max(moveLoops, swapLoops);
    yield stage(kernel, batch.systems, loops, { ...when, lanes, turns });
  }
}

/** A CORDIC, a square root and a bisection. */
const TERM_LOOPS = 48;

function* sweepingMolecules(batch: Batch, first: number, count: number): Generator<Stage> {
  const { ensemble, layout, plan, tables } = batch.model;
  const { kind, lanes, team, grid, neighbours } = plan.moves;
  const { passes, mostExcluded } = tables.molecules;
  const searches = kind === "cells" ? 2 : 1;
  const hopLoops = (share: number): number =>
    searches * (neighbours / share + (kind === "cells" ? RUN_LOOPS : 8)) + mostExcluded / share;
  for (let sweep = first; sweep < first + count; sweep++) {
    const when = { sweep, grid, equilibrating: sweep < ensemble.equilibrationSweeps };
    for (const [flag, { period, phase, attempts, mostBeads, mostTerms }] of passes.entries()) {
      if (sweep % period !== phase) continue;
      const drafts = Math.ceil(attempts / FLAT_LANES) * (1 + mostTerms);
      const draftLoops = 2 * TERM_LOOPS + mostBeads + layout.particles / FLAT_LANES / drafts;
      yield stage("drawTrials", batch.systems, draftLoops, { ...when, flag, turns: drafts });
      if (kind === "cells") yield sorting(batch, { ...when, flag: 2 });
      const [kernel, turns, loops] =
        mostBeads === 1
          ? (["sweepBeads", (attempts * team) / lanes, hopLoops(team) + lanes / team ** 2] as const)
          : (["sweepBranches", attempts, mostBeads * hopLoops(lanes)] as const);
      yield stage(kernel, batch.systems, loops, { ...when, flag, lanes, turns: Math.ceil(turns) });
    }
  }
}

function* counting(batch: Batch): Generator<Stage> {
  const { layout, plan, tables } = batch.model;
  const { kind, lanes, grid, neighbours } = plan.counts;
  if (kind === "cells") yield sorting(batch, { grid });
  const turns = Math.ceil(layout.particles / lanes);
  yield stage("countPairs", batch.systems, 2 * neighbours + RUN_LOOPS, { lanes, grid, turns });
  if (!plan.molecules) return;
  const { counts, mostExcluded } = tables.molecules;
  yield stage("countTerms", batch.systems, TERM_LOOPS + mostExcluded * Math.log2(2 * layout.bins), {
    turns: Math.ceil(Math.max(counts.terms, layout.particles) / FLAT_LANES),
  });
}

function* ending({ systems, model }: Batch): Generator<Stage> {
  yield stage("endSystem", systems, Math.ceil(model.layout.particles / FLAT_LANES) + FLAT_LANES);
  if (!model.plan.molecules) return;
  const turns = Math.ceil(model.tables.molecules.counts.molecules / FLAT_LANES);
  yield stage("sumSpans", systems, 2 * LIMITS.beads, { turns });
}

/** A kernel with one invocation for each of `length` values of each of `owners`. */
function flat(kernel: KernelName, owners: number, length: number, loops: number, flag = 0): Stage {
  return stage(kernel, Math.ceil((owners * length) / FLAT_LANES), loops, { flag });
}

function* measuringStructure(batch: Batch): Generator<Stage> {
  const { systems, momentGroups } = batch;
  const { layout, tables } = batch.model;
  const tiles = Math.ceil(tables.vectors / FLAT_LANES);
  yield stage("sumShells", systems * tiles, layout.particles + FLAT_LANES * layout.pairs);
  yield flat("findCovariates", systems, layout.covariates + 1, layout.bins);
  const loops = Math.ceil(systems / momentGroups.length) + 10;
  yield flat("addMoments", momentGroups.length, layout.momentsLength, loops);
}

/** Uses the cells that the counts left. */
function* measuringDrives({ systems, model }: Batch): Generator<Stage> {
  const { layout, plan, tables } = model;
  if (tables.forceVectors === 0) return;
  const { lanes, grid, neighbours } = plan.counts;
  const turns = Math.ceil(layout.particles / lanes);
  yield stage("findForces", systems, neighbours + RUN_LOOPS, { lanes, grid, turns });
  const tiles = Math.ceil(tables.forceVectors / FLAT_LANES);
  yield stage("sumDrives", systems * tiles, layout.particles + FLAT_LANES);
}

export function* stagesOf(batch: Batch): Generator<Stage> {
  const { systems, rowGroups, leg } = batch;
  const { ensemble, layout } = batch.model;
  const { equilibrationSweeps, frames, frameGap, structureGap } = ensemble;
  const addRows = (early: boolean): Stage =>
    flat("addRows", rowGroups.length, layout.rowLength, systems / rowGroups.length, Number(early));
  const eachParticle = Math.ceil(layout.particles / FLAT_LANES);

  let sweep = leg.from;
  function* sweepUpTo(end: number): Generator<Stage> {
    yield* (ensemble.molecules ? sweepingMolecules : sweeping)(batch, sweep, end - sweep);
    sweep = Math.max(sweep, end);
  }

  yield* sweepUpTo(Math.min(leg.to, equilibrationSweeps));
  if (sweep === equilibrationSweeps) yield stage("beginProduction", systems, eachParticle);
  const { first, end } = framesOf(ensemble, leg);
  for (let frame = first; frame < end; frame++) {
    yield* sweepUpTo(equilibrationSweeps + (frame + 1) * frameGap);
    yield* counting(batch);
    if ((frame + 1) % structureGap === 0) {
      yield* measuringStructure(batch);
      yield* measuringDrives(batch);
    }
    yield addRows(frame < frames >> 1);
  }
  yield* sweepUpTo(leg.to);
  if (isLastLeg(ensemble, leg)) yield* ending(batch);
  yield addRows(false);
}
