// What a command prints: words for a person, or with --json one value on stdout and JSON lines on stderr.
import type { Command } from "commander";

let json = false;

/** It is read before the other flags, so that a fault in those is told as JSON too. */
export function chooseOutput(words: readonly string[]): void {
  const end = words.indexOf("--");
  json = words.slice(0, end < 0 ? undefined : end).includes("--json");
}

export const printsJson = (): boolean => json;

export function addJsonFlag(command: Command): Command {
  return command.option(
    "--json",
    "print the result as JSON, and progress and errors as JSON lines on stderr",
  );
}

/** A line of stderr under --json. */
export function emit(event: { kind: string } & Record<string, unknown>): void {
  console.error(JSON.stringify(event));
}

export function note(message: string): void {
  if (json) emit({ kind: "note", message });
  else console.error(message);
}

/** `label` goes before it at a terminal. */
export function warn(message: string, label = "Warning"): void {
  if (json) emit({ kind: "warning", message });
  else console.error(`${label}: ${message}`);
}

/** A line of a result that is told while it grows. Under --json it is only progress. */
export function print(line: string): void {
  if (!json) console.log(line);
  else if (line.trim() !== "") note(line.trim());
}

/** Without `text`, a person has already been told all. */
export function printResult(value: unknown, text?: string): void {
  if (json) console.log(JSON.stringify(value, null, 2));
  else if (text !== undefined) console.log(text);
}
