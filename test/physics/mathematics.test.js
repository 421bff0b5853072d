import test from "ava";
import fc from "fast-check";
import { binnedG } from "../../dist/physics/targets/binned-g.js";
import { placeKnots } from "../../dist/physics/forms/knots.js";
import { restoreCores } from "../../dist/physics/targets/cut-core.js";
import { landmarksOf } from "../../dist/physics/targets/landmarks.js";
import { NUISANCES_OF_G } from "../../dist/physics/observables/nuisances-of-g.js";
import { bridge } from "../../dist/physics/theory/closure.js";
import {
  indirectSpectrum,
  inverseTransform,
  spectrumJacobian,
} from "../../dist/physics/theory/ornstein-zernike.js";
import { ngWeights } from "../../dist/physics/update/ng.js";
import { LOG_GRID, radialTransform } from "../../dist/physics/numerics/fftlog.js";
import { applyStencils, evenRegression } from "../../dist/physics/numerics/regression.js";
import { splineSlope, splineValue } from "../../dist/physics/potential/b-spline.js";
import { potentialFunction } from "../../dist/physics/potential/evaluate.js";
import { namedPotential } from "../../dist/physics/potential/named.js";
import {
  factored,
  identity,
  outerSum,
  timesTransposed,
} from "../../dist/physics/numerics/linear-algebra.js";
import { planeWave } from "../../dist/shared/geometry.js";
import { Closure, Curve } from "../../dist/shared/generated/iozi/v1/job.js";

const grid = (length, step, first = step / 2) => Array.from({ length }, (_, i) => first + i * step);
const near = (t, found, expected, within) =>
  t.true(Math.abs(found - expected) <= within, `${found} is not ${expected} ± ${within}`);
const curveOf = (x, f, error) =>
  Curve.create({ x, y: x.map(f), error: error ? x.map(() => error) : [] });

for (const dimension of [2, 2.5, 3]) {
  test(`FFTLog turns a Gaussian into a Gaussian, and back, in ${dimension} dimensions`, (t) => {
    const transform = radialTransform(dimension);
    const widths = [1, 0.5, 2];
    const points = [0.1, 0.5, 1, 2, 4];
    const real = (width) => (x) => Math.exp(-((x / width) ** 2));
    const spectral = (width) => (y) =>
      (Math.PI * width ** 2) ** (dimension / 2) * Math.exp(-((y * width) ** 2) / 4);
    const onGrid = (f) => widths.map((width) => LOG_GRID.map(f(width)));
    const [there, back] = [
      transform.forward(onGrid(real), points),
      transform.inverse(onGrid(spectral), points),
    ];
    widths.forEach((width, k) =>
      points.forEach((at, i) => {
        near(t, there[k][i], spectral(width)(at), 1e-4);
        near(t, back[k][i], real(width)(at), 1e-4);
      }),
    );
  });
}

test("the Ornstein-Zernike equation gives γ = −1 − c within Percus-Yevick hard spheres", (t) => {
  const eta = 0.3;
  const density = (6 * eta) / Math.PI;
  const [a, b] = [
    (1 + 2 * eta) ** 2 / (1 - eta) ** 4,
    (-6 * eta * (1 + eta / 2) ** 2) / (1 - eta) ** 4,
  ];
  const direct = (r) => -(a + b * r + (eta * a * r ** 3) / 2);
  const structure = (q) =>
    1 /
    (1 -
      density *
        grid(2000, 1 / 2000).reduce(
          (sum, r) => sum + (4 * Math.PI * r * direct(r) * Math.sin(q * r)) / q / 2000,
          0,
        ));
  const spacing = density ** (-1 / 3);
  const y = grid(600, 0.1);
  const r = [0.3, 0.5, 0.7, 0.9];
  const [gamma] = inverseTransform(
    [y.map((at) => indirectSpectrum([structure(at / spacing)], 1, 0)[0])],
    y,
    r.map((at) => at / spacing),
    3,
  );
  r.forEach((at, i) => near(t, gamma[i], -1 - direct(at), 0.01));
});

test("one fluid under two labels has the same γ for every pair", (t) => {
  const [s, xa, xb] = [0.3, 0.9, 0.1];
  const fractions = [xa, Math.sqrt(xa * xb), xb];
  const partials = fractions.map((fraction, pair) => Number(pair !== 1) + fraction * (s - 1));
  indirectSpectrum(partials, 2, 0).forEach((value, pair) =>
    near(t, value / fractions[pair], (s - 1) ** 2 / s, 1e-12),
  );
});

