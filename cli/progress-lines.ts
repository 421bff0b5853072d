// Progress as JSON lines. docs/reference/options.md lists their kinds.
import type { Diagnostic } from "../shared/generated/iozi/v1/job.js";
import { type Progress, shareDone } from "../shared/progress.js";
import { emit, note, printsJson } from "./output.js";
import { ProgressDisplay } from "./progress-display.js";

/** Milliseconds between two lines on the share that is done. */
const EVERY = 250;

type Display = Pick<ProgressDisplay, "show" | "diagnose" | "close">;

function progressLines(): Display {
  const said = new Set<string>();
  let due = 0;
  const advance = (figures: object): void => {
    if (performance.now() < due) return;
    due = performance.now() + EVERY;
    emit({ kind: "progress", ...figures });
  };
  const diagnose = ({ code, warning, message }: Diagnostic): void => {
    if (!said.has(message)) emit({ kind: warning ? "warning" : "note", code, message });
    said.add(message);
  };
  const show = (progress: Progress): void => {
    if (progress.kind === "note") note(progress.message);
    else if (progress.kind === "diagnostic") diagnose(progress.diagnostic);
    else if (progress.kind === "iteration") emit({ kind: "iteration", ...progress.summary });
    else if (progress.kind === "sampling")
      advance({ iteration: progress.iteration, fraction: shareDone(progress) });
    else advance({ frames: progress.done, fraction: shareDone(progress) });
  };
  return { show, diagnose, close() {} };
}

export const openDisplay = (): Display => (printsJson() ? progressLines() : new ProgressDisplay());
