import { IoziError } from "./errors.js";
import type { Ensemble, Slice, SystemState, Tally } from "./generated/iozi/v1/sampling.js";
import { framesOf, isLastLeg, type Sweeps, wholeLeg } from "./legs.js";
import { termCounts } from "./molecules.js";
import { pairsOf, particlePairs } from "./pairs.js";
import { blockRanges, movesPerSystem, SUM, tallyLayout } from "./tally-layout.js";
import { WIDE_BYTES, wideAt, wideToDoubles } from "./wide-sums.js";

function demand(holds: boolean, what: string): void {
  if (!holds) throw new IoziError("tally", `a tally fails its own check: ${what}`);
}

/** For each row of the counts, how many pairs or terms a system has. */
function countedIn({ particles, molecules }: Ensemble): number[] {
  const pairs = pairsOf(particles.length).map((pair) => particlePairs(particles, pair));
  return molecules ? [...pairs, ...termCounts(molecules.topology!, molecules.counts)] : pairs;
}

/** Every pair of particles, and every bonded term, lies in exactly one bin in every frame. */
function checkRow(
  ensemble: Ensemble,
  sums: Uint8Array,
  systems: number,
  { first, end }: { first: number; end: number },
): void {
  const { rowLength, countsAt, bins } = tallyLayout(ensemble);
  demand(sums.length === rowLength * WIDE_BYTES, "a row has the wrong length");
  const row = wideToDoubles(sums);
  const frames = systems * (end - first);
  const withStructure = (before: number): number => Math.floor(before / ensemble.structureGap);
  demand(row[SUM.frames] === frames, `${row[SUM.frames]} frames in place of ${frames}`);
  demand(
    row[SUM.structureFrames] === systems * (withStructure(end) - withStructure(first)),
    "the count of frames with S is wrong",
  );
  countedIn(ensemble).forEach((counted, pair) => {
    const expected = BigInt(frames) * BigInt(counted);
    let found = 0n;
    let small = 0;
    for (let at = countsAt + pair * bins; at < countsAt + (pair + 1) * bins; at++) {
      demand(row[at] >= 0, "a count of pairs is negative");
      // Thousands of counts below 2⁴⁰ add exactly as doubles.
      if (row[at] < 2 ** 40) small += row[at];
      else found += wideAt(sums, at);
    }
    found += BigInt(small);
    demand(found === expected, `${found} pairs in place of ${expected}`);
  });
}

/** Throws unless this could be the tally of one slice of the ensemble, or of that leg of one. */
export function checkTally(
  ensemble: Ensemble,
  tally: Tally,
  leg: Sweeps = wholeLeg(ensemble),
): void {
  const frames = framesOf(ensemble, leg);
  const { particles, momentsLength } = tallyLayout(ensemble);
  demand(tally.iteration === ensemble.iteration, "it is of another iteration");
  demand(tally.slices.length === 1, "it is not of one slice");
  const [slice] = tally.slices;
  const end = slice.first + slice.count;
  demand(
    slice.state === ensemble.state && slice.count > 0 && end <= ensemble.systems,
    "its systems are not the ensemble's",
  );
  const ranges = blockRanges(ensemble, slice);
  demand(tally.blocks.length === ranges.length, "it has the wrong blocks");
  ranges.forEach(({ block, count }, i) => {
    const { sums } = tally.blocks[i];
    demand(tally.blocks[i].block === block, "it has the wrong blocks");
    checkRow(ensemble, sums, count, frames);
    const moves = BigInt(count) * BigInt(movesPerSystem(ensemble, leg));
    const made = wideAt(sums, SUM.moves);
    demand(made === moves, `${made} moves in place of ${moves}`);
  });
  const early = (frame: number): number => Math.min(frame, ensemble.frames >> 1);
  checkRow(ensemble, tally.early, slice.count, {
    first: early(frames.first),
    end: early(frames.end),
  });
  demand(tally.moments.length === momentsLength * WIDE_BYTES, "its moments have the wrong length");
  const pooled = Math.max(0, Math.min(end, ensemble.poolSize) - slice.first);
  demand(
    tally.pool.length === (isLastLeg(ensemble, leg) ? pooled : 0) &&
      tally.pool.every(
        ({ system, coordinates }, i) =>
          system === slice.first + i && coordinates.length === 6 * particles,
      ),
    "it returns the wrong configurations",
  );
}

/** Throws unless an engine could go on from these states after that leg of the slice. */
export function checkStates(
  ensemble: Ensemble,
  slice: Slice,
  leg: Sweeps,
  states: SystemState[],
): void {
  const bytes = 6 * tallyLayout(ensemble).particles;
  const isSound = ({ step, coordinates, origins }: SystemState): boolean =>
    step >= 1 &&
    step < 2 ** 15 &&
    coordinates.length === bytes &&
    origins.length === (leg.to > ensemble.equilibrationSweeps ? bytes : 0);
  demand(
    states.length === (isLastLeg(ensemble, leg) ? 0 : slice.count) && states.every(isSound),
    "it comes with the wrong states",
  );
}
