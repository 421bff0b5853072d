import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod/v3";
import { INPUT_LIMITS } from "./input-limits.js";
import type { Keyed } from "./option-values.js";
import type { StateSettings } from "./options.js";
import { readText } from "./read-text.js";
import { refusal } from "./refusal.js";
import { checkSpecies, pairNamesOf } from "./species.js";

const summarySchema = z.object({
  kind: z.enum(["simulate", "measure", "invert"]),
  dimension: z.number(),
  species: z.array(z.string()),
  density: z.union([z.number(), z.record(z.number())]),
  particles: z.number().optional(),
});

async function readSummary(dir: string): Promise<z.output<typeof summarySchema>> {
  const file = join(dir, "result.json");
  const remedy = "Give a folder that iozi measure or iozi simulate has finished, or use --g and --density.";
  if (!existsSync(file)) throw refusal("there is no result.json in this folder", remedy, { file: dir });
  const { text } = await readText(file, INPUT_LIMITS.jobBytes);
  try {
    return summarySchema.parse(JSON.parse(text));
  } catch {
    throw refusal("this is not a result of iozi", remedy, { file });
  }
}

/** The targets, densities and N in a folder that `measure` or `simulate` wrote. */
export async function readMeasuredFolder(dir: string): Promise<StateSettings> {
  const { kind, species, density, particles } = await readSummary(dir);
  if (kind === "invert") {
    const remedy = `To go on with it: iozi resume ${dir}`;
    throw refusal("this folder holds an inversion, not a measurement", remedy, { file: dir });
  }
  checkSpecies(species);
  const files = (stem: string): Keyed<string>[] =>
    pairNamesOf(species).map((key) => ({ key, value: join(dir, species.length > 1 ? `${stem}.${key}.dat` : `${stem}.dat`) }));
  return {
    g: files("g"),
    s: files("S").filter(({ value }) => existsSync(value)),
    density: species.map((key) => ({ key, value: typeof density === "number" ? density : density[key] })),
    targetParticles: particles,
  };
}
