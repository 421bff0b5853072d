// The paper's update, βμ = βu + ln(g/g_T) − (γ + b) + (γ_T + b_T): IBI's, and what S says through
// the Ornstein–Zernike equation and a closure.
import { Closure, type Job } from "../../shared/generated/iozi/v1/job.js";
import { meanSpacing } from "../../shared/geometry.js";
import type { Problem } from "../inversion/problem.js";
import { ON_BINS_OF_G } from "../inversion/on-bins-of-g.js";
import { addScaled, sum } from "../numerics/arrays.js";
import { identity, type Rows, times, transposed } from "../numerics/linear-algebra.js";
import { sumsOf } from "../observables/bin-sums.js";
import { OBSERVABLES } from "../observables/index.js";
import { structureFactor } from "../observables/structure-factor.js";
import { hasLongWaves } from "../targets/binned-s.js";
import type { StateModel } from "../targets/state-model.js";
import { closureSeed } from "../theory/closure-seed.js";
import { CLOSURE_NAMES, indirectPotential } from "../theory/closure.js";
import {
  indirectSpectrum,
  inverseTransform,
  spectrumJacobian,
} from "../theory/ornstein-zernike.js";
import { pairFractions } from "../theory/target-gamma.js";
import type { Comparison } from "../update/comparison.js";
import { binWeights, ibi, mixingName } from "./ibi.js";
import type { InversionMethod, Rule } from "./method.js";

/** The step in γ of a numerical derivative. */
const STEP = 1e-6;

const transforms = new WeakMap<StateModel, Rows>();

/** The inverse Fourier transform from our shells to our bins, as [bin][shell]. */
function transformOf(state: StateModel): Rows {
  if (!transforms.has(state)) {
    const { spacing, dimension } = state.box;
    const y = state.shells.map(({ q }) => q * spacing);
    const x = state.centres.map((r) => r / spacing);
    transforms.set(state, transposed(inverseTransform(identity(y.length), y, x, dimension)));
  }
  return transforms.get(state)!;
}

function stepBy(closure: Closure, problem: Problem, comparison: Comparison): Rule {
  const { state, structure, basis, maps, residual } = comparison;
  const species = state.box.particles.length;
  const [gamma, transform] = [problem.gammas()[state.state], transformOf(state)];
  const [weights, fractions] = [binWeights(comparison), pairFractions(state)];
  /** What a bin adds to the step when √(x_a x_b) γ is this far from its target. */
  const pull = (pair: number, bin: number, by: number): number =>
    weights[pair][bin] *
    (indirectPotential(closure, gamma[pair][bin]) -
      indirectPotential(closure, gamma[pair][bin] + by / fractions[pair]));

  const wanted = transposed(structure.map((s, pair) => state.s[pair]?.s ?? s));
  const spectrumOf = (s: number[]): number[] => indirectSpectrum(s, species);
  const spectra = transposed(
    transposed(structure).map((s, shell) =>
      addScaled(spectrumOf(s), -1, spectrumOf(wanted[shell])),
    ),
  );
  const pulls = spectra.map((spectrum, pair) =>
    times(transform, spectrum).map((by, bin) => pull(pair, bin, by)),
  );
  const whole = addScaled(sumsOf(basis, pulls), 1, residual);

  // The derivative of that by each datum carries noise and nuisance parameters into the step.
  const jacobians = wanted.map((s) => spectrumJacobian(s, species));
  const partials = maps.flatMap((own, i) =>
    own.map(({ waves }) => (OBSERVABLES[i] === structureFactor ? waves?.[0] : undefined)),
  );
  const gain = basis.map(({ pair, firstBin, weights: own }, k) => {
    const bySpectrum = times(
      transposed(transform.slice(firstBin, firstBin + own.length)),
      own.map((weight, i) => (weight * pull(pair, firstBin + i, STEP)) / STEP),
    );
    return partials.map((s, datum) =>
      s ? (bySpectrum[s.shell] ?? 0) * jacobians[s.shell][pair][s.pair] : Number(datum === k),
    );
  });
  return {
    ...ibi.step(problem, comparison),
    gain,
    remainder: addScaled(whole, -1, times(gain, residual)),
  };
}

const hasS = ({ states, pairs, dimension }: Job): boolean =>
  states.every(({ targets, densities }) =>
    targets.every(
      ({ s }, pair) =>
        pairs[pair].potential ?? (s && hasLongWaves(s, meanSpacing(sum(densities), dimension))),
    ),
  );

export const iozi: InversionMethod = {
  ...ON_BINS_OF_G,
  title: (options) =>
    `IO-ZI with the ${CLOSURE_NAMES[options.closure]} closure and ${mixingName(options)}`,
  lacks: (job) =>
    ON_BINS_OF_G.lacks(job) ??
    (job.topology && "does not apply to molecules") ??
    (hasS(job)
      ? undefined
      : "needs S(q), from well below its main peak, for every pair that is fitted"),
  fitsStructure: true,
  // It leans on the longest waves, which change slowly, and pays for many wave vectors.
  frameGap: 12,
  // S is noisier than g, so finer work is lost on it.
  finestTolerance: 0.005,
  // Set by `npm run validate -- other-fluids`, on fluids that no other check reports.
  errorFactor: 1.2,
  mixes: true,
  creeps: false,
  advice: "Allow more --iterations, or try --method newton.",
  seed: closureSeed,
  // All closures have one fixed point, but only HNC's step tells how far that is.
  step: (problem, comparison) => stepBy(Closure.HNC, problem, comparison),
  approach: (problem, comparison) =>
    problem.options.closure === Closure.HNC
      ? undefined
      : stepBy(problem.options.closure, problem, comparison),
};
