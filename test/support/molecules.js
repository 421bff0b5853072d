// Ensembles of molecules: random ones that reach every branch of an engine, and melts in real units.
import { bytesOf } from "../../dist/shared/fixed-point.js";
import { Molecules } from "../../dist/shared/generated/iozi/v1/sampling.js";
import { BondedKind, MoleculeKind } from "../../dist/shared/generated/iozi/v1/topology.js";
import { bondedNeighbours, ofSpecies } from "../../dist/shared/molecules.js";
import { pairCount } from "../../dist/shared/pairs.js";
import { makeEnsemble } from "./ensembles.js";

const list = (length, make) => Array.from({ length }, (_, i) => make(i));
const TYPES = [BondedKind.BOND, BondedKind.ANGLE, BondedKind.DIHEDRAL].map((kind) => ({ kind }));

/** With every angle and dihedral that its bonds make, as types 1 and 2. */
export function kindOf(species, bonds, longest = 4) {
  const terms = bonds.map((beads) => ({ type: 0, beads }));
  const neighbours = bondedNeighbours(MoleculeKind.create({ species, terms }));
  let ways = species.flatMap((_, bead) => neighbours[bead].map((next) => [bead, next]));
  for (let type = 1; type + 2 <= longest; type++) {
    ways = ways.flatMap((way) =>
      neighbours[way.at(-1)].filter((bead) => !way.includes(bead)).map((bead) => [...way, bead]),
    );
    terms.push(...ways.filter((way) => way[0] < way.at(-1)).map((beads) => ({ type, beads })));
  }
  return { species, terms };
}

const inLine = (length) => list(length - 1, (bead) => [bead, bead + 1]);
export const chainOf = (length) => kindOf(Array(length).fill(0), inLine(length));

export const KINDS = {
  bead: kindOf([0], []),
  dimer: kindOf([0, 1], inLine(2)),
  trimer: kindOf([0, 1, 0], inLine(3)),
  chain: chainOf(10),
  branched: kindOf([1, 0, 0, 2, 0, 1, 0, 0], [...inLine(5), [2, 5], [6, 5], [7, 2]]),
  ring: kindOf([0, 0, 0, 0, 0, 0], [...inLine(6), [5, 0]]),
  "ring with a tail": kindOf([0, 1, 0, 0, 0, 1, 0, 0], [...inLine(8), [3, 0]]),
};

/** `u` takes x as `BondedTable` does, and gives kT. */
export function bondedTable(u, { end, shift, binEdges }) {
  const cells = list(Math.ceil(end / 2 ** shift), (cell) => u((cell + 0.5) * 2 ** shift));
  const energy = bytesOf(Int32Array.from(cells, (u) => Math.round(65536 * Math.min(u, 200))));
  return { energy, shift, binEdges };
}

/** The settings of `makeEnsemble`, for so many molecules of each kind. */
export function withMolecules({ kinds, counts, tables, excludedBonds = 3, ...settings }) {
  const molecules = Molecules.create({
    topology: { kinds, types: TYPES, excludedBonds },
    counts,
    tables,
  });
  const particles = ofSpecies(molecules.topology, counts);
  const start = { starts: [], packing: { count: 2 } };
  const fixed = { particles, swaps: 0, forceShells: 0, molecules };
  return makeEnsemble({ ...fixed, ...start, ...settings });
}

