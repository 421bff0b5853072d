// The kernels that a plan needs, and their code: WGSL, or the OpenCL C that the build makes of it.
import { readFileSync } from "node:fs";
import {
  ACTION,
  AMPLITUDE_SHIFT,
  ARCTANGENTS,
  FORCE_SHIFT,
  LARGEST_STEP,
  LEVELS,
  PULL_SHIFT,
  PURPOSE,
} from "../../shared/fixed-point.js";
import { LIMITS } from "../../shared/limits.js";
import { cached } from "../../shared/once.js";
import { SUM } from "../../shared/tally-layout.js";
import { type Language, MOST_BATCHES } from "./compute-device.js";
import { MOST_CELLS, type Plan } from "./plan.js";
import { GUIDE_CELLS } from "./tables.js";

/** The workgroup of the kernels that no plan shapes: a whole wave on every make of GPU. */
export const FLAT_LANES = 64;

const MOLECULE_MOVES = ["system", "move", "molecules", "move-molecules"];
const MOLECULE_COUNTS = ["system", "lattice", "molecules", "count-molecules"];

/**
 * Each entry point with its source files, the layout that shapes it, if one does, and whether it serves
 * only molecules or only single beads. Of batches that run side by side, the one whose next kernel comes first here goes first.
 */
const KERNELS = {
  sortParticles: { files: ["system", "sort"], layout: "moves" },
  beginProduction: { files: ["system", "production"] },
  countPairs: { files: ["system", "count"], layout: "counts" },
  countTerms: { files: MOLECULE_COUNTS, molecules: true },
  sumShells: { files: ["system", "shells"] },
  findCovariates: { files: ["tally"] },
  addMoments: { files: ["tally"] },
  findForces: { files: ["system", "forces"], layout: "counts", molecules: false },
  sumDrives: { files: ["system", "shells"], molecules: false },
  endSystem: { files: ["system", "production"] },
  sumSpans: { files: MOLECULE_COUNTS, molecules: true },
  addRows: { files: ["tally"] },
  sweepSystems: { files: ["system", "move"], layout: "moves", molecules: false },
  reflectSystems: { files: ["system", "move", "reflect"], layout: "moves" },
  sweepBeads: { files: MOLECULE_MOVES, layout: "moves", molecules: true },
  sweepBranches: { files: MOLECULE_MOVES, layout: "moves", molecules: true },
  drawTrials: { files: ["system", "lattice", "molecules", "trials"], molecules: true },
} satisfies Record<string, { files: string[]; layout?: "moves" | "counts"; molecules?: boolean }>;

export type KernelName = keyof typeof KERNELS;
export const KERNEL_NAMES = Object.keys(KERNELS) as KernelName[];

export interface Kernel {
  entryPoint: KernelName;
  /** Names the sources, and so their translation. */
  variant: string;
  files: string[];
  constants: { lanes: number } & Record<string, number>;
}

const LAYOUT_FILES = {
  resident: ["layout-resident", "all-pairs"],
  streamed: ["layout-streamed", "all-pairs"],
  cells: ["layout-cells"],
};

function kernelFor(entryPoint: KernelName, plan: Plan): Kernel {
  const row = KERNELS[entryPoint];
  const files = ["batch", ...row.files];
  if (!("layout" in row)) {
    return { entryPoint, variant: entryPoint, files, constants: { lanes: FLAT_LANES } };
  }
  const { kind, lanes, team, capacity } = plan[row.layout];
  const histogram = entryPoint === "countPairs" ? plan.histogram : 0;
  return {
    entryPoint,
    variant: `${entryPoint}-${kind}`,
    files: [...files, ...LAYOUT_FILES[kind]],
    constants: { lanes, team, moves: lanes / team, capacity, histogram },
  };
}

export function kernelsFor(plan: Plan): Kernel[] {
  const isNeeded = (name: KernelName): boolean => {
    const row = KERNELS[name];
    if (name === "reflectSystems") return plan.reflects;
    if (name === "sweepSystems" && plan.reflects) return false;
    if ("molecules" in row) return row.molecules === plan.molecules;
    return name !== "sortParticles" || plan.moves.kind === "cells";
  };
  return KERNEL_NAMES.filter(isNeeded).map((name) => kernelFor(name, plan));
}

const sources = new Map<string, string>();

function source(file: string): string {
  const url = new URL(`kernels/${file}`, import.meta.url);
  return cached(sources, file, () => readFileSync(url, "utf8"));
}

/** `structureFrames` with the prefix `sum_` becomes `SUM_STRUCTURE_FRAMES`. */
function named(constants: Record<string, number>, prefix = ""): [string, number][] {
  return Object.entries(constants).map(([name, value]) => [
    (prefix + name).replace(/[A-Z]/g, "_$&").toUpperCase(),
    value,
  ]);
}

const SHARED_CONSTANTS = [
  ...named(SUM, "sum_"),
  ...named(PURPOSE, "purpose_"),
  ...named(ACTION, "action_"),
  ...named({
    arctangentSteps: ARCTANGENTS.length,
    amplitudeShift: AMPLITUDE_SHIFT,
    forceShift: FORCE_SHIFT,
    pullShift: PULL_SHIFT,
    largestStep: LARGEST_STEP,
    levels: LEVELS,
    mostSpecies: LIMITS.species,
    mostCells: MOST_CELLS,
    mostBatches: MOST_BATCHES,
    guideCells: GUIDE_CELLS,
  }),
];

/** What the host puts in front of the sources. All are u32. */
export function constantsOf({ constants }: Kernel): [string, number][] {
  return [...SHARED_CONSTANTS, ...named(constants)];
}

export function codeOf(kernel: Kernel, language: Language): string {
  const constants = constantsOf(kernel).map(([name, value]) =>
    language === "wgsl" ? `const ${name} = ${value}u;` : `#define ${name} ${value}u`,
  );
  const files = language === "wgsl" ? kernel.files : [kernel.variant];
  return [...constants, ...files.map((file) => source(`${file}.${language}`))].join("\n");
}

/** A struct of batch.wgsl as words, so that the order of its fields stands in one place. */
export function structPacker(name: string): (values: object) => number[] {
  const body = source("batch.wgsl").split(`struct ${name} {`)[1].split("}")[0];
  const fields = [...body.matchAll(/^ {2}(\w+): u32,/gm)].map((match) => match[1]);
  return (values) =>
    fields.map((field) => {
      const value = (values as Record<string, unknown>)[field];
      if (typeof value !== "number") throw new TypeError(`${name}.${field} has no value`);
      return value;
    });
}
