import { Cluster, resultsIn, tinyJob } from "../../support/cluster.js";
import { testNeeding } from "../../support/needs.js";
import { iozi } from "../../support/process.js";

testNeeding("nats")("a finished run is tightened on a cluster as it is at home", async (t) => {
  const cluster = await Cluster.of(t);
  await cluster.addWorkers({});
  const first = cluster.submit(tinyJob(2, "--name", "first"));
  const before = await first.results();
  const tolerance = ["--tolerance", 0.06];
  await iozi(["resume", first.out, ...tolerance, "--backend", "cpu"]).succeeds();
  const { stdout } = await cluster.client(["resume", "first", ...tolerance]).succeeds();
  t.regex(stdout, /^Converged/);
  const fetched = cluster.path();
  const fetch = await cluster.client(["fetch", "first", "--out", fetched, "--json"]).succeeds();
  t.true(JSON.parse(fetch.stdout).iterations > 2);
  t.deepEqual(resultsIn(fetched), resultsIn(first.out));
  t.not(resultsIn(fetched)["potential.dat"], before["potential.dat"]);
});
