// The fluids that a table of g may really be of, if its grid, its level or its density is wrong, each
// with what the Ornstein–Zernike equation then says of it.
import { bisectLeft, least, range } from "d3-array";
import type { Target } from "../../shared/generated/iozi/v1/job.js";
import type { Comparison } from "../update/comparison.js";
import { once } from "../../shared/once.js";
import { clamp, rms, sumOver } from "../numerics/arrays.js";
import type { Rows } from "../numerics/linear-algebra.js";
import type { FaultName } from "../observables/faults.js";
import { binWidthOf, likelyShifts, mayBeEdges } from "../targets/bin-position.js";
import type { StateModel } from "../targets/state-model.js";
import { type Continuation, continuation } from "./continuation.js";

export interface Candidate {
  /** None for the table as it is given. */
  fault?: FaultName;
  amount: number;
  /** As [pair][bin]. */
  g: Rows;
  /** It is costly. */
  continued(): Continuation;
}

/** Each size stands for its neighbourhood: bins by which r is too small, the true density over the given one, and the share that g lacks. */
const SHIFTS = [-1.5, -0.5, 0.5, 1.5];
const SHARES = [0.6, 0.8, 0.95, 1.05, 1.2, 1.4, 1.7];
const LEVELS = [0.005, 0.01, 0.02, 0.03, 0.045, 0.07].flatMap((share) => [share, -share]);
/** A candidate explains what the theory misses by if it leaves this share. Means over so many bins keep noise out of that. */
const [EXPLAINED, STRETCH] = [0.4, 10];

/** A state, and the counts that stand in for a held pair with no g. */
type Given = Pick<Comparison, "state" | "targetCounts">;

/** g moved outward by some bins of its table, for the pairs that `isMoved`. */
function moved(
  { centres, point }: StateModel,
  g: Rows,
  bins: number,
  isMoved: (target: Target) => boolean,
): Rows {
  return g.map((row, pair) => {
    const target = point.targets[pair];
    const by = target.g && isMoved(target) ? bins * binWidthOf(target.g) : 0;
    return centres.map((r) => {
      const above = clamp(bisectLeft(centres, r - by), 1, centres.length - 1);
      const share = clamp(
        (r - by - centres[above - 1]) / (centres[above] - centres[above - 1]),
        0,
        1,
      );
      return (1 - share) * row[above - 1] + share * row[above];
    });
  });
}

const known = new WeakMap<object, Candidate[]>();

/** The first is the table as it is given. The theory is that of free particles, so molecules have none. */
export function candidatesOf({ state, targetCounts }: Given): Candidate[] {
  if (state.molecules) return [];
  const key = state.g.includes(undefined) ? targetCounts : state;
  if (known.has(key)) return known.get(key)!;
  const given = state.g.map(
    (target, pair) =>
      target?.g ?? targetCounts[pair].map((count, bin) => count / state.ideal[pair][bin]),
  );
  const candidate = (
    fault: FaultName | undefined,
    amount: number,
    g: Rows,
    share = 1,
  ): Candidate => ({
    fault,
    amount,
    g,
    continued: once(() => continuation(state, g, share)),
  });
  const likely = state.point.targets.flatMap(likelyShifts);
  const shifted = (bins: number): Candidate =>
    likely.includes(bins)
      ? candidate(
          bins > 0 ? "leftEdges" : "rightEdges",
          bins,
          moved(state, given, bins, mayBeEdges),
        )
      : candidate(
          "shift",
          bins,
          moved(state, given, bins, () => true),
        );
  const candidates = [
    candidate(undefined, 0, given),
    ...[...new Set([...SHIFTS, ...likely])].map(shifted),
    ...(state.densityCheck === "confirmed" ? [] : SHARES).map((share) =>
      candidate("density", share, given, share),
    ),
    ...LEVELS.map((share) =>
      candidate(
        "level",
        share,
        given.map((row) => row.map((value) => value * (1 + share))),
      ),
    ),
  ];
  known.set(key, candidates);
  return candidates;
}

/** The rms of what the theory misses g by beyond the cutoff. */
function missOf({ centres, cutoff }: StateModel, { g, continued }: Candidate): number {
  const starts = range(
    centres.findIndex((r) => r > cutoff),
    centres.length - STRETCH + 1,
  ).filter((bin) => bin > 0);
  const means = g.flatMap((row, pair) =>
    starts.map(
      (first) =>
        sumOver(STRETCH, (i) => row[first + i] - 1 - continued().gamma[pair][first + i]) / STRETCH,
    ),
  );
  return rms(means);
}

/**
 * The fault that the theory alone finds, if one stands out. It sees only gross ones, but it needs no
 * simulation that is near the target, as a run that goes nowhere lacks.
 */
export function grossFault(comparison: Given): Candidate | undefined {
  const [{ state }, [given, ...others]] = [comparison, candidatesOf(comparison)];
  if (!given || !(state.centres[state.centres.length - STRETCH] > state.cutoff)) return undefined;
  const best = least(others, (each) => missOf(state, each))!;
  return missOf(state, best) < EXPLAINED * missOf(state, given) ? best : undefined;
}
