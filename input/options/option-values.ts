// The kinds of value that options take. Each reads a typed value, or the words that spell one.
// Every command pays for loading zod, and bundled, its mini entry point takes less than half as long.
import * as z from "zod/mini";
import { type Address, addressText, parseAddress } from "../../shared/address.js";
import { ENERGY_UNITS } from "../../shared/energy-units.js";
import { alternatives } from "../../shared/message-text.js";
import { isTwoFaced, parseNumber } from "../text/number-spelling.js";

export interface ValueKind<In, Out> {
  schema: z.ZodMiniType<Out, In>;
  /** What it takes, to follow "Give". */
  takes: string;
  /** Its flag may be given more than once. */
  repeats?: boolean;
  /** Every word that it takes, if there are few. */
  choices?: readonly string[];
  /** The word of a flag that gives this value, if it is not plain. */
  spell?(value: Out): string;
}

/** A table as arrays: positions, values, and perhaps the standard error of each value. */
export interface TableArrays<Values = readonly number[]> {
  x: Values;
  y: Values;
  error?: Values;
  /** For scattering data: the standard deviation of the wave numbers that each row mixes. */
  resolution?: Values;
}

/** What a program may give for a list of numbers. */
export type Numbers = readonly number[] | Float64Array | Float32Array | Int32Array | Uint32Array;
export type GivenTable = string | TableArrays<Numbers>;

const untyped = (value: unknown): unknown =>
  ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;

/** A value, and the species or pair that it is for if a mapping said so. */
export interface Keyed<T> {
  key?: string;
  value: T;
}

type Coercion = (value: unknown, context: z.core.ParsePayload) => unknown;

const coerced = <Out>(coerce: Coercion, schema: z.ZodMiniType<Out>): z.ZodMiniType<Out> =>
  z.pipe(z.transform(coerce), schema);

export function kind<In, Out>(
  takes: string,
  coerce: Coercion,
  schema: z.ZodMiniType<Out>,
): ValueKind<In, Out> {
  return { takes, schema: coerced(coerce, schema) as z.ZodMiniType<Out, In> };
}

export const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" &&
  value !== null &&
  !Array.isArray(value) &&
  !ArrayBuffer.isView(value);

/** Letter case, and what stands between the words, do not count in keys and choices. */
export const folded = (word: string): string =>
  word
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_\p{Pd}]/gu, "");

function toNumber(whole: boolean): Coercion {
  return (value, context) => {
    if (typeof value !== "string") return value;
    const text = value.trim();
    // A lone number has no neighbours to tell 33,283 from 33283, or a count of 1.000 from 1.
    if (isTwoFaced(text) && text.includes(whole ? "." : ",")) {
      const [a, b] = [parseNumber(text, "."), parseNumber(text, ",")];
      const remedy = `It could mean ${Math.min(a, b)} or ${Math.max(a, b)}: write one of those.`;
      context.issues.push({ code: "custom", input: value, params: { remedy } });
    }
    return parseNumber(text);
  };
}

export function whole(least: number, most = Infinity): ValueKind<number, number> {
  const takes =
    most === least + 1
      ? `${least} or ${most}`
      : `a whole number from ${least} ${most === Infinity ? "up" : `to ${most}`}`;
  return kind(takes, toNumber(true), z.int().check(z.gte(least), z.lte(most)));
}

export function between(
  least: number,
  most: number,
  takes = `a number from ${least} to ${most}`,
): ValueKind<number, number> {
  return kind(takes, toNumber(false), z.number().check(z.gte(least), z.lte(most)));
}

/** The N of a job that stands for a system with no closed box. */
export const INFINITE_PARTICLES = 2 ** 32 - 1;

export const particlesOrInfinite = kind<number | "infinite", number>(
  "a whole number from 2 up, or infinite",
  (value) =>
    /^\s*(?:\.?inf(?:init[ey])?|∞)\s*$/i.test(String(value)) ? INFINITE_PARTICLES : value,
  whole(2, INFINITE_PARTICLES).schema,
);

/** Beyond these bounds a cube or its inverse would leave the range of a double. */
export const positive = between(1e-90, 1e90, "a number above 0");
export const finite = between(-Infinity, Infinity, "a number");
export const fraction = between(Number.MIN_VALUE, 1 - Number.EPSILON, "a number between 0 and 1");
export const threads = whole(1, 1024);

