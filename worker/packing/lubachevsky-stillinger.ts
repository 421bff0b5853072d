// Lubachevsky and Stillinger, J. Stat. Phys. 60, 561 (1990): points fly, collide and swell into
// spheres. Only + − × ÷ and √ are used, which IEEE 754 fixes, so every machine packs alike.
import { BOX_UNITS, PURPOSE } from "../../shared/fixed-point.js";
import type { Ensemble } from "../../shared/generated/iozi/v1/sampling.js";
import { threefry, type Words } from "../../shared/threefry.js";
import { GrowingSpheres } from "./growing-spheres.js";

/** Events a particle between two coolings. */
const EVENTS_PER_ROUND = 4;
/**
 * Thermal speed over the speed of growth. It starts low, so the dilute stage takes few events, and
 * rises with the rounds, so the spheres jam late. This is still too quick a growth to crystallize.
 */
const FASTEST = 8;
/** A round that adds less than this share to the diameters finds the spheres jammed. */
const JAMMED = 2e-4;
/** Bounds the work where spheres of very different sizes creep on without jamming. */
const MOST_ROUNDS = 200;
/** A wider sphere could touch two images of another. */
const LARGEST_DIAMETER = 0.499;

function radiiOf({ particles, packing }: Ensemble): Float64Array {
  const diameters = particles.map((_, a) => packing?.diameters[a] ?? 0);
  const scale = Math.min(1, LARGEST_DIAMETER / Math.max(...diameters));
  return Float64Array.from(
    particles.flatMap((count, a) => Array<number>(count).fill((scale * diameters[a]) / 2)),
  );
}

/** [particle][3], uniform from `low` to `low + 1` along the axes that the fluid has. */
function drawVectors(
  key: Words,
  stream: number,
  count: number,
  dimension: number,
  low: number,
): Float64Array {
  const vectors = new Float64Array(3 * count);
  for (let i = 0; i < count; i++) {
    const words = threefry(key, [i, stream, 0, 0]);
    for (let axis = 0; axis < dimension; axis++) {
      vectors[3 * i + axis] = low + (words[axis] + 0.5) / 0x1_0000_0000;
    }
  }
  return vectors;
}

/** u16 [particle][3]: disordered spheres of the ensemble's diameters, or as near as they jam. */
export function packSpheres(ensemble: Ensemble, index: number): Uint16Array {
  const { seed, state, iteration, dimension } = ensemble;
  const key: Words = [seed, PURPOSE.packing + 256 * state, iteration, index];
  const radii = radiiOf(ensemble);
  const points = drawVectors(key, 0, radii.length, dimension, 0);
  const velocities = drawVectors(key, 1, radii.length, dimension, -0.5);
  const spheres = new GrowingSpheres(dimension, radii, points, velocities);
  const rounds = radii.some((radius) => radius > 0) ? MOST_ROUNDS : 0;
  for (let round = 0; round < rounds; round++) {
    const before = spheres.time;
    spheres.cool(Math.min(1 + round / 2, FASTEST));
    spheres.advance(EVENTS_PER_ROUND * Math.max(radii.length, 64));
    if (spheres.time === 1 || spheres.time - before < JAMMED * before) break;
  }
  return Uint16Array.from(points, (_, at) => Math.floor(spheres.coordinate(at) * BOX_UNITS));
}
