// The energy of a bonded type whose potential the user gave.
import { refusal } from "../../shared/errors.js";
import type { Curve, Potential } from "../../shared/generated/iozi/v1/job.js";
import type { BondedType } from "../../shared/generated/iozi/v1/topology.js";
import { bondedName } from "../../shared/molecules.js";
import { clamp } from "../numerics/arrays.js";
import { type RadialFunction, tableFunction } from "../potential/evaluate.js";
import { type Coordinate, coordinateOf, turnedAbove } from "./coordinate.js";
import { NAMED_BONDED } from "./named.js";

/** In kT. Past the end of its table, a bond that does not rise more steeply climbs this much over the table's length. */
const LEAST_RISE = 100;

/** Outside its rows a table goes on with its last slope. Only a table over a whole turn closes on itself. */
function continued(table: Curve, coordinate: Coordinate): RadialFunction {
  const [{ x, y }, inside] = [table, tableFunction(table)];
  const last = x.length - 1;
  const least = coordinate.isLength ? LEAST_RISE / (x[last] - x[0]) : 0;
  const down = Math.max(0, (y[0] - y[1]) / (x[1] - x[0]));
  const up = Math.max(least, (y[last] - y[last - 1]) / (x[last] - x[last - 1]));
  const from = (x[0] + x[last] - (coordinate.high - coordinate.low)) / 2;
  return (given) => {
    const at = turnedAbove(coordinate, from, given);
    const end = clamp(at, x[0], x[last]);
    return inside(end) + (at < end ? down * (end - at) : up * (at - end));
  };
}

/** In kT, over a length or over degrees. */
export function heldEnergy({ form }: Potential, type: BondedType): RadialFunction {
  const coordinate = coordinateOf(type);
  if (form?.$case === "table") return continued(form.value, coordinate);
  if (form?.$case === "named") {
    const [{ name, parameters }, { low, isLength }] = [form.value, coordinate];
    const scale = (x: number): number =>
      isLength ? x : (Math.PI / 180) * turnedAbove(coordinate, low, x);
    return (x) => NAMED_BONDED[name].energy(x, parameters, scale);
  }
  throw refusal(`the potential of ${bondedName(type)} has no form`, "Give a file or a name.");
}
