// Every name that users' scripts can depend on, besides those of the library and the RPCs.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createProgram } from "../dist/cli/program.js";
import { infoOf, keyOf } from "../dist/input/options/option.js";
import { invertSchema, simulateSchema, stateSchema } from "../dist/input/options/options.js";
import { NAMED_POTENTIALS } from "../dist/physics/potential/named.js";
import { DIAGNOSTICS } from "../dist/shared/diagnostics/diagnostic.js";

/** The first group of each match of `pattern` in the sources under `folder`, once each. */
function namesIn(folder, pattern) {
  const dir = join(import.meta.dirname, "..", folder);
  const names = readdirSync(dir, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) => [...readFileSync(join(dir, file), "utf8").matchAll(pattern)])
    .map((match) => match[1]);
  return [...new Set(names)];
}

export const metrics = () => namesIn("shared/telemetry", /"(iozi\.[a-z_.]+)"(?::\s+"|, \{)/g);

export const secrets = () => namesIn("cli", /"(IOZI_[A-Z_]+)"/g).sort();

function flagsOf(command) {
  const name = `iozi ${command.name()}`;
  return [
    ...command.registeredArguments.map(
      (argument, i) => `${name} argument ${i + 1}${argument.required ? "" : ", optional"}`,
    ),
    ...command.options.map(
      (option) =>
        `${name} ${option.long}${option.isBoolean() ? "" : " VALUE"}` +
        (option.envVar ? `, or ${option.envVar}` : ""),
    ),
  ];
}

function keysOf(name, { shape }) {
  return Object.entries(shape).flatMap(([property, schema]) => {
    const key = `key of ${name}: ${keyOf(property)}`;
    return [key, ...(infoOf(schema)?.kind.choices ?? []).map((choice) => `${key}: ${choice}`)];
  });
}

/** One line for each name, in order. */
export function publicNames() {
  const lines = [
    ...createProgram().commands.flatMap(flagsOf),
    ...keysOf("invert", invertSchema),
    ...keysOf("simulate", simulateSchema),
    ...keysOf("state", stateSchema),
    ...Object.entries(NAMED_POTENTIALS).flatMap(([name, { defaults }]) =>
      Object.entries(defaults).map(([key, value]) => `potential ${name}: ${key}=${value}`),
    ),
    ...secrets().map((name) => `secret: ${name}`),
    ...Object.keys(DIAGNOSTICS).map((code) => `diagnostic: ${code}`),
    ...metrics().map((name) => `metric: ${name}`),
  ];
  return `${lines.sort().join("\n")}\n`;
}
