// Moves a second on a hardware adapter, beside all cores of the CPU. An argument chooses the
// adapter as --gpu does, and then it may be software.
import { IoziError } from "../dist/shared/errors.js";
import { openEngine } from "../dist/worker/backend.js";
import { TRIAL_CUTOFF, trialSpeed } from "../dist/worker/trial-speed.js";

const SIZES = [256, 1000, 4000, 32000];
const SECONDS = 2;

async function compare(gpu) {
  const cpu = await openEngine({ backend: "cpu" });
  console.log(`GPU: ${gpu.device}. CPU: ${cpu.device}.`);
  console.log(`Million moves a second: Lennard-Jones, density 0.8, cut at ${TRIAL_CUTOFF} sigma.`);
  const row = (...cells) => console.log(cells.map((cell) => `${cell}`.padStart(12)).join(""));
  row("N", "GPU systems", "GPU", "CPU", "GPU / CPU");
  for (const particles of SIZES) {
    const { systems, movesPerSecond: fast } = await trialSpeed(gpu, particles, SECONDS);
    const { movesPerSecond: slow } = await trialSpeed(cpu, particles, SECONDS);
    row(
      particles,
      systems,
      ...[fast / 1e6, slow / 1e6, fast / slow].map((x) => Number(x.toPrecision(3))),
    );
  }
  await Promise.all([gpu.close(), cpu.close()]);
}

const choice = process.argv[2];
try {
  await compare(await openEngine({ backend: "gpu", gpu: choice, requireHardware: !choice }));
} catch (error) {
  const absent =
    error instanceof IoziError && /no adapter|is software|cannot load/.test(error.problem);
  if (choice || !absent) throw error;
  console.log(`The GPU is not measured: ${error.problem}.`);
}
