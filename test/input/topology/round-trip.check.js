import { join } from "node:path";
import test from "ava";
import { simulate } from "../../../dist/cli/library.js";
import { jobToInvert } from "../../support/reading.js";
import { largestGap, newPath } from "../../support/trajectories.js";

test("the folder of a simulation inverts as it stands, with its molecules", async (t) => {
  const out = newPath();
  const { molecules } = await simulate({
    topology: {
      chain: { beads: "A A A A", bonds: { "back.bone": "1-2, 2-3, 3-4" }, count: 2 },
      solvent: { beads: "A", count: 1 },
    },
    potential: {
      "A-A": "lj:epsilon=0.3",
      bond: "harmonic:k=50,at=1",
      angle: "harmonic:k=3,at=120",
      dihedral: "cosine:k=1,n=1,phase=60",
    },
    ...{ density: 0.3, cutoff: 2, excludedBonds: 2, particles: 90, systems: 8, sweeps: 200 },
    out,
    threads: 1,
  });
  const job = await jobToInvert({ from: out, hold: `bond=${join(out, "bond.back_bone.dat")}` });
  const [{ moleculeDensities, distributions, targets, targetParticles }] = job.states;
  t.like(job.topology, { excludedBonds: 2, kinds: [{ name: "chain" }, { name: "solvent" }] });
  t.deepEqual([molecules, targetParticles], [{ chain: 20, solvent: 10 }, 90]);
  t.true(largestGap(moleculeDensities, [0.2 / 3, 0.1 / 3]) < 1e-12);
  t.true(targets[0].g.blocks.length > 1);
  for (const { blocks } of distributions) t.is(blocks.length, targets[0].g.blocks.length);
  const { x, y } = job.bonded[0].potential.form.value;
  const floor = Math.min(...y);
  t.true(
    largestGap(
      y.map((u) => u - floor),
      x.map((r) => 50 * (r - 1) ** 2),
    ) < 0.01,
  );
});
