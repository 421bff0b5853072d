// The particles of a rare species are far apart, so their structure takes much longer to relax than
// the mean travel of all particles suggests. Until it has, Newton's steps push u on and on.
import { alignedCopy, BOX_UNITS } from "../../shared/fixed-point.js";
import type { Ensemble, Tally } from "../../shared/generated/iozi/v1/sampling.js";
import { sum, sumOver } from "../numerics/arrays.js";

/** A species is rare below this share of the particles. */
const RARE = 0.15;
/** In a periodic box no particle can be seen to go much further than this share of the side. */
const FURTHEST = 1 / 3;

/** The mean squared distance that the slowest rare species went in production, in its own spacings. */
export function rareTravel(ensemble: Ensemble, { pool }: Tally): number {
  const { particles, starts, dimension, equilibrationSweeps } = ensemble;
  const isRare = particles.map((count) => count < RARE * sum(particles));
  if (ensemble.molecules || !isRare.includes(true)) return Infinity;

  // Packings are made by the workers. Two systems that share one end twice as far apart, squared, as each has gone.
  const ends = pool.map(({ coordinates }) => coordinates);
  const journeys = ends.flatMap((end, system) => {
    const from =
      starts.length > 0 ? starts[system % starts.length] : ends[system - ensemble.packing!.count];
    return from ? [[from, end].map((bytes) => new Int16Array(alignedCopy(bytes)))] : [];
  });
  if (journeys.length === 0) return Infinity;
  const production = ensemble.frames * ensemble.frameGap;
  const share = production / (production + equilibrationSweeps) / (starts.length > 0 ? 1 : 2);

  const travelOf = (count: number, species: number): number => {
    const first = 3 * sum(particles.slice(0, species));
    const squares = journeys.map(([from, to]) =>
      sumOver(3 * count, (i) => (((to[first + i] - from[first + i]) << 16) >> 16) ** 2),
    );
    const spacing = BOX_UNITS * Math.min(count ** (-1 / dimension), FURTHEST);
    return (share * sum(squares)) / (journeys.length * count * spacing ** 2);
  };
  return Math.min(...particles.map((count, a) => (isRare[a] ? travelOf(count, a) : Infinity)));
}
