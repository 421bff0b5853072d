// The nuisance parameters of g: the ways in which a table of it may be off.
import { Normalization } from "../../shared/generated/iozi/v1/job.js";
import type { Averages } from "../ensemble/observe.js";
import { betweenMolecules, closedBoxShape, normalizationShape } from "../targets/finite-size.js";
import type { StateModel } from "../targets/state-model.js";
import type { Nuisance } from "./observable.js";

interface OfBins extends Omit<Nuisance, "effect"> {
  /** The change of g in a bin, for each unit of the parameter. */
  change(g: readonly number[], pair: number, bin: number): number;
}
type Source = (state: StateModel, simulated: Averages) => OfBins[];

/** From this N on, the two normalisations are one. */
const VAST = 1e6;
/** The correction for the size of the box is right to first order only. This share of it may be wrong. */
const SECOND_ORDER = 0.5;
/** The relative error of a g that was divided by the level of its own tail. */
const RESCALED_LEVEL = 0.001;
/** A g that was cut by hand was worked on in other ways too: the relative errors of its level, and of each stretch. */
const CUT_LEVEL = 0.01;
const CUT_RIPPLES = 0.002;
/** The relative error of the pairs that are put back into a cut core, and of the steepness of their wall. */
const RESTORED = 0.5;
/** The usual size of a wrong normalisation. */
const WRONG_LEVEL = 0.01;
/** A g that starts above this has lost enough pairs to matter, if it was cut: those in about this share of r. */
const [JUMP, LOST_WALL] = [0.01, 0.02];

/** The relative error of a stretch of g that no parameter describes. */
export const ripplesOf = ({ cuts }: StateModel, pair: number): number =>
  cuts[pair] ? CUT_RIPPLES : 0;

const boxSize: Source = (state, simulated) => {
  const [{ size, box }, shape] = [state, closedBoxShape(state, simulated)];
  const error = Math.hypot(size.inverseError, SECOND_ORDER * (size.inverse - 1 / box.total));
  return [
    {
      name: "size of the box",
      prior: { error },
      change: (g, pair, bin) => betweenMolecules(state, g[bin]) * shape[pair],
    },
  ];
};

const normalization: Source = (state) => {
  const [{ normalization: stated, particles, inverse, inverseError }, shape] = [
    state.size,
    normalizationShape(state),
  ];
  if (stated === Normalization.N_SQUARED || 1 / inverse > VAST) return [];
  if (stated === Normalization.UNSPECIFIED && particles !== undefined) {
    const prior = { mean: inverse, error: 0 };
    return [
      { name: "N(N−1)", fault: "minusOne", prior, change: (g, pair, bin) => g[bin] * shape[pair] },
    ];
  }
  const error = stated === Normalization.N_MINUS_ONE ? inverseError : inverse;
  return [
    { name: "normalisation", prior: { error }, change: (g, pair, bin) => g[bin] * shape[pair] },
  ];
};

const level: Source = ({ point, cuts }) =>
  point.targets.flatMap(({ rescaled }, own): OfBins[] => {
    const change: OfBins["change"] = (g, pair, bin) => (pair === own ? g[bin] : 0);
    const error = cuts[own] ? CUT_LEVEL : rescaled ? RESCALED_LEVEL : 0;
    return [
      { name: `level of pair ${own}`, prior: { error }, change },
      { name: "wrong level", fault: "level", prior: { error: WRONG_LEVEL }, change },
    ];
  });

const cutCore: Source = ({ cuts, centres, g }) =>
  cuts.flatMap((cut, own) => {
    if (!cut) return [];
    const isInside = (pair: number, bin: number): boolean => pair === own && centres[bin] < cut.r;
    // Deep in the wall, the ratio of the two would overflow.
    const height = (bin: number): number => Math.log(cut.g) - Math.log(g[own]?.g[bin] || cut.g);
    return [(): number => 1, height].map((shape, i) => ({
      name: `term ${i} of the cut core of pair ${own}`,
      prior: { error: RESTORED },
      change: (values, pair, bin) => (isInside(pair, bin) ? values[bin] * shape(bin) : 0),
    }));
  });

/** A g that jumps from zero has a hard core, or was cut too high up its wall for that to show. */
const jumpAtCore: Source = ({ g, cuts, edges }) =>
  g.flatMap((target, own): OfBins[] => {
    const first = target?.g.findIndex((value) => value > 0) ?? 0;
    if (!target || cuts[own] || first < 1 || target.g[first] < JUMP) return [];
    const bins = (LOST_WALL * edges[first]) / (edges[first + 1] - edges[first]);
    const change: OfBins["change"] = (values, pair, bin) =>
      pair === own && bin === first ? values[bin] : 0;
    return [{ name: `lost pairs ${own}`, fault: "cutCore", prior: { error: bins }, change }];
  });

export const NUISANCES_OF_G: readonly Source[] = [
  boxSize,
  normalization,
  level,
  cutCore,
  jumpAtCore,
];
