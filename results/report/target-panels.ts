// Simulated curves as coloured lines, over their targets as markers in ink, and the residuals below.
import { median } from "d3-array";
import type { Curve } from "../../shared/generated/iozi/v1/job.js";
import type { Axis } from "./axes.js";
import type { Figure, Mark, Panel } from "./figure.js";
import type { LegendEntry } from "./legend.js";
import { MARKERS } from "./look.js";
import { band, extent, level, line, markers, pointsOf } from "./marks.js";

export const RESIDUAL_CAPTION =
  "The residual is the simulation less the target, and its band is two standard errors.";

export interface Fitted {
  /** Only where a figure has several. */
  name?: string;
  simulated?: Curve;
  target?: Curve;
  colour: string;
  marker: string;
}

export function curvesOf(fits: readonly Fitted[]): Curve[] {
  return fits.flatMap(({ simulated, target }) => [simulated ?? [], target ?? []].flat());
}

function residualPanel(fits: readonly Fitted[]): Panel[] {
  const residuals = fits.flatMap(({ simulated, target, colour }) => {
    if (!simulated || !target) return [];
    const difference = target.y.map((value, i) => simulated.y[i] - value);
    // Where both are zero, as in an empty core, an error says nothing.
    const allowed = target.y.map((value, i) =>
      value === 0 && simulated.y[i] === 0
        ? 0
        : 2 * Math.hypot(simulated.error[i] ?? 0, target.error[i] ?? 0),
    );
    return [{ x: target.x, difference, below: allowed.map((e) => -e), allowed, colour }];
  });
  if (residuals.length === 0) return [];
  const sizes = residuals.flatMap(({ difference, allowed }) => [
    ...difference.map(Math.abs),
    median(allowed) ?? 0,
  ]);
  const [, reach] = extent([0, ...sizes], 0.2);
  const marks = [
    ...residuals.map(({ x, below, allowed, colour }) => band(x, below, allowed, colour)),
    level(0),
    ...residuals.map(({ x, difference, colour }) => line(pointsOf(x, difference), colour, 1)),
  ];
  return [{ label: "residual", domain: [-reach, reach], height: 76, marks }];
}

function legendOf(fits: readonly Fitted[], simulation: string): LegendEntry[] {
  const colours = fits.flatMap(({ simulated, colour }) => (simulated ? colour : []));
  const hasTarget = fits.some(({ target }) => target);
  const named = fits.flatMap(({ name, simulated, target, colour, marker }): LegendEntry[] =>
    name === undefined
      ? []
      : [{ label: name, symbol: simulated && "line", colours: [colour], marker: target && marker }],
  );
  const meanings: LegendEntry[] = [
    ...(hasTarget ? [{ label: "target", marker: MARKERS[0] }] : []),
    ...(colours.length > 0 ? [{ label: simulation, symbol: "line", colours } as const] : []),
  ];
  return [...named, ...(named.length === 0 || meanings.length > 1 ? meanings : [])];
}

/** `simulation` is what the legend calls the lines, and `behind` is drawn first. */
export function targetPanels(
  fits: readonly Fitted[],
  y: Axis,
  { simulation = "simulation", behind }: { simulation?: string; behind?: Mark } = {},
): Pick<Figure, "legend" | "panels"> {
  const marks = [
    behind,
    ...fits.map(({ target, marker }) => target && markers(pointsOf(target.x, target.y), marker)),
    ...fits.map(({ simulated: s, colour }) => s && line(pointsOf(s.x, s.y), colour, 1.6)),
  ];
  const residuals = residualPanel(fits);
  return {
    legend: legendOf(fits, simulation),
    panels: [{ ...y, height: residuals.length > 0 ? 200 : 260, marks }, ...residuals],
  };
}
