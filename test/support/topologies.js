// Seeded liquids of molecules, and writers of topology files, from their specifications.
// A kind is { name, types, terms }, and a term is [type, ...beads], with beads from 0.
import { boxOf, randomOf } from "./trajectories.js";

const SPANS = { bond: 2, angle: 3, dihedral: 4 };

/** A chain of four beads, with every angle and its dihedral. */
export const BUTANE = {
  name: "but",
  types: ["1", "2", "2", "1"],
  terms: [
    [1, 0, 1],
    [2, 1, 2],
    [1, 2, 3],
    [1, 0, 1, 2],
    [1, 1, 2, 3],
    [1, 0, 1, 2, 3],
  ],
};

export const chainOf = (length) => ({
  name: "chain",
  types: Array(length).fill("1"),
  terms: Array.from({ length: length - 1 }, (_, i) => [1, i, i + 1]),
});

/** The atoms and terms of `count` molecules of each kind. */
export function systemOf(...amounts) {
  const system = { types: [], names: [], molecules: [], terms: [] };
  for (const [{ name, types, terms }, count] of amounts) {
    for (let copy = 0; copy < count; copy++) {
      const first = system.types.length;
      system.types.push(...types);
      system.names.push(...types.map(() => name));
      system.molecules.push(...types.map(() => first + 1));
      system.terms.push(...terms.map(([type, ...beads]) => [type, ...beads.map((b) => first + b)]));
    }
  }
  return system;
}

/** The same system with atom i in place `places[i]`. */
export function reordered({ terms, ...lists }, places) {
  const moved = (list) => list.map((_, place) => list[places.indexOf(place)]);
  return {
    ...Object.fromEntries(Object.entries(lists).map(([key, list]) => [key, moved(list)])),
    terms: terms.map(([type, ...atoms]) => [type, ...atoms.map((atom) => places[atom])]),
  };
}

export const termsIn = ({ terms }, word) => terms.filter((term) => term.length === SPANS[word] + 1);

/** Each molecule is a random walk in steps of 0.3 to 0.5, wrapped atom by atom. */
export function walks({ types, molecules }, { frames, side, seed = 1 }) {
  const random = randomOf(seed);
  return Array.from({ length: frames }, () => {
    const whole = [];
    molecules.forEach((molecule, atom) => {
      const way = [0, 1, 2].map(() => random() - 0.5);
      const scale = (0.3 + 0.2 * random()) / Math.hypot(...way);
      const joined = molecule === molecules[atom - 1];
      whole.push(way.map((x, k) => (joined ? whole[atom - 1][k] + scale * x : side * (x + 0.5))));
    });
    const points = whole.map((point) => point.map((x) => x - side * Math.floor(x / side)));
    return { cell: boxOf(side), whole, points, types };
  });
}

/** `row` gives the columns of an atom between its id and x. The mass of a type is its number. */
export function lammpsData(
  system,
  { side = 5, points, style = " # molecular", row, header = [], sections = [] } = {},
) {
  const { types, molecules } = system;
  const kinds = Math.max(...types.map(Number));
  const words = Object.keys(SPANS).filter((word) => termsIn(system, word).length > 0);
  const section = (name, rows) => ["", name, "", ...rows.map((cells) => cells.join(" "))];
  return [
    "3 liquids",
    "",
    `${types.length} atoms`,
    `${kinds} atom types`,
    ...words.flatMap((word) => [
      `${termsIn(system, word).length} ${word}s`,
      `${Math.max(...termsIn(system, word).map(([type]) => type))} ${word} types`,
    ]),
    ...header,
    ...["x", "y", "z"].map((axis) => `0 ${side} ${axis}lo ${axis}hi`),
    ...sections.flatMap(([name, rows]) => section(name, rows)),
    ...section(
      "Masses",
      Array.from({ length: kinds }, (_, i) => [i + 1, i + 1]),
    ),
    ...section(
      `Atoms${style}`,
      types.map((type, i) => [
        i + 1,
        ...(row?.(i) ?? [molecules[i], type]),
        ...(points?.[i] ?? [0.5, 1.5, 2.5]),
      ]),
    ),
    ...words.flatMap((word) =>
      section(
        `${word[0].toUpperCase()}${word.slice(1)}s`,
        termsIn(system, word).map(([type, ...atoms], i) => [
          i + 1,
          type,
          ...atoms.map((a) => a + 1),
        ]),
      ),
    ),
    "",
  ].join("\n");
}

export function psfOf(system) {
  const { types, names, molecules } = system;
  const atoms = types.map((type, i) =>
    [i + 1, "S", molecules[i], names[i], `X${i}`, type, "0.000", type, 0].join("  "),
  );
  const lists = Object.entries({ bond: "NBOND", angle: "NTHETA", dihedral: "NPHI" }).map(
    ([word, heading]) => {
      const rows = termsIn(system, word).map(([, ...own]) => own.map((a) => a + 1).join(" "));
      return `${rows.length} !${heading}: ${word}s\n${rows.join("\n")}\n\n`;
    },
  );
  return `PSF\n\n1 !NTITLE\n REMARKS\n\n${atoms.length} !NATOM\n${atoms.join("\n")}\n\n${lists.join("")}0 !NIMPHI\n`;
}

/** The `extras` of a GSD file. Its types are named t1 and t2. */
export const gsdChunks = (system) =>
  Object.entries(SPANS).flatMap(([word, span]) => {
    const terms = termsIn(system, word);
    return [
      [`${word}s/N`, 3, 1, [terms.length]],
      [`${word}s/types`, 1, 3, Buffer.from("t1\0t2\0")],
      [`${word}s/typeid`, 3, 1, terms.map(([type]) => type - 1)],
      [`${word}s/group`, 3, span, terms.flatMap((term) => term.slice(1))],
    ];
  });
