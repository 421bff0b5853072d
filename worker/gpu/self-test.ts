// A device proves itself by giving the CPU engine's bytes for a small mixture in every layout.
import { IoziError } from "../../shared/errors.js";
import { type Ensemble, type Slice, Tally } from "../../shared/generated/iozi/v1/sampling.js";
import { createCpuEngine } from "../cpu/cpu-engine.js";
import { Batch, Model } from "./batch.js";
import type { Device } from "./device.js";
import type { Tuning } from "./plan.js";
import { trialFluid } from "./trial-fluid.js";

const SLICE: Slice = { state: 0, first: 0, count: 2 };
const LENGTHS = { systems: 2, blocks: 2, equilibrationSweeps: 1, frames: 2, swaps: 4, poolSize: 1 };

interface Trial {
  layout: string;
  ensemble: Ensemble;
  tuning: Partial<Tuning>;
  expected: Tally;
}

async function makeTrials(): Promise<Trial[]> {
  // From 256 particles on a workgroup is 64 lanes, which is two warps: only then do barriers matter.
  const liquid = trialFluid({ ...LENGTHS, particles: [160, 96], dimension: 3 }, 2.5);
  const film = trialFluid({ ...LENGTHS, particles: [200, 63], dimension: 2 }, 2.5);
  const cpu = await createCpuEngine({ threads: 1 });
  try {
    const [a, b] = await Promise.all([liquid, film].map((fluid) => cpu.run(fluid, SLICE)));
    return [
      { layout: "resident", ensemble: liquid, tuning: {}, expected: a.tally },
      { layout: "streamed", ensemble: liquid, tuning: { workgroupBytes: 0 }, expected: a.tally },
      { layout: "cells", ensemble: film, tuning: { cellsFrom: 0 }, expected: b.tally },
    ];
  } finally {
    await cpu.close();
  }
}

let trials: Promise<Trial[]> | undefined;

const encoded = (tally: Tally): Buffer => Buffer.from(Tally.encode(tally).finish());

export async function selfTest(device: Device, tuning: Tuning, name: string): Promise<void> {
  for (const trial of await (trials ??= makeTrials())) {
    const model = new Model(trial.ensemble, { ...tuning, ...trial.tuning });
    const { result } = await device.start(new Batch(model, [SLICE]));
    const tally = await result.then(
      ({ tallies }) => tallies[0],
      (error: unknown) => {
        if (!(error instanceof IoziError)) throw error;
      },
    );
    if (!tally || !encoded(tally).equals(encoded(trial.expected))) {
      throw new IoziError(
        "device",
        `${name} fails the self-test: its tally in the ${trial.layout} layout is not the CPU's`,
        {
          remedy: "Update its driver or use --backend cpu, and report the output of `iozi doctor`.",
        },
      );
    }
  }
}
