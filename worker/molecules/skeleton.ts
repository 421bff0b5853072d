// What the moves need to know of one kind of molecule, from its bonds alone.
import type { MoleculeKind } from "../../shared/generated/iozi/v1/topology.js";
import { bondedNeighbours, excludedBeads } from "../../shared/molecules.js";

/** A bead in a tree of bonds that spans its molecule. */
export interface Joint {
  bead: number;
  /** The bead that it hangs from. The root names a neighbour, or itself if it has none. */
  anchor: number;
  /** Its branch is itself and the joints that follow it, up to this one. */
  end: number;
  /** Whether only the bond to its anchor holds the branch, which then lies in no ring with the rest. */
  isLoose: boolean;
}

export interface Skeleton {
  neighbours: number[][];
  /** The beads on a shortest way between the two that are most bonds apart. */
  span: number[];
  /** Depth first from the middle of the span, so that a branch is the smaller side of its bond. */
  joints: Joint[];
  /** Of each bead. Beads of one colour share no term and no exclusion, and are three bonds apart or more. */
  colours: number[];
}

function longestWayFrom(neighbours: number[][], start: number): number[] {
  const previous = new Map([[start, start]]);
  for (const [bead] of previous) {
    for (const next of neighbours[bead]) if (!previous.has(next)) previous.set(next, bead);
  }
  const way = [...previous.keys()].slice(-1);
  while (way[0] !== start) way.unshift(previous.get(way[0])!);
  return way;
}

function jointsFrom(neighbours: number[][], root: number): Joint[] {
  const joints: Joint[] = [];
  const places = new Map<number, number>();
  /** Returns the earliest place that a bond from the branch leads to, but for its own. */
  const visit = (bead: number, anchor: number): number => {
    const [place, joint] = [joints.length, { bead, anchor, end: 0, isLoose: false }];
    places.set(bead, place);
    joints.push(joint);
    let earliest = place;
    for (const next of neighbours[bead]) {
      if (!places.has(next)) earliest = Math.min(earliest, visit(next, bead));
      else if (next !== anchor) earliest = Math.min(earliest, places.get(next)!);
    }
    joint.end = joints.length;
    joint.isLoose = place > 0 && earliest === place;
    return earliest;
  };
  visit(root, neighbours[root].at(0) ?? root);
  return joints;
}

function coloursOf(kind: MoleculeKind, joints: Joint[], excludedBonds: number): number[] {
  const rivals = excludedBeads(kind, Math.max(2, excludedBonds));
  for (const { beads } of kind.terms) for (const bead of beads) rivals[bead].push(...beads);
  const colours = kind.species.map(() => -1);
  for (const { bead } of joints) {
    const taken = new Set(rivals[bead].map((rival) => colours[rival]));
    do colours[bead]++;
    while (taken.has(colours[bead]));
  }
  return colours;
}

export function skeletonOf(kind: MoleculeKind, excludedBonds: number): Skeleton {
  const neighbours = bondedNeighbours(kind);
  const span = neighbours
    .map((_, bead) => longestWayFrom(neighbours, bead))
    .reduce((longest, way) => (way.length > longest.length ? way : longest));
  const joints = jointsFrom(neighbours, span[span.length >> 1]);
  return { neighbours, span, joints, colours: coloursOf(kind, joints, excludedBonds) };
}
