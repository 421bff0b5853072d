import type { DiagnosticKind } from "./kind.js";

/** What an inversion or a simulation can show. */
export const OF_RUNS = {
  "not-converged": {
    severity: "warning",
    test: "The run ended before it converged.",
    remedy: "Allow more --iterations.",
  },
  "g-not-reproduced": {
    severity: "grave",
    test: "The run has arrived or stalled, and g is still over 0.03 (rms) from its target, beyond noise.",
    remedy:
      "Check the density and the units, and that the particles are free: molecules need --bonded.",
  },
  "data-not-reproduced": {
    severity: "grave",
    test: "A free potential misses a measured curve far beyond its errors.",
    remedy:
      "Look at the residuals in the report. Check the density, the resolution and the corrections of the data, and that the forces can be pairwise.",
  },
  "form-does-not-fit": {
    severity: "grave",
    test: "A named form misses a measured curve far beyond its errors.",
    remedy: "Leave --form out to see which shape the data ask for, or start from other values.",
  },
  "parameters-undetermined": {
    severity: "warning",
    test: "The data leave a parameter of a named form open to within a factor of e, or a size to within 13%.",
    remedy: "Hold it with k==v, or use a form with fewer parameters.",
  },
  "pairs-in-core": {
    severity: "grave",
    test: "A free potential lets pairs gather well inside its wall.",
    remedy:
      "Unless the particles have a soft shell, the fit has followed an error of the data. Check the density and their normalisation.",
  },
  "pairs-underdetermined": {
    severity: "grave",
    test: "A mixture has fewer measured curves than free potentials.",
    remedy: "Add contrasts, hold some pairs, or give them a --form.",
  },
  "s-rescaled": {
    severity: "grave",
    test: "S or a total fits far better with a scale or a background that is over 1% off.",
    remedy: "A wrong density looks the same, and moves u much more, so check --density.",
  },
  "density-suspect": {
    severity: "grave",
    test: "A wrong density best explains what g beyond the cutoff and S miss by.",
    remedy:
      "Check --density: it is the number of particles in a unit of volume, not a packing fraction or a mass density.",
  },
  "past-half-box": {
    severity: "grave",
    test: "g reaches past half the box that --target-particles and the density give.",
    remedy: "Check --density and --target-particles, or delete the rows past half the box.",
  },
  "grid-shifted": {
    severity: "grave",
    test: "A shift of r best explains those misses.",
    remedy: "Check what the r column marks.",
  },
  "target-missed": {
    severity: "grave",
    test: "The potential misses some other kind of data.",
    remedy: "Check that all data come from one sample.",
  },
  "cutoff-too-short": {
    severity: "grave",
    test: "g beyond the cutoff is not what u predicts, or g ends too soon.",
    remedy: "Try a larger --cutoff.",
  },
  "g-and-s-disagree": {
    severity: "grave",
    test: "The potential that fits g misses S, beyond noise.",
    remedy: "Check the density, that both come from one sample, and the cutoff.",
  },
  "features-unresolved": {
    severity: "warning",
    test: "The spline misses single bins of g by 0.05 kT.",
    remedy: "Either u has jumps, which need finer bins, or g has faulty rows.",
  },
  "bins-coarse": {
    severity: "warning",
    test: "The bins of g are too wide for its wall and first peak.",
    remedy: "Measure g with finer bins: a hundredth of the particles' size serves well.",
  },
  "held-pair-misses": {
    severity: "grave",
    test: "A held pair does not give its own g.",
    remedy: "Check that potential, or fit this pair too.",
  },
  "distribution-not-reproduced": {
    severity: "grave",
    test: "A bonded distribution stays over 3% (rms) from its target, beyond noise.",
    remedy:
      "Check that it is a plain histogram, and that the terms of one type are alike and can vary apart from the others.",
  },
  "chains-not-relaxed": {
    severity: "warning",
    test: "Over the whole run, the end-to-end vectors of some kind of molecule have not forgotten their start.",
    remedy: "Raise --sweeps, so that each system runs for longer.",
  },
  "closure-not-used": {
    severity: "note",
    test: "IO-ZI was asked for, and the fluid has molecules.",
  },
  "states-disagree": {
    severity: "grave",
    test: "A state's g stays off after the joint fit.",
    remedy: "Check the temperatures and densities, or invert the states one by one.",
  },
  frozen: {
    severity: "grave",
    test: "Particles stay caged, or some systems have another g than the rest.",
    remedy:
      "Check the density and its unit; if the state is meant to be this dense, try another --particles or a lower --packing-fraction.",
  },
  "phase-separated": {
    severity: "grave",
    test: "The longest wave of the box holds a fixed share of a species.",
    remedy: "Use a state in one phase, or check with more --particles.",
  },
  "equilibration-short": {
    severity: "grave",
    test: "The two halves of a simulation differ.",
    remedy: "Raise --sweeps; more systems do not help.",
  },
  "size-unknown": {
    severity: "warning",
    test: "The number of particles behind the targets is not known. It is a note where that hardly moves u.",
    remedy: "Give --target-particles to remove it.",
  },
  "normalization-unknown": {
    severity: "warning",
    test: "The data cannot tell N(N−1) from N².",
    remedy: "Give --normalization to remove it.",
  },
  "bin-position-unknown": {
    severity: "warning",
    test: "r may mark the edges of the bins, and the data cannot tell.",
    remedy: "Give --bin-position to remove it.",
  },
  "bin-position-inferred": {
    severity: "warning",
    test: "The data show that r marks the edges of the bins.",
    remedy: "Give --bin-position to confirm that.",
  },
  "g-cut-to-zero": {
    severity: "grave",
    test: "g jumps from zero partway up a smooth wall. It is a note where S makes up for that.",
    remedy: "Give --s, and use --method iozi.",
  },
  "composition-rounded": {
    severity: "warning",
    test: "Whole counts change the density of a species. It is a note up to 2%.",
    remedy: "Raise --particles, or leave it out, to come closer.",
  },
  "target-noise-unknown": {
    severity: "note",
    test: "A target has no errors.",
    remedy: "Add a column of standard errors to include it.",
  },
  "s-not-used": {
    severity: "note",
    test: "S lacks its long waves.",
    remedy: "Check that q is in the inverse of the unit of r.",
  },
  "cutoff-lengthened": {
    severity: "note",
    test: "Without --cutoff, the data asked for a longer potential than the first guess.",
  },
  "finished-by-newton": {
    severity: "note",
    test: "Without --method, Newton's method has less noise for these data than IO-ZI.",
  },
  "density-unchecked": {
    severity: "warning",
    test: "Nothing in the data checks the density, and u depends on it. It is a note unless the end of g suggests another density.",
    remedy: "Check --density, or give --s.",
  },
  "size-inferred": {
    severity: "note",
    test: "The data show the number of particles behind them.",
  },
  "normalization-inferred": {
    severity: "note",
    test: "The data show that g was divided by N(N−1).",
  },
  "tolerance-below-target-noise": {
    severity: "note",
    test: "The tolerance is below a third of the error that the targets leave.",
    remedy: "Only better targets can narrow the error bars.",
  },
} as const satisfies Record<string, DiagnosticKind>;
