// The time left that a finished run showed, against the time that it then took.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { wallTime } from "../../dist/coordinator/profile/intervals.js";
import { readTimings } from "../../dist/coordinator/store/run-folder.js";
import { sum } from "../../dist/physics/numerics/arrays.js";
import { procedureFor } from "../../dist/physics/procedure-for.js";
import { Job } from "../../dist/shared/generated/iozi/v1/job.js";
import { IterationRecord } from "../../dist/shared/generated/iozi/v1/store.js";

/** The iteration from which on forecasts are judged, and the shares of each at which they are taken. */
const [FIRST, SHARES] = [3, [0, 0.25, 0.5, 0.75]];

/** Each forecast over the truth. As in the progress bar, it is the moves left over the speed since the last iteration began. */
export async function forecastRatios(folder) {
  const stored = (name) => readFileSync(join(folder, "store", `${name}.binpb`));
  const record = (iteration) =>
    IterationRecord.decode(stored(`iteration-${String(iteration).padStart(4, "0")}`));
  const procedure = procedureFor(Job.decode(stored("job")));
  const seconds = (await readTimings(folder)).map(wallTime);
  const moves = record(seconds.length).outcome.iterations.map((each) => each.moves);
  return seconds.flatMap((_, i) => {
    if (i + 1 < FIRST) return [];
    const forecast = procedure.movesLeft(record(i).next);
    return SHARES.map((share) => {
      const [made, spent] = [moves, seconds].map((of) => of[i - 1] + share * of[i]);
      const left = sum(seconds.slice(i)) - share * seconds[i];
      return ((forecast - share * moves[i]) * spent) / made / left;
    });
  });
}
