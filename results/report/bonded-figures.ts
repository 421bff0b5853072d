// The potential and the distributions of each type of bond, angle and dihedral.
import { range } from "d3-array";
import type { Curve, Job } from "../../shared/generated/iozi/v1/job.js";
import type { BondedOutcome, Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { BONDED_WELL } from "../bonded-result.js";
import { distributionStem, type NamedType } from "../bonded-types.js";
import { axisUnit, inverse, over, secondUnit } from "../units.js";
import type { Axis, Interval } from "./axes.js";
import { energyCaption, ofState, sentences } from "./captions.js";
import type { Figure, Panel } from "./figure.js";
import { MEANINGS } from "./legend.js";
import { COLOURS, GREY, MARKERS } from "./look.js";
import { dashed, errorBand, extent, level, line, pointsOf, strip, stripLabel } from "./marks.js";
import { curvesOf, RESIDUAL_CAPTION, targetPanels } from "./target-panels.js";

const [COLOUR] = COLOURS;
/** In kT: how far up its walls a term is shown. */
const SHOWN = 8;

/** A dihedral is shown whole, and other terms over the places that they visit. */
function axisOf(job: Job, { word, symbol, unit }: NamedType, visited: number[]): Axis {
  const [low, high] = extent(visited, 0.08);
  if (word === "bond")
    return { label: over("bond length r", axisUnit(job)), domain: [Math.max(0, low), high] };
  const label = over(`${word} ${symbol}`, unit);
  if (word === "dihedral") return { label, domain: [-180, 180], ticks: range(-180, 181, 60) };
  const step = high - low > 75 ? 30 : 10;
  const from = Math.max(0, step * Math.floor(low / step));
  const to = Math.min(180, step * Math.ceil(high / step));
  return { label, domain: [from, to], ticks: range(from, to + 1, step) };
}

/** Where the data fix u, and where not. A dihedral's range may run through trans, and so off both ends. */
function rangesOf(
  { extrapolatedBelow: from, extrapolatedAbove: to }: BondedOutcome,
  [low, high]: Interval,
): Record<"fixed" | "shaded", Interval[]> {
  const middle: Interval = [Math.min(from, to), Math.max(from, to)];
  const ends = (
    [
      [low, middle[0]],
      [middle[1], high],
    ] satisfies Interval[]
  ).filter(([a, b]) => b > a);
  return from <= to ? { fixed: [middle], shaded: ends } : { fixed: ends, shaded: [middle] };
}

function potentialFigure(job: Job, type: NamedType, bonded: BondedOutcome, table: Curve): Figure {
  const { held, seed } = bonded;
  const x = axisOf(
    job,
    type,
    table.x.filter((_, i) => table.y[i] < SHOWN),
  );
  const top = Math.min(SHOWN, Math.max(1, ...table.y));
  const { fixed, shaded } = rangesOf(bonded, x.domain);
  const pieces = fixed.map(([from, to]) => {
    const within = (all: number[]): number[] =>
      all.filter((_, i) => table.x[i] >= from && table.x[i] <= to);
    return { x: within(table.x), y: within(table.y), error: within(table.error) };
  });
  const strips = shaded.map(strip);
  const fit = [
    ...strips,
    ...shaded.map((range) => stripLabel(range, "extrapolated")),
    ...pieces.map((piece) => errorBand(piece, COLOUR)),
    dashed(pointsOf(table.x, seed), GREY),
  ];
  const symbol = `u(${type.symbol})`;
  const energyPanel: Panel = {
    label: over(symbol, "kT"),
    second: secondUnit(job, symbol),
    domain: extent([0, top]),
    height: held ? 260 : 200,
    marks: [level(0), ...(held ? [] : fit), line(pointsOf(table.x, table.y), COLOUR, 2)],
  };
  const inWell = table.error.filter((_, i) => table.y[i] <= BONDED_WELL);
  const errorPanel: Panel = {
    label: "error / kT",
    second: secondUnit(job),
    domain: [0, 1.8 * extent([0, ...inWell], 0)[1]],
    height: 76,
    marks: [...strips, ...pieces.map(({ x, error }) => line(pointsOf(x, error), COLOUR))],
  };
  const meanings = [MEANINGS.errors([COLOUR]), MEANINGS.guess];
  return {
    name: type.stem,
    title: `Potential of ${type.name}`,
    caption: sentences(
      energyCaption(job),
      type.word === "dihedral" && "Trans is ±180°.",
      held
        ? "This potential was given, not fitted."
        : "Only differences of u matter, so the lower panel is one standard error of u less its mean.",
    ),
    x,
    legend: [{ label: type.name, symbol: "line", colours: [COLOUR] }, ...(held ? [] : meanings)],
    panels: held ? [energyPanel] : [energyPanel, errorPanel],
  };
}

function distributionFigure(
  job: Job,
  outcome: Outcome | undefined,
  type: NamedType,
  { state, x }: { state: number; x?: Axis },
): Figure[] {
  const read = { target: job.states[state].distributions.at(type.index), simulated: undefined };
  const fit = outcome?.states[state].distributions[type.index] ?? read;
  const fits = [{ ...fit, colour: COLOUR, marker: MARKERS[0] }];
  const [curves, symbol] = [curvesOf(fits), `P(${type.symbol})`];
  const values = curves.flatMap(({ y }) => y);
  if (values.length === 0) return [];
  const domain = extent([0, ...values]);
  const visited = curves.flatMap(({ x, y }) => x.filter((_, i) => y[i] > domain[1] / 1000));
  const unit = type.word === "bond" ? axisUnit(job) : "degree";
  return [
    {
      name: distributionStem(job, type, state),
      title: `Distribution of ${type.name}${ofState(job, state)}`,
      caption: fit.simulated
        ? sentences("The probability density.", fit.target && RESIDUAL_CAPTION)
        : "The target, as it was read.",
      x: x ?? axisOf(job, type, visited),
      ...targetPanels(fits, { label: over(symbol, outcome ? inverse(unit) : ""), domain }),
    },
  ];
}

/** The potential, and on the same axis the distribution in each state. */
export function bondedFigures(job: Job, outcome: Outcome | undefined, type: NamedType): Figure[] {
  const bonded = outcome?.bonded[type.index];
  const potential = bonded?.table ? [potentialFigure(job, type, bonded, bonded.table)] : [];
  const x = potential.at(0)?.x;
  return [
    ...potential,
    ...job.states.flatMap((_, state) => distributionFigure(job, outcome, type, { state, x })),
  ];
}
