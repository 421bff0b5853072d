// S(q) of each pair, on the shells of our box.
import { pairIndex, pairsOf } from "../../shared/pairs.js";
import { type Rows, squareRoot } from "../numerics/linear-algebra.js";
import { sizeGapOf } from "../targets/finite-size.js";
import type { Comparison } from "../update/comparison.js";
import type { Observable } from "./observable.js";

/** Boxes of two sizes have waves of other directions: the relative change of S for each unit of 1/N. */
export const OTHER_DIRECTIONS = 2;

/** The partial S of one shell vary together, as S_ac S_bd + S_ad S_bc. Returns vectors over the pairs. */
function noiseOfShell({ state, observation }: Comparison, shell: number): Rows {
  const species = state.box.particles.length;
  const s = (a: number, b: number): number =>
    observation.structure[pairIndex(a, b, species)][shell];
  const pairs = pairsOf(species);
  const shape = pairs.map(({ a, b }) =>
    pairs.map(({ a: c, b: d }) => s(a, c) * s(b, d) + s(a, d) * s(b, c)),
  );
  const scale = state.s.map((target, pair) =>
    target && shape[pair][pair] > 0 ? Math.sqrt(target.noise[shell] / shape[pair][pair]) : 0,
  );
  return squareRoot(shape.map((row, p) => row.map((value, q) => value * scale[p] * scale[q])));
}

export const structureFactor: Observable = {
  name: "S",

  maps: (_, { s }) =>
    s.flatMap((target, pair) =>
      (target?.s ?? []).map((__, shell) => ({ waves: [{ pair, shell, weight: 1 }] })),
    ),

  measure(_, state) {
    const values = state.s.flatMap((target) => target?.s ?? []);
    const variances = state.s
      .flatMap((target) => target?.variance ?? [])
      .map((own, i) => own + (OTHER_DIRECTIONS * sizeGapOf(state) * values[i]) ** 2);
    return { values, variances, nuisances: [] };
  },

  noise(comparison, maps) {
    const waves = maps.flatMap((map) => map.waves ?? []);
    return comparison.state.shells.flatMap((_, own) =>
      noiseOfShell(comparison, own).map((error) =>
        waves.map(({ pair, shell }) => (shell === own ? error[pair] : 0)),
      ),
    );
  },
};
