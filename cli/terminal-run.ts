// A run as a user at a terminal sees it: progress, Ctrl-C, the verdict and the exit code.
import { join } from "node:path";
import { resultOf } from "../results/result.js";
import { summaryLines } from "../results/summary.js";
import { fileStem } from "../shared/files/file-names.js";
import { type Job, JobKind } from "../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../shared/generated/iozi/v1/outcome.js";
import { EXIT } from "./exit-codes.js";
import { printResult } from "./output.js";
import { openDisplay } from "./progress-lines.js";
import type { Watch } from "./run-job.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

function whereToLook(dir: string, job: Job): string[] {
  if (job.kind === JobKind.SIMULATE) return [`g, S and result.json are in ${dir}`];
  const files = job.pairs.map((_, pair) =>
    join(dir, `${fileStem(job, "potential", { pair })}.dat`),
  );
  return [`Potential: ${files.join(", ")}`, `Report: ${join(dir, "report.html")}`];
}

/** The first Ctrl-C stops the run at a point that resumes; a second ends the process at once. */
export async function atTerminal(
  dir: string | undefined,
  run: (watch: Watch) => Promise<{ job: Job; outcome?: Outcome }>,
): Promise<void> {
  const display = openDisplay();
  const stop = new AbortController();
  const release = (): void => SIGNALS.forEach((signal) => process.off(signal, interrupt));
  let interruptedAt = Infinity;
  function interrupt(signal: NodeJS.Signals): void {
    // npx passes on the signal that the terminal has already sent to the whole group.
    if (performance.now() - interruptedAt > 500) {
      release();
      process.kill(process.pid, signal);
    }
    interruptedAt = Math.min(interruptedAt, performance.now());
    stop.abort();
  }
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    const { job, outcome } = await run({ signal: stop.signal, onProgress: display.show });
    display.close();
    if (dir === undefined || outcome === undefined) return;
    for (const diagnostic of outcome.diagnostics) display.diagnose(diagnostic);
    printResult(
      resultOf(job, outcome),
      [outcome.verdict, ...summaryLines(job, outcome), ...whereToLook(dir, job)].join("\n"),
    );
    if (outcome.gaveUp) process.exitCode = EXIT.notConverged;
  } finally {
    display.close();
    release();
  }
}
