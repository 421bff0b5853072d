import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { profileOf } from "../coordinator/profile/profile.js";
import { profileText } from "../coordinator/profile/profile-text.js";
import { timelineText } from "../coordinator/profile/timeline.js";
import { readTimings } from "../coordinator/store/run-folder.js";
import { refusal } from "../shared/errors.js";
import { storageError } from "../shared/files/storage-error.js";
import { note, printResult } from "./output.js";

export async function profile(dir: string, { timeline }: { timeline?: string }): Promise<void> {
  const timings = await readTimings(dir);
  if (timings.length === 0) {
    const remedy = "They are kept at the end of each iteration. Try again after the first.";
    throw refusal("this run has no timings yet", remedy, { file: dir });
  }
  const found = profileOf(timings);
  printResult(found, profileText(found).replace(/\n$/, ""));
  if (timeline === undefined) return;
  await pipeline(timelineText(timings), createWriteStream(timeline)).catch((cause: unknown) => {
    throw storageError(timeline, cause);
  });
  note(`Wrote ${timeline}. Open it at https://ui.perfetto.dev.`);
}
