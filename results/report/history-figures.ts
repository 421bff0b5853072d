import type { Job } from "../../shared/generated/iozi/v1/job.js";
import type { IterationSummary, Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { stateNames } from "../../shared/files/file-names.js";
import { fitsCurves } from "../measured-curves.js";
import type { Figure, Mark } from "./figure.js";
import type { LegendEntry } from "./legend.js";
import { COLOURS, CROSS, GREY } from "./look.js";
import {
  crosses,
  dashed,
  dots,
  errorBar,
  extent,
  line,
  type Point,
  wholeDecades,
} from "./marks.js";

/** A longer run is drawn as a line alone. */
const MOST_MARKERS = 60;

function iterationAxis(history: readonly IterationSummary[]): Figure["x"] {
  const last = history[history.length - 1].iteration;
  const stride = [1, 2, 5, 10, 20, 50, 100].find((step) => last / step <= 10) ?? 200;
  const ticks = Array.from({ length: last / stride }, (_, i) => (i + 1) * stride);
  return { label: "iteration", domain: [0.5, last + 0.5], ticks };
}

function joinedDots(points: Point[], colour: string): Mark[] {
  return [line(points, colour), dots(points.length > MOST_MARKERS ? [] : points, colour)];
}

function convergenceFigure(job: Job, outcome: Outcome): Figure {
  const history = outcome.iterations;
  const series = (key: "residual" | "noise" | "error" | "misfit", rows = history): Point[] =>
    rows.map((row): Point => [row.iteration, row[key]]).filter(([, y]) => y > 0 && y < Infinity);
  const [residual, noise] = [series("residual"), series("noise")];
  const [error, misfit] = [series("error"), series("misfit")];
  const undone = history.filter((row) => row.takenBack);
  const takenBack = series("residual", undone);
  const x = iterationAxis(history);
  const tolerance = outcome.tightenings.at(-1)?.tolerance ?? job.options?.tolerance;
  const goal = tolerance ? x.domain.map((at): Point => [at, tolerance]) : [];
  const entries: [Point[], LegendEntry][] = [
    [residual, { label: "change of u", symbol: "line", colours: [COLOURS[0]] }],
    [noise, { label: "its noise", symbol: "dashed", colours: [COLOURS[0]] }],
    [error, { label: "error of u", symbol: "line", colours: [COLOURS[1]] }],
    [goal, { label: "tolerance", symbol: "dashed", colours: [COLOURS[1]] }],
    [takenBack, { label: "taken back", marker: CROSS }],
  ];
  return {
    name: "convergence",
    title: "Convergence",
    caption: `The rms change of u that each iteration asks for, the simulation’s share of the largest error of u, and below them the rms difference between ${fitsCurves(outcome) ? "the measured curves and their models" : "g and its target"}.`,
    x,
    legend: entries.filter(([points]) => points.length > 0).map(([, entry]) => entry),
    panels: [
      {
        label: "energy / kT",
        domain: wholeDecades(entries.flatMap(([points]) => points.map(([, y]) => y))),
        logarithmic: true,
        height: 180,
        marks: [
          dashed(noise, COLOURS[0]),
          dashed(goal, COLOURS[1]),
          ...joinedDots(error, COLOURS[1]),
          ...joinedDots(residual, COLOURS[0]),
          crosses(takenBack),
        ],
      },
      {
        label: fitsCurves(outcome) ? "misfit" : "misfit of g",
        domain: wholeDecades(misfit.map(([, y]) => y)),
        logarithmic: true,
        height: 84,
        marks: joinedDots(misfit, GREY),
      },
    ],
  };
}

function pressureFigure(job: Job, history: readonly IterationSummary[]): Figure {
  const x = iterationAxis(history);
  const states = job.states.map(({ pressure }, state) => ({
    colour: COLOURS[state % COLOURS.length],
    goal: pressure === undefined ? [] : x.domain.map((at): Point => [at, pressure]),
    rows: history
      .filter(({ pressures, takenBack }) => !takenBack && Number.isFinite(pressures[state]?.value))
      .map(({ iteration, pressures }) => {
        const { value, error } = pressures[state];
        return { iteration, value, low: value - error, high: value + error };
      }),
  }));
  const values = states.flatMap(({ rows, goal }) => [
    ...rows.flatMap(({ value, low, high }) => [value, low, high]),
    ...goal.map(([, y]) => y),
  ]);
  const marks = states.flatMap(({ rows, goal, colour }) => [
    dashed(goal, colour),
    ...(rows.length > MOST_MARKERS ? [] : rows).map(({ iteration, low, high }) =>
      errorBar(iteration, low, high, colour),
    ),
    ...joinedDots(
      rows.map(({ iteration, value }) => [iteration, value]),
      colour,
    ),
  ]);
  const labels = states.length > 1 ? stateNames(job) : ["simulation"];
  const legend = labels.map((label, i): LegendEntry => ({
    label,
    symbol: "line",
    colours: [states[i].colour],
  }));
  const aimed = states.filter(({ goal }) => goal.length > 0).map(({ colour }) => colour);
  if (aimed.length > 0) legend.push({ label: "target", symbol: "dashed", colours: aimed });
  return {
    name: "pressure",
    title: "Pressure",
    caption: "The virial pressure over that of an ideal gas, with one standard error.",
    x,
    legend,
    panels: [{ label: "pressure βp / n", domain: extent(values, 0.1), height: 278, marks }],
  };
}

export function historyFigures(job: Job, outcome: Outcome): Figure[] {
  if (outcome.iterations.length === 0) return [];
  return [convergenceFigure(job, outcome), pressureFigure(job, outcome.iterations)];
}
