// The coordinator's costs with 256 stand-in workers, and the efficiency that follows from them.
// usage: npm run bench -- coordinator [costs|efficiency]      Linux only.
import { sum } from "../dist/physics/numerics/arrays.js";
import { wallTime } from "../dist/coordinator/profile/intervals.js";
import { sliceSeconds } from "./support/slice-seconds.js";
import { standInRun, SYSTEMS_A_WORKER } from "./support/stand-in-run.js";

const WORKERS = 256;
const ITERATION_SECONDS = 60;

const mean = (timings, value) => sum(timings.map(value)) / timings.length;
const ms = (seconds) => `${(1000 * seconds).toFixed(seconds < 0.02 ? 2 : 0)} ms`;
const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** The stand-ins wait so briefly that they answer as fast as the machine lets them. */
function saturated(slicesAWorker) {
  const flags = ["--verify", 0, "--slice-systems", SYSTEMS_A_WORKER / slicesAWorker];
  return standInRun({ workers: WORKERS, seconds: 1, iterations: 2, flags });
}

/** Two runs that differ only in their number of slices tell a slice's cost from a worker's. */
async function measureCosts() {
  const [few, many] = [await saturated(4), await saturated(16)];
  const slice = (many.cpu.coordinator - few.cpu.coordinator) / (12 * WORKERS);
  const serial = mean([...few.timings, ...many.timings], (t) => wallTime(t) - t.sample);
  const worker = (few.cpu.coordinator - serial) / WORKERS - 4 * slice;
  const rate = (16 * WORKERS) / mean(many.timings, wallTime);
  console.log(`Tallies a second, over whole iterations:  ${rate.toFixed(0)} (the aim is 300)`);
  console.log(`Coordinator's CPU time a slice:           ${ms(slice)}`);
  console.log(`  and for each worker in each iteration:  ${ms(worker)}`);
  console.log(`NATS's CPU time a slice:                  ${ms(many.cpu.nats / (16 * WORKERS))}`);
  console.log(`Serial time an iteration:                 ${ms(serial)}`);
  console.log(`Coordinator's peak memory:                ${many.megabytes.toFixed(0)} MB`);
  return { slice, worker, serial };
}

/**
 * GPUs wait half of the last slice on average, and all of it again when one of those slices is run
 * twice. The cost of every worker is taken to come before any GPU starts, which overstates it.
 * docs/internals/scaling.md gives the other assumptions.
 */
function projected({ slice, worker, serial }, workers, seconds) {
  const { count, last } = sliceSeconds(workers, seconds);
  const start = workers * worker;
  const tail = 1.5 * last;
  return {
    start,
    tail,
    share: seconds / (serial + start + Math.max(seconds, count * slice) + tail),
  };
}

function printProjection(costs) {
  console.log(`\nProjection for iterations of ${ITERATION_SECONDS} s`);
  console.log("  GPUs      start       tail  efficiency");
  for (const workers of [16, 64, 256, 512, 1024]) {
    const { start, tail, share } = projected(costs, workers, ITERATION_SECONDS);
    const cells = [ms(start), ms(tail), percent(share)].map((cell) => cell.padStart(11));
    console.log(String(workers).padStart(6) + cells.join(""));
  }
}

/** A quarter of the workers with a quarter of the time load the coordinator as 1,024 would. */
async function measureEfficiency(costs) {
  const seconds = (ITERATION_SECONDS * WORKERS) / 1024;
  const { timings, cpu } = await standInRun({ workers: WORKERS, seconds, iterations: 2 });
  const forecast = costs ? `; projected ${percent(projected(costs, WORKERS, seconds).share)}` : "";
  console.log(`\n${WORKERS} stand-ins, iterations of ${seconds} s, default settings`);
  console.log(`Efficiency: measured ${percent(seconds / mean(timings, wallTime))}${forecast}`);
  console.log(
    `CPU time an iteration: coordinator ${ms(cpu.coordinator)}, stand-ins ${ms(cpu.standIns)}`,
  );
}

const [part] = process.argv.slice(2);
const costs = part === "efficiency" ? undefined : await measureCosts();
if (costs) printProjection(costs);
if (part !== "costs") await measureEfficiency(costs);
