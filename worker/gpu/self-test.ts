// Kernels prove themselves on a device by giving the CPU engine's bytes for a small mixture.
import { IoziError } from "../../shared/errors.js";
import { type Slice, Tally } from "../../shared/generated/iozi/v1/sampling.js";
import { createCpuEngine } from "../cpu/cpu-engine.js";
import { trialFluid } from "../trial-fluid.js";
import { Batch, Model } from "./batch.js";
import { type Device, DRIVER_FAULT_REMEDY } from "./device.js";
import { type Layout, type Plan, planFor, type Tuning } from "./plan.js";

const SLICE: Slice = { state: 0, first: 0, count: 2 };
/** It fits the least workgroup memory of any plan, and its box is four cutoffs wide. */
const FLUID = trialFluid(
  {
    particles: [160, 96],
    dimension: 3,
    systems: 2,
    blocks: 2,
    equilibrationSweeps: 1,
    frames: 2,
    swaps: 4,
    poolSize: 1,
  },
  1.7,
);
const GRID = 4;

async function cpuTally(): Promise<Tally> {
  const cpu = await createCpuEngine({ threads: 1 });
  try {
    return (await cpu.run(FLUID, SLICE)).tally;
  } finally {
    await cpu.close();
  }
}

let expected: Promise<Tally> | undefined;

/** The same kernels, for the trial fluid. */
function trialPlan({ moves, counts, histogram }: Plan): Plan {
  const shrunk = (layout: Layout): Layout => ({
    ...layout,
    grid: layout.kind === "cells" ? GRID : 1,
    neighbours: 256,
  });
  return { moves: shrunk(moves), counts: shrunk(counts), histogram };
}

const encoded = (tally: Tally): Buffer => Buffer.from(Tally.encode(tally).finish());

/** Remembers what one device has passed. */
export class SelfTest {
  private readonly passed = new Set<string>();

  constructor(
    private readonly device: Device,
    private readonly name: string,
  ) {}

  /** Throws unless the very pipelines of this plan are right. Without one, those for 256 particles. */
  async prove(tuning: Tuning, plan = planFor(FLUID, tuning)): Promise<void> {
    const model = new Model(FLUID, tuning, trialPlan(plan));
    const key = JSON.stringify(model.plan);
    if (this.passed.has(key)) return;
    const [cpu, gpu] = await Promise.all([(expected ??= cpuTally()), this.tallyOf(model)]);
    if (!gpu || !encoded(gpu).equals(encoded(cpu))) {
      const layout = `${plan.moves.kind} layout with ${plan.moves.lanes} lanes`;
      const problem = `${this.name} fails the self-test: its tally in the ${layout} is not the CPU's`;
      throw new IoziError("device", problem, { remedy: DRIVER_FAULT_REMEDY });
    }
    this.passed.add(key);
  }

  /** Nothing, if the tally fails even its own check. */
  private async tallyOf(model: Model): Promise<Tally | undefined> {
    const { result } = await this.device.start(new Batch(model, [SLICE]));
    try {
      return (await result).tallies[0];
    } catch (error) {
      if (error instanceof IoziError) return undefined;
      throw error;
    }
  }
}
