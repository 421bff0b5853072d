// A large packing takes seconds. On the thread that feeds the GPU, it would hold up heartbeats and
// Ctrl-C, so the CPU engine's threads make the packings, side by side.
import type { Ensemble } from "../../shared/generated/iozi/v1/sampling.js";
import type { Engine } from "../engine.js";

/** A system that makes no sweep returns its packing to the pool. */
async function pack(cpu: Engine, ensemble: Ensemble): Promise<Ensemble> {
  const count = ensemble.packing?.count ?? 1;
  const lengths = { equilibrationSweeps: 0, frames: 0, systems: count, blocks: 1, poolSize: count };
  const unmeasured = { shells: [], features: [], covariantShells: 0, forceShells: 0 };
  const still = { ...ensemble, ...lengths, ...unmeasured };
  const results = await Promise.all(
    Array.from({ length: count }, (_, first) =>
      cpu.run(still, { state: ensemble.state, first, count: 1 }),
    ),
  );
  return { ...ensemble, starts: results.map(({ tally }) => tally.pool[0].coordinates) };
}

export class PackedStarts {
  private readonly known = new WeakMap<Ensemble, Promise<Ensemble>>();

  constructor(private readonly cpu: Engine) {}

  /** An equal ensemble that holds its starting configurations: always the same object. */
  async of(ensemble: Ensemble): Promise<Ensemble> {
    if (ensemble.starts.length > 0) return ensemble;
    const packed = this.known.get(ensemble) ?? pack(this.cpu, ensemble);
    this.known.set(ensemble, packed);
    return packed;
  }
}