const toText: Coercion = (value) => (typeof value === "number" ? String(value) : value);
export const words = z.string().check(z.trim(), z.maxLength(4096), z.regex(/^[^\0]+$/));

export const text = (takes: string): ValueKind<string, string> => kind(takes, toText, words);
export const path = text("a path");
export const name = text("a name");
export const adapter = text(
  "all, or a list of numbers, parts of names or PCI addresses from iozi doctor",
);
export const gpuApi = choice(["auto", "webgpu", "opencl"]);

/** A word that is read in parts. */
export const split = <Out>(mark: RegExp, parts: z.ZodMiniType<Out>): z.ZodMiniType<Out> =>
  coerced((word) => String(word).split(mark), parts);

interface ListForm<Item> {
  least?: number;
  most?: number;
  spell?: (item: Item) => string;
}

/** Items with commas between, or a list of them, or a mapping that stands for KEY=VALUE items. */
export function listOf<In, Item>(
  takes: string,
  item: z.ZodMiniType<Item>,
  { least = 1, most = Infinity, spell = String }: ListForm<Item> = {},
): ValueKind<In, Item[]> {
  const coerce: Coercion = (value) => {
    const items = isMapping(value)
      ? Object.entries(value)
      : [untyped(value)].flat().map((one) => [one]);
    const plain = items.flat().every((part) => ["string", "number"].includes(typeof part));
    return plain ? items.flatMap((parts) => parts.join("=").split(",")) : undefined;
  };
  const schema = z.array(item).check(z.minLength(least), z.maxLength(most));
  return { ...kind(takes, coerce, schema), spell: (items) => items.map(spell).join(",") };
}

export function mapOf<In, Value>(
  takes: string,
  value: z.ZodMiniType<Value>,
  key: z.ZodMiniType<string> = words,
): ValueKind<In, Map<string, Value>> {
  const entry = split(
    /(?<=^[^=]*)=/,
    z.tuple([coerced((word) => String(word).trim(), key), value]),
  );
  const entries = listOf<In, [string, Value]>(takes, entry as z.ZodMiniType<[string, Value]>);
  return {
    takes,
    schema: z.pipe(
      entries.schema,
      z.transform((pairs) => new Map(pairs)),
    ),
    spell: (map) => [...map].map((pair) => pair.join("=")).join(","),
  };
}

export const onOrOff = kind<boolean, boolean>(
  "true or false",
  (value) =>
    /^(?:true|yes|on|1)$/i.test(String(value))
      ? true
      : /^(?:false|no|off|0)$/i.test(String(value))
        ? false
        : value,
  z.boolean(),
);

export const address = kind<string, Address>(
  "HOST:PORT",
  (value) =>
    parseAddress(
      isMapping(value) ? addressText(value as unknown as Address) : String(value).trim(),
    ),
  z.object({ host: z.string(), port: z.number() }),
);

/** `aliases` are other spellings, folded. */
export function choice<const T extends readonly string[]>(
  choices: T,
  aliases: Record<string, T[number]> = {},
): ValueKind<T[number], T[number]> {
  const known = new Map([
    ...choices.map((word) => [folded(word), word] as const),
    ...Object.entries(aliases),
  ]);
  const takes = alternatives(choices);
  const coerce: Coercion = (value) =>
    typeof value === "string" ? known.get(folded(value)) : value;
  return { ...kind(takes, coerce, z.enum(choices)), choices };
}

export const energyUnit = choice(ENERGY_UNITS);

const toList: Coercion = (value) =>
  typeof value === "string"
    ? value.split(/[,;]/)
    : Array.isArray(value)
      ? value.map((item) => String(item ?? "-"))
      : value;
export const list = coerced(toList, z.array(words).check(z.minLength(1), z.maxLength(256)));

export const pairList = kind<string | readonly string[], string[]>(
  "pairs with commas between, such as A-A,A-B,B-B",
  (value) =>
    typeof value === "string" ? value.replace(/(?<=[\w+]|-[\w+]+-+) +(?=\w)/g, ",") : value,
  list,
);

