// npm run cluster [-- invert|simulate FLAGS...]
// Starts NATS, a coordinator and two workers on this machine, runs one job, and stops them all.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { MAIN } from "../test/support/process.js";
import { exampleJob, setUp } from "./set-up.js";
import { NEEDS, remedyFor } from "./system-needs.js";

if (!NEEDS.nats.met()) {
  console.error(`nats-server is missing. To get it ${remedyFor(NEEDS.nats)};`);
  console.error("elsewhere, put a release from https://nats.io/download on the PATH.");
  process.exit(1);
}
setUp();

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
  process.exitCode = await iozi(
    process.argv.length > 2 ? process.argv.slice(2) : exampleJob("cluster"),
  );
  await iozi(["workers"]);
} finally {
  await cluster.close();
  console.error("Stopped them all.");
}
