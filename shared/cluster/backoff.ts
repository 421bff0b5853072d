import { setTimeout as sleep } from "node:timers/promises";

const FIRST_MS = 50;
/** The longest pause between two tries: an outage costs at most this much more than its length. */
export const LONGEST_PAUSE_MS = 3_000;

/** Doubles with each attempt, from 0. The jitter keeps many workers from returning in step. */
function pauseMs(attempt: number): number {
  return Math.min(LONGEST_PAUSE_MS, FIRST_MS * 2 ** attempt) * (0.5 + Math.random() / 2);
}

/** Rejects if the signal aborts. */
export function backOff(attempt: number, signal?: AbortSignal): Promise<void> {
  return sleep(pauseMs(attempt), undefined, { signal });
}
