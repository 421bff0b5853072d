// The kinds of value that describe an experiment.
import * as z from "zod/mini";
import { INPUT_LIMITS } from "../input-limits.js";
import { parseNumber } from "../text/number-spelling.js";
import * as takes from "./option-values.js";
import type { ByName, GivenTable, Numbers, TableArrays, ValueKind } from "./option-values.js";

const notNegative = takes.between(0, 1e90).schema;

/** An end that is left out is open. */
export interface WaveRange {
  min?: number;
  max?: number;
}

export const waveRange: ValueKind<string | WaveRange, WaveRange> = {
  ...takes.kind(
    "MIN:MAX with MIN below MAX, such as 0.5:20, or :20 for no lower end",
    (value) => {
      const ends: unknown = typeof value === "string" ? value.split(":") : value;
      if (!Array.isArray(ends) || ends.length !== 2) return ends;
      const [min, max] = ends.map((end: unknown) =>
        /^\s*(?:inf\w*|null)?\s*$/i.test(String(end)) ? undefined : end,
      );
      return { min, max };
    },
    z
      .strictObject({ min: z.optional(notNegative), max: z.optional(notNegative) })
      .check(z.refine(({ min = 0, max = Infinity }) => min < max)),
  ),
  spell: ({ min = "", max = "" }) => `${min}:${max}`,
};

export const table = takes.kind<GivenTable, string | TableArrays>(
  "a file",
  (value) => value,
  z.union([takes.words, takes.arrays]),
);

export const SPHERE = /^spheres?\s*(?::(.*))?$/is;
export const formFactor = { ...table, takes: "a file of q and P, or sphere:radius=R" };

export const columnList = takes.kind<string | readonly (string | number)[], string[]>(
  "names or numbers of columns, such as 1,2 or q,I,error,dq",
  (value) => value,
  takes.list,
);

export const positionError = takes.listOf<number | Numbers, number>(
  "a standard deviation from 0 up, or one for each axis, such as 0.02,0.02,0.05",
  notNegative,
  { most: 3 },
);

/** A few species stand for the sizes, and cannot follow a wider distribution. */
const WIDEST = 0.2;

export const polydispersity = takes.kind<number, number>(
  `a share from 0 to ${WIDEST}`,
  (value, context) => {
    const number = parseNumber(String(value).replace("%", "").trim());
    if (number <= 100 * WIDEST && (number >= 1 || String(value).includes("%"))) {
      const remedy = `Give a share, not a percentage: ${number}% is ${Number((number / 100).toPrecision(12))}.`;
      context.issues.push({ code: "custom", input: value, params: { remedy } });
    }
    return value;
  },
  takes.between(0, WIDEST).schema,
);

export const forms = takes.keyed<ByName<string> | readonly string[], string>(
  "NAME:k=v,..., after PAIR= for one pair of a mixture",
  takes.words,
  () => undefined,
);

export const molarMasses = takes.keyed<ByName<number>, number>(
  "a number above 0, or SPECIES=NUMBER for each species",
  takes.positive.schema,
  takes.bySpecies,
);

export const lengthUnit = takes.choice(["angstrom", "nm", "um"], {
  a: "angstrom",
  å: "angstrom",
  ångström: "angstrom",
  μm: "um",
  micron: "um",
});

/** The totals F, 1 + F/⟨b⟩² and F/⟨b⟩². */
const TOTAL_CONVENTIONS = ["F", "S", "S-1"] as const;

/** What a mixture scatters at one contrast. */
export interface TotalSettings<Table = GivenTable> {
  file: Table;
  /** For each species a number or a table over q; or one file with a column named for each. */
  lengths: string | Readonly<Record<string, number | Table>>;
  /** F, S = 1 + F/⟨b⟩², or S-1. By default the curve tells F from S. */
  holds?: (typeof TOTAL_CONVENTIONS)[number];
  columns?: string | readonly (string | number)[];
}

export type CheckedTotal = Omit<TotalSettings<string | TableArrays>, "columns"> & {
  columns?: string[];
};

const isNumeral = (value: unknown): boolean => /^[\s\d.,eE+−-]*$/.test(String(value));
const scatteringLength = z.union([
  takes.between(-1e30, 1e30).schema,
  table.schema.check(z.refine((value) => !isNumeral(value))),
]);

export const totals = takes.kind<readonly TotalSettings[], CheckedTotal[]>(
  `a list of up to ${INPUT_LIMITS.totals} items such as { file: F.dat, lengths: { A: 5.8, B: -3.7 } }, perhaps with columns, and with holds: F, S or S-1`,
  (value) => (takes.isMapping(value) ? [value] : value),
  z
    .array(
      z.strictObject({
        file: table.schema,
        lengths: z.union([takes.words, z.record(takes.words, scatteringLength)]),
        holds: z.optional(takes.choice(TOTAL_CONVENTIONS).schema),
        columns: z.optional(columnList.schema),
      }),
    )
    .check(z.minLength(1), z.maxLength(INPUT_LIMITS.totals)),
);
