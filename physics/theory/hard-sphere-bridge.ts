// The bridge function of a simple liquid is nearly that of hard spheres at the same density (Rosenfeld and
// Ashcroft 1979). Their packing fraction η follows from the liquid's g by Rosenfeld's variational rule (1986).
import { centresOf } from "../ensemble/state-outcome.js";
import { clamp, sumOver, tabulate } from "../numerics/arrays.js";
import { shellVolumes } from "../targets/binned-g.js";

/** Points in one diameter, and the diameters after which the bridge function has died away. */
const [POINTS, REACH] = [32, 4];
const [DENSEST, HALVINGS] = [0.56, 9];
/** The step in η of a numerical derivative. */
const STEP = 1e-3;

/** γ of Percus and Yevick's hard spheres of diameter 1. Outside the core it is g − 1, by Baxter's equation. */
export function hardSphereGamma(eta: number): (r: number) => number {
  const [a, b] = [(1 + 2 * eta) / (1 - eta) ** 2, (-1.5 * eta) / (1 - eta) ** 2];
  const linear = (-6 * eta * (1 + eta / 2) ** 2) / (1 - eta) ** 4;
  const inside = (r: number): number => a * a * (1 + (eta * r ** 3) / 2) + linear * r - 1;
  const baxter = tabulate(POINTS, (k) => {
    const t = k / POINTS;
    return ((12 * eta) / POINTS) * (t - 1) * ((a * (t + 1)) / 2 + b);
  });
  // r h(r), by the trapezoidal rule. At contact it takes the middle of its jump.
  const moment = tabulate(POINTS * REACH + 1, (i) => -i / POINTS);
  moment[POINTS] = (inside(1) - 1) / 2;
  for (let i = POINTS + 1; i < moment.length; i++)
    moment[i] = sumOver(POINTS - 1, (k) => baxter[k + 1] * moment[i - k - 1]) / (1 - baxter[0] / 2);
  moment[POINTS] = inside(1);
  return (r) => {
    if (r >= REACH) return 0;
    const [i, share] = [Math.floor(r * POINTS), (r * POINTS) % 1];
    return r < 1 ? inside(r) : ((1 - share) * moment[i] + share * moment[i + 1]) / r;
  };
}

/** The excess free energy of Carnahan and Starling, less that of Percus and Yevick's virial. */
const freeEnergyLacking = (eta: number): number =>
  (eta * (4 - 3 * eta)) / (1 - eta) ** 2 - (6 * eta) / (1 - eta) - 2 * Math.log(1 - eta);

/** b for each bin of a fluid of one species in three dimensions, whose `edges` are in mean spacings. */
export function hardSphereBridge(edges: readonly number[], g: readonly number[]): number[] {
  const [centres, volumes] = [centresOf(edges), shellVolumes(edges, 3)];
  const referenceAt = (eta: number): { b: number[]; g: number[] } => {
    const [diameter, gammaAt] = [Math.cbrt((6 * eta) / Math.PI), hardSphereGamma(eta)];
    const gamma = centres.map((r) => gammaAt(r / diameter));
    const outside = (bin: number): number =>
      clamp((edges[bin + 1] - diameter) / (edges[bin + 1] - edges[bin]), 0, 1);
    return {
      b: gamma.map((value) => Math.log1p(value) - value),
      g: gamma.map((value, bin) => (1 + value) * outside(bin)),
    };
  };
  let eta = DENSEST / 2;
  for (let halving = 2; halving <= HALVINGS; halving++) {
    const [own, denser] = [referenceAt(eta), referenceAt(eta + STEP)];
    const ofStructure = sumOver(
      g.length,
      (bin) => (volumes[bin] * (g[bin] - own.g[bin]) * (denser.b[bin] - own.b[bin])) / 2,
    );
    const slope = freeEnergyLacking(eta + STEP) - freeEnergyLacking(eta) - ofStructure;
    eta += (slope < 0 ? DENSEST : -DENSEST) / 2 ** halving;
  }
  return referenceAt(eta).b;
}
