// Kernels prove themselves on a device by giving the CPU engine's bytes for a small mixture.
import { IoziError } from "../../shared/errors.js";
import { LEVELS } from "../../shared/fixed-point.js";
import type { Ensemble, Slice, Tally } from "../../shared/generated/iozi/v1/sampling.js";
import { boxSide } from "../../shared/geometry.js";
import { pairCount } from "../../shared/pairs.js";
import { isSameTally } from "../../shared/tally.js";
import type { Engine } from "../engine.js";
import { TRIAL_DENSITY, trialFluid } from "../trial-fluid.js";
import { Batch, Model } from "./batch.js";
import { type Device, DRIVER_FAULT_REMEDY } from "./device.js";
import { Load } from "./load.js";
import { type Layout, type Plan, planFor, type Tuning } from "./plan.js";
import { joined } from "./self-test-molecules.js";

const SLICE: Slice = { state: 0, first: 0, count: 2 };
/** The least that any plan has room for. */
const FEWEST_PARTICLES = 256;
const GRID = 4;

/** A fluid whose box is `GRID` cutoffs wide. */
function fluidOf(particles: number): Ensemble {
  const lengths = {
    systems: 2,
    blocks: 2,
    equilibrationSweeps: 1,
    frames: 2,
    swaps: 4,
    forceShells: 2,
    poolSize: 1,
  };
  const cutoff = (0.99 * boxSide(particles, TRIAL_DENSITY, 3)) / GRID;
  return trialFluid({ ...lengths, particles: [particles - 99, 99], dimension: 3 }, cutoff);
}

/** With cores that shrink from 0.6 to 0.4 of the cutoff, as the repulsion of 256 particles does. */
function reflecting(fluid: Ensemble): Ensemble {
  const cores = Array.from({ length: pairCount(fluid.particles.length) * LEVELS }, (_, at) =>
    Math.floor(fluid.tableCells * (0.6 - (0.2 * (at % LEVELS)) / LEVELS) ** 2),
  );
  return { ...fluid, cores, step: 3 * fluid.step };
}

/** The same kernels, for a trial fluid. */
function trialPlan(plan: Plan, neighbours: number): Plan {
  const shrunk = (layout: Layout): Layout => ({
    ...layout,
    grid: layout.kind === "cells" ? GRID : 1,
    neighbours,
  });
  return { ...plan, moves: shrunk(plan.moves), counts: shrunk(plan.counts) };
}

/** Remembers what one device has passed. */
export class SelfTest {
  private readonly passed = new Set<string>();

  constructor(
    private readonly device: Device,
    private readonly name: string,
    private readonly cpu: Engine,
  ) {}

  /** Throws unless the very pipelines of this plan are right. Without one, those for 256 particles. */
  async prove(
    tuning: Tuning,
    plan = planFor(fluidOf(FEWEST_PARTICLES), tuning, tuning.team),
  ): Promise<void> {
    // Two turns a sweep at least, so that one reads what another wrote.
    const particles = Math.max(FEWEST_PARTICLES, (2 * plan.moves.lanes) / plan.moves.team);
    const trial = trialPlan(plan, particles);
    const key = JSON.stringify(trial);
    if (this.passed.has(key)) return;
    const plain = fluidOf(particles);
    const fluid = plan.molecules ? joined(plain) : plan.reflects ? reflecting(plain) : plain;
    const [cpu, gpu] = await Promise.all([
      this.cpu.run(fluid, SLICE),
      this.tallyOf(new Model(fluid, tuning, trial)),
    ]);
    if (!gpu || !isSameTally(gpu, cpu.tally)) {
      const layout = `${plan.moves.kind} layout with ${plan.moves.lanes} lanes`;
      const problem = `${this.name} fails the self-test: its tally in the ${layout} is not the CPU's`;
      throw new IoziError("device", problem, { remedy: DRIVER_FAULT_REMEDY });
    }
    this.passed.add(key);
  }

  /** Nothing, if the tally fails even its own check. */
  private async tallyOf(model: Model): Promise<Tally | undefined> {
    const { result } = await this.device.start(new Load([new Batch(model, [SLICE])]));
    try {
      return (await result).tallies[0][0];
    } catch (error) {
      if (error instanceof IoziError) return undefined;
      throw error;
    }
  }
}
