import type { Job } from "../../shared/generated/iozi/v1/job.js";
import { fileStem, pairNames } from "../../shared/files/file-names.js";
import { COLOURS, MARKERS } from "./look.js";

/** More curves than this in one panel hide one another. */
const MOST_PAIRS = MARKERS.length;

/** The pairs that share a figure. */
export interface PairGroup {
  /** A lone species has no name. */
  members: { pair: number; name?: string; colour: string; marker: string }[];
  /** The stem of the group's figure of this quantity. */
  stem(quantity: string, state?: number): string;
}

export function pairGroups(job: Job): PairGroup[] {
  const names = pairNames(job);
  const count = Math.ceil(names.length / MOST_PAIRS);
  const firstOf = (group: number): number => Math.ceil((group * names.length) / count);
  return Array.from({ length: count }, (_, group) => ({
    members: names.slice(firstOf(group), firstOf(group + 1)).map((name, i) => ({
      pair: firstOf(group) + i,
      name: names.length > 1 ? name : undefined,
      colour: COLOURS[i],
      marker: MARKERS[i],
    })),
    stem: (quantity, state) =>
      fileStem(job, quantity, { state }) + (group > 0 ? `.part${group + 1}` : ""),
  }));
}
