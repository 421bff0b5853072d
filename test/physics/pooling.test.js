// Newton's method on a fluid that responds exactly linearly, whose frames are Gaussian, and whose answer is 0.
import test from "ava";
import {
  identity,
  inverseOf,
  outerSum,
  times,
} from "../../dist/physics/numerics/linear-algebra.js";
import { meanOf, pooledStep } from "../../dist/physics/update/pooling.js";
import { normals } from "../support/fluid-tables.js";

const [SIZE, FRAMES, REPEATS] = [6, 200, 200];
const gaussian = normals(1);
const withinTrust = (change) => change;
const filled = (value) => Array(SIZE).fill(value);
const meanSquare = (vectors) =>
  vectors.flat().reduce((sum, x) => sum + x * x, 0) / vectors.flat().length;

/** The true response is the identity. */
function iteration(theta) {
  const noise = Array.from({ length: FRAMES }, () => theta.map(() => gaussian()));
  const matrix = outerSum(noise).map((row) => row.map((value) => value / FRAMES));
  const residual = theta.map(
    (value, k) => noise.reduce((sum, frame) => sum + frame[k], 0) / FRAMES - value,
  );
  const coefficients = times(inverseOf(matrix), residual).map((step, k) => theta[k] + step);
  return {
    proposal: {
      theta,
      withinTrust,
      response: { matrix, frames: FRAMES, frameVariance: filled(1) },
    },
    output: { coefficients, variance: filled(1 / FRAMES) },
  };
}

/** Three iterations from a decrement of 6, each at the estimate so far. */
function runWith(join) {
  let estimate = { coefficients: filled(1), variance: [] };
  for (const count of [1, 2, 3]) {
    const { proposal, output } = iteration(estimate.coefficients);
    estimate = join(proposal, estimate, output, 1 / count);
  }
  return estimate;
}

const runs = (join) => Array.from({ length: REPEATS }, () => runWith(join));
const errorOf = (estimates) => meanSquare(estimates.map(({ coefficients }) => coefficients));

test("pooled frames lose less to the noise of the response than a mean of outputs, and say how much", (t) => {
  const [pooled, plain] = [runs(pooledStep), runs((_, ...rest) => meanOf(...rest))];
  // The first output has 7/200 from its response, and 1/200 from its residual: a ninth of that stays in the mean.
  t.true(Math.abs(errorOf(plain) / ((3 + 7) / 9 / FRAMES) - 1) < 0.2);
  t.true(errorOf(pooled) < 0.7 * errorOf(plain));
  // The claim allows for frames that are not independent, as these are.
  const claimed = meanSquare(pooled.map(({ variance }) => variance.map(Math.sqrt)));
  t.true(claimed > errorOf(pooled) && claimed < 1.4 * errorOf(pooled));
});

test("a mean that kept no frames goes on as one that asked for no step", (t) => {
  const proposal = {
    theta: filled(0),
    withinTrust,
    response: { matrix: identity(SIZE), frames: 1e12, frameVariance: filled(1) },
  };
  const [earlier, latest] = [0, 4].map((value) => ({
    coefficients: filled(value),
    variance: filled(16),
  }));
  const { coefficients, variance } = pooledStep(proposal, earlier, latest, 1 / 4);
  t.deepEqual(
    [coefficients[0], variance[0]].map((value) => Number(value.toFixed(6))),
    [1, 10],
  );
});
