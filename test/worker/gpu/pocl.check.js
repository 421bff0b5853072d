import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isSameTally } from "../../../dist/shared/tally.js";
import { openGpu } from "../../../dist/worker/gpu/gpu-process.js";
import { ADAPTERS, intercept, onlyDriver, openOn } from "../../support/adapters.js";
import { Cluster, localRun, tinyJob } from "../../support/cluster.js";
import { makeEnsemble } from "../../support/ensembles.js";
import { testNeeding } from "../../support/needs.js";
import { referenceTally } from "../../support/reference-engine.js";
import { proveEquality, proveMolecules } from "./equality.js";

proveEquality("PoCL", { runs: 12, thorough: true });
proveMolecules("PoCL", /^resident layout$/);

const test = testNeeding("pocl");
const ensemble = makeEnsemble({ particles: [12, 9], systems: 6, frames: 6 });
const slice = { state: 0, first: 0, count: 6 };

test("slices whose OpenCL device is destroyed halfway run again on a new one", async (t) => {
  const warnings = [];
  let fuse = Infinity;
  const onDevice = (device) =>
    intercept(device, "submit", (submit, ...words) => {
      if (--fuse === 0) device.close();
      return submit(...words);
    });
  const warn = (message) => warnings.push(message);
  const engine = await openOn(t, ADAPTERS.PoCL, {
    tuning: { submitSeconds: 1e-6, occupancy: 64 },
    onDevice,
    warn,
  });
  fuse = 10;
  t.deepEqual((await engine.run(ensemble, slice)).tally, referenceTally(ensemble, slice));
  t.regex(
    warnings.join(),
    /^[^,]*, OpenCL in software failed, and its work runs again: the device was closed$/,
  );
});

/** Runs in a GPU's process, which then stands still at its first slice, if the file is not there yet. */
const hangingOnce = (file) =>
  `--import=data:text/javascript,${encodeURIComponent(`
  import fs from "node:fs";
  process.once("message", () => fs.existsSync("${file}") || (fs.writeFileSync("${file}", ""), process.kill(process.pid, "SIGSTOP")));`)}`;

test("a GPU that hangs fails its call, and the next call gets a new process", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "iozi-gpu-"));
  t.teardown(() => rmSync(folder, { recursive: true }));
  const env = { ...onlyDriver(), NODE_OPTIONS: hangingOnce(join(folder, "hung")) };
  const engine = await openGpu({ ...ADAPTERS.PoCL, name: "PoCL", env }, t.fail, 10);
  t.teardown(() => engine.close());
  await t.throwsAsync(engine.run(ensemble, slice), {
    code: "device",
    message: /no answer for 10 s/,
  });
  t.true(isSameTally((await engine.run(ensemble, slice)).tally, referenceTally(ensemble, slice)));
});

testNeeding(
  "nats",
  "pocl",
  "swiftShader",
)(
  "a cluster with a worker each on the CPU, WebGPU and OpenCL gives the bytes of a local run",
  async (t) => {
    // Every slice is also run by a second worker, and the two must agree.
    const cluster = await Cluster.of(t, { coordinator: ["--verify", 1, "--slice-systems", 1] });
    const { job, results } = await localRun(tinyJob(2));
    const on = (...flags) => ({ flags: ["--backend", "gpu", ...flags], env: onlyDriver() });
    await cluster.addWorkers({}, on("--gpu-api", "webgpu"), on("--gpu-api", "opencl"));
    // A short run can end while a slow worker still compiles its kernels.
    const deadline = Date.now() + 120_000;
    let used = [];
    while (used.length < 3 && Date.now() < deadline) {
      t.deepEqual(await cluster.run(job).results(), results);
      used = (await cluster.list("workers")).filter(({ movesPerSecond }) => movesPerSecond > 0);
    }
    const apis = used.map(({ device }) => /OpenCL|WASM|WebGPU/.exec(device)[0]);
    t.deepEqual(apis.sort(), ["OpenCL", "WASM", "WebGPU"]);
    t.deepEqual(cluster.coordinator.logged("two tallies of one slice differ"), []);
  },
);

testNeeding(
  "nats",
  "pocl",
  "swiftShader",
)("one worker serves with all its devices", async (t) => {
  const cluster = await Cluster.of(t);
  const { job, results } = await localRun(tinyJob(2));
  await cluster.addWorkers({ flags: ["--backend", "gpu", "--gpu", "all"], env: onlyDriver() });
  t.deepEqual(await cluster.run(job).results(), results);
  const [{ device }] = await cluster.list("workers");
  t.regex(device, /WebGPU.* \+ .*OpenCL.* \+ 1 thread/);
});
