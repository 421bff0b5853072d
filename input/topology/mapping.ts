// Finds the atoms of each bead of a mapping in the molecules of a frame.
import { sum } from "d3-array";
import { refusal } from "../../shared/errors.js";
import { counted, printable, quoted } from "../../shared/message-text.js";
import type { Sketch, Written } from "../options/molecule-values.js";
import type { Frame } from "../trajectories/frame.js";
import { atomsByMolecule, type Grouping, weigher } from "../trajectories/molecules.js";

/** The atoms whose centre of mass a bead is. */
export interface Group {
  atoms: number[];
  masses: number[];
}

/** A kind of molecule, and for each such molecule the atoms of each bead. */
export interface MappedKind {
  sketch: Sketch;
  members: Group[][];
}

/** The molecules of a file that have one name and one size. */
interface Sort {
  name?: string;
  size: number;
  molecules: number[][];
}

function sortsIn(frame: Frame, { file, options }: Omit<Grouping, "keeps">): Sort[] {
  const sorts = new Map<string, Sort>();
  for (const atoms of atomsByMolecule(frame, file, options.moleculeSize)) {
    const [name, size] = [frame.moleculeNames?.[atoms[0]], atoms.length];
    const key = `${size} ${name}`;
    if (!sorts.get(key)?.molecules.push(atoms)) sorts.set(key, { name, size, molecules: [atoms] });
  }
  return [...sorts.values()];
}

const described = (sorts: Sort[]): string =>
  printable(
    sorts
      .map(({ name, size, molecules }) => {
        return `${molecules.length} of ${name ? `${name} with ` : ""}${counted(size, "atom")}`;
      })
      .join(", "),
    300,
  );

/** By its name; else the only sort there is, or the only one that ends with the last atom it lists. */
function sortFor(rule: Written, sorts: Sort[], alone: boolean, file: string): Sort {
  const last = rule.atoms!.flat().reduce<number>((top, atom) => Math.max(top, +atom || 0), 0);
  const named = sorts.filter(({ name }) => name?.toLowerCase() === rule.name.toLowerCase());
  const pool = named.length > 0 ? named : sorts;
  const isSure = pool.length === 1 && (alone || named.length > 0);
  const found = isSure ? pool : pool.filter(({ size }) => size === last);
  if (found.length === 1) return found[0];
  throw refusal(
    `the mapping of ${quoted(rule.name)} fits ${found.length > 1 ? "several sorts" : "none"} of the molecules: ${described(sorts)}`,
    "Name it as the topology does. Where that has no names, list the molecule's last atom in a bead.",
    { file },
  );
}

/** The places in a molecule of each bead's atoms. */
function placesOf({ name, atoms }: Written, names: string[], file: string): number[][] {
  return atoms!.map((group) =>
    group.map((atom) => {
      const place = typeof atom === "number" ? atom - 1 : names.indexOf(atom);
      const twice = typeof atom === "string" && names.lastIndexOf(atom) > place;
      if (place >= 0 && place < names.length && !twice) return place;
      throw refusal(
        `the mapping of ${quoted(name)} lists the atom ${printable(String(atom))}, and the molecule has ${twice ? "several" : "none"} such`,
        `Give numbers from 1 to ${names.length}, or names that occur once in ${printable(names.join(" "), 200)}.`,
        { file },
      );
    }),
  );
}

export function mappedKinds(
  frame: Frame,
  mapping: readonly Written[],
  grouping: Omit<Grouping, "keeps">,
): MappedKind[] {
  const { file, options, findings } = grouping;
  const sorts = sortsIn(frame, grouping);
  const chosen = mapping.map((rule) => sortFor(rule, sorts, mapping.length === 1, file));
  const twice = chosen.findIndex((sort, i) => chosen.indexOf(sort) < i);
  if (twice >= 0) {
    const problem = `two molecules of the mapping fit the same ones: ${described([chosen[twice]])}`;
    throw refusal(problem, "Give a --topology that names its molecules.", { file });
  }
  const rest = sorts.filter((sort) => !chosen.includes(sort));
  if (rest.length > 0)
    findings.add("molecules-unmapped", `The mapping leaves out ${described(rest)}.`);
  const weigh = weigher(frame, file, options, findings);
  const atomNames = frame.atomNames ?? frame.types;
  return mapping.map((rule, i) => {
    const { molecules } = chosen[i];
    const [first] = molecules;
    const typesOf = (atoms: number[]): string => atoms.map((atom) => frame.types?.[atom]).join();
    const other = molecules.find((atoms) => typesOf(atoms) !== typesOf(first));
    if (other) {
      throw refusal(
        `the molecules of atoms ${first[0] + 1} and ${other[0] + 1} both fit the mapping of ${quoted(rule.name)}, but their atoms differ in type or order`,
        "Give a --topology that names them apart.",
        { file },
      );
    }
    const names = first.map((atom) => atomNames?.[atom] ?? "");
    const places = placesOf(rule, names, file);
    const weights = weigh(first);
    // An atom in several beads gives each an equal share of its mass.
    const shares = first.map(() => 0);
    for (const place of places.flat()) shares[place]++;
    const masses = places.map((own) => own.map((place) => weights[place] / shares[place]));
    const light = masses.findIndex((own) => !(sum(own) > 0) || own.some((mass) => mass < 0));
    if (light >= 0) {
      const problem = `bead ${light + 1} of ${quoted(rule.name)} has no positive mass`;
      throw refusal(problem, "Give the masses with --masses.", { file });
    }
    return {
      sketch: { ...rule, masses: masses.map((own) => Number(sum(own).toPrecision(10))) },
      members: molecules.map((atoms) =>
        places.map((own, bead) => ({ atoms: own.map((at) => atoms[at]), masses: masses[bead] })),
      ),
    };
  });
}
