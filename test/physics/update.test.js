// The guards on a step, each on one real iteration whose assessment is then changed in one way.
import test from "ava";
import { nextIterate } from "../../dist/physics/inversion/iterate.js";
import { problemOf } from "../../dist/physics/inversion/problem.js";
import { seedCoefficients } from "../../dist/physics/inversion/seed.js";
import { trialsOf } from "../../dist/physics/inversion/trial.js";
import { METHODS } from "../../dist/physics/methods/index.js";
import { procedureFor } from "../../dist/physics/procedure-for.js";
import { assess } from "../../dist/physics/update/assess.js";
import { isWhole } from "../../dist/physics/update/exact-steps.js";
import { isWithinNoise } from "../../dist/physics/update/proposal.js";
import { compare } from "../../dist/physics/update/comparison.js";
import { withinTrust, withoutSwings } from "../../dist/physics/update/trust-region.js";
import { update } from "../../dist/physics/update/update.js";
import { Average } from "../../dist/shared/generated/iozi/v1/iteration.js";
import { Closure } from "../../dist/shared/generated/iozi/v1/job.js";
import { bundled, tallyOf } from "../support/inversions.js";
import { jobToInvert } from "../support/reading.js";

const job = await jobToInvert({ ...bundled, method: "ibi", mixing: "picard" });
const [problem, procedure] = [problemOf(job), procedureFor(job)];
// IBI's seed is far from the answer, so the step is well above its noise.
const first = procedure.first();
const [ensemble] = procedure.ensembles(first);
const tally = tallyOf(ensemble);
const comparison = compare(problem, trialsOf(problem, first.coefficients)[0], ensemble, tally);
const assessment = assess(problem, first, [comparison]);

const near = (t, found, expected) =>
  t.true(found.every((value, k) => Math.abs(value - expected[k]) < 1e-9));
const shifted = (by) => first.coefficients.map((value) => value + by);
const earlier = (by, misfit) => ({
  coefficients: shifted(by),
  change: shifted(0),
  noise: 0.01,
  misfit,
});
const withObservation = (changes) => ({
  ...assessment,
  comparisons: [{ ...comparison, observation: { ...comparison.observation, ...changes } }],
});

test("a step that doubles a large misfit goes halfway back, and later steps are damped", (t) => {
  const after = (misfit, before) =>
    update(problem, { ...first, history: [earlier(1, before)] }, { ...assessment, misfit });
  const back = after(0.2, 0.09);
  t.like(back, { takenBack: true, damping: 0.7, freezes: 0 });
  near(t, back.coefficients, shifted(0.5));
  t.is(back.history.length, 1);
  t.false(after(0.2, 0.11).takenBack);
  t.false(after(0.04, 0.001).takenBack);
});

test("a second failure in a row gives up the last potential too", (t) => {
  const iterate = {
    ...first,
    history: [earlier(4, 0.01), earlier(1, 0.01)],
    summaries: [{ takenBack: true }],
    damping: 0.3,
  };
  const back = update(problem, iterate, { ...assessment, misfit: 0.2 });
  near(t, back.coefficients, shifted(2));
  t.is(back.damping, 0.25);
});

test("a seed that freezes the fluid is softened, the first time too", (t) => {
  const effort = { ...first.effort, sweeps: 200 };
  const seed = seedCoefficients(problem, Closure.KINOSHITA);
  for (const freezes of [0, 1]) {
    const back = update(problem, { ...first, effort, freezes }, withObservation({ travel: 0.05 }));
    t.like(back, { takenBack: true, freezes: freezes + 1 });
    near(
      t,
      back.coefficients,
      seed.map((value) => value * 0.7 ** (freezes + 1)),
    );
  }
});

test("one system with another g is a freeze, in any pair of a mixture", (t) => {
  const { state, observation } = comparison;
  const mixture = { ...state, box: { ...state.box, particles: [128, 128] } };
  const freezesWith = (stray) => {
    const blocks = observation.blocks.map(({ counts: [own] }, i) => ({
      counts: [0.25, 0.5, 0.25].map((share, pair) =>
        own.map(
          (count, bin) =>
            share * count * (i === 3 && pair === stray ? 1 + 0.3 * Math.sin(bin / 10) : 1),
        ),
      ),
    }));
    const changed = { ...comparison, state: mixture, observation: { ...observation, blocks } };
    return update(problem, first, { ...assessment, comparisons: [changed] }).freezes;
  };
  t.deepEqual([undefined, 0, 1, 2].map(freezesWith), [0, 1, 1, 1]);
});

test("damping shortens a step, and wears off in two good ones", (t) => {
  const small = { ...assessment, approach: first.coefficients.map(() => 0.01) };
  const once = update(problem, { ...first, damping: 0.7 }, small);
  near(t, once.coefficients, shifted(0.007));
  t.true(once.damping < 1);
  t.true(Math.abs(update(problem, { ...first, damping: once.damping }, small).damping - 1) < 1e-12);
});

test("the trust region bounds the spread of the energy, and keeps the direction", (t) => {
  const change = first.coefficients.map((_, k) => (k % 4 < 2 ? 0.9 : -0.9));
  const spreadOf = (vector) =>
    Math.sqrt(
      comparison.basisCovariance.reduce(
        (sum, row, k) =>
          sum + vector[k] * row.reduce((own, value, l) => own + value * vector[l], 0),
        0,
      ) / 256,
    );
  t.true(spreadOf(change) > 0.4);
  const share = 0.2 / spreadOf(change);
  near(
    t,
    withinTrust(change, [comparison]),
    change.map((value) => share * value),
  );
  const small = change.map((value) => value / 100);
  t.deepEqual(withinTrust(small, [comparison]), small);
  near(
    t,
    update(problem, first, { ...assessment, approach: change }).coefficients,
    change.map((value, k) => first.coefficients[k] + share * value),
  );
});

