// The kernels under Oclgrind, an OpenCL device that reports every race and every access out of bounds.
// It is slow, so the fluids are just large enough for two turns a sweep, and skip the self-test.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isSameTally } from "../../dist/shared/tally.js";
import { Batch, Model } from "../../dist/worker/gpu/batch.js";
import { Device } from "../../dist/worker/gpu/device.js";
import { Load } from "../../dist/worker/gpu/load.js";
import { defaultTuning, planFor } from "../../dist/worker/gpu/plan.js";
import { OCLGRIND } from "../../scripts/system-needs.js";
import { editingCode, findOn } from "./adapters.js";
import { makeEnsemble } from "./ensembles.js";
import { makeMolecules } from "./molecules.js";
import { referenceTally } from "./reference-engine.js";

const CELLS = { cellsFrom: 0, cellShare: 1 };

/** Changes to the tuning. Without workgroup memory, the histogram is in device memory too. */
export const LAYOUTS = {
  resident: {},
  streamed: { workgroupBytes: 0 },
  cells: CELLS,
  "resident with teams": { team: 2 },
  "streamed with teams": { workgroupBytes: 0, team: 2 },
  "cells with teams": { ...CELLS, team: 2 },
  "resident with reflections": {},
  "streamed with reflections": { workgroupBytes: 0 },
  "resident with molecules": {},
  "streamed with molecules": { workgroupBytes: 0 },
  "cells with teams and molecules": { ...CELLS, team: 2 },
};

const SHORT = {
  equilibrationSweeps: 1,
  frames: 1,
  frameGap: 2,
  core: 2,
  reach: 0.3,
  range: 0.3,
  poolSize: 1,
};
/** Side by side, so that a batch which strays into the other's part of a buffer races with it. */
const FLUIDS = [
  {
    particles: [21, 19],
    systems: 1,
    swaps: 6,
    shells: 2,
    forceShells: 1,
    covariantShells: 1,
    step: 9000,
  },
  { particles: [5], systems: 2, dimension: 2, shells: 1, forceShells: 1, seed: 2 },
].map((settings) => makeEnsemble({ ...SHORT, ...settings }));
// Lanes read each other's sums only where a shell has several vectors.
FLUIDS[0].shells[0].vectors = [1, 0, 0, 0, 1, 0, 0, 0, 1];

const REFLECTING = [{ particles: [4, 3], systems: 1, shells: 0, step: 9000, reach: 0.5 }].map(
  (settings) => makeEnsemble({ ...SHORT, ...settings, reflecting: true }),
);

const MOLECULES = [
  makeMolecules(
    { 5: 2 },
    { ...SHORT, systems: 1, frameGap: 1, excludedBonds: 2, shells: 0, bond: 0.15, step: 3000 },
  ),
];

/** The next device writes its reports to this file. */
function newLog() {
  const folder = mkdtempSync(join(tmpdir(), "iozi-oclgrind-"));
  const log = join(folder, "log");
  writeFileSync(log, "");
  Object.assign(process.env, {
    OCLGRIND_LOG: log,
    OCLGRIND_DATA_RACES: "1",
    OCLGRIND_UNIFORM_WRITES: "1",
    OCLGRIND_CHECK_API: "1",
    // The optimizer may drop an access. It and the inliner make instructions that Oclgrind lacks.
    OCLGRIND_BUILD_OPTIONS: "-cl-opt-disable -DINLINE=",
    // It counts them over all devices of a process.
    OCLGRIND_MAX_ERRORS: "1000000000",
  });
  return {
    read: () => readFileSync(log, "utf8"),
    remove: () => rmSync(folder, { recursive: true }),
  };
}

/** Runs the fluids in a layout. `edit` may change the code. Gives what went wrong, each kind once. */
export async function grind(layout, edit = (code) => code) {
  const log = newLog();
  const adapter = await findOn({ api: "opencl", key: "0.0", openCl: OCLGRIND });
  const tuning = {
    ...defaultTuning(adapter.limits, true),
    submitSeconds: 1e3,
    occupancy: 2 ** 20,
    ...LAYOUTS[layout],
  };
  const fluids =
    { molecules: MOLECULES, reflections: REFLECTING }[layout.split(" ").at(-1)] ?? FLUIDS;
  const models = fluids.map(
    (fluid) => new Model(fluid, tuning, planFor(fluid, tuning, tuning.team)),
  );
  const slices = fluids.map(({ state, systems }) => ({ state, first: 0, count: systems }));
  const raw = await adapter.open();
  editingCode(edit)(raw);
  const device = new Device(raw);
  const faults = [];
  try {
    const { result } = await device.start(
      new Load(models.map((model, i) => new Batch(model, [slices[i]]))),
    );
    const { tallies } = await result;
    if (!fluids.every((fluid, i) => isSameTally(tallies[i][0], referenceTally(fluid, slices[i])))) {
      faults.push("a wrong tally");
    }
  } catch (error) {
    faults.push(error.message.split("\n")[0]);
  } finally {
    await device.close();
  }
  const reports = log.read().match(/^\S.*/gm) ?? [];
  log.remove();
  const kinds = reports.map((line) => line.replace(/ address 0x\w+/, ""));
  return { plan: models[0].plan, faults: [...new Set([...kinds, ...faults])] };
}

const BARRIER = /barrier\(\w+ \/\* (\S+) \*\/\)/g;

/** The places in the WGSL of the barriers that this code has. */
export const barriersIn = (code) => [...code.matchAll(BARRIER)].map(([, place]) => place);

export const withoutBarrier = (place) => (code) =>
  code.replace(BARRIER, (whole, own) => (own === place ? "(void)0" : whole));
