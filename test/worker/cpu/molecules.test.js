import test from "ava";
import fc from "fast-check";
import { ACTION, alignedCopy, bytesOf } from "../../../dist/shared/fixed-point.js";
import { moleculesOf } from "../../../dist/shared/molecules.js";
import { checkTally } from "../../../dist/shared/tally-check.js";
import { SUM, tallyLayout } from "../../../dist/shared/tally-layout.js";
import { wideAt, wideFrom, wideToDoubles } from "../../../dist/shared/wide-sums.js";
import { compileKernel } from "../../../dist/worker/cpu/kernel.js";
import { SliceRunner } from "../../../dist/worker/cpu/slice-runner.js";
import { passesOf } from "../../../dist/worker/molecules/passes.js";
import { skeletonOf } from "../../../dist/worker/molecules/skeleton.js";
import { startOf } from "../../../dist/worker/starts.js";
import { makeEnsemble } from "../../support/ensembles.js";
import { tallyInLegs } from "../../support/legs.js";
import { chainOf, KINDS, makeMelt, makeMolecules, SHAPES } from "../../support/molecules.js";
import { referenceTally } from "../../support/reference-engine.js";
import { bondOf, termValue, turned } from "../../support/reference-lattice.js";
import { proposed } from "../../support/reference-molecules.js";

const runner = new SliceRunner(compileKernel());
const whole = ({ state, systems }) => ({ state, first: 0, count: systems });
const seeded = (numRuns) => ({ seed: 18, numRuns });
const sum = (values) => values.reduce((a, b) => a + b, 0);
const dot = (a, b) => sum(a.map((x, i) => x * b[i]));
const cross = (a, b) => [1, 2, 0].map((i) => a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i]);
const radians = (degrees) => (degrees * Math.PI) / 180;

function run(ensemble) {
  const { tally } = runner.run(ensemble, whole(ensemble));
  checkTally(ensemble, tally);
  return tally;
}

for (const [name, make] of Object.entries(SHAPES)) {
  test(`the kernel equals the reference for ${name}, whole and in legs`, async (t) => {
    const ensemble = { ...make(), systems: 2, blocks: 2 };
    const slice = whole(ensemble);
    const expected = referenceTally(ensemble, slice);
    t.deepEqual(run(ensemble), expected);
    const engine = { run: (_, __, ___, leg) => runner.run(ensemble, slice, leg) };
    t.deepEqual(await tallyInLegs([engine], { ensemble, slice, ends: [1, 3, 6, 11] }), expected);
  });
}

test("it equals the reference in a grid, and on single beads afterwards", (t) => {
  const lengths = { systems: 1, equilibrationSweeps: 1, frames: 1, frameGap: 1 };
  const sizes = { bond: 0.04, reach: 0.08, range: 0.1, step: 300 };
  const large = makeMolecules({ chain: 50, trimer: 100, bead: 9 }, { ...lengths, ...sizes });
  for (const ensemble of [large, makeEnsemble()])
    t.deepEqual(run(ensemble), referenceTally(ensemble, whole(ensemble)));
});

test("every move is undone by the same random words with the opposite signs", (t) => {
  const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });
  const coordinate = fc.nat(65535);
  const actions = new Set();
  for (const kind of Object.values(KINDS)) {
    const skeleton = skeletonOf(kind, 3);
    const molecule = { skeleton, particles: kind.species.map((_, bead) => bead) };
    const moves = passesOf([skeleton], 100).flatMap(({ attempts }) => attempts.flat(2));
    const length = 3 * kind.species.length;
    const drawn = [fc.array(coordinate, { minLength: length, maxLength: length }), fc.nat(6)];
    const property = fc.property(...drawn, word, word, word, (coordinates, bits, ...words) => {
      const before = Uint16Array.from(coordinates, (x) => (x >> bits) - 100);
      const opposite = words.map((each) => (each ^ (2 ** 31)) >>> 0);
      return moves.every((move) => {
        const after = proposed(before, molecule, move, words, 900);
        if (after.join() !== before.join()) actions.add(move.action);
        return proposed(after, molecule, move, opposite, 900).join() === before.join();
      });
    });
    fc.assert(property, { ...seeded(30), unbiased: true });
  }
  t.deepEqual(actions, new Set(Object.values(ACTION)));
});

const vectors = (most) => fc.tuple(...Array(3).fill(fc.integer({ min: -most, max: most })));

