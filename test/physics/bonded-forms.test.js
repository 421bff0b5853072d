import test from "ava";
import { coordinateOf } from "../../dist/physics/bonded/coordinate.js";
import { histogramOfTarget } from "../../dist/physics/bonded/histogram.js";
import { bondedSpline } from "../../dist/physics/forms/bonded-spline.js";
import { Curve } from "../../dist/shared/generated/iozi/v1/job.js";
import { BondedKind } from "../../dist/shared/generated/iozi/v1/topology.js";

const radians = (degrees) => (Math.PI * degrees) / 180;
const grid = (low, high, count) =>
  Array.from({ length: count }, (_, i) => low + ((high - low) * (i + 0.5)) / count);
const KINDS = {
  bond: { kind: BondedKind.BOND, range: [0, 2], jacobian: (r) => r * r },
  angle: { kind: BondedKind.ANGLE, range: [0, 180], jacobian: (x) => Math.sin(radians(x)) },
  dihedral: { kind: BondedKind.DIHEDRAL, range: [-180, 180], jacobian: () => 1 },
};

/** The form for the exact histogram of a lone term with the energy u. */
function formFor(word, u, bins = 360) {
  const { kind, range, jacobian } = KINDS[word];
  const [type, x] = [{ kind, name: "1" }, grid(...range, bins)];
  const half = (x[1] - x[0]) / 2;
  const y = x.map((at) =>
    grid(at - half, at + half, 16).reduce((sum, r) => sum + jacobian(r) * Math.exp(-u(r)), 0),
  );
  const curve = Curve.create({ x, y: y.map((value) => (value > 1e-9 ? value : 0)) });
  const histogram = { ...histogramOfTarget(curve, coordinateOf(type), { side: 9 }), terms: 100 };
  const job = { topology: { types: [type] } };
  return bondedSpline.parametrize({ job, type: 0, histogram, beta: 1 });
}

const aboutTrans = (x) => radians(((x + 370 + 360) % 360) - 180);
const CASES = [
  ["a harmonic bond", "bond", (r) => 100 * (r - 0.85) ** 2],
  ["a bond with two wells", "bond", (r) => 3000 * ((r - 0.8) * (r - 1.1)) ** 2 + 2 * r],
  ["a Gaussian spring", "bond", (r) => 8 * r * r],
  ["a harmonic angle", "angle", (x) => 8 * radians(x - 112) ** 2],
  ["an angle that is straight", "angle", (x) => 6 * (1 + Math.cos(radians(x)))],
  ["a dihedral that turns", "dihedral", (x) => Math.cos(radians(3 * x)) + Math.sin(radians(x))],
  ["a stiff dihedral across trans", "dihedral", (x) => 10 * aboutTrans(x) ** 2],
];

for (const [title, word, truth] of CASES) {
  test(`Boltzmann inversion of ${title} gives its energy, and walls that only rise`, (t) => {
    const form = formFor(word, truth);
    const u = form.energy(Array(form.size).fill(0));
    const x = grid(...KINDS[word].range, 500);
    const lowest = x.reduce((a, b) => (truth(a) < truth(b) ? a : b));
    const [own, wanted] = [u, truth].map((each) => (at) => each(at) - each(lowest));
    const near = x.filter(
      (at) => wanted(at) < 3 && at > form.knots[0] - 360 * (word === "dihedral"),
    );
    const misses = near.map((at) => own(at) - wanted(at));
    t.true(
      Math.max(...misses) - Math.min(...misses) < 0.02,
      `${Math.max(...misses)} ${Math.min(...misses)}`,
    );
    t.true(x.every((at) => wanted(at) < 9 || own(at) > 6));
  });

  test(`the form of ${title} is continuous, and its gradient is its change`, (t) => {
    const form = formFor(word, truth);
    const theta = Array.from({ length: form.size }, (_, k) => Math.sin(k));
    const [before, after] = [form.energy(theta.map(() => 0)), form.energy(theta)];
    for (const x of grid(...KINDS[word].range, 50)) {
      let change = 0;
      form.gradient(x, (k, value) => (change += value * theta[k]));
      t.true(Math.abs(after(x) - before(x) - change) < 1e-9);
    }
    for (const x of [form.knots[0], form.knots.at(-1), ...(word === "dihedral" ? [180] : [])])
      t.true(Math.abs(after(x - 1e-9) - after(x + 1e-9)) < 1e-5);
  });
}

test("a distribution in a few bins is refused, with the way to hold it", (t) => {
  const { message } = t.throws(() => formFor("bond", (r) => 4000 * (r - 1) ** 2, 40));
  t.regex(message, /bond\.1 has fewer than 6 occupied bins/);
});
