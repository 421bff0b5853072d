import { IterationTiming } from "../shared/generated/iozi/v1/timing.js";
import { inSpan, now } from "../shared/telemetry/spans.js";

type Phase = "prepare" | "sample" | "update" | "store";

/** Times the phases of one iteration, for the run folder and for traces. */
export class IterationClock {
  readonly timing: IterationTiming;

  constructor(iteration: number) {
    this.timing = IterationTiming.create({ iteration, start: now() });
  }

  async time<T>(phase: Phase, work: () => T | Promise<T>): Promise<T> {
    const start = performance.now();
    // Slices hang directly under their iteration, so sampling has no span of its own.
    const result = await (phase === "sample" ? work() : inSpan(phase, {}, work));
    this.timing[phase] = (performance.now() - start) / 1000;
    return result;
  }

  get seconds(): number {
    return now() - this.timing.start;
  }
}
