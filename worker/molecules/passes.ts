// Which moves a sweep of molecules tries. Every engine follows this one list.
import { ACTION, BOX_UNITS, TANGENT_UNITS } from "../../shared/fixed-point.js";
import type { Skeleton } from "./skeleton.js";

export interface Move {
  action: number;
  /** The joints [first, end) move. */
  first: number;
  end: number;
  /** The largest translation along an axis, or the tangent of half the largest turn. */
  size: number;
  /** For a twist: two beads that stay, and give the direction of its axis. */
  axis?: [number, number];
}

/** It makes one of these moves, chosen at random. */
export type Attempt = Move[];

/**
 * Attempts that share no bead, term or exclusion. So all their trial positions and bonded energies
 * are known when the pass begins, and only pair energies tie one attempt to the next.
 */
export interface Pass {
  /** It is made in the sweeps that leave `phase` when divided by `period`. */
  period: number;
  phase: number;
  /** Of one molecule of each kind. */
  attempts: Attempt[][];
}

/** 127 degrees, which reaches the next well of a dihedral. */
const LARGEST_TURN = 2 * TANGENT_UNITS - 1;
/**
 * Sweeps between two moves of a whole molecule or a branch, of each sort. In a melt they relax less
 * than moves of single beads do in the same time. So few still speed up a dilute chain twentyfold.
 */
const MOLECULE_PERIOD = 8;

function displacements(_: Skeleton, first: number): Attempt {
  return [{ action: ACTION.displace, first, end: first + 1, size: 0 }];
}

/** Moves that keep a bead's bonds: an end on its sphere, and an inner bead as a crankshaft. */
function beadTurns({ joints, neighbours }: Skeleton, first: number): Attempt {
  const { bead, anchor } = joints[first];
  const turn = { first, end: first + 1, size: LARGEST_TURN };
  const twist = (axis: Move["axis"]): Move => ({ ...turn, action: ACTION.twist, axis });
  const [left, right] = neighbours[bead];
  if (neighbours[bead].length === 2) return [twist([left, right])];
  if (neighbours[bead].length !== 1) return [];
  const beyond = neighbours[anchor].filter((other) => other !== bead).slice(0, 1);
  return [{ ...turn, action: ACTION.swing }, ...beyond.map((other) => twist([anchor, other]))];
}

function translations({ joints: { length } }: Skeleton, spacing: number): Attempt {
  const size = Math.floor(spacing / 2 / Math.sqrt(length));
  return [{ action: ACTION.translate, first: 0, end: length, size }];
}

function rotations({ joints: { length } }: Skeleton): Attempt {
  const size = Math.floor(LARGEST_TURN / length);
  return length > 2 ? [{ action: ACTION.swing, first: 1, end: length, size }] : [];
}

/** A branch swings about its anchor, or twists about the bond to it. */
function pivots({ joints }: Skeleton): Attempt {
  const size = LARGEST_TURN;
  return joints.flatMap(({ bead, anchor, end, isLoose }, first) => {
    const swing = { action: ACTION.swing, first, end, size };
    const twist: Move = { action: ACTION.twist, first: first + 1, end, size, axis: [anchor, bead] };
    return isLoose ? [swing, twist].filter((move) => move.end - move.first > 1) : [];
  });
}

/** Between particles on a cubic lattice. Math.cbrt may round differently on another machine. */
function spacingOf(particles: number): number {
  let side = 1;
  while (side * side * side < particles) side++;
  return BOX_UNITS / side;
}

export function passesOf(skeletons: Skeleton[], particles: number): Pass[] {
  const colourCount = 1 + Math.max(...skeletons.flatMap(({ colours }) => colours));
  const ofBeads = (moves: typeof beadTurns): Pass[] =>
    Array.from({ length: colourCount }, (_, colour) => {
      const attempts = skeletons.map((skeleton) =>
        skeleton.joints
          .map(({ bead }, i) => (skeleton.colours[bead] === colour ? moves(skeleton, i) : []))
          .filter((attempt) => attempt.length > 0),
      );
      return { period: 1, phase: 0, attempts };
    });
  const ofMolecules = (phase: number, moves: typeof pivots): Pass => {
    const attempts = skeletons.map((each) => [moves(each)].filter(({ length }) => length > 0));
    return { period: MOLECULE_PERIOD, phase, attempts };
  };
  return [
    ...ofBeads(displacements),
    ...ofBeads(beadTurns),
    ofMolecules(0, (skeleton) => translations(skeleton, spacingOf(particles))),
    ofMolecules(1, rotations),
    ofMolecules(1, pivots),
  ];
}
