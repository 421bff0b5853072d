import { IoziError } from "../../shared/errors.js";

export interface Place {
  file?: string;
  line?: number;
}

/** An error that the user can mend. */
export function refusal(problem: string, remedy: string, { file, line }: Place = {}): IoziError {
  return new IoziError("input", problem, { remedy, file, line });
}

/** A user's words, short and free of anything that a terminal would act on. */
export function printable(text: string, longest = 60): string {
  const shown = text.length > longest ? `${text.slice(0, longest)}…` : text;
  return shown.replace(/\p{Cc}/gu, " ");
}

export function quoted(text: string): string {
  return `"${printable(text)}"`;
}

/** A number for a message. */
export function rounded(value: number, digits = 4): string {
  return String(Number(value.toPrecision(digits)));
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