test("the Jacobian of the spectrum is its derivative", (t) => {
  const s = [0.8, -0.2, 0.1, 0.7, 0.05, 1.4];
  const jacobian = spectrumJacobian(s, 3, 0);
  s.forEach((_, column) => {
    const [up, down] = [1e-6, -1e-6].map((by) =>
      indirectSpectrum(s.with(column, s[column] + by), 3, 0),
    );
    up.forEach((value, row) => near(t, jacobian[row][column], (value - down[row]) / 2e-6, 1e-6));
  });
});

test("each closure gives its own g for a given γ", (t) => {
  t.is(bridge(Closure.HNC, 1.5), 0);
  for (const gamma of [-0.5, 0.2, 3])
    near(t, Math.exp(gamma + bridge(Closure.PY, gamma)), 1 + gamma, 1e-12);
  t.true(Number.isFinite(bridge(Closure.PY, -2)));
  near(t, bridge(Closure.KINOSHITA, 2), -2 / 2.6, 1e-12);
  near(t, bridge(Closure.KINOSHITA, -0.4), -0.08, 1e-12);
});

test("the regression keeps an even parabola on any uneven grid, down to zero", (t) => {
  const steps = fc.array(fc.double({ min: 0.05, max: 0.5, noNaN: true }), {
    minLength: 6,
    maxLength: 30,
  });
  const property = fc.property(steps, (widths) => {
    let x = 0.5;
    const points = widths.map((width) => (x += width));
    const at = [0, 0.3, (points[0] + x) / 2, x];
    const found = applyStencils(
      evenRegression(points, at, 0.1),
      points.map((p) => 2 - p * p),
    );
    return found.every((value, i) => Math.abs(value - 2 + at[i] ** 2) < 1e-6);
  });
  t.notThrows(() => fc.assert(property, { seed: 2 }));
});

test("Ng's mixing solves a linear map that Picard's creeps on", (t) => {
  const residualOf = ([a, b]) => [0.05 * (1 - a), 0.9 * (2 - b)];
  const [inputs, residuals] = [[[0, 0]], []];
  for (let i = 0; i < 8; i++) {
    residuals.push(residualOf(inputs[i]));
    const weights = ngWeights(
      residuals,
      residuals.map(() => 0),
    );
    inputs.push(
      [0, 1].map((k) =>
        weights.reduce((sum, weight, j) => sum + weight * (inputs[j][k] + residuals[j][k]), 0),
      ),
    );
  }
  near(t, inputs[8][0], 1, 0.01);
  near(t, inputs[8][1], 2, 0.01);
});

test("Ng's mixing stays regular when every residual is the same noise", (t) => {
  for (const weight of ngWeights(
    [
      [1, 1],
      [1, 1],
      [1, 1],
    ],
    [1, 1, 1],
  ))
    near(t, weight, 1 / 3, 1e-9);
});

test("B-splines on uneven knots give back a straight line and its slope", (t) => {
  const knots = [1, 1.1, 1.5, 1.6, 3];
  const padded = [1, 1, ...knots, 3, 3];
  const greville = grid(7, 1, 0).map((k) => (padded[k] + padded[k + 1] + padded[k + 2]) / 3);
  for (const r of [1, 1.05, 1.5, 2.2, 3]) {
    near(t, splineValue(knots, greville, r), r, 1e-12);
    near(t, splineSlope(knots, greville, r), 1, 1e-10);
  }
});

test("the five named potentials have the paper's values", (t) => {
  const u = (name, parameters, r) =>
    potentialFunction({ form: { $case: "named", value: namedPotential(name, parameters) } }, 50)(r);
  near(t, u("lj", { epsilon: 2, sigma: 3 }, 3 * 2 ** (1 / 6)), -2, 1e-5);
  near(t, u("soft-steps", {}, 1), 25.25, 1e-6);
  near(t, u("soft-steps", {}, 1.25), 0.125, 1e-6);
  near(t, u("salr", {}, 1), 75 * Math.exp(-2), 1e-6);
  t.deepEqual(
    [0.5, 1, 1.125, 1.25].map((r) => u("triangular", { h: -0.5 }, r) + 0),
    [2, 0, -0.5, 0],
  );
  near(t, u("mie", {}, 1), 2 / 3, 1e-9);
  near(t, u("mie", {}, 50 / 49 - 1e-6), 0, 1e-6);
  t.throws(() => namedPotential("lj", { eps: 1 }), {
    message: /no parameter "eps"[^]*epsilon, sigma/,
  });
});

