// What tracing costs: the example inversion with and without OTLP export to a receiver on loopback.
// usage: npm run bench -- tracing [local|cluster] [PAIRS]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { Cluster } from "../test/support/cluster.js";
import { startReceiver } from "../test/support/otlp-receiver.js";
import { iozi, ROOT } from "../test/support/process.js";

const [where = "local", pairs = 5] = process.argv.slice(2);
const example = (name) => join(ROOT, "examples/lj-1.5", name);
const job = [
  ...["invert", "--g", example("g.dat"), "--s", example("S.dat")],
  ...["--density", 0.8, "--cutoff", 2.5],
];

async function timed(start) {
  const before = performance.now();
  await start().succeeds();
  return (performance.now() - before) / 1000;
}

/** Each gives the seconds of the user's command, from its start to its exit. */
const places = {
  async local(env) {
    const out = mkdtempSync(join(tmpdir(), "iozi-bench-"));
    const start = () => iozi([...job, "--backend", "cpu", "--out", out], env);
    return timed(start).finally(() => rmSync(out, { recursive: true }));
  },
  async cluster(env) {
    const cluster = new Cluster({ worker: ["--log-level", "info"] });
    try {
      await cluster.start(env);
      await cluster.addWorkers({ env }, { env });
      return await timed(() => cluster.client([...job, "--out", cluster.path()], env));
    } finally {
      await cluster.close();
    }
  },
};

if (!Object.hasOwn(places, where) || !(Number(pairs) >= 1)) {
  console.error("usage: npm run bench -- tracing [local|cluster] [PAIRS]");
  process.exit(2);
}

const receiver = await startReceiver();
const traced = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint };
const costs = [];
for (let pair = 0; pair < pairs; pair++) {
  const seconds = {};
  // The order alternates, so that a drift in the machine's speed cancels.
  for (const mode of pair % 2 ? ["on", "off"] : ["off", "on"]) {
    seconds[mode] = await places[where](mode === "on" ? traced : {});
  }
  costs.push(100 * (seconds.on / seconds.off - 1));
  console.log(`off ${seconds.off.toFixed(2)} s, on ${seconds.on.toFixed(2)} s`);
}
await receiver.close();

const sent = receiver.requests.filter(({ path }) => path === "/v1/traces");
if (sent.length === 0) throw new Error("no spans came");
const kilobytes = sent.reduce((sum, { body }) => sum + body.length, 0) / pairs / 1000;
const mean = costs.reduce((a, b) => a + b) / pairs;
const error = Math.sqrt(costs.reduce((sum, c) => sum + (c - mean) ** 2, 0) / pairs / (pairs - 1));
console.log(
  `Tracing a ${where} run costs ${mean.toFixed(1)}%${pairs > 1 ? ` ± ${error.toFixed(1)}%` : ""} ` +
    `and sends ${kilobytes.toFixed(0)} kB of spans. The aim is under 3%.`,
);
