// The columns of a bonded table. Whole degrees would pass for row numbers, and no tail tells a value.
import {
  type Choice,
  chooseColumns,
  columnLabel,
  type Grid,
  type Request,
  roleAt,
} from "./choose-columns.js";

/** The position, the value, and an error if the header calls it one. */
export function columnsInOrder(grid: Grid, request: Request): Choice {
  if (request.columns) return chooseColumns(grid, request);
  const { columns, rows } = grid;
  // LAMMPS and pandas number the rows.
  const isNumbered =
    columns.length > 2 &&
    roleAt(grid, columns[2]) !== "error" &&
    rows[0].values[columns[0]] <= 1 &&
    rows.every(({ values }, i) => values[columns[0]] === rows[0].values[columns[0]] + i) &&
    rows.every(({ values }, i) => i === 0 || values[columns[1]] > rows[i - 1].values[columns[1]]);
  const [x, y, third] = columns.slice(isNumbered ? 1 : 0);
  if (third === undefined || request.quantity === "u") return { x, curves: [{ y }], notes: [] };
  if (roleAt(grid, third) === "error") return { x, curves: [{ y, error: third }], notes: [] };
  return { x, curves: [{ y }], notes: [`column ${columnLabel(grid, third)} unused`] };
}