test("moving g to other bins keeps its count of pairs", (t) => {
  const curve = curveOf(grid(100, 0.02), (r) => 1 + 0.5 * Math.sin(5 * r));
  const count = ({ edges, g }) =>
    g.reduce((sum, value, i) => sum + value * (edges[i + 1] ** 3 - edges[i] ** 3), 0);
  near(t, count(binnedG(curve, 3, grid(38, 2 / 37, 0))), count(binnedG(curve, 3)), 1e-9);
});

test("an empty core is a wall, but the small inner bins of a soft core are not", (t) => {
  const landmarks = (g) => landmarksOf(binnedG(curveOf(grid(300, 0.01), g), 3), 1);
  const hard = landmarks((r) => (r < 1 ? 0 : 1 + 2 * Math.exp(5 - 5 * r)));
  near(t, hard.foot, 1, 1e-9);
  t.is(landmarks((r) => (r < 0.08 ? 0 : Math.exp(-3 * Math.exp(-r * r)))).foot, 0);
});

test("a cut wall is continued inward, and a hard core is left alone", (t) => {
  const restored = (x, g) => restoreCores({ states: [{ targets: [{ g: curveOf(x, g) }] }] });
  const liquid = (r) => 2.5 * Math.exp(-4 * (r ** -12 - r ** -6) - 1);
  for (const [width, at] of [
    [0.01, 0.96],
    [0.03, 0.99],
    [0.005, 1.02],
  ]) {
    const x = grid(Math.round(3 / width), width);
    const { job, cuts } = restored(x, (r) => (r < at ? 0 : liquid(r)));
    near(t, cuts[0][0].r, at, 1e-9);
    const missing = (g) => x.reduce((sum, r, i) => sum + (r < at ? g(r, i) : 0), 0);
    near(t, missing((_, i) => job.states[0].targets[0].g.y[i]) / missing(liquid), 1, 0.3);
  }
  for (const whole of [
    (r) => Number(liquid(r).toFixed(2)),
    (r) => (r < 1 ? 0 : 1 + 2 * Math.exp(5 - 5 * r)),
    (r) => (r < 1 ? 0 : Math.exp(-Math.exp(2 - 2 * r))),
    (r) => (r < 1 ? 0 : (r < 1.01 ? 0.4 : 1) * Math.exp(-Math.exp(2 - 2 * r))),
  ])
    t.is(restored(grid(300, 0.01), whole).cuts[0][0], undefined);
});

test("knots gather at a kink, and nowhere else", (t) => {
  const knotsFor = (u) => {
    const target = binnedG(
      curveOf(grid(250, 0.01), (r) => Math.exp(-u(r)), 1e-3),
      3,
    );
    return placeKnots([{ target, pairs: target.g }], 0.8, 1, 2.5);
  };
  const around = (knots, r) => knots.filter((knot) => Math.abs(knot - r) < 0.06).length;
  const [smooth, kinked] = [
    knotsFor((r) => 2.5 - r),
    knotsFor((r) => 2.5 - r + 5 * Math.max(0, 1.7 - r) * 0.5),
  ];
  t.true(around(kinked, 1.7) >= around(smooth, 1.7) + 2);
  t.is(around(kinked, 2.3), around(smooth, 2.3));
});

test("a plane wave in two dimensions is J₀, which is zero at its tabulated zeros", (t) => {
  near(t, planeWave(1, 2), 0.765197686557967, 1e-12);
  for (const zero of [
    2.404825557695773, 14.930917708487787, 30.634606468431976, 62.048469190227166,
  ])
    near(t, planeWave(zero, 2), 0, 1e-11);
});

test("a covariance times its inverse is the identity, and its determinant is right", (t) => {
  const matrix = outerSum(
    grid(9, 1).map((x) => grid(6, 1).map((y) => y ** 3 * Math.sin(x * x * y))),
  );
  const product = timesTransposed(matrix, factored(matrix).inverse);
  identity(6).forEach((row, i) => row.forEach((value, j) => near(t, product[i][j], value, 1e-6)));
  near(
    t,
    factored([
      [4, 2],
      [2, 10],
    ]).logDeterminant,
    Math.log(36),
    1e-9,
  );
});

test("a restored wall that falls to the smallest number there is leaves its nuisance parameters finite", (t) => {
  const g = [Number.MIN_VALUE, 0.1, 1];
  const state = { cuts: [{ r: 0.95, g: 0.5 }], centres: [0.8, 0.9, 1], g: [{ g }] };
  const source = NUISANCES_OF_G.find(({ name }) => name === "cutCore");
  const changes = source(state).flatMap(({ change }) => g.map((_, bin) => change(g, 0, bin)));
  t.is(changes.filter(Number.isFinite).length, 6);
});
