// What `iozi doctor` prints: plain lines for a bug report, with no host name, user or path of ours.
import { arch, cpus, release, totalmem, type } from "node:os";
import { IoziError } from "../shared/errors.js";
import { ENGINE_VERSION } from "../shared/fixed-point.js";
import { counted, rounded } from "../shared/message-text.js";
import { createCpuEngine } from "../worker/cpu/cpu-engine.js";
import type { Engine } from "../worker/engine.js";
import { APIS } from "../worker/gpu/apis.js";
import {
  chooseGpus,
  type Inventory,
  lackOf,
  noGpu,
  softwareRefused,
  takeInventory,
  type Wish,
} from "../worker/gpu/choose.js";
import { openGpu } from "../worker/gpu/gpu-process.js";
import { mayHaveGpu, pciGpus } from "../worker/gpu/machine.js";
import { BINDINGS, type Gpu } from "../worker/gpu/reach.js";
import { TRIAL_CUTOFF, trialSpeed } from "../worker/trial-speed.js";
import { print, printResult } from "./output.js";

interface DoctorOptions extends Wish {
  version: string;
  bench?: boolean;
  requireHardware?: boolean;
}

/** A device as `--json` gives it. One that was not tested has no `passed`, and one that failed no speed. */
interface Examined {
  name: string;
  passed?: boolean;
  movesPerSecond?: number;
}

const PARTICLES = 256;
const SECONDS = 0.5;
/** The variables that change which adapters there are. */
const VARIABLES = [
  "VK_ICD_FILENAMES",
  "VK_DRIVER_FILES",
  "DRI_PRIME",
  "MESA_VK_DEVICE_SELECT",
  "OCL_ICD_VENDORS",
  "NVIDIA_VISIBLE_DEVICES",
  "NVIDIA_DRIVER_CAPABILITIES",
  ...Object.values(BINDINGS).flat(),
];

function heading(title: string): void {
  print(`\n${title}`);
}

function line(label: string, value: string): void {
  print(`  ${label.padEnd(12)}${value}`);
}

async function showSpeed(engine: Engine): Promise<number> {
  try {
    const { systems, movesPerSecond } = await trialSpeed(engine, PARTICLES, SECONDS);
    const millions = rounded(movesPerSecond / 1e6, 3);
    line("speed", `${millions} million moves/s with ${counted(systems, "system")}`);
    return movesPerSecond;
  } finally {
    await engine.close();
  }
}

async function examineCpu(): Promise<Examined> {
  heading("CPU");
  const memory = (totalmem() / 2 ** 30).toFixed(0);
  line("model", `${cpus()[0]?.model.trim() ?? "unknown"}, ${memory} GiB`);
  const engine = await createCpuEngine();
  line("engine", engine.device);
  return { name: engine.device, movesPerSecond: await showSpeed(engine) };
}

function showDrivers({ surveys, gpus }: Inventory): void {
  heading("GPUs");
  line("on PCI", pciGpus().join(", ") || "none seen");
  for (const name of VARIABLES) {
    if (process.env[name] !== undefined) line("variable", `${name}=${process.env[name]}`);
  }
  for (const survey of surveys) {
    heading(APIS[survey.api].title);
    for (const message of survey.messages) line("driver says", message);
    line("adapters", `${gpus.filter(({ api }) => api === survey.api).length}`);
    const lack = lackOf(survey, gpus);
    if (lack) line("no GPU", lack.problem);
    if (lack?.remedy) line("remedy", lack.remedy);
  }
}

async function examineAdapter(gpu: Gpu): Promise<Omit<Examined, "name">> {
  line("kind", gpu.software ? "software: for tests only" : "hardware");
  line("driver", gpu.driver);
  for (const [limit, value] of Object.entries(gpu.limits)) line("limit", `${limit} = ${value}`);
  try {
    const engine = await openGpu(gpu, (message) => line("warning", message));
    line("self-test", "passed: the same bytes as the CPU");
    return { passed: true, movesPerSecond: await showSpeed(engine) };
  } catch (error) {
    if (!(error instanceof IoziError)) throw error;
    line("FAILED", error.problem);
    return { passed: false };
  }
}

function showVersions(version: string): void {
  print(`iozi ${version}, engine ${ENGINE_VERSION}, Node ${process.versions.node}`);
  print(`${type()} ${release()} ${arch()}`);
}

/** Throws after the report if an adapter fails, or one that was asked for is missing. */
export async function examine({ version, bench, ...choice }: DoctorOptions): Promise<void> {
  const { gpu, requireHardware } = choice;
  if (bench) {
    showVersions(version);
    const { compareWithCpu } = await import("./doctor-bench.js");
    return printResult({ version, ...(await compareWithCpu(choice)) });
  }
  const inventory = await takeInventory(choice);
  const usable = inventory.gpus.filter(({ obstacle }) => !obstacle);
  const asked = gpu !== undefined && usable.length > 0 ? chooseGpus(inventory, gpu).flat() : usable;
  showVersions(version);
  print(`Speeds are of Lennard-Jones, N = ${PARTICLES}, cut at ${TRIAL_CUTOFF} sigma.`);
  const cpu = await examineCpu();
  showDrivers(inventory);

  const adapters: (Examined & Pick<Gpu, "api" | "software" | "driver">)[] = [];
  for (const [index, adapter] of inventory.gpus.entries()) {
    heading(`Adapter ${index}: ${adapter.name}, ${APIS[adapter.api].title}`);
    if (adapter.address) line("address", adapter.address);
    if (!asked.includes(adapter))
      line("self-test", `not run: ${adapter.obstacle ?? "not asked for"}`);
    const { name, api, software, driver } = adapter;
    adapters.push({
      name,
      api,
      software,
      driver,
      ...(asked.includes(adapter) && (await examineAdapter(adapter))),
    });
  }
  const failed = inventory.gpus.filter((_, index) => adapters[index].passed === false);
  const hasHardware = asked.some(({ software }) => !software);
  if (gpu === undefined) {
    const ways = hasHardware && mayHaveGpu() ? chooseGpus(inventory)[0] : [];
    const taken = ways.find((way) => !failed.includes(way));
    heading(
      `--backend auto takes ${taken ? `adapter ${inventory.gpus.indexOf(taken)} and ` : ""}the CPU.`,
    );
  }

  printResult({ version, cpu, adapters });
  if (failed.length > 0) {
    throw new IoziError("device", `${failed.map(({ name }) => name).join(" and ")} failed`, {
      remedy: "Please report the text above. --backend cpu gives the same results.",
    });
  }
  if (asked.length === 0 && (requireHardware || gpu !== undefined)) throw noGpu(inventory);
  if (requireHardware && !hasHardware) throw softwareRefused(inventory, asked[0]);
}
