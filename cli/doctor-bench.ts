// What `iozi doctor --bench` prints: the GPU beside the CPU, as a table that can be pasted anywhere.
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { IoziError } from "../shared/errors.js";
import { rounded } from "../shared/message-text.js";
import { cached } from "../shared/once.js";
import { type BackendOptions, openEngine } from "../worker/backend.js";
import type { Engine } from "../worker/engine.js";
import { TRIAL_CUTOFF, trialEnsemble, trialSpeed } from "../worker/trial-speed.js";
import { invert, type PairTables } from "./library.js";
import { print } from "./output.js";

type Choice = Pick<BackendOptions, "gpu" | "gpuApi" | "requireHardware">;

/** The figures of the tables, as `--json` gives them. One that ran out of time is left out. */
interface Comparison {
  movesPerSecond: { particles: number; systems: number; gpu?: number; cpu: number }[];
  exampleSeconds: { gpu?: number; cpu?: number };
}

const SIZES = [256, 1000, 4000, 32000];
const SYSTEMS = [8, 64, 512, 4096];
/** Shares of the whole time: one figure, and the most for a GPU's figures at one N and for one inversion. */
const SHARE = { figure: 1 / 200, size: 1 / 9, example: 1 / 3 };

const millions = (speed: number): string => rounded(speed / 1e6, 3);

function row(...cells: (string | number)[]): void {
  print(`| ${cells.map((cell) => `${cell}`.padStart(9)).join(" | ")} |`);
}

function head(...titles: string[]): void {
  print("");
  row(...titles);
  row(...titles.map(() => "--------:"));
}

/** Nothing, if the time runs out. */
function within<T>(signal: AbortSignal, work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: unknown) => (signal.aborted ? undefined : Promise.reject(error)));
}

async function showSpeeds(
  gpu: Engine,
  cpu: Engine,
  seconds: number,
): Promise<Comparison["movesPerSecond"]> {
  print(`\nMillion moves a second: Lennard-Jones, density 0.8, cut at ${TRIAL_CUTOFF} sigma.`);
  head("N", "Systems", "GPU", "CPU", "GPU / CPU");
  const figure = SHARE.figure * seconds;
  const found = [];
  for (const particles of SIZES) {
    const signal = AbortSignal.timeout(Math.ceil(1000 * SHARE.size * seconds));
    const [full, threads] = [gpu, cpu].map((engine) => engine.capacity(trialEnsemble(particles)));
    const onCpu = new Map<number, Promise<number>>();
    // Past what keeps a device busy, more systems are no faster.
    const counts = [...SYSTEMS.filter((count) => count < full), full];
    const speeds = [];
    for (const systems of counts) {
      speeds.push(await within(signal, trialSpeed(gpu, particles, figure, { systems, signal })));
    }
    for (const [i, count] of counts.entries()) {
      const systems = Math.min(count, threads);
      const slow = await cached(
        onCpu,
        systems,
        async () => (await trialSpeed(cpu, particles, figure, { systems })).movesPerSecond,
      );
      const fast = speeds[i]?.movesPerSecond;
      found.push({ particles, systems: count, gpu: fast, cpu: slow });
      row(
        particles,
        count,
        fast ? millions(fast) : "no time",
        millions(slow),
        fast ? rounded(fast / slow, 2) : "",
      );
    }
  }
  return found;
}

async function timeExample(
  machine: Pick<BackendOptions, "backend" | "gpu" | "gpuApi">,
  limit: number,
): Promise<{ time: string; seconds?: number; potential?: PairTables }> {
  const [g, s] = ["g.dat", "S.dat"].map((file) =>
    fileURLToPath(new URL(`../../examples/lj-1.5/${file}`, import.meta.url)),
  );
  const [signal, start] = [AbortSignal.timeout(1000 * limit), performance.now()];
  const job = { g, s, density: 0.8, cutoff: 2.5, ...machine, gpu: machine.gpu?.toString() };
  const done = await within(signal, invert(job, { signal }));
  if (!done) return { time: `over ${limit}` };
  const seconds = (performance.now() - start) / 1000;
  return { time: seconds.toFixed(1), seconds, potential: done.potential };
}

async function showExample(
  { gpu, gpuApi }: Choice,
  seconds: number,
): Promise<Comparison["exampleSeconds"]> {
  const limit = Math.ceil(SHARE.example * seconds);
  print("\nSeconds to invert the example lj-1.5 with the default options, start-up included.");
  const onGpu = await timeExample({ backend: "gpu", gpu, gpuApi }, limit);
  const onCpu = await timeExample({ backend: "cpu" }, limit);
  const areDone = onGpu.potential && onCpu.potential;
  const areSame = isDeepStrictEqual(onGpu.potential, onCpu.potential);
  head("GPU", "CPU", "Same u(r)");
  row(onGpu.time, onCpu.time, areDone ? (areSame ? "yes" : "NO") : "");
  if (areDone && !areSame) {
    throw new IoziError("device", "the GPU found another potential than the CPU", {
      remedy: "Use --backend cpu, and please report the text above.",
    });
  }
  return { gpu: onGpu.seconds, cpu: onCpu.seconds };
}

/** Takes about `seconds` on a slow device, and less on a fast one. */
export async function compareWithCpu(choice: Choice, seconds = 120): Promise<Comparison> {
  // Software is measured only if it is asked for by name.
  const requireHardware = choice.requireHardware ?? choice.gpu === undefined;
  const gpu = await openEngine({ ...choice, backend: "gpu", requireHardware });
  const cpu = await openEngine({ backend: "cpu" });
  print(`GPU: ${gpu.device}\nCPU: ${cpu.device}`);
  const movesPerSecond = await showSpeeds(gpu, cpu, seconds).finally(() =>
    Promise.all([gpu.close(), cpu.close()]),
  );
  return { movesPerSecond, exampleSeconds: await showExample(choice, seconds) };
}