/** One value, a mapping of them, or a list of either. `unpack` takes a single item apart. */
export function keyed<In, Out>(
  takes: string,
  value: z.ZodMiniType<Out>,
  unpack: (item: unknown) => Keyed<unknown>[] | undefined,
): ValueKind<In, Keyed<Out>[]> {
  const entries = (item: unknown): Keyed<unknown>[] =>
    unpack(item) ??
    (isMapping(item)
      ? Object.entries(item).map(([key, value]) => ({ key, value }))
      : [{ value: item }]);
  const coerce: Coercion = (given) =>
    unpack(given) ?? (Array.isArray(given) ? given.flatMap(entries) : entries(given));
  const schema = z
    .array(z.object({ key: z.optional(words), value }))
    .check(z.minLength(1), z.maxLength(256));
  return { ...kind(takes, coerce, schema as z.ZodMiniType<Keyed<Out>[]>), repeats: true };
}

/** A table may hold NaN and infinity, which zod's own numbers leave out. */
const numbers = coerced(
  untyped,
  z.array(
    coerced(
      (item) => (typeof item === "string" ? parseNumber(item) : item),
      z.custom<number>((item) => typeof item === "number"),
    ),
  ),
);
export const arrays = z.object({
  x: numbers,
  y: numbers,
  error: z.optional(numbers),
  resolution: z.optional(numbers),
});

export type ByName<T> = T | Readonly<Record<string, T>>;

/** A path keeps its `PAIR=` for now: only the file system can tell whether that is part of it. */
export function tables(
  takes: string,
): ValueKind<ByName<GivenTable> | readonly string[], Keyed<string | TableArrays>[]> {
  const unpack = (item: unknown): Keyed<unknown>[] | undefined =>
    isMapping(item) && "x" in item ? [{ value: item }] : undefined;
  return keyed(takes, z.union([words, arrays]), unpack);
}

export const knownPotentials = tables(
  "a file of r and u, a run's folder or NAME:k=v,..., after PAIR= in a mixture",
);

/** Takes A=0.3,B=0.1 apart. */
export function bySpecies(item: unknown): Keyed<string>[] | undefined {
  if (typeof item !== "string" || !item.includes("=") || item.length > 4096) return undefined;
  return item
    .replace(/ ?= ?/g, "=")
    .split(/[,; ]+(?=[^,; =]+=)/)
    .map((entry) => {
      const [key, ...value] = entry.split("=");
      return { key, value: value.join("=") };
    });
}

/** Particles per unit volume, or a mass per volume with its unit. */
export type Density = number | `${number}${"g/cm3" | "kg/m3"}`;

export const gramsPerCm3 = (density: string): number =>
  parseFloat(density) / (density.endsWith("kg/m3") ? 1000 : 1);

const MASS_UNITS = [
  ["kg/m3", /^(.{1,64}?)(?:kg\/m\^?3|kg[·*]?m\^?[-−]3)$/],
  ["g/cm3", /^(.{1,64}?)(?:g\/(?:cm\^?3|cc|ml)|g[·*]?cm\^?[-−]3)$/],
] as const;

const toDensity: Coercion = (value, context) => {
  const text = String(value).normalize("NFKC").toLowerCase().replace(/\s/g, "");
  const [unit, pattern] = MASS_UNITS.find(([, spelling]) => spelling.test(text)) ?? [];
  const number = toNumber(false)(pattern?.exec(text)?.[1] ?? value, context);
  if (!z.safeParse(positive.schema, number).success || typeof number !== "number") return undefined;
  return unit ? `${number}${unit}` : number;
};

export const densities = keyed<ByName<Density>, Density>(
  "a number above 0, perhaps with g/cm3 or kg/m3, or SPECIES=NUMBER for each species",
  coerced(
    toDensity,
    z.custom<Density>((density) => density !== undefined),
  ),
  bySpecies,
);

export const columns = keyed<ByName<string | readonly (string | number)[]>, string[]>(
  "names or numbers of columns, such as 1,2 or r,g,error, perhaps after PAIR=",
  list,
  (item) => {
    const named =
      typeof item === "string" ? /^([^=,]+-[^=,]+)=(.*)$/.exec(item.slice(0, 4096)) : null;
    if (named) return [{ key: named[1], value: named[2] }];
    const plain =
      Array.isArray(item) &&
      item.length > 1 &&
      item.every((name) => !isMapping(name) && !/[=,]/.test(String(name)));
    return plain ? [{ value: item }] : undefined;
  },
);
