import type { Diagnostic } from "../shared/generated/iozi/v1/job.js";
import type { IterationSummary } from "../shared/generated/iozi/v1/outcome.js";
import { counted, roughTime } from "../shared/message-text.js";
import type { Progress } from "../shared/progress.js";

/** Milliseconds between two drawings of the bar, and between two lines in a log. */
const REDRAW = 100;
const LOG_EVERY = 15_000;
const CLEAR_LINE = "\r\x1b[K";

export interface Screen {
  write(text: string): unknown;
  isTTY?: boolean;
  columns?: number;
}

function iterationLine(summary: IterationSummary): string {
  const { iteration, residual, noise, misfit, systems, sweeps, takenBack, remark } = summary;
  const [step, scatter, off] = [residual, noise, misfit].map((value) => value.toPrecision(2));
  const figures = `step ${step} kT (noise ${scatter}), misfit ${off}, ${systems} × ${counted(sweeps, "sweep")}`;
  return `Iteration ${iteration}: ${figures}${takenBack ? "; taken back" : ""}${remark ? `. ${remark}` : ""}`;
}

interface Mark {
  unit: string;
  stage: string;
  time: number;
  done: number;
}

/** A bar with the time left on a terminal, and plain lines anywhere else. */
export class ProgressDisplay {
  private readonly live: boolean;
  private readonly said = new Set<string>();
  /** The speed is that since the last stage began: earlier ones may have had another box, or another machine. */
  private first?: Mark;
  private latest?: Mark;
  private lastShown: number;
  private bar = "";

  constructor(
    private readonly screen: Screen = process.stderr,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.live = screen.isTTY === true && process.env.TERM !== "dumb";
    this.lastShown = now();
  }

  readonly show = (progress: Progress): void => {
    if (progress.kind === "diagnostic") this.diagnose(progress.diagnostic);
    else if (progress.kind === "iteration") this.line(iterationLine(progress.summary));
    else if (progress.kind === "frames") this.showFrames(progress.done, progress.total);
    else if (progress.kind === "sampling") {
      const { iteration, moves, movesLeft } = progress;
      this.advance("moves", `In iteration ${iteration}`, moves, Math.max(0, movesLeft));
    } else if (this.first?.unit === "moves") this.line(progress.message);
    // A measurement tells how it read its files, and so does the job that is made from it.
    else this.once(progress.message);
  };

  diagnose({ warning, message }: Diagnostic): void {
    this.once(`${warning ? "Warning" : "Note"}: ${message}`);
  }

  /** Takes the bar away. */
  close(): void {
    if (this.bar !== "") this.screen.write(CLEAR_LINE);
    this.bar = "";
  }

  private showFrames(done: number, total?: number): void {
    if (total !== undefined) this.advance("frames", "Measuring", done, total - done);
    else if (this.isDue()) this.status(`Reading: ${counted(done, "frame")}`);
  }

  private line(text: string): void {
    const plain = text.replace(/\p{Cc}/gu, " ");
    this.screen.write(this.bar === "" ? `${plain}\n` : `${CLEAR_LINE}${plain}\n${this.bar}`);
    if (!this.live) this.lastShown = this.now();
  }

  private once(text: string): void {
    if (!this.said.has(text)) this.line(text);
    this.said.add(text);
  }

  private isDue(): boolean {
    return this.now() - this.lastShown >= (this.live ? REDRAW : LOG_EVERY);
  }

  private status(text: string): void {
    this.lastShown = this.now();
    if (!this.live) return this.line(text);
    this.bar = text.slice(0, (this.screen.columns || 80) - 1);
    this.screen.write(CLEAR_LINE + this.bar);
  }

  private advance(unit: "moves" | "frames", stage: string, done: number, left: number): void {
    const time = this.now();
    const mark = { unit, stage, time, done };
    if (this.first?.unit !== unit) this.first = this.latest = mark;
    if (this.latest!.stage !== stage) [this.first, this.latest] = [this.latest!, mark];
    if (!this.isDue()) return;
    const share = done / (done + left) || 0;
    const speed = (1000 * (done - this.first.done)) / (time - this.first.time);
    const figures = [`${Math.floor(100 * share)}%`];
    if (speed > 0) figures.push(`about ${roughTime(left / speed)} left`);
    if (speed > 0 && unit === "moves") figures.push(`${(speed / 1e6).toFixed(1)} million moves/s`);
    const width = Math.max(5, Math.min(40, (this.screen.columns || 80) - 56));
    const filled = Math.round(width * share);
    const head = this.live ? `[${"#".repeat(filled)}${"-".repeat(width - filled)}]` : `${stage}:`;
    this.status(`${head} ${figures.join(", ")}`);
  }
}
