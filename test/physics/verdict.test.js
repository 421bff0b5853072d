// What a run says of itself is true of the potential that it writes.
import test from "ava";
import { invert, simulate } from "../../dist/cli/library.js";
import { stalledFor } from "../../dist/physics/outcome/verdict.js";
import { procedureFor } from "../../dist/physics/procedure-for.js";
import { bundled, codesOf, curveOf, found, machine, tallyOf } from "../support/inversions.js";
import { jobToInvert } from "../support/reading.js";

test("energy, pressure and g are those of the potential that is written", async (t) => {
  // After two iterations the last step still moves the energy by many of its errors.
  const result = await invert({
    ...bundled,
    method: "newton",
    iterations: 2,
    systems: 16,
    sweeps: 480,
  });
  const { x, y } = result.potential["A-A"];
  const again = await simulate({
    potential: { x, y },
    density: 0.8,
    systems: 16,
    sweeps: 1000,
    ...machine,
  });
  for (const key of ["betaEnergyPerParticle", "betaPressureOverDensity"]) {
    const errors =
      (result[key] - again[key]) / Math.hypot(result[`${key}Error`], again[`${key}Error`]);
    t.true(Math.abs(errors) < 4, `${key}: ${result[key]} against ${again[key]}, ${errors} errors`);
  }
});

test("a fixed amount of work has converged only if it meets the tolerance", async (t) => {
  const work = { ...bundled, iterations: 4, systems: 8, sweeps: 96 };
  const [usual, loose] = [await invert(work), await invert({ ...work, tolerance: 0.2 })];
  t.deepEqual([usual.converged, loose.converged], [false, true]);
  t.regex(found(usual, "not-converged").message, /above the tolerance/);
});

test("a g that the potential cannot follow is never converged, and the verdict says so", async (t) => {
  // Bins this fine and this ragged are past any spline.
  const { x, y } = curveOf(bundled.g);
  const fine = x.flatMap((r, i) =>
    [-1, 1].map((side) => [r + side / 400, y[i] * (r > 1.2 && r < 2.4 ? 1 + 0.15 * side : 1)]),
  );
  const job = await jobToInvert({
    ...bundled,
    s: undefined,
    targetParticles: 256,
    cutoff: 2,
    tolerance: 0.05,
  });
  job.states[0].targets[0].g = {
    x: fine.map(([r]) => r),
    y: fine.map(([, g]) => g),
    error: fine.map(() => 0.003),
    blocks: [],
    source: "",
  };
  const procedure = procedureFor(job);
  let [next, outcome] = [procedure.first()];
  while (next) {
    const ensembles = procedure.ensembles(next);
    ({ next, outcome } = procedure.advance(next, ensembles, ensembles.map(tallyOf)));
  }
  t.like(outcome, { converged: false, gaveUp: true });
  t.true(codesOf(outcome).includes("g-not-reproduced"));
  t.regex(outcome.verdict, /^Not converged.*g stays 0\.1\d \(rms\) from its target/);
  t.true(outcome.iterations.length < 12);
});

test("a run has stalled when neither g nor its steps improve, but not while one does", (t) => {
  const after = (count, row) =>
    stalledFor(
      { method: {} },
      {
        summaries: Array.from({ length: count }, (_, i) => ({
          noise: 0.01,
          remark: "",
          ...row(i),
        })),
      },
    );
  t.is(
    after(7, () => ({ misfit: 0.3, residual: 2 })),
    6,
  );
  t.is(
    after(6, () => ({ misfit: 0.3, residual: 2 })),
    0,
  );
  t.is(
    after(12, (i) => ({ misfit: 0.3 * 0.9 ** i, residual: 2 })),
    0,
  );
  t.is(
    after(12, () => ({ misfit: 0.02, residual: 1 })),
    0,
  );
  t.is(
    after(17, () => ({ misfit: 0.02, residual: 1 })),
    16,
  );
  t.is(
    after(30, () => ({ misfit: 0.02, residual: 0.02 })),
    0,
  );
  t.is(
    after(7, (i) => ({ misfit: 0.01, residual: 0.01, takenBack: i > 0 })),
    6,
  );
});

test("a resume on other knots says that it begins again", async (t) => {
  const procedure = procedureFor(
    await jobToInvert({ ...bundled, method: "newton", systems: 4, sweeps: 24 }),
  );
  const remarkAfter = (stored) => {
    const ensembles = procedure.ensembles(stored);
    return procedure.advance(stored, ensembles, ensembles.map(tallyOf)).outcome.iterations.at(-1)
      .remark;
  };
  t.is(remarkAfter(procedure.first()), "");
  t.regex(
    remarkAfter({ ...procedure.first(), knots: [1, 2], coefficients: [0] }),
    /other knots.*began again/,
  );
});

test("Newton's method finishes a run for which no method was chosen, if it has less noise", async (t) => {
  const s = curveOf(bundled.s, ([q, value, error]) => [q, value, 4 * error]);
  const [free, chosen] = await Promise.all(
    [undefined, "iozi"].map((method) => invert({ ...bundled, s, method, tolerance: 0.03 })),
  );
  t.deepEqual(
    [free, chosen].map((each) => Boolean(found(each, "finished-by-newton"))),
    [true, false],
  );
  t.is(free.method, "iozi");
});

test("the bars of IO-ZI take a smooth S without errors to be good to 0.3% and 0.001", async (t) => {
  const bare = curveOf(bundled.s, (row) => row.slice(0, 2));
  const good = curveOf(bundled.s, ([q, s]) => [q, s, Math.hypot(0.001, 0.003 * s)]);
  const [stated, guessed] = await Promise.all(
    [good, bare].map(async (s) => {
      const procedure = procedureFor(await jobToInvert({ ...bundled, s, method: "iozi" }));
      const first = procedure.first();
      const ensembles = procedure.ensembles(first);
      const { next } = procedure.advance(first, ensembles, ensembles.map(tallyOf));
      return Math.sqrt(next.average.targetVariance[120]);
    }),
  );
  t.true(guessed > 0.8 * stated && guessed < 1.5 * stated, `${guessed} against ${stated}`);
});
