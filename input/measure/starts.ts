// Frames that simulations of the same molecules can start from.
import { LIMITS } from "../../shared/limits.js";
import type { Survey } from "../trajectories/survey.js";
import type { Configuration } from "./plan.js";

const MOST_STARTS = 64;
/** The engine's lattice has this many sites along an edge. */
const SITES = 2 ** 16;

function isConstantCube({ shapes: { 3: shapes } }: Survey): boolean {
  const sides = shapes.mean.map((edge, k) => edge[k]);
  const isCube = sides.every((side) => Math.abs(side / sides[0] - 1) < 1 / SITES);
  return shapes.rectangular && !shapes.changes && isCube;
}

/** The places among the frames of those to keep: the last of each of some equal stretches. */
export function startingFrames(survey: Survey): Set<number> {
  const { frames, particles } = survey;
  if (particles > LIMITS.particles || !isConstantCube(survey)) return new Set();
  const length = Math.min(MOST_STARTS, frames, Math.floor(LIMITS.poolBytes / (6 * particles)));
  return new Set(Array.from({ length }, (_, i) => Math.floor(((i + 1) * frames) / length) - 1));
}

/** Little-endian u16 [particle][3]. */
export function startOf({ fractions }: Configuration): Buffer {
  const bytes = Buffer.alloc(2 * fractions.length);
  fractions.forEach((part, i) => bytes.writeUInt16LE(Math.round(part * SITES) % SITES, 2 * i));
  return bytes;
}
