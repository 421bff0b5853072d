// The types of bond, angle and dihedral of a job, and what results call them.
import { bondedStems, fileStem } from "../shared/files/file-names.js";
import type { Job } from "../shared/generated/iozi/v1/job.js";
import { bondedName, kindOf } from "../shared/molecules.js";
import { columnName } from "./units.js";

export type BondedWord = ReturnType<typeof kindOf>["word"];

export interface NamedType {
  /** Its place in the topology and in an outcome. */
  index: number;
  word: BondedWord;
  /** Such as "bond.1". */
  name: string;
  /** The name, safe in a path. */
  stem: string;
  /** Of its coordinate, in words and figures. */
  symbol: string;
  /** Of its coordinate; empty if it is not known. */
  unit: string;
  /** The head of a table's first column. */
  column: string;
}

export function bondedTypes(job: Job): NamedType[] {
  const coordinates = {
    bond: { symbol: "r", unit: job.lengthUnit, column: columnName(job, "r") },
    angle: { symbol: "θ", unit: "degrees", column: "theta(degrees)" },
    dihedral: { symbol: "φ", unit: "degrees", column: "phi(degrees)" },
  };
  const types = job.topology?.types ?? [];
  const stems = bondedStems(types);
  return types.map((type, index) => {
    const { word } = kindOf(type);
    return { index, word, name: bondedName(type), stem: stems[index], ...coordinates[word] };
  });
}

/** Of the table and the figure of a type's distribution. */
export function distributionStem(job: Job, { stem }: NamedType, state: number): string {
  return fileStem(job, `${stem}.dist`, { state });
}