test("a turn is Rodrigues's rotation, to a few units", (t) => {
  const axes = vectors(20_000).filter((axis) => Math.hypot(...axis) > 200);
  const tangents = fc.integer({ min: -32_767, max: 32_767 });
  for (const [bond, axis, tangent] of fc.sample(
    fc.tuple(vectors(4000), axes, tangents),
    seeded(500),
  )) {
    const unit = axis.map((x) => x / Math.hypot(...axis));
    const angle = 2 * Math.atan(tangent / 16_384);
    const found = turned(bond, axis, tangent);
    const miss = (sign) =>
      Math.hypot(
        ...cross(unit, bond).map((across, i) => {
          const along = unit[i] * dot(unit, bond);
          return (
            along + (bond[i] - along) * Math.cos(angle) + sign * across * Math.sin(angle) - found[i]
          );
        }),
      );
    t.true(Math.min(miss(1), miss(-1)) < 7);
  }
});

test("angles and dihedrals are right to 0.04 degrees, near 0 and 180 too, for short and long bonds", (t) => {
  const draws = fc.tuple(
    fc.constantFrom(200, 3000, 20_000),
    vectors(99),
    vectors(99),
    vectors(99),
    fc.constantFrom(0.002, 0.05, 1),
    fc.constantFrom(-1, 1),
  );
  const worst = [0, 0];
  for (const [length, a, b, c, lean, sign] of fc.sample(draws, {
    ...seeded(3000),
    unbiased: true,
  })) {
    // The third bond lies near the line of the first, so that the dihedral is near 0 or 180.
    const [first, second, third] = [a, b, a.map((x, i) => sign * x + lean * c[i])].map((bond) =>
      bond.map((x) => Math.round((x * length) / Math.hypot(...bond))),
    );
    const degrees = (bonds) => {
      const places = bonds.reduce(
        (all, bond) => [...all, all.at(-1).map((x, i) => x + bond[i])],
        [[9, 9, 9]],
      );
      return (
        ((termValue(
          Uint16Array.from(places.flat()),
          places.map((_, i) => i),
        ) +
          0.5) *
          360) /
        65536
      );
    };
    const angle = Math.atan2(Math.hypot(...cross(first, third)), -dot(first, third));
    const [near, far] = [cross(first, second), cross(second, third)];
    // Bonds in a line have no dihedral, and near one the shortest resolve it only to a degree.
    if (Math.min(Math.hypot(...near), Math.hypot(...far)) < 12_000) continue;
    const dihedral = Math.atan2(Math.hypot(...second) * dot(first, far), dot(near, far));
    const misses = [
      degrees([first, third]) - angle / radians(1),
      degrees([first, second, third]) - 180 - dihedral / radians(1),
    ];
    misses.forEach(
      (miss, k) => (worst[k] = Math.max(worst[k], Math.abs(((miss + 540) % 360) - 180))),
    );
  }
  t.true(Math.max(...worst) < 0.04, worst.join());
});

const TERMS = [
  (r) => 80 * (r - 0.95) ** 2,
  (angle) => 8 * (angle - radians(112)) ** 2,
  (dihedral) =>
    0.6 * (1 + Math.cos(3 * dihedral)) + 0.5 * Math.cos(dihedral) + 0.4 * Math.sin(dihedral),
];

/** The product of two matrices, given as rows. */
const times = (a, b) => a.map((row) => b[0].map((_, j) => sum(row.map((x, k) => x * b[k][j]))));

test("an ideal chain has the distributions and the size that follow from its terms", (t) => {
  const [beads, count, systems, frames] = [8, 64, 32, 30];
  const ensemble = makeMelt({
    ...{ kind: chainOf(beads), count, density: 0.02, terms: TERMS, pair: () => 0, systems, frames },
    ...{ blocks: systems, equilibrationSweeps: 60, frameGap: 4, packing: { count: 1 } },
  });
  const { sigma, molecules } = ensemble;
  const { countsAt, bins, spansAt } = tallyLayout(ensemble);
  const rows = run(ensemble).blocks.map(({ sums }) => wideToDoubles(sums));
  const inErrors = (values, expected) => {
    const mean = sum(values) / systems;
    return (
      (mean - expected) /
      Math.sqrt(sum(values.map((x) => (x - mean) ** 2)) / systems / (systems - 1))
    );
  };
  const turn = (2 * Math.PI) / 65536;
  const coordinates = [(x) => x / sigma, (x) => x * turn, (x) => x * turn - Math.PI];
  const jacobians = [(r) => r * r, Math.sin, () => 1];
  const meanOf = (type, f) => {
    const xs = Array.from({ length: molecules.tables[type].binEdges.at(-1) }, (_, x) => x + 0.5);
    const weights = xs
      .map(coordinates[type])
      .map((q) => jacobians[type](q) * Math.exp(-TERMS[type](q)));
    return sum(xs.map((x, i) => weights[i] * f(coordinates[type](x), x))) / sum(weights);
  };

  molecules.tables.forEach(({ binEdges }, type) => {
    const total = frames * count * (beads - 1 - type);
    const misses = binEdges.flatMap((edge, bin) => {
      if (bin % 5 < 4) return [];
      const share = meanOf(type, (_, x) => Number(x < edge && x > (binEdges[bin - 5] ?? 0)));
      const at = countsAt + (1 + type) * bins + bin;
      const found = rows.map((row) => sum(row.slice(at - 4, at + 1)) / total);
      return share > 0.005 ? [inErrors(found, share)] : [];
    });
    t.true(misses.length >= 6);
    t.true(sum(misses.map((x) => x * x)) / misses.length < 2.5, `type ${type}: ${misses}`);
  });

  // Flory's transfer matrix takes a bond's frame to that of the bond before.
  const [cos, sin] = [-meanOf(1, Math.cos), meanOf(1, Math.sin)];
  const [c, s] = [-meanOf(2, Math.cos), -meanOf(2, Math.sin)];
  const transfer = [
    [cos, sin, 0],
    [sin * c, -cos * c, s],
    [sin * s, -cos * s, -c],
  ];
  let [squared, power] = [(beads - 1) * meanOf(0, (r) => r * r), transfer];
  for (let apart = 1; apart < beads - 1; apart++, power = times(power, transfer))
    squared += 2 * (beads - 1 - apart) * meanOf(0, (r) => r) ** 2 * power[0][0];
  const [lost, sizes] = [0, 1].map((k) =>
    rows.map((row) => row[spansAt + k] / (2 * count * sigma ** 2)),
  );
  t.true(Math.abs(inErrors(sizes, squared)) < 3.5, `${sum(sizes) / systems} for ${squared}`);
  t.true(sum(lost) > 0.4 * sum(sizes) && sum(lost) < 1.1 * sum(sizes), "the chains turn");
});

