import type { Slice } from "../generated/iozi/v1/sampling.js";
import type { SliceTiming } from "../generated/iozi/v1/timing.js";
import {
  type Attributes,
  inSpan,
  now,
  openSpan,
  type OpenSpan,
  recordSpan,
  type TraceHeaders,
  withTraceHeaders,
} from "./spans.js";

export interface TakenSlice {
  run: string;
  iteration: number;
  /** The ticket's number, which log lines give as `slice`. */
  id: number;
  slice: Slice;
  worker: string;
  device: string;
  /** 1 the first time that its ticket is handed out. */
  delivery: number;
  /** Seconds that the ticket lay in the queue. */
  queueWait: number;
}

function sliceAttributes(facts: Omit<TakenSlice, "run" | "iteration" | "id">): Attributes {
  return {
    "iozi.state": facts.slice.state,
    "iozi.first_system": facts.slice.first,
    "iozi.systems": facts.slice.count,
    "iozi.worker": facts.worker,
    "iozi.device": facts.device,
    "iozi.delivery": facts.delivery,
    "iozi.redelivered": facts.delivery > 1,
  };
}

/** A worker's handling of one ticket. A ticket with no trace in its headers makes no spans. */
export function inSliceSpan<T>(
  headers: TraceHeaders,
  taken: TakenSlice,
  work: (span: OpenSpan) => Promise<T>,
): Promise<T> {
  const start = now() - taken.queueWait;
  const attributes = {
    "iozi.run": taken.run,
    "iozi.iteration": taken.iteration,
    "iozi.slice": taken.id,
    ...sliceAttributes(taken),
  };
  const afterQueue = (span: OpenSpan): Promise<T> => {
    recordSpan("queue wait", start, taken.queueWait);
    return work(span);
  };
  return withTraceHeaders(headers, () =>
    inSpan("slice", attributes, afterQueue, { kind: "CONSUMER", start }),
  );
}

/** The two phases of a simulation that has just ended. Engines only report their lengths. */
export function recordSimulation(
  slice: OpenSpan,
  { equilibrate, produce, moves }: Pick<SliceTiming, "equilibrate" | "produce" | "moves">,
  end = now(),
): void {
  slice.annotate({ "iozi.moves": moves });
  slice.within(() => {
    recordSpan("equilibrate", end - produce - equilibrate, equilibrate);
    recordSpan("produce", end - produce, produce);
  });
}

/** The spans of a slice that ran in this process. */
export function recordLocalSlice(slice: Slice, timing: SliceTiming): void {
  const start = timing.start - timing.queueWait;
  const wait = timing.queueWait + (timing.deviceWait ?? 0);
  const end = start + wait + timing.equilibrate + timing.produce;
  const span = openSpan("slice", sliceAttributes({ ...timing, slice }), { start });
  if (wait > 0) span.within(() => recordSpan("queue wait", start, wait));
  recordSimulation(span, timing, end);
  span.end(end);
}
