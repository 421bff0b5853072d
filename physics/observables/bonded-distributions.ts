// The distributions of bonds, angles and dihedrals, seen through their basis sums. Their Jacobians are
// in the bins, and so in target and simulation alike.
import { correctedCounts } from "../targets/finite-size.js";
import { sumsOf } from "./bin-sums.js";
import type { Observable } from "./observable.js";

export const bondedDistributions: Observable = {
  name: "bonded distributions",

  maps: (_, { ideal }, basis) =>
    basis.filter(({ pair }) => pair >= ideal.length).map((sum) => ({ sums: [sum] })),

  measure(_, state, maps, simulated) {
    const sums = maps.flatMap((map) => map.sums ?? []);
    const values = sums.length > 0 ? sumsOf(sums, correctedCounts(state, simulated)) : [];
    return { values, variances: values.map(() => 0), nuisances: [] };
  },
};
