import type { DiagnosticKind } from "./kind.js";

/** What a measurement of coordinates can show. */
export const OF_TRAJECTORIES = {
  "frame-cut-short": {
    severity: "warning",
    test: "A file ends inside a frame.",
  },
  "start-differs": {
    severity: "grave",
    test: "The first frames have another g than the last.",
    remedy: "Leave them out with --first.",
  },
  "density-drifts": {
    severity: "grave",
    test: "The density differs between the first frames and the last.",
    remedy: "Choose frames of one state with --first and --last.",
  },
  "uneven-density": {
    severity: "grave",
    test: "The density varies along an axis.",
    remedy: "Choose a uniform part with --region.",
  },
  "tail-not-one": {
    severity: "grave",
    test: "The measured g does not tend to 1.",
    remedy: "Choose a uniform part with --region, or give --dimension 2 for a single layer.",
  },
  "frames-correlated": {
    severity: "warning",
    test: "The trajectory is too short for its errors to be trusted.",
    remedy: "Use a longer one.",
  },
  "bonded-pairs": {
    severity: "grave",
    test: "Several of the measured particles belong to one molecule, or stay together as if they did.",
    remedy: "Give --bonded or --molecules, or keep one atom of each molecule with --types.",
  },
  "charges-ignored": {
    severity: "warning",
    test: "The topology gives the beads charges.",
    remedy:
      "The pair potentials take up what they can within the cutoff: run them without charges.",
  },
  "terms-ignored": {
    severity: "warning",
    test: "The topology has terms that iozi has no potential for, such as impropers.",
    remedy: "The other terms take up what they can: run them without these.",
  },
  "exclusions-differ": {
    severity: "warning",
    test: "The nrexcl of a GROMACS topology excludes other pairs than --excluded-bonds does.",
  },
  "bond-rigid": {
    severity: "warning",
    test: "The length of a bond hardly varies.",
    remedy: "iozi has no rigid bonds: it fits a stiff one, or --hold gives it a harmonic one.",
  },
  "molecules-unmapped": {
    severity: "note",
    test: "The mapping leaves some molecules out, as it may a solvent.",
  },
  "duplicate-particles": {
    severity: "grave",
    test: "A few pairs lie near r = 0 inside an empty core, as when a tracker finds a particle twice. In a table of g they are set to zero, and below 0.1% of the particles this is a note.",
    remedy: "Raise the tracker's least separation, and locate the particles again.",
  },
  "thin-box": {
    severity: "grave",
    test: "A periodic box is so thin that g ends among the nearest neighbours.",
    remedy: "Simulate a deeper box, or give --dimension 2 for a single layer.",
  },
  "similar-types": {
    severity: "warning",
    test: "Two types differ only in case or punctuation.",
    remedy: "If they are one, merge them with --types.",
  },
  "frames-repeat": {
    severity: "note",
    test: "Some frames hold the same positions as earlier ones, and are left out.",
  },
  "thin-slab": {
    severity: "note",
    test: "An open box is less than four mean spacings deep.",
  },
  flat: {
    severity: "note",
    test: "All particles lie in one plane.",
  },
  projected: {
    severity: "note",
    test: "Positions with depth are measured in two dimensions.",
  },
  "box-changes": {
    severity: "note",
    test: "The box changes its shape but keeps its volume.",
  },
  "volume-changes": {
    severity: "note",
    test: "The volume varies between frames.",
  },
  "count-changes": {
    severity: "note",
    test: "The number of particles varies between frames.",
  },
  "mass-from-name": {
    severity: "note",
    test: "A mass was taken from an atom's name.",
    remedy: "--masses sets it.",
  },
  "errors-from-counts": {
    severity: "note",
    test: "There are too few frames for errors from blocks.",
  },
} as const satisfies Record<string, DiagnosticKind>;
