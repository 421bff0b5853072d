import { sum } from "d3-array";
import { type Job, JobKind } from "../../shared/generated/iozi/v1/job.js";
import type { CurveFit, Outcome, PairFit } from "../../shared/generated/iozi/v1/outcome.js";
import { axisLabel } from "../units.js";
import { ofState, sentences } from "./captions.js";
import type { Figure } from "./figure.js";
import { extent, level } from "./marks.js";
import { pairGroups } from "./pair-groups.js";
import { curvesOf, type Fitted, RESIDUAL_CAPTION, targetPanels } from "./target-panels.js";

const QUANTITIES = [
  { symbol: "g", of: "r", title: "Radial distribution function" },
  { symbol: "S", of: "q", title: "Structure factor" },
] as const;

type Quantity = (typeof QUANTITIES)[number];

/** Times the spacing of the particles. The first peak of S lies near 2π, and long waves end well short of it. */
const SHORT_OF_PEAK = 4.5;

const CAPTIONS = {
  compared: RESIDUAL_CAPTION,
  read: "The target, as it was read.",
  simulated: "From the simulation; there is no target to compare with.",
  modelled: "Of the simulated fluid itself, without what the instrument does to it.",
  predicted: "A prediction of the fitted potential. It was not measured itself.",
};

function roleOf({ symbol }: Quantity, fits: Fitted[], measured: CurveFit[]): keyof typeof CAPTIONS {
  if (fits.some(({ simulated, target }) => simulated && target)) return "compared";
  if (fits.some(({ target }) => target)) return "read";
  if (measured.length === 0) return "simulated";
  return measured.some(({ quantity }) => quantity === symbol) ? "modelled" : "predicted";
}

function structureFigure(
  { job, state, measured }: { job: Job; state: number; measured: CurveFit[] },
  quantity: Quantity,
  fits: Fitted[],
): Omit<Figure, "name"> | undefined {
  const { symbol, of, title } = quantity;
  const curves = curvesOf(fits);
  if (curves.every(({ x }) => x.length === 0)) return undefined;
  const role = roleOf(quantity, fits, measured);
  const x = extent([0, ...curves.flatMap((curve) => curve.x)], 0);
  const spacing = sum(job.states[state].densities) ** (-1 / job.dimension);
  const longWaves = symbol === "S" && job.kind === JobKind.INVERT && x[1] * spacing < SHORT_OF_PEAK;
  // An inversion that has no S to fit measures these for its own use.
  if (longWaves && role === "simulated") return undefined;
  const y = extent([0, longWaves ? 0 : 1, ...curves.flatMap((curve) => curve.y)]);
  return {
    title: `${title}${longWaves ? " at long waves" : ""}${ofState(job, state)}`,
    caption: sentences(
      longWaves &&
        role === "compared" &&
        "The last iteration compared only these waves, since g holds the shorter ones.",
      symbol === "g" &&
        !!job.topology?.excludedBonds &&
        "The excluded pairs of a molecule are not counted.",
      CAPTIONS[role],
    ),
    x: { label: axisLabel(job, of), domain: longWaves ? [0, 1.05 * x[1]] : x },
    ...targetPanels(
      fits,
      { label: `${symbol}(${of})`, domain: y },
      { behind: level(1), simulation: role === "predicted" ? "prediction" : "simulation" },
    ),
  };
}

/** g and S of one state against their targets; the targets alone before the first iteration ends. */
export function structureFigures(job: Job, outcome: Outcome | undefined, state: number): Figure[] {
  const fitOf = (pair: number): Partial<PairFit> => {
    const target = job.states[state].targets.at(pair);
    return outcome?.states[state].fits[pair] ?? { targetG: target?.g, targetS: target?.s };
  };
  const measured = outcome?.states[state].curves ?? [];
  return pairGroups(job).flatMap((group) =>
    QUANTITIES.flatMap((quantity) => {
      const fits = group.members.map((member) => {
        const { g, s, targetG, targetS } = fitOf(member.pair);
        return quantity.symbol === "g"
          ? { ...member, simulated: g, target: targetG }
          : { ...member, simulated: s, target: targetS };
      });
      const figure = structureFigure({ job, state, measured }, quantity, fits);
      return figure ? [{ ...figure, name: group.stem(quantity.symbol, state) }] : [];
    }),
  );
}
