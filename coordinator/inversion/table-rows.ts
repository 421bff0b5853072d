// The fitted potentials at the rows of their tables, one pair after another. Steps and their noise
// are judged there, in kT.
import { sumOver } from "../numerics/arrays.js";
import type { Rows } from "../numerics/linear-algebra.js";
import { applyStencils, type Stencil } from "../numerics/regression.js";
import { visitBasis } from "./problem/pair-model.js";
import type { Problem } from "./problem/problem.js";

export interface TableRows {
  /** u at every row. Within the wall this is its value at the foot. */
  valuesOf(coefficients: readonly number[]): number[];
  /** The variance of u at every row, from vectors whose outer products sum to the covariance. */
  varianceOf(noise: Rows): number[];
  /** The entries from where g passes one half: the range of Ng's scalar product. */
  occupied(values: readonly number[]): number[];
  /** The entries from the first peak of g on: the range of the tolerance. */
  scored(values: readonly number[]): number[];
}

export function tableRowsOf({ fitted }: Problem): TableRows {
  const stencils = fitted.flatMap((model) =>
    model.rows.map((r) => {
      const stencil: Stencil = { indices: [], weights: [] };
      visitBasis(model, r, (k, value) => {
        stencil.indices.push(model.offset + k);
        stencil.weights.push(value);
      });
      return stencil;
    }),
  );
  const from = (mark: "rise" | "peak") => {
    const mask = fitted.flatMap(({ rows, marks }) =>
      rows.map((r) => r >= Math.min(marks[mark], marks.peak)),
    );
    return (values: readonly number[]): number[] => values.filter((_, row) => mask[row]);
  };
  return {
    valuesOf: (coefficients) => applyStencils(stencils, coefficients),
    varianceOf(noise) {
      const values = noise.map((vector) => applyStencils(stencils, vector));
      return stencils.map((_, row) => sumOver(values.length, (i) => values[i][row] ** 2));
    },
    occupied: from("rise"),
    scored: from("peak"),
  };
}
