// HNC has no bridge function, so in a dense liquid its seed is far too repulsive. This estimates
// the one that a hard core brings. It only shortens the way: no result depends on it beyond noise.
import { bisectLeft } from "d3-array";
import { Closure } from "../../shared/generated/iozi/v1/job.js";
import { denseShare } from "../ensemble/assemble.js";
import type { Problem } from "../inversion/problem.js";
import { addScaled } from "../numerics/arrays.js";
import { EMPTY } from "../targets/binned-g.js";
import type { Landmarks } from "../targets/landmarks.js";
import type { StateModel } from "../targets/state-model.js";
import { bridge, indirectPotential } from "./closure.js";
import { hardSphereBridge } from "./hard-sphere-bridge.js";

/** The core ends where u is least, up to this many first peaks. */
const WIDEST_CORE = 1.15;
/** Attraction counts in full from this share of the densest fluid on. In a gas, HNC is right. */
const LIQUID = 0.85;
/** A wall whose foot lies at this share of the first peak is hard. For soft cores, HNC is right. */
const STEEP = 0.75;
/** u and b depend on each other, weakly. */
const ROUNDS = 3;

/** For mixtures and discs: Kinoshita's b, of γ less the part of βu that lies outside the core (after Duh and Haymet 1995). */
function coreBridge(
  { box, centres, cutoff, diameters }: StateModel,
  { foot, peak }: Landmarks,
  g: readonly number[],
  gamma: readonly number[],
): number[] {
  const attraction = Math.min(1, denseShare(box, diameters) / LIQUID) ** 3;
  const hardness = Math.min(1, foot / peak / STEEP) ** 2;
  const first = Math.min(bisectLeft(centres, peak), centres.length - 1);
  const end = Math.max(first + 1, bisectLeft(centres, WIDEST_CORE * peak));
  let b = gamma.map((value) => bridge(Closure.KINOSHITA, value));
  for (let round = 0; round < ROUNDS; round++) {
    const u = b.map((value, bin) =>
      centres[bin] < cutoff ? gamma[bin] + value - Math.log(Math.max(g[bin], EMPTY)) : 0,
    );
    const edge = u.indexOf(Math.min(...u.slice(first, end)), first);
    // A repulsion that still falls there goes on inward, and steepens as an exponential does at first.
    const fallTo = (bin: number): number =>
      (u[edge] - u[bin]) / (centres[bin] - centres[edge]) || 0;
    const slope = u[edge] > 0 ? Math.max(0, Math.min(fallTo(first), fallTo(2 * edge - first))) : 0;
    b = gamma.map((value, bin) => {
      const rise = slope * Math.max(0, centres[edge] - centres[bin]);
      const outside = u[Math.max(bin, edge)] + (rise && rise * Math.min(2, 1 + rise / u[edge] / 2));
      return bridge(Closure.KINOSHITA, value - outside * (outside < 0 ? attraction : 1));
    });
  }
  return b.map((value) => hardness * value);
}

/** γ + b of the target of one pair, which is βu + ln g by the closure. It knows nothing of molecules, which start from −ln g. */
export function closureSeed(
  { gammas, pairs }: Problem,
  state: StateModel,
  pair: number,
  closure: Closure,
): number[] {
  if (state.molecules) return state.centres.map(() => 0);
  const [gamma, target, { landmarks }] = [gammas()[state.state][pair], state.g[pair], pairs[pair]];
  if (closure !== Closure.HNC || !target || !landmarks)
    return gamma.map((value) => indirectPotential(closure, value));
  const { dimension, spacing } = state.box;
  const edges = state.edges.map((r) => r / spacing);
  return addScaled(
    gamma,
    1,
    pairs.length === 1 && dimension === 3
      ? hardSphereBridge(edges, target.g)
      : coreBridge(state, landmarks, target.g, gamma),
  );
}
