// A run of molecules whose bonded terms are known formulas, for testing what is written from it.
import { Job } from "../../dist/shared/generated/iozi/v1/job.js";
import { Outcome } from "../../dist/shared/generated/iozi/v1/outcome.js";
import { BondedKind } from "../../dist/shared/generated/iozi/v1/topology.js";
import { moleculesOf, ofSpecies } from "../../dist/shared/molecules.js";
import { inversion } from "./outcomes.js";

const DEGREE = Math.PI / 180;
const range = (length, of) => Array.from({ length }, (_, i) => of(i));

const bond = (k, length) => ({
  kind: BondedKind.BOND,
  span: [length - Math.sqrt(20 / k), length + Math.sqrt(20 / k)],
  u: (r) => k * (r - length) ** 2,
  jacobian: (r) => r * r,
});

/** The dihedral has no symmetry, so a wrong sign or zero shows. */
export const TERMS = [
  bond(100, 0.9),
  {
    kind: BondedKind.ANGLE,
    span: [0, 180],
    u: (theta) => 10 * ((theta - 110) * DEGREE) ** 2,
    jacobian: (theta) => Math.sin(theta * DEGREE),
  },
  {
    kind: BondedKind.DIHEDRAL,
    span: [-180, 180],
    u: (phi) => 1.5 - Math.cos((phi - 60) * DEGREE) - 0.5 * Math.cos(2 * (phi - 60) * DEGREE),
    jacobian: () => 1,
  },
  bond(60, 1.1),
];

/** The probability density of a term in a lone molecule, at the centres of even bins. */
export function closedForm({ span: [from, to], u, jacobian }, bins) {
  const width = (to - from) / bins;
  const x = range(bins, (i) => from + (i + 0.5) * width);
  const weights = x.map((centre) =>
    range(20, (k) => centre + ((k - 9.5) * width) / 20).reduce(
      (sum, at) => sum + jacobian(at) * Math.exp(-u(at)),
      0,
    ),
  );
  const total = width * weights.reduce((a, b) => a + b);
  return { x, y: weights.map((weight) => weight / total) };
}

function bondedOutcome({ span: [from, to], u }) {
  const x = range(181, (i) => from + ((to - from) * i) / 180);
  const fixed = x.filter((at) => u(at) < 8);
  const error = x.map((at) => 0.004 * Math.exp(Math.min(8, u(at)) / 2));
  return {
    table: { x, y: x.map(u), error },
    seed: x.map((at) => 0.85 * u(at)),
    simulationError: error.map((value) => value / 2),
    extrapolatedBelow: fixed[0],
    extrapolatedAbove: fixed.at(-1),
  };
}

function distribution(term) {
  const target = closedForm(term, 90);
  const error = target.y.map((p) => 0.006 * Math.sqrt(p * Math.max(...target.y)));
  const y = target.y.map((p, i) => p + 1.4 * error[i] * Math.sin(i * i));
  return { simulated: { x: target.x, y, error }, target };
}

/** A zigzag whose bonds are in turn short and long. */
function chainOf(beads) {
  const terms = (size, type) =>
    range(beads - size + 1, (i) => ({ type: type(i), beads: range(size, (k) => i + k) }));
  return {
    name: "chain",
    species: range(beads, (i) => i % 2),
    masses: range(beads, (i) => 2 + (i % 2)),
    terms: [...terms(2, (i) => 3 * (i % 2)), ...terms(3, () => 1), ...terms(4, () => 2)],
  };
}

/** Molecules on a grid that starts just inside a corner, so that many cross the faces of the box. */
function configurationOf(topology, counts, box) {
  const molecules = moleculesOf(topology, counts);
  const side = Math.ceil(Math.cbrt(molecules.length));
  const frame = new Uint16Array(3 * molecules.flatMap(({ particles }) => particles).length);
  molecules.forEach(({ particles }, m) => {
    const corner = range(3, (axis) => (box / side) * (Math.floor(m / side ** axis) % side) - 0.3);
    particles.forEach((particle, i) => {
      const offset = [0.82 * i, 0.57 * (i % 2), 0.02 * i * i];
      frame.set(
        corner.map((x, axis) => Math.round((65536 * (x + offset[axis])) / box)),
        3 * particle,
      );
    });
  });
  return new Uint8Array(frame.buffer);
}

/** A finished inversion of chains and free beads of two species. `names` are those of `TERMS`. */
export function molecularInversion({
  species = ["1", "2"],
  names = ["2", "1", "1", "1"],
  beads = 4,
  counts = [60, 4],
  box = 20,
  excludedBonds = 3,
  ...rest
} = {}) {
  const { job, outcome } = inversion({ species, ...rest });
  const topology = {
    kinds: [chainOf(beads), { name: "free", species: [1], masses: [3], terms: [] }],
    types: TERMS.map(({ kind }, type) => ({ kind, name: names[type] })),
    excludedBonds,
  };
  const distributions = TERMS.map(distribution);
  const ofJob = { distributions: distributions.map(({ target }) => target) };
  const ofOutcome = {
    box,
    particles: ofSpecies(topology, counts),
    molecules: counts,
    distributions,
    configuration: configurationOf(topology, counts, box),
  };
  return {
    job: Job.fromPartial({
      ...job,
      topology,
      bonded: TERMS.map(() => ({})),
      states: job.states.map((state) => ({ ...state, ...ofJob })),
    }),
    outcome: Outcome.fromPartial({
      ...outcome,
      bonded: TERMS.map(bondedOutcome),
      states: outcome.states.map((state) => ({ ...state, ...ofOutcome })),
    }),
  };
}

const minus = (a, b) => a.map((x, axis) => x - b[axis]);
const dot = (a, b) => a.reduce((sum, x, axis) => sum + x * b[axis], 0);
const cross = (a, b) =>
  range(3, (k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);

/** The length, the angle or IUPAC's dihedral of two, three or four positions. */
export function coordinateOf(positions) {
  const [a, b, c] = positions.slice(1).map((position, i) => minus(position, positions[i]));
  if (!b) return Math.hypot(...a);
  if (!c) return Math.atan2(Math.hypot(...cross(a, b)), -dot(a, b)) / DEGREE;
  return Math.atan2(Math.hypot(...b) * dot(a, cross(b, c)), dot(cross(a, b), cross(b, c))) / DEGREE;
}

/** For each type, the largest gap between the cumulative distribution of the frames and its closed form. */
export function gapsFromClosedForms(frames, { kinds: [chain] }, molecules) {
  const values = TERMS.map(() => []);
  for (const frame of frames) {
    for (let first = 0; first < molecules * chain.species.length; first += chain.species.length)
      for (const { type, beads } of chain.terms)
        values[type].push(coordinateOf(beads.map((bead) => frame[first + bead])));
  }
  return TERMS.map((term, type) => {
    const { x, y } = closedForm(term, 60);
    const width = x[1] - x[0];
    const below = (edge) =>
      values[type].filter((value) => value < edge).length / values[type].length;
    let expected = 0;
    return Math.max(
      ...x.map((at, i) => Math.abs((expected += y[i] * width) - below(at + width / 2))),
    );
  });
}
