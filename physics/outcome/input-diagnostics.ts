// What is amiss in a problem before any simulation.
import { bisectLeft } from "d3-array";
import { diagnostic, harmless } from "../../shared/diagnostics/diagnostic.js";
import { type Diagnostic, Method } from "../../shared/generated/iozi/v1/job.js";
import { rounded } from "../../shared/message-text.js";
import { pairName } from "../../shared/pairs.js";
import { roundingNotes } from "../ensemble/state-outcome.js";
import type { Problem } from "../inversion/problem.js";
import { naturalRange, potentialFunction } from "../potential/evaluate.js";
import { whereOf } from "../state-points.js";
import type { StateModel } from "../targets/state-model.js";

/** In kT. A held potential that is shifted by more than this at the cutoff is another potential. */
const LARGE_SHIFT = 0.1;
/** A cubic needs this many bins to follow a wall up to the first peak. */
const WALL_BINS = 3;
/** As shares of the particles' size: bins that are too wide for such a wall, and those wider than the knots at any wall. */
const COARSE = { forWall: 0.025, forAny: 0.075 };

function* ofState({ job, method }: Problem, state: StateModel): Generator<Diagnostic> {
  const { size, point, s, cuts, noiseKnown } = state;
  const where = whereOf(job, state.state);
  yield* roundingNotes(state, job.species, point);
  if (size.evidence)
    yield diagnostic(
      "size-inferred",
      `The targets${where} come from ${size.particles} particles: ${size.evidence}.`,
    );
  if (point.targets.some((target, pair) => target.s && !s[pair])) {
    const finding = `S${where} does not cover the long waves, well below its main peak, so it serves only for the first guess.`;
    yield diagnostic("s-not-used", finding);
  }
  if (!noiseKnown || (method.fitsStructure && s.some((target) => target?.noiseKnown === false)))
    yield diagnostic(
      "target-noise-unknown",
      `${noiseKnown ? "S" : "g"}${where} has no errors, so the error bars hold only a guess at its noise, from its roughness.`,
    );
  if (state.densityCheck === "contradicted") {
    const finding = `g${where} reaches past half the box that ${size.particles} particles fill at this density. Few tools measure so far, so the density may be too high, that number too low, or r shifted.`;
    yield diagnostic("past-half-box", finding);
  }
  for (const cut of cuts.filter((each) => each !== undefined)) {
    const finding = `g${where} jumps from zero at r = ${rounded(cut.r, 3)}, as if cut by hand, so it misses the closest pairs. Its wall is continued inward, and the error bars hold how uncertain that is.`;
    yield (method.fitsStructure ? harmless : diagnostic)("g-cut-to-zero", finding);
  }
}

export function* ofCutoff({ job, cutoff, isClipped }: Problem): Generator<Diagnostic> {
  if (isClipped) {
    const finding = `g ends at ${rounded(cutoff)}, so u is cut to zero there, though it probably reaches further.`;
    yield diagnostic(
      "cutoff-too-short",
      finding,
      "Measure g further out, or give --cutoff to accept that.",
    );
  }
  for (const { potential, ...pair } of job.pairs) {
    const left = potential ? potentialFunction(potential, naturalRange(potential))(cutoff) : 0;
    if (Math.abs(left) < LARGE_SHIFT) continue;
    const finding = `The held potential of ${pairName(job.species, pair)} is still ${rounded(left, 2)} kT at the cutoff, and is shifted by that much.`;
    yield diagnostic("cutoff-too-short", finding);
  }
}

/** No fit can know what u does within a bin. That matters where a wide bin holds the whole wall, or a whole feature. */
function* ofBins({ job, fitted }: Problem): Generator<Diagnostic> {
  for (const { pair, edges, landmarks } of fitted) {
    const { foot, peak, size } = landmarks;
    const bin = bisectLeft(edges, peak);
    const width = edges[bin] - edges[bin - 1];
    if (width < (peak - foot < WALL_BINS * width ? COARSE.forWall : COARSE.forAny) * size) continue;
    const of = fitted.length > 1 ? ` of ${pairName(job.species, job.pairs[pair])}` : "";
    yield diagnostic(
      "bins-coarse",
      `The bins of g${of} are ${rounded(width, 2)} wide, too wide for its first peak. Within a bin or two of any sharp feature, u may be off by more than its error bars.`,
    );
  }
}

function* ofClosure({ job: { topology, options } }: Problem): Generator<Diagnostic> {
  const isAsked = options?.method === Method.IOZI || (!options?.method && options?.closure);
  const finding =
    "The closure of IO-ZI holds for free particles and not for molecules, so Newton's method is used.";
  if (topology && isAsked) yield diagnostic("closure-not-used", finding);
}

export function inputDiagnostics(problem: Problem): Diagnostic[] {
  const ofStates = problem.states.flatMap((state) => [...ofState(problem, state)]);
  return [
    ...problem.job.diagnostics,
    ...ofClosure(problem),
    ...ofCutoff(problem),
    ...ofBins(problem),
    ...ofStates,
  ];
}
