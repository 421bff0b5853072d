// What the captions of several figures say alike.
import { stateNames } from "../../shared/files/file-names.js";
import type { Job } from "../../shared/generated/iozi/v1/job.js";
import { physicalEnergy } from "../units.js";

/** Those that apply, as one text. */
export function sentences(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(" ");
}

/** What follows a title, where there are several states. */
export function ofState(job: Job, state: number): string {
  return job.states.length > 1 ? ` of the state ${stateNames(job)[state]}` : "";
}

/** Which temperature a potential's axes are for. */
export function energyCaption(job: Job): string {
  const energy = physicalEnergy(job);
  return sentences(
    job.states.length > 1 && `In kT of the state ${stateNames(job)[0]}.`,
    energy && `The axis on the right is for ${energy.temperature} K.`,
  );
}
