// The target distribution of each bonded type, as a plain histogram.
import { sum } from "d3-array";
import { refusal } from "../../shared/errors.js";
import { Curve } from "../../shared/generated/iozi/v1/job.js";
import { BondedKind, type BondedType } from "../../shared/generated/iozi/v1/topology.js";
import { bondedName } from "../../shared/molecules.js";
import { checkEvenBins, stepOf } from "../checks/check-molecules.js";
import type { StateSettings } from "../options/options.js";
import type { Table } from "../tables/table.js";
import { byType, readBondedTable } from "./bonded-tables.js";
import type { ReadingLog } from "./reading-log.js";
import { splitPairKey } from "./species.js";

const RADIANS = Math.PI / 180;

/** The same linear map for the values, their errors and their blocks. */
function transform(curve: Curve, map: (values: number[]) => number[]): void {
  curve.y = map(curve.y);
  if (curve.error.length > 0) curve.error = map(curve.error);
  for (const block of curve.blocks) block.values = map(block.values);
}

/** Multiplies by the volume of each bin. */
function restoreJacobian({ curves: [{ curve }], notes }: Table, { kind }: BondedType): void {
  if (kind === BondedKind.DIHEDRAL) return;
  const half = stepOf(curve) / 2;
  const within = (x: number): number =>
    kind === BondedKind.BOND
      ? Math.max(0, x) ** 3
      : -Math.cos(RADIANS * Math.max(0, Math.min(180, x)));
  const volumes = curve.x.map((x) => (within(x + half) - within(x - half)) / (2 * half));
  transform(curve, (values) => values.map((value, i) => value * volumes[i]));
  notes.push(`multiplied by ${kind === BondedKind.BOND ? "r²" : "sin θ"}`);
}

/** A plain histogram of angles falls to zero at 180°, as sin θ does. */
function checkStraightEnd({ x, y, source }: Curve, log: ReadingLog): void {
  const [step, last] = [x[1] - x[0], y.length - 1];
  const isLevel = y[last] > 0.2 * Math.max(...y.slice(-400)) && y[last] > 0.8 * y[last - 2];
  if (x[last] < 180 - step || step > 6 || !isLevel) return;
  const finding = `${source} does not fall to zero at 180°, as a plain histogram of angles must.`;
  log.find("jacobian-unsure", finding);
}

/**
 * Puts the bins of a dihedral between −180° and 180°, where a bin that passes an end counts only up to it.
 * A grid of points from 0 to 360°, or from −180° to 180°, has its first bin again as its last, and each of
 * the two holds either the whole of it or a half.
 */
function aroundZero(table: Table): void {
  const { curve } = table.curves[0];
  const { x, y } = curve;
  const [step, last] = [stepOf(curve), x.length - 1];
  const span = x[last] - x[0];
  if (span > 360 + step / 2) {
    const problem = "the dihedrals run over more than a whole turn";
    throw refusal(problem, "Give one turn, in degrees or radians.", { file: curve.source });
  }
  const slack = step / 20;
  if (x[0] - step / 2 > -180 - slack && x[last] + step / 2 < 180 + slack) return;
  const closes = span > 360 - step / 2;
  const halves = closes && y[0] + y[last] < 0.75 * (y[1] + y[last - 1]);
  const bins = x.map((centre, i) => {
    const from = closes && i === 0 ? centre : centre - step / 2;
    const to = closes && i === last ? x[0] + 360 : centre + step / 2;
    return { from, to, width: halves ? to - from : step };
  });
  const first = Math.ceil((-180 + slack - step / 2 - x[0]) / step);
  const count = Math.floor((180 - slack + step / 2 - x[0]) / step) - first + 1;
  const centres = Array.from({ length: count }, (_, i) => x[0] + (first + i) * step);
  const shares = centres.map((centre) => {
    const [low, high] = [Math.max(-180, centre - step / 2), Math.min(180, centre + step / 2)];
    return [-360, 0, 360].flatMap((turn) => {
      const near = Math.round((centre + turn - x[0]) / step);
      return [near - 1, near, near + 1].flatMap((row) => {
        if (row < 0 || row > last) return [];
        const { from, to, width } = bins[row];
        const overlap = Math.min(to, high + turn) - Math.max(from, low + turn);
        return overlap > 1e-9 * step ? [{ row, share: overlap / width }] : [];
      });
    });
  });
  transform(curve, (values) => shares.map((own) => sum(own, (one) => one.share * values[one.row])));
  curve.x = centres;
  const { lines } = table.curves[0];
  table.curves[0].lines = shares.map((own) => lines[own[0]?.row ?? 0]);
  table.notes.push("bins laid from -180 to 180 degrees");
}

/** One for each type; it has no rows where none is given. */
export async function readDistributions(
  { distributions = [], jacobian }: StateSettings,
  types: readonly BondedType[],
  log: ReadingLog,
  where: string,
): Promise<Curve[]> {
  const entries = distributions.map((entry) => splitPairKey(entry));
  const curves: Curve[] = [];
  for (const [i, source] of byType(entries, types, "--distributions").entries()) {
    if (source === undefined) {
      curves.push(Curve.create());
      continue;
    }
    const [type, what] = [types[i], `the distribution of ${bondedName(types[i])}${where}`];
    const table = await readBondedTable(source, { type, what, request: { quantity: "p" } }, log);
    const [read] = table.curves;
    checkEvenBins(read, what);
    if (jacobian === "divided") restoreJacobian(table, type);
    else if (type.kind === BondedKind.ANGLE && !jacobian) checkStraightEnd(read.curve, log);
    if (type.kind === BondedKind.DIHEDRAL) aroundZero(table);
    log.add(what, table);
    curves.push(read.curve);
  }
  return curves;
}
