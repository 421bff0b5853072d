// Gauss–Newton on the curves that instruments measured. Each instrument is modelled forward, from the
// simulated fluid to its rows, so the data are never transformed or deconvolved.
import { FRAME_GAP, prepare } from "../least-squares/prepare.js";
import type { InversionMethod } from "./method.js";

export const leastSquares: InversionMethod = {
  title: () => "Least squares on the measured curves",
  lacks: ({ states, topology }) =>
    (topology && "does not apply to molecules") ??
    (states.some(({ pressure }) => pressure !== undefined)
      ? "cannot hold the pressure"
      : undefined),
  fits: "curves",
  prepare,
  fitsStructure: false,
  frameGap: FRAME_GAP,
  finestTolerance: 0.005,
  // Its Jacobian is the response of the HNC closure, as IO-ZI's metric is, so it takes that method's factor.
  errorFactor: 1.2,
  // Its steps are Newton steps, and their priors change as it nears the answer, so older ones only mislead.
  mixes: false,
  creeps: false,
  neverShortens: true,
  advice: "Allow more --iterations. For a named form, start from nearer values.",
};
