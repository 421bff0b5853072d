import type { Job } from "../generated/iozi/v1/job.js";
import type { BondedType } from "../generated/iozi/v1/topology.js";
import { kindOf } from "../molecules.js";
import { pairName } from "../pairs.js";

/** Two labels of this many 4-byte characters still fit the 255 bytes of a file name. */
const LONGEST_LABEL = 27;

/** Names as parts of file names: harmless in a path, and distinct even where case is ignored. */
export function fileLabels(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    const safe = name.normalize("NFC").replace(/[^\p{L}\p{N}._+-]+|\.{2,}/gu, "_");
    const stem = [...safe].slice(0, LONGEST_LABEL).join("");
    let label = stem;
    for (let copy = 2; taken.has(label.toLowerCase()); copy++) label = `${stem}_${copy}`;
    taken.add(label.toLowerCase());
    return label;
  });
}

export function pairNames(job: Job): string[] {
  return job.pairs.map((pair) => pairName(job.species, pair));
}

/** Such as `bond.1`. The name has no dot, so that `bond.1.dist` is the distribution of that type alone. */
export function bondedStems(types: readonly BondedType[]): string[] {
  const names = types.map((type) => `${kindOf(type).word}.${type.name.replaceAll(".", "_")}`);
  return fileLabels(names);
}

/** A state without a name goes by its number. */
export function stateNames(job: Job): string[] {
  return job.states.map(({ name }, state) => name || String(state + 1));
}

/** `stem[.state][.pair]`: a state or a pair is named only where the job has several. */
export function fileStem(job: Job, stem: string, of: { state?: number; pair?: number }): string {
  const label = (names: string[], index?: number): string[] =>
    index === undefined || names.length === 1 ? [] : [fileLabels(names)[index]];
  return [stem, ...label(stateNames(job), of.state), ...label(pairNames(job), of.pair)].join(".");
}
