import * as z from "zod/mini";
import { printable, quoted } from "../../shared/message-text.js";
import { folded, isMapping } from "./option-values.js";
import { infoOf, keyOf, type OptionSchema } from "./option.js";
import { invertSchema, simulateSchema, stateSchema } from "./options.js";
import { type Place, refusal } from "../../shared/errors.js";
import { suggestion } from "./suggest.js";

type Path = readonly (string | number)[];

/** Options as a user gave them, in one place. */
export interface Given {
  values: unknown;
  /** The name of an option as it is written there. */
  spell(property: string): string;
  /** Where the value at a path of keys is written. */
  placeOf?(path: Path): Place;
}

export const asFlags = (values: unknown): Given => ({
  values,
  spell: (name) => `--${keyOf(name)}`,
});
export const asProperties = (values: unknown): Given => ({ values, spell: (name) => name });

/** What people write for a key, and what they may mean by it. */
const SYNONYMS = new Map(
  Object.entries({
    rdf: "g",
    gr: "g",
    sq: "s",
    sk: "s",
    structurefactor: "s",
    rho: "density",
    numberdensity: "density",
    rcut: "cutoff",
    rc: "cutoff",
    outdir: "out",
    normalisation: "normalization",
    dim: "dimension",
  }),
);

function unknownKey(key: string, schema: OptionSchema, given: Given, path: Path): Error {
  const has = ({ shape }: OptionSchema): boolean =>
    Object.keys(shape).some((name) => folded(name) === folded(key));
  const names = Object.keys(schema.shape).map((name) => given.spell(name));
  const elsewhere: [OptionSchema, string][] = [
    [
      invertSchema,
      schema === stateSchema
        ? "It holds for all states: move it to the top."
        : "It belongs to iozi invert.",
    ],
    [simulateSchema, "It belongs to iozi simulate."],
    [stateSchema, "It belongs in an item of states."],
  ];
  const hint = suggestion(SYNONYMS.get(folded(key)) ?? key, names);
  const remedy =
    elsewhere.find(([other]) => has(other))?.[1] ?? `${hint}The keys are ${names.join(", ")}.`;
  return refusal(`there is no key ${quoted(key)} here`, remedy, given.placeOf?.([...path, key]));
}

/** States may be a list, or a mapping from their names. */
function stateList(value: unknown): unknown {
  if (!isMapping(value) || !Object.values(value).every(isMapping)) return value;
  return Object.entries(value).map(([name, state]) => ({ name, ...(state as object) }));
}

/** The mapping with its keys in the schema's spelling, and without those that have no value. */
function respelt(
  values: unknown,
  schema: OptionSchema,
  given: Given,
  path: Path,
): Record<string, unknown> {
  if (!isMapping(values)) {
    const problem =
      path.length > 0
        ? "a state is not a mapping of keys to values"
        : "the options are not a mapping of keys to values";
    throw refusal(problem, "Write one key a line, as in density: 0.8.", given.placeOf?.(path));
  }
  const known = new Map(Object.keys(schema.shape).map((name) => [folded(name), name]));
  const result: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(values)) {
    const name = known.get(folded(key));
    if (name === undefined) throw unknownKey(key, schema, given, path);
    if (name in result) {
      throw refusal(
        `${given.spell(name)} is given twice`,
        "Keep one.",
        given.placeOf?.([...path, key]),
      );
    }
    if (value !== undefined && value !== null) result[name] = value;
  }
  const states = stateList(result.states);
  if (Array.isArray(states)) {
    result.states = states.map((state, i) => respelt(state, stateSchema, given, ["states", i]));
  }
  return result;
}

function shown(value: unknown): string {
  if (Array.isArray(value) && value.length === 1 && typeof value[0] === "string")
    return quoted(value[0]);
  if (typeof value === "string") return quoted(value);
  if (typeof value !== "object") return printable(String(value));
  try {
    return printable(JSON.stringify(value));
  } catch {
    return "that";
  }
}

function badValue(
  issue: z.core.$ZodIssue,
  values: Record<string, unknown>,
  schema: OptionSchema,
  given: Given,
): Error {
  const inState = issue.path[0] === "states" && issue.path.length > 2;
  const path = issue.path.slice(0, inState ? 3 : 1) as Path;
  const name = String(path[path.length - 1]);
  const value = path.reduce<unknown>(
    (parent, key) => (parent as Record<string, unknown>)[key],
    values,
  );
  const { shape }: OptionSchema = inState ? stateSchema : schema;
  const { takes, choices } = infoOf(shape[name]).kind;
  const hint = choices && typeof value === "string" ? suggestion(value, choices) : "";
  const own = (issue.code === "custom" && issue.params) || {};
  const { problem, remedy = `${hint}Give ${takes}.` } = own as Record<string, string | undefined>;
  return refusal(
    `${given.spell(name)}${problem ? `: ${problem}` : ` cannot be ${shown(value)}`}`,
    remedy,
    given.placeOf?.(path),
  );
}

/** Checks options, and fills in no default: those of several places can still be laid together. */
export function parseOptions<S extends OptionSchema>(
  schema: S,
  given: Given,
): Partial<z.output<S>> {
  const values = respelt(given.values, schema, given, []);
  const fields = Object.entries(schema.shape).filter(([name]) => name in values);
  const result = z.safeParse(z.object(Object.fromEntries(fields)), values);
  if (!result.success) throw badValue(result.error.issues[0], values, schema, given);
  return result.data as Partial<z.output<S>>;
}

/** Checked options over the defaults, each layer over those before it. */
export function withDefaults<S extends OptionSchema>(
  schema: S,
  ...layers: Partial<z.output<S>>[]
): z.output<S> {
  const settings = Object.assign({}, ...layers) as Record<string, unknown>;
  for (const [name, field] of Object.entries(schema.shape)) {
    if (settings[name] !== undefined) continue;
    const { required, value, help } = infoOf(field);
    const flag = `--${keyOf(name)}`;
    if (required) throw refusal(`${flag} is missing`, `Give ${flag} <${value}>, ${help}.`);
    const usual: unknown = z.parse(field, undefined);
    if (usual !== undefined) settings[name] = usual;
  }
  return settings as z.output<S>;
}
