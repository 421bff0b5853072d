import { existsSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { sum } from "d3-array";
import * as z from "zod/mini";
import { bondedStems, fileLabels } from "../../shared/files/file-names.js";
import type { BondedType } from "../../shared/generated/iozi/v1/topology.js";
import { LIMITS } from "../../shared/limits.js";
import { bondedName } from "../../shared/molecules.js";
import { INPUT_LIMITS } from "../input-limits.js";
import { INFINITE_PARTICLES, type Keyed } from "../options/option-values.js";
import type { StateSettings } from "../options/options.js";
import { readText } from "../text/read-text.js";
import { writtenMolecules } from "../topology/written.js";
import { type Molecules, moleculesOfJob } from "./read-molecules.js";
import type { ReadingLog } from "./reading-log.js";
import { IoziError, refusal } from "../../shared/errors.js";
import { checkSpecies, pairNamesOf } from "./species.js";

/** Frames to start from, one after another, as a job holds them. */
export const STARTS_FILE = "starts.bin";

export const distributionFiles = (types: readonly BondedType[]): string[] =>
  bondedStems(types).map((stem) => `${stem}.dist.dat`);

const summarySchema = z.object({
  kind: z.enum(["simulate", "measure", "invert"]),
  dimension: z.number(),
  species: z.array(z.string()),
  density: z.union([z.number(), z.record(z.string(), z.number())]),
  particles: z.optional(z.number()),
  region: z.optional(z.unknown()),
  pairs: z.optional(z.array(z.object({ name: z.string(), file: z.string() }))),
  topology: z.optional(z.unknown()),
  excludedBonds: z.optional(z.number()),
  readings: z.prefault(z.array(z.string()), []),
  diagnostics: z.prefault(
    z.array(z.object({ code: z.string(), warning: z.boolean(), message: z.string() })),
    [],
  ),
});

type Summary = z.output<typeof summarySchema>;

export async function readSummary(dir: string, remedy: string): Promise<Summary> {
  const file = join(dir, "result.json");
  if (!existsSync(file))
    throw refusal("there is no result.json in this folder", remedy, { file: dir });
  const { text } = await readText(file, INPUT_LIMITS.tableBytes);
  try {
    return summarySchema.parse(JSON.parse(text));
  } catch {
    throw refusal("this is not a result of iozi", remedy, { file });
  }
}

export interface MeasuredState extends StateSettings {
  /** The coordinates had no periodic box, as those from a microscope have none. */
  openBox?: boolean;
  /** Those whose bonded terms were measured. */
  measuredMolecules?: Molecules;
  starts?: Uint8Array[];
}

async function readStarts(dir: string, particles = Infinity): Promise<Uint8Array[]> {
  const [file, length] = [join(dir, STARTS_FILE), 6 * particles];
  if (!existsSync(file)) return [];
  const { size } = await stat(file);
  if (size > LIMITS.poolBytes || size % length !== 0)
    throw refusal("this file is damaged", "Delete it, and the molecules are grown anew.", { file });
  const bytes = await readFile(file);
  return Array.from({ length: size / length }, (_, i) =>
    bytes.subarray(i * length, (i + 1) * length),
  );
}

function moleculesIn({ topology, excludedBonds, density }: Summary, file: string): Molecules {
  try {
    const written = writtenMolecules(topology, "topology");
    const total = typeof density === "number" ? density : sum(Object.values(density));
    const volume = sum(written, ({ count = 0, beads }) => count * beads.length) / total;
    return { ...moleculesOfJob(written, excludedBonds), volume };
  } catch (error) {
    throw error instanceof IoziError ? refusal(error.problem, error.remedy ?? "", { file }) : error;
  }
}

/** These take the place of S and of the densities of the species. */
async function bondedPart(dir: string, summary: Summary): Promise<MeasuredState> {
  const molecules = moleculesIn(summary, join(dir, "result.json"));
  const { types } = molecules.topology;
  return {
    measuredMolecules: molecules,
    distributions: distributionFiles(types)
      .map((file, i) => ({ key: bondedName(types[i]), value: join(dir, file) }))
      .filter(({ value }) => existsSync(value)),
    jacobian: "kept",
    starts: await readStarts(dir, summary.particles),
    s: undefined,
    density: undefined,
  };
}

/** The targets, densities and N in a folder that `measure` or `simulate` wrote. */
export async function readMeasuredFolder(dir: string, log: ReadingLog): Promise<MeasuredState> {
  const summary = await readSummary(
    dir,
    "Give a folder that iozi measure or iozi simulate has finished, or use --g and --density.",
  );
  const { kind, species, density, particles, region, readings, diagnostics } = summary;
  if (kind === "invert") {
    const remedy = `To go on with it: iozi resume ${dir}`;
    throw refusal("this folder holds an inversion, not a measurement", remedy, { file: dir });
  }
  checkSpecies(species);
  log.readings.push(...readings);
  // What was wrong with the targets is wrong with the potential.
  log.diagnostics.push(...diagnostics.filter(({ warning }) => warning));
  const pairs = pairNamesOf(species);
  // A simulation shortens long names in those of its files.
  const labels = kind === "simulate" ? fileLabels(pairs) : pairs;
  const files = (stem: string): Keyed<string>[] =>
    pairs.map((key, i) => ({
      key,
      value: join(dir, species.length > 1 ? `${stem}.${labels[i]}.dat` : `${stem}.dat`),
    }));
  return {
    g: files("g"),
    s: files("S").filter(({ value }) => existsSync(value)),
    density: species.map((key) => ({
      key,
      value: typeof density === "number" ? density : density[key],
    })),
    // Where a measurement leaves N out, it has divided out the effect of its box.
    targetParticles: particles ?? INFINITE_PARTICLES,
    openBox: region !== undefined,
    ...(summary.topology !== undefined && (await bondedPart(dir, summary))),
  };
}
