// A measured curve beside its model, with the residuals in standard errors.
import type { Job } from "../../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { withError } from "../../shared/message-text.js";
import { type MeasuredCurve, measuredCurves } from "../measured-curves.js";
import { axisLabel, over } from "../units.js";
import { ofState, sentences } from "./captions.js";
import type { Figure, Panel } from "./figure.js";
import type { LegendEntry } from "./legend.js";
import { COLOURS, MARKERS } from "./look.js";
import { band, extent, level, line, markers, pointsOf, wholeDecades } from "./marks.js";

const [COLOUR] = COLOURS;
/** An intensity that falls by more than this factor gets a logarithmic axis. */
const LINEAR_SPAN = 30;
/** In standard errors: the band, and the least height of the panel of residuals. */
const [ALLOWED, LEAST_REACH] = [2, 3.5];

function curvePanel({ quantity, position, data, model }: MeasuredCurve): Panel {
  // A model that has gone astray must not flatten the data.
  const [floor, ceiling] = extent(data.y, 0.5);
  const values = [...data.y, ...(model?.y ?? []).filter((y) => y > floor && y < ceiling)];
  const positive = values.filter((value) => value > 0);
  const [low, high] = extent(positive, 0);
  const logarithmic = quantity === "I" && low > 0 && high > LINEAR_SPAN * low;
  return {
    label: over(`${quantity}(${position})`, quantity === "I" ? "(input unit)" : ""),
    domain: logarithmic ? wholeDecades(positive) : extent([0, ...values]),
    logarithmic,
    height: 200,
    marks: [
      markers(pointsOf(data.x, data.y), MARKERS[0]),
      model && line(pointsOf(model.x, model.y), COLOUR, 1.6),
    ],
  };
}

function residualPanel({ data, model }: MeasuredCurve): Panel[] {
  if (!model) return [];
  // A row without any error, as in an empty core, has no finite residual and is left out.
  const residuals = pointsOf(
    data.x,
    model.y.map((y, i) => (y - data.y[i]) / Math.hypot(data.error[i] ?? 0, model.error[i] ?? 0)),
  );
  const [, largest] = extent([0, ...residuals.map(([, size]) => Math.abs(size))], 0.1);
  const reach = Math.max(LEAST_REACH, largest);
  const ends = [data.x[0], data.x[data.x.length - 1]];
  const marks = [
    band(ends, [-ALLOWED, -ALLOWED], [ALLOWED, ALLOWED], COLOUR),
    level(0),
    line(residuals, COLOUR, 1),
  ];
  return [{ label: "residual / error", domain: [-reach, reach], height: 100, marks }];
}

function caption({ data, model, scale, background }: MeasuredCurve, logarithmic = false): string {
  const nuisances = Object.entries({ scale, background }).flatMap(([name, estimate]) =>
    estimate?.error ? `a ${name} of ${withError(estimate).replace(/^(\(?)-/, "$1−")}` : [],
  );
  return sentences(
    data.source && `From ${data.source}.`,
    model
      ? `The model is what the instrument would measure of the simulated fluid${nuisances.length > 0 ? `, with ${nuisances.join(" and ")}` : ""}. The residual is the model less the data, in standard errors of the two together, and its band is ±${ALLOWED}.`
      : "The data, as they were read.",
    logarithmic &&
      data.y.some((value) => value <= 0) &&
      "Values that are not above zero have no place on the logarithmic axis.",
  );
}

export function curveFigures(job: Job, outcome: Outcome | undefined, state: number): Figure[] {
  const legend: LegendEntry[] = [
    { label: "data", marker: MARKERS[0] },
    { label: "model", symbol: "line", colours: [COLOUR] },
  ];
  return measuredCurves(job, outcome, state).map((curve) => {
    const panel = curvePanel(curve);
    return {
      name: curve.stem,
      title: `Measured ${curve.name}${ofState(job, state)}`,
      caption: caption(curve, panel.logarithmic),
      x: { label: axisLabel(job, curve.position), domain: extent([0, ...curve.data.x], 0) },
      legend: legend.slice(0, curve.model ? 2 : 1),
      panels: [panel, ...residualPanel(curve)],
    };
  });
}