/** `amounts` names kinds. `bond` is their length in boxes. Terms are soft, so that every move can pass. */
export function makeMolecules(amounts, options) {
  const { bond = 0.06, ...settings } = options;
  const length = bond * 65536;
  const edges = (count, end) => list(count, (bin) => Math.round((end * (bin + 1)) / count));
  const tables = [
    [(x) => 30 * (x / length - 1) ** 2, 3 * length, 4, edges(30, 1.2 * length)],
    [(x) => (x / 8000 - 2.5) ** 2, 32768, 6, edges(17, 32768)],
    [(x) => 1 + Math.sin(x / 5000), 60000, 5, edges(29, 65536)],
  ].map(([u, end, shift, binEdges]) => bondedTable(u, { end, shift, binEdges }));
  const kinds = Object.keys(amounts).map((name) => KINDS[name] ?? chainOf(Number(name)));
  const counts = Object.values(amounts);
  const ensemble = withMolecules({ kinds, counts, tables, reach: 0.15, step: 700, ...settings });
  const pairs = pairCount(ensemble.particles.length);
  const features = list(3, (type) => ({ pair: pairs + type, firstBin: 9, weights: [3, -5, 70] }));
  return { ...ensemble, features: [...ensemble.features, ...features] };
}

/** Small ensembles with every shape of molecule, by name. */
export const SHAPES = {
  trimers: () => makeMolecules({ trimer: 23 }, { seed: 2 }),
  chains: () => makeMolecules({ chain: 7 }, { seed: 3, core: 3 }),
  "branched molecules": () => makeMolecules({ branched: 6 }, { seed: 4, excludedBonds: 2 }),
  rings: () => makeMolecules({ ring: 5, "ring with a tail": 3 }, { seed: 5, excludedBonds: 1 }),
  "a mixture with free beads": () =>
    makeMolecules({ dimer: 9, bead: 37, chain: 2, ring: 0 }, { seed: 6, state: 1, step: 20000 }),
  "a chain longer than the box, with no exclusions": () =>
    makeMolecules({ 40: 1 }, { seed: 7, bond: 0.2, excludedBonds: 0, core: 2 }),
  "beads strewn at random": () => {
    const { starts } = makeEnsemble({ particles: [50], seed: 8 });
    return makeMolecules({ chain: 5 }, { seed: 8, starts, excludedBonds: 9, reach: 0.5 });
  },
};

/**
 * A Lennard-Jones melt of one kind, in σ and kT, cut at 2.5. `terms` are the energies of a length, and
 * of an angle and a dihedral in radians. Their bins are 0.01 σ, 2 degrees and 4 degrees wide.
 */
export function makeMelt({ kind, count, density, epsilon, terms, pair, ...settings }) {
  const sigma = 65536 / Math.cbrt((count * kind.species.length) / density);
  const radians = (x) => (2 * Math.PI * x) / 65536;
  const [bond, angle, dihedral = () => 0] = terms;
  const edges = (bins, end) => list(bins, (bin) => Math.round((end * (bin + 1)) / bins));
  const tables = [
    bondedTable((x) => bond(x / sigma), {
      end: 3 * sigma,
      shift: 1,
      binEdges: edges(150, 1.5 * sigma),
    }),
    bondedTable((x) => angle(radians(x)), { end: 32768, shift: 4, binEdges: edges(90, 32768) }),
    bondedTable((x) => dihedral(radians(x) - Math.PI), {
      end: 65536,
      shift: 5,
      binEdges: edges(90, 65536),
    }),
  ];
  const reach = (2.5 * sigma) / 65536;
  const ensemble = withMolecules({
    ...{ kinds: [kind], counts: [count], tables, reach, range: reach, bins: 250, shells: 0 },
    ...{ features: [], blocks: 1, step: Math.round(0.1 * sigma), acceptance: 60, ...settings },
  });
  const { tableCells, tableShift } = ensemble;
  const lennardJones = (r) => 4 * epsilon * (r ** -12 - r ** -6);
  const energy = Int32Array.from({ length: ensemble.energy.length / 4 }, (_, at) => {
    const r = Math.sqrt(((at % tableCells) + 0.5) * 2 ** tableShift) / sigma;
    const u = pair?.(r) ?? Math.min(lennardJones(r) - lennardJones(2.5), 200 - 20 * r);
    return at % tableCells === tableCells - 1 ? 0 : Math.round(65536 * u);
  });
  return { ...ensemble, energy: bytesOf(energy), sigma };
}
