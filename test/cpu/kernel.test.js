import test from "ava";
import fc from "fast-check";
import { checkTally } from "../../dist/shared/tally-check.js";
import { compileKernel } from "../../dist/worker/cpu/kernel.js";
import { SliceRunner } from "../../dist/worker/cpu/slice-runner.js";
import { referenceTally } from "../../dist/worker/reference-engine.js";
import { ensembleSettings, makeEnsemble } from "../support/ensembles.js";

// One runner serves every test, so whatever an ensemble leaves behind meets the next.
const runner = new SliceRunner(compileKernel());

function equalsReference(t, ensemble) {
  const slice = { state: ensemble.state, first: 0, count: ensemble.systems };
  const { tally } = runner.run(ensemble, slice);
  checkTally(ensemble, tally);
  t.deepEqual(tally, referenceTally(ensemble, slice));
}

function forAll(t, settings, numRuns) {
  for (const each of fc.sample(settings, { seed: 2018, numRuns }))
    equalsReference(t, makeEnsemble(each));
}

test("the kernel equals the reference on small random ensembles", (t) => {
  forAll(t, ensembleSettings(), 60);
});

test("the kernel equals the reference where it sorts particles into a grid", (t) => {
  const settings = fc.record({
    seed: fc.nat(),
    particles: fc.constantFrom([701], [300, 2, 211], [333]),
    dimension: fc.constantFrom(2, 3),
    systems: fc.constant(1),
    core: fc.constantFrom(2, 200),
    reach: fc.constantFrom(0.01, 0.05, 0.12, 0.2),
    range: fc.constantFrom(0.02, 0.15, 0.25),
    equilibrationSweeps: fc.constant(1),
    frames: fc.constant(1),
    frameGap: fc.constant(1),
    swaps: fc.constant(40),
    step: fc.constantFrom(1, 500, 3000, 32767),
  });
  forAll(t, settings, 40);
});
