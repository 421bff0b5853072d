import type { DiagnosticKind } from "./kind.js";

/** What tables can show before any simulation. */
export const OF_TABLES = {
  "inputs-contradict": {
    severity: "grave",
    test: "g does not fit S, its coordination numbers or its box at this density, or the peak of S alone does not. The message names the density, unit or dimension that would fit.",
  },
  "crystal-like": {
    severity: "grave",
    test: "g has the shells of a lattice, but ends within three distances between neighbours. A longer one would be refused. Or S alone has a Bragg peak.",
    remedy: "Measure g further out.",
  },
  "tail-offset": {
    severity: "warning",
    test: "The tail of g lies a little off 1, and by more than its box explains.",
    remedy: "Check its normalisation, and give --target-particles if it comes from a small box.",
  },
  "jacobian-unsure": {
    severity: "warning",
    test: "A distribution of angles does not fall to zero at 180°.",
    remedy: "If sin θ was divided out of it, give --jacobian divided; else --jacobian kept.",
  },
  "g-rescaled": {
    severity: "warning",
    test: "Such a tail is flat, so g was divided by its level; or the fit found that g is off by a factor.",
  },
  "core-missing": {
    severity: "grave",
    test: "The table of g starts where g is already large, or a table of u starts below 5 kT.",
    remedy: "Unless the particles are hard, give the rows further in too.",
  },
  "energy-unit-unsure": {
    severity: "grave",
    test: "A table of u states no unit, but its header mentions one, or it is in an engine's format.",
    remedy: "Give --energy-unit: kT to confirm it, or another with --temperature.",
  },
  "density-differs": {
    severity: "grave",
    test: "--density is not the one that iozi wrote into the table.",
    remedy: "Check --density.",
  },
  "header-disagrees": {
    severity: "grave",
    test: "The header names S where g was expected, or the reverse; or it contradicts --bin-position, or the level of S.",
    remedy: "Check that --g and --s are not swapped.",
  },
  "scale-guessed": {
    severity: "grave",
    test: "--s names a cross section, such as Gudrun writes, whose scale is taken from its depth at small q.",
    remedy: "Give it as a total in a job file, with the scattering length of each species.",
  },
  "total-scale": {
    severity: "grave",
    test: "A total is far higher or lower than its lengths suggest.",
    remedy:
      "Give lengths whose square is in the unit of F: a barn is 100 fm². For a total of F/⟨b⟩², give holds: S-1.",
  },
  "packing-unseen": {
    severity: "warning",
    test: "The lengths cancel in every total, and there is no g or S.",
    remedy: "Add a total of another contrast.",
  },
  "form-factor-short": {
    severity: "note",
    test: "The dilute sample covers only part of the intensity's range of q.",
  },
  "positions-taken-as-exact": {
    severity: "warning",
    test: "The coordinates fill an open box, and neither --position-error nor --polydispersity is given.",
    remedy:
      "Give --position-error and --polydispersity, or --position-error 0 if both are negligible.",
  },
  "self-pairs": {
    severity: "note",
    test: "The first row of g counts each particle with itself. It is left out.",
  },
  "rows-masked": {
    severity: "warning",
    test: "g has holes or spikes that neither a fluid nor its noise gives. They are left out. For rows without a value inside the core, this is a note.",
    remedy: "Check how the table was made.",
  },
  "errors-relative": {
    severity: "note",
    test: "The header does not say so, but the errors of g match its noise only in percent or as a share of g.",
    remedy: "If that is wrong, leave them out with --g-columns.",
  },
  "g-projected": {
    severity: "grave",
    test: "g comes from gmx rdf -xy, and --dimension is not given.",
    remedy:
      "That is right only for a single layer: confirm it with --dimension 2, or run gmx rdf without -xy.",
  },
  "block-differs": {
    severity: "grave",
    test: "One LAMMPS block is far from the rest.",
    remedy: "Leave that part out.",
  },
  "block-cut-short": {
    severity: "note",
    test: "A LAMMPS file ends inside a block.",
  },
  "averaging-unsure": {
    severity: "note",
    test: "A LAMMPS file has only two blocks.",
    remedy: "If the reading is wrong, give --averaging one or running.",
  },
} as const satisfies Record<string, DiagnosticKind>;
