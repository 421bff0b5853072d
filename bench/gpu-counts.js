// What the move kernel does, counted in the kernel itself, and how long its submits take. The counts
// are the same on any adapter. An argument names the adapter; the default is OpenGL ES.
import { SUM } from "../dist/shared/tally-layout.js";
import { wideAt } from "../dist/shared/wide-sums.js";
import { findAdapter, isSoftware, OPENGL_ES } from "../dist/worker/gpu/adapters.js";
import { Batch, Model } from "../dist/worker/gpu/batch.js";
import { noAdapter } from "../dist/worker/gpu/choose.js";
import { Device, requestDevice } from "../dist/worker/gpu/device.js";
import { defaultTuning } from "../dist/worker/gpu/plan.js";
import { trialFluid } from "../dist/worker/trial-fluid.js";
import { TRIAL_CUTOFF } from "../dist/worker/trial-speed.js";
import { intercept } from "../test/support/adapters.js";

const SWEEPS = 20;
const SIZES = [
  [256, 16],
  [1000, 2],
  [4000, 1],
];

/** One species makes no swaps, so their sum is free to carry (rounds, verdicts). */
function counting(code) {
  return `var<private> counted: vec2u;\n${code}`
    .replace("if (spoken == heard)", "counted += vec2u(1, spoken - heard);\n$&")
    .replace("Long(swapped, 0)", "counted");
}

const adapter = await findAdapter(process.argv[2] ?? OPENGL_ES);
if (!adapter) throw noAdapter();
const tuning = defaultTuning(adapter.limits, isSoftware(adapter.info));
const raw = await requestDevice(adapter);
intercept(raw, "createShaderModule", (create, { code }) => create({ code: counting(code) }));
const ends = [];
Object.defineProperty(raw, "queue", { value: raw.queue });
intercept(raw.queue, "onSubmittedWorkDone", (done) =>
  done().then(() => ends.push(performance.now())),
);
const device = new Device(raw);

const row = (...cells) => console.log(cells.map((cell) => `${cell}`.padStart(12)).join(""));
row("N", "layout", "lanes", "accepted", "rounds", "verdicts", "median ms", "longest ms");
for (const [particles, systems] of SIZES) {
  const lengths = { systems, equilibrationSweeps: 3 * SWEEPS, frameGap: SWEEPS };
  const fluid = trialFluid({ ...lengths, particles: [particles], dimension: 3 }, TRIAL_CUTOFF);
  const model = new Model(fluid, tuning);
  const run = async (model) =>
    (await device.start(new Batch(model, [{ state: 0, first: 0, count: systems }]))).result;
  // Some drivers compile at the first dispatch.
  await run(new Model({ ...fluid, equilibrationSweeps: 0, frameGap: 1 }, tuning));
  ends.length = 0;
  const [{ sums }] = (await run(model)).tallies[0].blocks;

  const { kind, lanes } = model.plan.moves;
  const turns = systems * SWEEPS * Math.ceil(particles / lanes);
  const counted = wideAt(sums, SUM.swapped);
  const perTurn = (count) => (Number(count) / turns).toFixed(1);
  const times = ends.slice(1).map((end, i) => Math.round(end - ends[i]));
  times.sort((a, b) => a - b);
  const counts = [wideAt(sums, SUM.accepted), counted & 0xffffffffn, counted >> 32n].map(perTurn);
  row(particles, kind, lanes, ...counts, times[times.length >> 1], times.at(-1));
}
console.log("Accepted moves, rounds and changed verdicts are for one turn; times for one submit.");
await device.close();
