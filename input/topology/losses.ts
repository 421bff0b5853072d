// Tells what a topology file holds that the model leaves out.
import { diagnostic } from "../../shared/diagnostics/diagnostic.js";
import type { Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import type { Topology } from "../../shared/generated/iozi/v1/topology.js";
import { counted, printable, rounded } from "../../shared/message-text.js";
import { excludedBeads } from "../../shared/molecules.js";
import type { Structure } from "./structure.js";

/** In elementary charges. The partial charges of a neutral group add up to less, by their rounding. */
const LEAST_CHARGE = 0.005;

/** `charges` are those of the beads. */
export function chargesLost(charges: ArrayLike<number> | undefined, file: string): Diagnostic[] {
  const most = Array.from(charges ?? []).reduce((top, one) => Math.max(top, Math.abs(one)), 0);
  if (most < LEAST_CHARGE) return [];
  const finding = `${file} gives beads charges of up to ${rounded(most, 3)}, and iozi has no Coulomb forces.`;
  return [diagnostic("charges-ignored", finding)];
}

/** For a model whose beads are the atoms of the file. */
export function lossesOf(structure: Structure, topology: Topology, file: string): Diagnostic[] {
  const found = chargesLost(structure.charges, file);
  if (structure.ignored.length > 0) {
    const finding = `${file} has ${structure.ignored.join(" and ")}, which are left out.`;
    found.push(diagnostic("terms-ignored", finding));
  }
  const ours = topology.excludedBonds;
  for (const kind of topology.kinds) {
    const theirs = structure.excludedBonds?.get(kind.name) ?? ours;
    if (String(excludedBeads(kind, theirs)) === String(excludedBeads(kind, ours))) continue;
    const finding = `${file} excludes the pairs of ${printable(kind.name)} within ${counted(theirs, "bond")} (nrexcl), and iozi those within ${ours}.`;
    found.push(
      diagnostic("exclusions-differ", finding, `To follow it, give --excluded-bonds ${theirs}.`),
    );
  }
  return found;
}
