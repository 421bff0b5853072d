import { writeFileSync } from "node:fs";
import { readTimings } from "../../../dist/coordinator/store/run-folder.js";
import { Cluster, localRun } from "../../support/cluster.js";
import { testNeeding } from "../../support/needs.js";

testNeeding("nats")(
  "grown chains in a solvent keep their bytes on a cluster, in legs",
  async (t) => {
    const cluster = await Cluster.of(t, { coordinator: ["--longest-slice", 0.001, "--verify", 1] });
    const file = `${cluster.path()}.yaml`;
    const chain = { beads: "A A A A A", bonds: "chain", dihedrals: "none", density: 0.08 };
    writeFileSync(
      file,
      JSON.stringify({ topology: { chain, solvent: { beads: "A", density: 0.2 } } }),
    );
    const potentials = [
      "A-A=lj:epsilon=0.5",
      "bond.A-A=harmonic:k=80,at=0.95",
      "angle.A-A-A=harmonic:k=4,at=120",
    ];
    const { job, results } = await localRun([
      ...["simulate", file, ...potentials.flatMap((potential) => ["--potential", potential])],
      ...["--cutoff", 2, "--particles", 70, "--systems", 2, "--sweeps", 1000],
    ]);
    await cluster.addWorkers({}, {});
    const run = cluster.run(job);
    t.deepEqual(await run.results(), results);
    t.truthy(results["angle.A-A-A.dist.dat"]);
    // Without legs, a slice is one system at least.
    t.true((await readTimings(run.out)).some(({ slices }) => slices.length > 2));
  },
);
