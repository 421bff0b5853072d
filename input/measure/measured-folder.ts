// The folder that a measurement leaves: g, S, the bonded distributions and result.json.
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { IoziError, messageOf } from "../../shared/errors.js";
import { pairName, pairsOf } from "../../shared/pairs.js";
import { pairFacts, tableText } from "../../shared/table-text.js";
import { writeAtomic } from "../../shared/files/atomic-write.js";
import { makeFolder } from "../../shared/files/make-folder.js";
import type { BondedType } from "../../shared/generated/iozi/v1/topology.js";
import { bondedName, kindOf } from "../../shared/molecules.js";
import { distributionFiles, STARTS_FILE } from "../job/measured-folder.js";
import type { Curves } from "./block-errors.js";
import type { MeasureResult } from "./measure-result.js";

/** Makes the folder unless it holds something. */
export async function claimFolder(out: string, { create }: { create: boolean }): Promise<void> {
  const refusal = (problem: string): IoziError =>
    new IoziError("input", problem, { file: out, remedy: "Give a new or empty folder to --out." });
  try {
    if (create) await makeFolder(out);
    if ((await readdir(out)).length === 0) return;
  } catch (error) {
    if (!create && (error as NodeJS.ErrnoException).code === "ENOENT") return;
    throw refusal(`cannot be used as a folder: ${messageOf(error)}`);
  }
  throw refusal("the folder already holds files, and nothing is overwritten");
}

/** `result.json` comes last: a folder that has it is whole. */
export async function writeMeasurement(
  out: string,
  result: MeasureResult,
  curves: Curves,
  { types, starts }: { types: BondedType[]; starts: Buffer[] },
): Promise<void> {
  const { species, dimension, particles, density } = result;
  const densities = typeof density === "number" ? [density] : species.map((name) => density[name]);
  const common = {
    density: densities.reduce((sum, part) => sum + part, 0),
    ...(particles !== undefined && { particles }),
    dimension,
    normalization: "N^2",
  };
  await claimFolder(out, { create: true });
  for (const [index, pair] of pairsOf(species.length).entries()) {
    const suffix = species.length > 1 ? `.${pairName(species, pair)}.dat` : ".dat";
    const facts = { ...pairFacts(species, densities, pair), ...common };
    const s = { ...curves.s[index], blocks: [] };
    await writeAtomic(
      join(out, `g${suffix}`),
      tableText(["r", "g", "error"], curves.g[index], facts),
    );
    if (s.x.length > 0)
      await writeAtomic(join(out, `S${suffix}`), tableText(["q", "S", "error"], s, facts));
  }
  for (const [i, file] of distributionFiles(types).entries()) {
    const columns = [kindOf(types[i]).beads === 2 ? "r" : "degrees", "p", "error"];
    const facts = { type: bondedName(types[i]) };
    await writeAtomic(join(out, file), tableText(columns, curves.distributions[i], facts));
  }
  if (starts.length > 0) await writeAtomic(join(out, STARTS_FILE), Buffer.concat(starts));
  await writeAtomic(join(out, "result.json"), `${JSON.stringify(result, undefined, 2)}\n`);
}
