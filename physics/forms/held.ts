import type { Job } from "../../shared/generated/iozi/v1/job.js";
import { heldEnergy } from "../bonded/held-energy.js";
import { naturalRange, potentialFunction, type RadialFunction } from "../potential/evaluate.js";
import type { BondedForm } from "./bonded-form.js";
import type { Form } from "./form.js";

/** A potential that the user gave. Nothing of it is fitted. */
export const held: Form = {
  takes: ({ potential }) => potential !== undefined,
  parametrize({ job, pair }) {
    const potential = job.pairs[pair].potential!;
    const range = job.options?.cutoff ?? naturalRange(potential);
    return { size: 0, potential: () => potential, range, gradient() {} };
  },
};

export const heldBonded: BondedForm = {
  takes: ({ bonded }, type) => bonded[type].potential !== undefined,
  parametrize({ job: { bonded, topology }, type }) {
    const energy = heldEnergy(bonded[type].potential!, topology!.types[type]);
    return { size: 0, energy: () => energy, gradient() {} };
  },
};

/** u(r) of each pair that is held. */
export function heldPotentials(
  { pairs, options }: Job,
  cutoff: number,
): (RadialFunction | undefined)[] {
  return pairs.map(
    ({ potential }) =>
      potential &&
      potentialFunction(potential, Math.min(cutoff, options?.cutoff ?? naturalRange(potential))),
  );
}
