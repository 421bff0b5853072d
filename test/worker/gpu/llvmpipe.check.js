import { ADAPTERS, openOn } from "../../support/adapters.js";
import { makeEnsemble } from "../../support/ensembles.js";
import { testNeeding } from "../../support/needs.js";
import { proveEquality, proveMolecules } from "./equality.js";

proveEquality("llvmpipe", { runs: 12, thorough: true });
proveMolecules("llvmpipe", /^resident layout$|^streamed|^cells.*teams/);

testNeeding("llvmpipe")("the move count exposes a driver that cuts long loops short", async (t) => {
  const tuning = { loopTurns: Infinity, submitSeconds: 100, occupancy: 2 ** 24 };
  const engine = await openOn(t, ADAPTERS.llvmpipe, { tuning });
  const ensemble = makeEnsemble({ particles: [120], systems: 1, equilibrationSweeps: 400 });
  await t.throwsAsync(engine.run(ensemble, { state: 0, first: 0, count: 1 }), {
    code: "device",
    message: /did not do all its work.* moves in place of 48960/,
  });
});
