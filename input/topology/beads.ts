// The beads of a trajectory's molecules, in the order in which the engine keeps them.
import { sum } from "d3-array";
import { refusal } from "../../shared/errors.js";
import type { Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import { moleculesOf } from "../../shared/molecules.js";
import { trajectoryNames } from "../formats.js";
import { checkSpecies, speciesNames } from "../job/species.js";
import type { MeasureOptions } from "../options/measure-options.js";
import type { Written } from "../options/molecule-values.js";
import { triple } from "../trajectories/cell.js";
import type { Findings } from "../trajectories/findings.js";
import type { Frame } from "../trajectories/frame.js";
import { centreOfMass, nearestImage } from "../trajectories/molecules.js";
import type { PlacedFrame } from "../trajectories/trajectory.js";
import { findKinds, type FoundKind } from "./find-kinds.js";
import { chargesLost, lossesOf } from "./losses.js";
import { type Group, type MappedKind, mappedKinds } from "./mapping.js";
import { type Model, modelOf } from "./sketch.js";

interface Context {
  /** The one that describes the atoms. */
  file: string;
  options: MeasureOptions;
  findings: Findings;
  speciesOf(type: string): string | null;
}

/** A model, and how many there are of each of its kinds. */
export interface Census extends Model {
  counts: number[];
}

/** Written molecules follow one another in the trajectory, as they are listed. */
function inTurn(written: readonly Written[], { positions, file }: PlacedFrame): FoundKind[] {
  const atoms = positions.length / 3;
  const counts = written.map(({ count, beads }) =>
    written.length === 1 ? (count ?? Math.ceil(atoms / beads.length)) : (count ?? 0),
  );
  const total = sum(written, ({ beads }, i) => counts[i] * beads.length);
  if (total !== atoms || counts.includes(0)) {
    const remedy = "Give each molecule its count, and list them in the order of the file.";
    throw refusal(`a frame has ${atoms} atoms, and the topology ${total}`, remedy, { file });
  }
  let next = 0;
  return written.map((sketch, i) => ({
    sketch,
    members: Array.from({ length: counts[i] }, () => sketch.beads.map(() => next++)),
  }));
}

/** The molecules of a topology file, with species that can name files. */
export function moleculesIn(
  frame: Frame,
  { file, options, findings, speciesOf }: Context,
): Census & { kinds: FoundKind[] } {
  const { structure } = frame;
  if (!structure || structure.terms[0].atoms.length === 0) {
    const formats = trajectoryNames((row) => row.bonds);
    const remedy = `Give a --topology that does (${formats}), or write the molecules in a job file.`;
    throw refusal("the file lists no bonds", remedy, { file });
  }
  const kinds = findKinds(frame, structure, speciesOf, { file });
  if (kinds.every(({ sketch }) => sketch.terms.length === 0))
    throw refusal("--types keeps no bonds", "Keep more types, or leave --bonded out.", { file });
  const labels = [...new Set(kinds.flatMap(({ sketch }) => sketch.beads))];
  const names = speciesNames(labels, findings);
  const sketches = kinds.map(({ sketch }) => ({
    ...sketch,
    beads: sketch.beads.map((label) => names[labels.indexOf(label)]),
    masses: sketch.masses?.every((mass) => mass > 0) ? sketch.masses : undefined,
  }));
  const model = modelOf(sketches, options.excludedBonds, { file });
  const kept = kinds.flatMap(({ members }) => members.flat());
  const charges = structure.charges && kept.map((atom) => structure.charges![atom]);
  tell(lossesOf({ ...structure, charges }, model.topology, file), findings);
  return { ...model, counts: kinds.map(({ members }) => members.length), kinds };
}

const tell = (found: Diagnostic[], findings: Findings): void =>
  found.forEach((one) => findings.keep(one));

const asGroups = ({ sketch, members }: FoundKind): MappedKind => ({
  sketch,
  members: members.map((atoms) => atoms.map((atom) => ({ atoms: [atom], masses: [1] }))),
});

function kindsIn(frame: PlacedFrame, context: Context): { model: Model; kinds: MappedKind[] } {
  const { mapping, topology, excludedBonds } = context.options;
  const kinds = Array.isArray(mapping)
    ? mappedKinds(frame, mapping, context)
    : Array.isArray(topology) && inTurn(topology, frame).map(asGroups);
  if (!kinds) {
    const found = moleculesIn(frame, context);
    return { model: found, kinds: found.kinds.map(asGroups) };
  }
  const charges = frame.structure?.charges;
  const groups = charges ? kinds.flatMap(({ members }) => members[0]) : [];
  const net = groups.map(({ atoms }) => sum(atoms, (atom) => charges![atom]));
  tell(chargesLost(net, context.file), context.findings);
  const sketches = kinds.map(({ sketch }) => sketch);
  const model = modelOf(sketches, excludedBonds);
  checkSpecies(model.species);
  return { model, kinds };
}

export class Beads {
  readonly census: Census;
  /** The name of each bead's species. */
  readonly species: string[] = [];
  private readonly groups: Group[] = [];
  private readonly atoms: number;

  /** The first frame describes the molecules of all. */
  constructor(frame: PlacedFrame, context: Context) {
    const { model, kinds } = kindsIn(frame, context);
    const { species, topology } = model;
    const counts = kinds.map(({ members }) => members.length);
    const members = kinds.flatMap((kind) => kind.members);
    this.census = { species, topology, counts };
    this.atoms = frame.positions.length / 3;
    this.species.length = this.groups.length = sum(members, ({ length }) => length);
    moleculesOf(topology, counts).forEach(({ kind, particles }, molecule) =>
      particles.forEach((particle, bead) => {
        this.species[particle] = species[topology.kinds[kind].species[bead]];
        this.groups[particle] = members[molecule][bead];
      }),
    );
  }

  positionsIn({ positions, box, file, index }: PlacedFrame): Float64Array {
    if (positions.length !== 3 * this.atoms) {
      const problem = `frame ${index} has ${positions.length / 3} atoms, and the first ${this.atoms}`;
      throw refusal(problem, "Molecules must stay the same: end before it with --last.", { file });
    }
    const toNearest = nearestImage(box);
    const centres = new Float64Array(3 * this.groups.length);
    this.groups.forEach(({ atoms, masses }, bead) => {
      const points = atoms.map((atom) => triple((k) => positions[3 * atom + k]));
      centres.set(atoms.length > 1 ? centreOfMass(points, masses, toNearest) : points[0], 3 * bead);
    });
    return centres;
  }
}