test("a hole in the wall is clipped to 1 kT, and does not hold up the rest of the step", (t) => {
  const change = first.coefficients.map((_, k) => (k === 0 ? -1142 : 0.01));
  near(t, withinTrust(change, [comparison]), change.with(0, -1));
});

test("a coefficient that swings back is moved only to the middle", (t) => {
  const [asked] = assessment.step.change;
  t.true(Math.abs(asked) > 0.3);
  const after = (last) => {
    const change = first.coefficients.map((_, k) => (k === 0 ? last * asked : 0));
    const iterate = { ...first, history: [{ ...earlier(0, 1), change }] };
    return assess(problem, iterate, [comparison]).approach[0] / asked;
  };
  near(t, [-1, 1, -0.001].map(after), [0.5, 1, 1]);
});

test("a swing off the wall is not cut, since its neighbours balance it", (t) => {
  const change = first.coefficients.map(() => 0.5);
  const last = change.map((value) => -value);
  const cut = withoutSwings(problem, [comparison], change, last);
  t.deepEqual([cut[0], cut[8], cut.at(-1)], [0.25, 0.5, 0.5]);
});

test("Newton's output begins the mean if it is near, and else only its signal is taken", (t) => {
  const exact = { ...problem, method: METHODS.newton };
  const change = first.coefficients.map(() => 0.01);
  const earlierRun = { ...first, average: Average.create() };
  const frames = 1e9;
  // One frame has 50 times the noise of the step, so a decrement of 1 biases it by as much as its noise.
  const frameVariance = assessment.step.varianceOfU.map((value) => 2500 * value);
  const after = (found, iterate = earlierRun) => {
    const step = { ...assessment.step, change, decrement: { found, ofNoise: 0.2 } };
    const response = { ...assessment.response, frames, frameVariance };
    return update(exact, iterate, { ...assessment, misfit: 0, step, approach: change, response });
  };
  const work = first.effort.systems * first.effort.sweeps;
  const close = after(1);
  t.false(close.isSettled);
  near(t, close.coefficients, shifted(0.01));
  near(t, [close.average.weight], [work / 2]);
  near(
    t,
    close.average.pooled.variance,
    assessment.step.varianceOfU.map((value) => 2 * value),
  );

  const far = after(2);
  t.is(far.average.weight, 0);
  near(t, far.coefficients, shifted(0.009));
  t.is(after(1, first).average.weight, 0, "a liquid fresh from its packing does not count");
});

test("a step is not whole while a wall has further to go than its noise", (t) => {
  const isWholeWith = (asked) => {
    const change = first.coefficients.map((_, k) => (k === 0 ? asked : 0));
    const varianceOfU = assessment.step.varianceOfU.map(() => 0.2 ** 2);
    const step = { ...assessment.step, change, varianceOfU };
    return isWhole(problem, { ...assessment, step, approach: change });
  };
  t.deepEqual([-0.9, -1.2, -3].map(isWholeWith), [true, true, false]);
});

test("the forecast holds a further iteration until the mean has an output", (t) => {
  const effort = { systems: 16, sweeps: 192, equilibration: 20 };
  const tiny = assessment.step.varianceOfU.map(() => 1e-12);
  const iterationsLeft = (weight) => {
    const average = Average.create({ weight, lastVariance: tiny, targetVariance: tiny });
    const iterate = { ...first, effort, average, summaries: [effort] };
    return procedure.movesLeft(iterate) / (16 * 212 * 256);
  };
  t.deepEqual([0, 3000].map(iterationsLeft).map(Math.round), [2, 1]);
});

test("a slow fluid is equilibrated until it has forgotten its packing, and only once", (t) => {
  const after = (iterate, travel) => {
    const slow = withObservation({ travel });
    return nextIterate(
      problem,
      iterate,
      slow,
      update(problem, iterate, { ...assessment, misfit: 0 }),
    );
  };
  const { sweeps, equilibration } = first.effort;
  const next = after(first, sweeps / 1000);
  t.true(Math.abs(next.effort.equilibration + sweeps + equilibration - 700) <= 1);
  t.true(after(next, next.effort.sweeps / 1000).effort.equilibration < 50);
  t.true(after(first, sweeps / 100).effort.equilibration < 50);
});

test("much work goes into more systems, each as long as its fluid takes to relax", (t) => {
  const effort = { systems: 2048, sweeps: 1920, equilibration: 20 };
  const after = (sweepsToRelax, leastEquilibration = 0) => {
    const iterate = { ...first, effort, leastEquilibration };
    const measured = withObservation({ travel: (0.7 * effort.sweeps) / sweepsToRelax });
    const updated = { ...update(problem, iterate, { ...assessment, misfit: 0 }), isSettled: false };
    return nextIterate(problem, iterate, { ...measured, excess: Infinity }, updated).effort;
  };
  t.like(after(10), { systems: 16384, sweeps: 240 });
  t.like(after(490), { systems: 8192, sweeps: 480 });
  t.like(after(1e5), { systems: 2048, sweeps: 1920 });
  t.like(after(10, 200), { sweeps: 1920 }, "a fluid that has drifted keeps its long runs");
});

test("a step that is small in u is not noise while its Newton decrement is large", (t) => {
  const { step } = assessment;
  const small = { ...step, changeOfU: step.changeOfU.map(() => 0), residual: 0 };
  const withDecrement = (share) =>
    isWithinNoise(problem, { ...small, decrement: { found: share, ofNoise: 1 } });
  t.deepEqual([2, 8].map(withDecrement), [true, false]);
});
