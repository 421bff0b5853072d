// Puts the GPU kernels into dist/: the WGSL, and its translation to OpenCL C. It follows tsc.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BUFFERS } from "../dist/worker/gpu/compute-device.js";
import { constantsOf, kernelsFor } from "../dist/worker/gpu/kernel-sources.js";
import { translate } from "./opencl/translate.js";
import { ROOT } from "./system-needs.js";

const [from, to] = [ROOT, join(ROOT, "dist")].map((root) => join(root, "worker/gpu/kernels"));
cpSync(from, to, { recursive: true });

for (const kind of /** @type {const} */ (["resident", "streamed", "cells"])) {
  // Only the kind shapes the code. The host defines the sizes when it compiles.
  const layout = { kind, lanes: 1, team: 1, capacity: 1, grid: 1, neighbours: 1 };
  const plan = { moves: layout, counts: layout, histogram: 1, molecules: false, reflects: false };
  const plans = [plan, { ...plan, molecules: true }, { ...plan, reflects: kind !== "cells" }];
  for (const kernel of plans.flatMap(kernelsFor)) {
    const files = kernel.files.map((file) => `${file}.wgsl`);
    const code = translate({
      sources: Object.fromEntries(
        files.map((file) => [file, readFileSync(join(from, file), "utf8")]),
      ),
      entryPoint: kernel.entryPoint,
      constants: constantsOf(kernel).map(([name]) => name),
      buffers: BUFFERS.length,
    });
    writeFileSync(join(to, `${kernel.variant}.cl`), code);
  }
}