test("grown rings are closed, and a grown melt of hard beads has no overlap", (t) => {
  const settings = {
    density: 0.85,
    terms: TERMS,
    pair: (r) => (r < 1 ? 200 - 20 * r : 0),
    systems: 1,
  };
  for (const [kind, count] of [
    [chainOf(20), 12],
    [KINDS.ring, 40],
  ]) {
    const ensemble = makeMelt({ kind, count, ...settings, equilibrationSweeps: 100, frames: 1 });
    t.is(wideAt(run(ensemble).blocks[0].sums, SUM.energy), 0n);
    const start = startOf(ensemble, 0);
    const lengths = moleculesOf(ensemble.molecules.topology, [count]).flatMap(({ particles }) =>
      kind.terms
        .filter(({ type }) => type === 0)
        .map(
          ({ beads }) =>
            Math.hypot(...bondOf(start, ...beads.map((bead) => particles[bead]))) / ensemble.sigma,
        ),
    );
    t.true(lengths.every((length) => Math.abs(length - 0.95) < 0.35));
    t.deepEqual(startOf({ ...ensemble }, 0), start);
    t.notDeepEqual(startOf(ensemble, 1), start);
  }
});

test("a molecule that would land in hundreds of walls at once is refused, though their sum wraps", (t) => {
  // All beads lie on one point, where they feel nothing. A translation puts 300 pairs into a wall.
  const ensemble = makeMolecules(
    { 100: 1, bead: 3 },
    { systems: 1, equilibrationSweeps: 0, frames: 1, frameGap: 1, step: 1, reach: 0.9 },
  );
  const walls = new Int32Array(alignedCopy(ensemble.energy)).map((_, cell) =>
    cell > 0 && cell < ensemble.tableCells - 1 ? 200 << 16 : 0,
  );
  const tally = run({ ...ensemble, energy: bytesOf(walls), starts: [new Uint8Array(6 * 103)] });
  t.is(wideAt(tally.blocks[0].sums, SUM.energy), 0n);
});

test("a tally that lacks a bonded term fails its check", (t) => {
  const ensemble = SHAPES.trimers();
  const tally = run(ensemble);
  const { countsAt, pairs, bins } = tallyLayout(ensemble);
  const at = countsAt + (pairs + 1) * bins;
  tally.early.set(wideFrom([wideAt(tally.early, at) + 1n]), 12 * at);
  t.throws(() => checkTally(ensemble, tally), { message: /in place of/ });
});

test("molecules that break a rule of the engine are refused", (t) => {
  const sound = SHAPES.trimers();
  const withKind = (kind) => {
    const topology = { ...sound.molecules.topology, kinds: [{ ...KINDS.trimer, ...kind }] };
    return { molecules: { ...sound.molecules, topology } };
  };
  const faults = [
    [{ dimension: 2 }, /three dimensions/],
    [{ swaps: 1 }, /swaps/],
    [{ particles: [46, 24] }, /not the particles/],
    [{ binEdges: [1, 2] }, /no more bins/],
    [withKind({ terms: [{ type: 0, beads: [0, 3] }] }), /wrong beads/],
    [withKind({ terms: [{ type: 0, beads: [0, 1] }] }), /do not join/],
  ];
  for (const [change, message] of faults) t.throws(() => run({ ...sound, ...change }), { message });
});
