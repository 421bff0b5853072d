import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { fileLabels } from "../../shared/files/file-names.js";
import { INPUT_LIMITS } from "../input-limits.js";
import { INFINITE_PARTICLES, type Keyed } from "../options/option-values.js";
import type { StateSettings } from "../options/options.js";
import { readText } from "../text/read-text.js";
import type { ReadingLog } from "./reading-log.js";
import { refusal } from "../../shared/errors.js";
import { checkSpecies, pairNamesOf } from "./species.js";

const summarySchema = z.object({
  kind: z.enum(["simulate", "measure", "invert"]),
  dimension: z.number(),
  species: z.array(z.string()),
  density: z.union([z.number(), z.record(z.string(), z.number())]),
  particles: z.optional(z.number()),
  region: z.optional(z.unknown()),
  pairs: z.optional(z.array(z.object({ name: z.string(), file: z.string() }))),
  readings: z.prefault(z.array(z.string()), []),
  diagnostics: z.prefault(
    z.array(z.object({ code: z.string(), warning: z.boolean(), message: z.string() })),
    [],
  ),
});

export async function readSummary(
  dir: string,
  remedy: string,
): Promise<z.output<typeof summarySchema>> {
  const file = join(dir, "result.json");
  if (!existsSync(file))
    throw refusal("there is no result.json in this folder", remedy, { file: dir });
  const { text } = await readText(file, INPUT_LIMITS.jobBytes);
  try {
    return summarySchema.parse(JSON.parse(text));
  } catch {
    throw refusal("this is not a result of iozi", remedy, { file });
  }
}

/** `openBox`: the coordinates had no periodic box, as those from a microscope have none. */
export type MeasuredState = StateSettings & { openBox?: boolean };

/** The targets, densities and N in a folder that `measure` or `simulate` wrote. */
export async function readMeasuredFolder(dir: string, log: ReadingLog): Promise<MeasuredState> {
  const { kind, species, density, particles, region, readings, diagnostics } = await readSummary(
    dir,
    "Give a folder that iozi measure or iozi simulate has finished, or use --g and --density.",
  );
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
  };
}
