// The coordinate of a bonded term: a length, or an angle in degrees.
import { BOX_UNITS } from "../../shared/fixed-point.js";
import { BondedKind, type BondedType } from "../../shared/generated/iozi/v1/topology.js";
import type { Box } from "../ensemble/box.js";

export interface Coordinate {
  low: number;
  /** A bond has no end. */
  high: number;
  /** Angles do not change when the box is scaled, and so have no virial. */
  isLength: boolean;
  isPeriodic: boolean;
  /** How a term without any energy is distributed: r², sin θ or 1. */
  jacobian(x: number): number;
  /** What one unit of the engine's integer is worth. That integer is zero at `low`. */
  unit(box: Box): number;
}

const TURN = 360;
/** The engine divides a turn as it divides the box. */
const turnUnit = (): number => TURN / BOX_UNITS;

const COORDINATES: Record<number, Coordinate> = {
  [BondedKind.BOND]: {
    low: 0,
    high: Infinity,
    isLength: true,
    isPeriodic: false,
    jacobian: (r) => r ** 2,
    unit: ({ side }) => side / BOX_UNITS,
  },
  [BondedKind.ANGLE]: {
    low: 0,
    high: TURN / 2,
    isLength: false,
    isPeriodic: false,
    jacobian: (degrees) => Math.sin((2 * Math.PI * degrees) / TURN),
    unit: turnUnit,
  },
  [BondedKind.DIHEDRAL]: {
    low: -TURN / 2,
    high: TURN / 2,
    isLength: false,
    isPeriodic: true,
    jacobian: () => 1,
    unit: turnUnit,
  },
};

export const coordinateOf = ({ kind }: BondedType): Coordinate => COORDINATES[kind];

/** Of a periodic coordinate, the value that is the same as x and lies within one turn above `from`. */
export function turnedAbove({ isPeriodic }: Coordinate, from: number, x: number): number {
  return isPeriodic ? x - TURN * Math.floor((x - from) / TURN) : x;
}
