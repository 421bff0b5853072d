// A command's flags, from the description of its options.
import { type Command, Option } from "commander";
import * as z from "zod/mini";
import { infoOf, keyOf, type OptionTable } from "../input/options/option.js";
import { type Given, parseOptions, withDefaults } from "../input/options/parse-options.js";

/** Its value stays a word until the schema reads it. */
function flagFor([property, schema]: [string, z.ZodMiniType]): Option {
  const { kind, value, help, otherwise, variable } = infoOf(schema);
  const words = kind.choices ? `${help}: ${kind.takes}` : help;
  const flag = new Option(
    `--${keyOf(property)}${value === undefined ? "" : ` <${value}>`}`,
    otherwise ? `${words} (default: ${otherwise})` : words,
  );
  if (variable) flag.env(`IOZI_${keyOf(property).toUpperCase().replaceAll("-", "_")}`);
  if (kind.repeats) flag.argParser((word, earlier: string[] = []) => [...earlier, word]);
  // `from` is the command's argument.
  return flag.hideHelp(property === "from");
}

/** Commander takes any value of a variable for "on", so variables are read here. Empty is unset. */
export function givenTo(command: Command): Given {
  const variableOf = (name: string): string | undefined =>
    command.getOptionValueSource(name) === "env"
      ? command.options.find((flag) => flag.attributeName() === name)?.envVar
      : undefined;
  const given = Object.entries(command.opts<object>()).filter(([name]) => name !== "json");
  const entries = given.map(([name, word]: [string, unknown]) => {
    const variable = variableOf(name);
    return [name, variable ? process.env[variable] || undefined : word];
  });
  return {
    values: Object.fromEntries(entries),
    spell: (name) => variableOf(name) ?? `--${keyOf(name)}`,
  };
}

export function addFlagGroups(command: Command, groups: Record<string, OptionTable>): Command {
  const added = new Set<string>();
  for (const [heading, options] of Object.entries(groups)) {
    for (const entry of Object.entries(options).filter(([name]) => !added.has(name))) {
      added.add(entry[0]);
      command.addOption(flagFor(entry).helpGroup(`${heading}:`));
    }
  }
  return command;
}

/** Gives a command its flags. Once it runs, the function that is returned gives their checked values. */
export function addFlags<T extends OptionTable>(
  command: Command,
  options: T,
  groups: Record<string, OptionTable> = { Options: options },
): () => z.output<z.ZodMiniObject<T>> {
  addFlagGroups(command, groups);
  return () => {
    const schema = z.object(options) as z.ZodMiniObject<T>;
    return withDefaults(schema, parseOptions(schema, givenTo(command)));
  };
}
