import { Curve, type Job } from "../../shared/generated/iozi/v1/job.js";
import type { Outcome, PairOutcome } from "../../shared/generated/iozi/v1/outcome.js";
import { cutAt, potentialFunction } from "../../physics/potential/evaluate.js";
import { comparisonOf } from "../comparison.js";
import { errorScope, priorRanges } from "../error-scope.js";
import { axisLabel, secondUnit } from "../units.js";
import type { Interval } from "./axes.js";
import { energyCaption, sentences } from "./captions.js";
import type { Figure, Mark, Panel } from "./figure.js";
import { type LegendEntry, MEANINGS } from "./legend.js";
import { COLOURS, GREY, INK } from "./look.js";
import {
  bars,
  dashed,
  dotted,
  errorBand,
  extent,
  level,
  line,
  type Point,
  pointsOf,
  strip,
  stripLabel,
} from "./marks.js";
import { type PairGroup, pairGroups } from "./pair-groups.js";
import { sampled, type Viewed, viewOf } from "./potential-view.js";

interface Drawn extends PairOutcome, Viewed {
  name?: string;
  colour: string;
  /** The rows that the data fix; none of a pair that was given. Elsewhere the band would fill the panel. */
  rows: Curve;
  guess: Point[];
  /** The potential of `--compare`, and u less that one at `rows`. */
  known: Point[];
  difference: Point[];
}

function drawn(job: Job, outcome: Outcome, member: PairGroup["members"][number]): Drawn {
  const [pair, { compared }, { cutoff }] = [
    outcome.pairs[member.pair],
    job.pairs[member.pair],
    outcome,
  ];
  const { potential, held, seed, extrapolatedBelow } = pair;
  const table = (held ? undefined : pair.table) ?? Curve.create();
  const fixed = (values: number[]): number[] =>
    values.filter((_, i) => table.x[i] >= extrapolatedBelow);
  const rows = Curve.create({ x: fixed(table.x), y: fixed(table.y), error: fixed(table.error) });
  // A table says nothing further in than its first row.
  const begins = compared?.form?.$case === "table" ? compared.form.value.x[0] : 0;
  const stated = (points: Point[]): Point[] => points.filter(([r]) => r >= begins);
  const u = compared && cutAt(compared, cutoff);
  const known = u ? stated(sampled(u, cutoff)) : [];
  // Beside other curves the first guess is only clutter.
  const guess = job.pairs.length === 1 && !u && !held ? pointsOf(table.x, seed) : [];
  // The view takes in the lower edge of the band, as far as 1 kT.
  const floor = pointsOf(
    rows.x,
    rows.y.map((value, i) => value - Math.min(1, 2 * rows.error[i])),
  ).filter(([r]) => r >= pair.firstPeak);
  return {
    ...pair,
    ...member,
    rows,
    guess,
    known,
    difference: u ? stated(rows.x.map((r, i) => [r, rows.y[i] - u(r)])) : [],
    curve: potential ? sampled(potentialFunction(potential, cutoff), cutoff) : [],
    others: [...guess, ...known, ...floor],
    g: outcome.states[0].fits.at(member.pair)?.g,
  };
}

/** One that no pair has, and that shows on top of a fit that it agrees with. */
const knownColour = (pairs: Drawn[]): string => (pairs.length > 1 ? INK : COLOURS[4]);

function energyPanel(job: Job, pairs: Drawn[], domain: Interval, shaded?: Interval): Panel {
  return {
    label: "u(r) / kT",
    second: secondUnit(job, "u(r)"),
    domain,
    height: 230,
    marks: [
      level(0),
      shaded && strip(shaded),
      shaded && stripLabel(shaded, "extrapolated"),
      ...pairs.flatMap((pair) => [errorBand(pair.rows, pair.colour), dashed(pair.guess, GREY)]),
      ...pairs.map(({ curve, colour }) => line(curve, colour, 2)),
      ...pairs.map(({ known }) => line(known, knownColour(pairs), 1.8, "4 6")),
      ...pairs.map((pair, lane) => bars(priorRanges(pair), lane, pair.colour)),
    ],
  };
}

/** The largest size from the first peak of g on. Nearer the wall all errors soar. */
function reachOf(pairs: Drawn[], pointsOfPair: (pair: Drawn) => Point[]): number {
  const sizes = pairs.flatMap((pair) =>
    pointsOfPair(pair).map(([r, value]) => (r >= pair.firstPeak ? Math.abs(value) : 0)),
  );
  return extent(sizes, 0)[1];
}

const errorsOf = ({ rows }: Drawn): Point[] => pointsOf(rows.x, rows.error);

