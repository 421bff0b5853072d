import type { Diagnostic } from "../shared/generated/iozi/v1/job.js";
import type { IterationSummary } from "../shared/generated/iozi/v1/outcome.js";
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

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function iterationLine({ iteration, residual, noise, misfit, systems, sweeps, takenBack }: IterationSummary): string {
  const [step, scatter, off] = [residual, noise, misfit].map((value) => value.toPrecision(2));
  const figures = `step ${step} kT (noise ${scatter}), g off by ${off}, ${systems} × ${sweeps} sweeps`;
  return `Iteration ${iteration}: ${figures}${takenBack ? "; taken back" : ""}`;
}

/** A bar with the time left on a terminal, and plain lines anywhere else. */
export class ProgressDisplay {
  private readonly live: boolean;
  private readonly said = new Set<string>();
  /** A resumed run has made moves before, which say nothing of the present speed. */
  private first?: { time: number; moves: number };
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
    if (progress.kind === "note") this.line(progress.message);
    else if (progress.kind === "diagnostic") this.diagnose(progress.diagnostic);
    else if (progress.kind === "iteration") this.line(iterationLine(progress.summary));
    else this.advance(progress.iteration, progress.moves, Math.max(0, progress.movesLeft));
  };

  /** Each finding is shown once. */
  diagnose({ warning, message }: Diagnostic): void {
    if (!this.said.has(message)) this.line(`${warning ? "Warning" : "Note"}: ${message}`);
    this.said.add(message);
  }

  /** Takes the bar away. */
  close(): void {
    if (this.bar !== "") this.screen.write(CLEAR_LINE);
    this.bar = "";
  }

  private line(text: string): void {
    const plain = text.replace(/\p{Cc}/gu, " ");
    this.screen.write(this.bar === "" ? `${plain}\n` : `${CLEAR_LINE}${plain}\n${this.bar}`);
    if (!this.live) this.lastShown = this.now();
  }

  private advance(iteration: number, moves: number, movesLeft: number): void {
    const time = this.now();
    this.first ??= { time, moves };
    if (time - this.lastShown < (this.live ? REDRAW : LOG_EVERY)) return;
    this.lastShown = time;
    const share = moves / (moves + movesLeft) || 0;
    const speed = (1000 * (moves - this.first.moves)) / (time - this.first.time);
    const forecast = speed > 0 ? `, about ${duration(movesLeft / speed)} left, ${(speed / 1e6).toFixed(1)} million moves/s` : "";
    const status = `${Math.floor(100 * share)}%${forecast}`;
    if (!this.live) return this.line(`In iteration ${iteration}: ${status}`);
    const columns = this.screen.columns || 80;
    const width = Math.max(5, Math.min(40, columns - 56));
    const done = Math.round(width * share);
    this.bar = `[${"#".repeat(done)}${"-".repeat(width - done)}] ${status}`.slice(0, columns - 1);
    this.screen.write(CLEAR_LINE + this.bar);
  }
}
