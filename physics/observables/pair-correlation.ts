// g(r), seen through the basis sums within the cutoff, and through smooth windows beyond it.
import { bisectLeft } from "d3-array";
import { ROUNDING, tabulate } from "../numerics/arrays.js";
import { type Rows, squareRoot } from "../numerics/linear-algebra.js";
import { correctedCounts, sizeGapOf } from "../targets/finite-size.js";
import { rangeOf, type StateModel } from "../targets/state-model.js";
import { type BinSum, binSum, countingCovariance, sumsOf } from "./bin-sums.js";
import { NUISANCES_OF_G, ripplesOf } from "./nuisances-of-g.js";
import type { Observable } from "./observable.js";

/** Enough to follow one oscillation of g. With more than six pairs, each gets half as many. */
const WINDOWS = 6;
const BINS_IN_WINDOW = 3;
/** Near half a box, boxes of two sizes differ in g by about this much for each unit of 1/N, besides an offset. */
const NEAR_HALF_BOX = 0.05;

function windowsBeyond(state: StateModel, pair: number): BinSum[] {
  const { edges, centres, ideal } = state;
  const first = bisectLeft(edges, rangeOf(state, pair) * (1 - ROUNDING));
  const most = ideal.length > WINDOWS ? WINDOWS / 2 : WINDOWS;
  const windows = Math.min(most, Math.floor((centres.length - first) / BINS_IN_WINDOW) - 1);
  const width = (edges[edges.length - 1] - edges[first]) / (windows + 1);
  return tabulate(Math.max(0, windows), (k) => edges[first] + (k + 1) * width).map((middle) => {
    const shape = (r: number): number =>
      Math.abs(r - middle) < width ? Math.cos((Math.PI * (r - middle)) / (2 * width)) ** 2 : 0;
    return binSum(state, pair, centres.map(shape));
  });
}

/** A value for each bin, as [pair][bin]. */
const perBin = (
  { ideal }: StateModel,
  value: (pairs: number, pair: number, bin: number) => number,
): Rows => ideal.map((row, pair) => row.map((pairs, bin) => value(pairs, pair, bin)));

export const pairCorrelation: Observable = {
  name: "g",

  maps: ({ fitted }, state, basis) =>
    [
      ...basis.filter(({ pair }) => pair < state.ideal.length),
      ...fitted.flatMap(({ pair }) => windowsBeyond(state, pair)),
    ].map((sum) => ({
      sums: [sum],
    })),

  measure(_, state, maps, simulated) {
    const sums = maps.flatMap((map) => map.sums ?? []);
    const counts = correctedCounts(state, simulated);
    const values = sumsOf(sums, counts);
    const g = perBin(state, (pairs, pair, bin) => counts[pair][bin] / pairs);
    const independent = perBin(
      state,
      (pairs, pair, bin) => pairs ** 2 * (state.g[pair]?.independent[bin] ?? 0),
    );
    const share = (pair: number): number =>
      Math.hypot(NEAR_HALF_BOX * sizeGapOf(state), ripplesOf(state, pair));
    return {
      values,
      variances: values.map((value, k) => (share(sums[k].pair) * value) ** 2),
      errors: independent.flat().some(Boolean)
        ? squareRoot(countingCovariance(sums, independent))
        : [],
      nuisances: NUISANCES_OF_G.flatMap((source) => source(state, simulated)).map(
        ({ change, ...rest }) => ({
          ...rest,
          effect: sumsOf(
            sums,
            perBin(state, (pairs, pair, bin) =>
              state.g[pair] ? pairs * change(g[pair], pair, bin) : 0,
            ),
          ),
        }),
      ),
    };
  },
};
