// A mixture of small particles and a few large ones.
import test from "ava";
import { rareTravel } from "../../dist/physics/ensemble/rare-species.js";
import { energyOf, problemOf } from "../../dist/physics/inversion/problem.js";
import { procedureFor } from "../../dist/physics/procedure-for.js";
import { bytesOf } from "../../dist/shared/fixed-point.js";
import { Revision } from "../../dist/shared/generated/iozi/v1/iteration.js";
import { lennardJones } from "../support/inversions.js";
import { jobToInvert } from "../support/reading.js";

/** A g whose first peak is at 1.125 times this size. */
function gOf(size) {
  const x = Array.from({ length: 400 }, (_, i) => 0.02 * i + 0.01);
  return { x, y: x.map((r) => Math.exp(-lennardJones(0.5, 100)(r / size))) };
}

const jobOf = (unlike, options) =>
  jobToInvert({
    g: { "A-A": gOf(1), "A-B": gOf(unlike), "B-B": gOf(2.5) },
    density: { A: 0.1, B: 0.003 },
    ...options,
  });
const endsOf = ({ fitted }) => fitted.map(({ knots }) => knots.at(-1));

test("each pair reaches as far as its size asks, unless a cutoff is given or asked for", async (t) => {
  const job = await jobOf(1.75);
  const [problem, procedure] = [problemOf(job), procedureFor(job)];
  t.deepEqual(endsOf(problem), [2.7, 4.7, 6.7]);
  t.regex(procedure.summary, /cutoff 6\.7 \(2\.7 for A-A, 4\.7 for A-B\)/);
  const u = energyOf(problem, problem.fitted[0], procedure.first().coefficients);
  t.true(u(1.125) < -0.3);
  t.is(u(2.71), 0);

  t.deepEqual(endsOf(problemOf(await jobOf(1.75, { cutoff: 5 }))), [5, 5, 5]);
  t.deepEqual(endsOf(problemOf(job, Revision.create({ cutoff: 6.7 }))), [6.7, 6.7, 6.7]);
  t.deepEqual(endsOf(problemOf(await jobOf(1))), [2.7, 4.7, 6.7], "as ions that come close");
});

test("the travel of a rare species is in its own spacings, also across the boundary", (t) => {
  // 64 rare particles are a quarter of the box apart. They go an eighth of it, and the others nowhere.
  const at = (x) =>
    bytesOf(Uint16Array.from({ length: 3000 }, (_, i) => (i >= 2808 && i % 3 === 0 ? x : 0)));
  const ensemble = {
    particles: [936, 64],
    dimension: 3,
    frames: 10,
    frameGap: 3,
    equilibrationSweeps: 30,
  };
  const poolOf = (...places) => ({ pool: places.map((x) => ({ coordinates: at(x) })) });
  const isNear = (found, expected) => t.true(Math.abs(found - expected) < 1e-9, String(found));
  isNear(rareTravel({ ...ensemble, starts: [at(61440)] }, poolOf(4096)), 1 / 4 / 2);
  isNear(
    rareTravel({ ...ensemble, starts: [], packing: { count: 1 } }, poolOf(0, 8192)),
    1 / 4 / 4,
  );
  t.is(rareTravel({ ...ensemble, particles: [500, 500], starts: [at(0)] }, poolOf(0)), Infinity);
});