function errorPanel(job: Job, pairs: Drawn[], shade?: Mark): Panel {
  const marks = pairs.flatMap((pair) => {
    const prior = pointsOf(pair.table?.x ?? [], pair.priorError);
    const fixed = prior.filter(([r]) => r >= pair.extrapolatedBelow);
    return [line(errorsOf(pair), pair.colour), dotted(fixed, pair.colour)];
  });
  const domain: Interval = [0, 1.8 * reachOf(pairs, errorsOf)];
  return {
    label: "error / kT",
    second: secondUnit(job),
    domain,
    height: 70,
    marks: [shade, ...marks],
  };
}

function differencePanel(job: Job, pairs: Drawn[], shade?: Mark): Panel {
  const reach =
    1.4 *
    Math.max(
      2 * reachOf(pairs, errorsOf),
      reachOf(pairs, (pair) => pair.difference),
    );
  const marks = [
    shade,
    ...pairs.map(({ rows, colour }) => errorBand({ ...rows, y: rows.x.map(() => 0) }, colour)),
    level(0),
    ...pairs.map(({ difference, colour }) => line(difference, colour, 1.5)),
  ];
  return {
    label: "(u − known) / kT",
    second: secondUnit(job),
    domain: [-reach, reach],
    height: 104,
    marks,
  };
}

function legendOf(pairs: Drawn[], scored: boolean): LegendEntry[] {
  const where = (
    test: (pair: Drawn) => number,
    entry: (colours: string[]) => LegendEntry,
  ): LegendEntry[] => {
    const colours = pairs.filter((pair) => test(pair) > 0).map(({ colour }) => colour);
    return colours.length > 0 ? [entry(colours)] : [];
  };
  return [
    ...pairs.map(({ name, colour, rows }): LegendEntry => ({
      label: name ?? (rows.x.length > 0 ? "fitted" : "given"),
      symbol: "line",
      colours: [colour],
    })),
    ...where(({ rows }) => rows.x.length, MEANINGS.errors),
    ...where(
      ({ known }) => known.length,
      () => ({ label: "known", symbol: "dashed", colours: [knownColour(pairs)] }),
    ),
    ...where(
      ({ guess }) => guess.length,
      () => MEANINGS.guess,
    ),
    ...where(
      ({ priorError }) => (scored ? 0 : priorError.length),
      (colours) => ({ label: "error from the prior", symbol: "dotted", colours }),
    ),
    ...where(
      (pair) => priorRanges(pair).length,
      (colours) => ({ label: "mostly from the prior", symbol: "bar", colours }),
    ),
  ];
}

function fitCaption(outcome: Outcome, fitted: Drawn[], scored: boolean): string {
  const { holds, omits } = errorScope(outcome, fitted);
  return sentences(
    scored
      ? `The lower panel is u less the known potential, in a band of two standard errors. These come from ${holds}, and leave out ${omits}.`
      : `The lower panel is one standard error, from ${holds}. It leaves out ${omits}.`,
    fitted.some((pair) => priorRanges(pair).length > 0)
      ? "Under the bars at the top, the error comes more from the prior than from noise."
      : fitted.some(({ priorError }) => priorError.length > 0) &&
          "The data outweigh the prior wherever u is fitted.",
  );
}

function potentialFigure(job: Job, outcome: Outcome, group: PairGroup): Figure {
  const pairs = group.members.map((member) => drawn(job, outcome, member));
  const fitted = pairs.filter(({ rows }) => rows.x.length > 0);
  const scored = group.members.some(({ pair }) => comparisonOf(job, outcome, pair));
  const { x, y } = viewOf(pairs, outcome.cutoff);
  // Where no pair of the figure is fixed by the data.
  const edge = Math.min(...fitted.map(({ extrapolatedBelow }) => extrapolatedBelow));
  const shaded: Interval | undefined = fitted.length > 0 && edge > x[0] ? [x[0], edge] : undefined;
  const lower = scored ? differencePanel : errorPanel;
  return {
    name: group.stem("potential"),
    title: "Pair potential",
    caption: sentences(
      energyCaption(job),
      fitted.length > 0
        ? fitCaption(outcome, fitted, scored)
        : "This potential was given, not fitted.",
      shaded && "In the grey strip the data do not fix u.",
    ),
    x: { label: axisLabel(job, "r"), domain: x },
    legend: legendOf(pairs, scored),
    panels: [
      energyPanel(job, pairs, y, shaded),
      ...(fitted.length > 0 ? [lower(job, fitted, shaded && strip(shaded))] : []),
    ],
  };
}

export function potentialFigures(job: Job, outcome: Outcome): Figure[] {
  return pairGroups(job).map((group) => potentialFigure(job, outcome, group));
}
