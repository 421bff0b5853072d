// npm run cluster [-- invert|simulate FLAGS...]
// Starts NATS, a coordinator and two workers on this machine, runs one job, and stops them all.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { MAIN, ROOT } from "../test/support/process.js";
import { NEEDS, remedyFor } from "./system-needs.js";

function exampleJob() {
  const [g, s] = ["g.dat", "S.dat"].map((name) => join(ROOT, "examples/lj-1.5", name));
  let out = "runs/cluster";
  for (let copy = 2; existsSync(out); copy++) out = `runs/cluster-${copy}`;
  return ["invert", "--g", g, "--s", s, "--density", "0.8", "--cutoff", "2.5", "--out", out];
}

async function ensure(what, there, command, ...words) {
  if (existsSync(join(ROOT, there))) return;
  console.error(`${what}...`);
  const [code] = await once(spawn(command, words, { cwd: ROOT, stdio: ["ignore", 2, 2] }), "close");
  if (code !== 0) process.exit(1);
}

if (!NEEDS.nats.met()) {
  console.error(`nats-server is missing. To get it ${remedyFor(NEEDS.nats)};`);
  console.error("elsewhere, put a release from https://nats.io/download on the PATH.");
  process.exit(1);
}
await ensure("Installing", "node_modules", "npm", "ci");
await ensure("Building", "dist/cli/main.js", "npm", "run", "build");

const { Cluster } = await import("../test/support/cluster.js");
const cluster = new Cluster();
try {
  await cluster.start();
  const workers = await cluster.addWorkers({}, {});
  const started = (what, { child }) => console.error(`Started ${what} (process ${child.pid}).`);
  started(`nats-server on ${cluster.natsUrl}`, cluster.nats);
  started(`a coordinator on ${cluster.address}`, cluster.coordinator);
  for (const worker of workers) started(`worker ${worker.name}`, worker);

  const iozi = async (words) => {
    const all = [MAIN, ...words, "--coordinator", cluster.address];
    return (await once(spawn(process.execPath, all, { stdio: "inherit" }), "close"))[0];
  };
  process.exitCode = await iozi(process.argv.length > 2 ? process.argv.slice(2) : exampleJob());
  await iozi(["workers"]);
} finally {
  await cluster.close();
  console.error("Stopped them all.");
}
