import type { MeasureProgress } from "../coordinator/measure/measure.js";

/** Milliseconds between lines: a terminal's is redrawn, a log's stay. */
const INTERVAL = { terminal: 200, log: 5000 };

/** Runs a measurement with its progress on stderr. */
export async function showMeasuring<T>(
  run: (onProgress: (progress: MeasureProgress) => void) => Promise<T>,
): Promise<T> {
  const { stderr } = process;
  const erase = stderr.isTTY ? "\r\x1b[K" : "";
  const interval = stderr.isTTY ? INTERVAL.terminal : INTERVAL.log;
  let shown = performance.now();
  let started = shown;
  const say = (text: string): void =>
    void stderr.write(`${erase}${text.replace(/\p{Cc}/gu, " ")}\n`);

  const showFrames = (done: number, total?: number): void => {
    const now = performance.now();
    if (total === undefined) started = now;
    if (now - shown < interval) return;
    shown = now;
    const line =
      total === undefined
        ? `Reading: ${done} frames`
        : `Measuring: ${Math.floor(done)} of ${total} frames, ${Math.ceil(((now - started) * (total - done)) / done / 1000)} s left`;
    stderr.write(erase ? erase + line : `${line}\n`);
  };

  try {
    return await run((progress) => {
      if (progress.kind === "frames") showFrames(progress.done, progress.total);
      else if (progress.kind === "note") say(progress.message);
      else
        say(`${progress.diagnostic.warning ? "Warning" : "Note"}: ${progress.diagnostic.message}`);
    });
  } finally {
    stderr.write(erase);
  }
}
