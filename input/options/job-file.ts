import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type YAMLMap,
} from "yaml";
import type * as z from "zod/mini";
import { messageOf, type Place, refusal } from "../../shared/errors.js";
import { printable, quoted } from "../../shared/message-text.js";
import { splitLines } from "../text/decode-text.js";
import { INPUT_LIMITS } from "../input-limits.js";
import { type CheckedTotal, SPHERE } from "./experiment-values.js";
import { measureSchema } from "./measure-options.js";
import type { Written } from "./molecule-values.js";
import { folded, isMapping, type Keyed } from "./option-values.js";
import { keyOf, type OptionSchema } from "./option.js";
import { type Given, parseOptions } from "./parse-options.js";
import { readText, STDIN } from "../text/read-text.js";
import { splitPairKey } from "../job/species.js";

/** A job has four levels. Far more would only exhaust the parser's stack. */
const DEEPEST = 32;

/** Mends what editors and habit do to YAML, where the meaning is not in doubt. */
function mended(line: string): string {
  return (
    line
      .replace(/[\u00a0\u202f\u3000]/g, " ")
      .replace(/^[ \t]+/, (indent) => indent.replaceAll("\t", "    "))
      .replace(/^( *-)\t/, "$1   ")
      .replace(/(?<=^|[\s:[{,])[“„]([^“”"]{0,4096})[”“](?=$|[\s:\]},])/g, '"$1"')
      .replace(/(?<=^|[\s:[{,])‘([^‘’']{0,4096})’(?=$|[\s:\]},])/g, "'$1'")
      .replace(/^( *)(?:\/\/|```|;)/, "$1#")
      .replace(/^( *(?:- +)?[\w+-]{1,64}) {0,64}(?:[=：] *|:(?=[^\s\\/]))/, "$1: ")
      // A path from Windows in double quotes, whose backslashes are not escapes.
      .replace(
        /^( *(?:- +)?[\w+-]{1,64}: +)"([^"']{1,4096})"(?= *$| +#)/,
        (whole, key: string, value: string) =>
          /\\\\|\\u[\da-f]{4}/i.test(value) ? whole : `${key}'${value}'`,
      )
  );
}

function checkDepth(lines: readonly string[], file: string): void {
  let open = 0;
  lines.forEach((text, i) => {
    for (const mark of text.match(/[[\]{}]/g) ?? []) {
      open = Math.max(0, open + ("[{".includes(mark) ? 1 : -1));
      if (open > DEEPEST) break;
    }
    const nested = text.split(/[-?:](?= |$)/, 8 * DEEPEST).length === 8 * DEEPEST;
    if (open > DEEPEST || nested || /^ {256} *[^ ]/.test(text)) {
      throw refusal("this is nested too deeply for a job", "Check the file.", {
        file,
        line: i + 1,
      });
    }
  });
}

/** The parser's own check compares every key with every other. */
function checkKeys({ items }: YAMLMap, placeAt: (offset: number) => Place): void {
  const seen = new Set<unknown>();
  for (const { key } of items) {
    if (!isScalar(key)) continue;
    if (seen.has(key.value)) {
      const remedy = "Give each key once. Several pairs go in a mapping under it.";
      throw refusal(
        `the key ${quoted(String(key.value))} is given twice`,
        remedy,
        placeAt(key.range?.[0] ?? 0),
      );
    }
    seen.add(key.value);
  }
}

function offsetOf(document: Document, path: readonly (string | number)[]): number {
  let node: unknown = document.contents;
  let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
  for (const key of path) {
    const items: unknown[] = isMap(node) || isSeq(node) ? node.items : [];
    const pairs = isMap(node) ? node.items : [];
    const named = (test: (name: string) => boolean): (typeof pairs)[number] | undefined =>
      pairs.find((pair) => isScalar(pair.key) && test(String(pair.key.value)));
    const pair =
      typeof key === "number"
        ? pairs[key]
        : (named((name) => name === key) ?? named((name) => folded(name) === folded(key)));
    node = pair ? pair.value : items[Number(key)];
    const start = pair?.key ?? node;
    if (isNode(start)) offset = start.range?.[0] ?? offset;
  }
  return offset;
}

function givenIn(text: string, file: string): Given {
  const lines = splitLines(text.trimEnd().replace(/[\r\n]---$/, "")).map(mended);
  checkDepth(lines, file);
  const lineCounter = new LineCounter();
  // Every scalar stays a string, so that a species NO is not false and 010 is not eight.
  const options = {
    schema: "failsafe",
    merge: true,
    uniqueKeys: false,
    lineCounter,
    prettyErrors: false,
    logLevel: "error",
  } as const;
  const document = parseDocument(lines.join("\n"), options);
  const placeAt = (offset: number): Place => ({ file, line: lineCounter.linePos(offset).line });
  const [error] = document.errors;
  if (error) {
    const remedy =
      "Write one key: value a line, indent alike, and quote a value that holds a colon.";
    throw refusal(
      `this is not valid YAML: ${printable(error.message, 200)}`,
      remedy,
      placeAt(error.pos[0]),
    );
  }
  visit(document, {
    Map: (_, map) => checkKeys(map, placeAt),
    Scalar(role, node) {
      if (role !== "key" && node.type === "PLAIN" && /^(?:|~|null)$/i.test(String(node.value)))
        node.value = null;
    },
  });
  let values: unknown;
  try {
    values = document.toJS();
  } catch (cause) {
    throw refusal(
      `this is not valid YAML: ${printable(messageOf(cause), 200)}`,
      "Check its anchors.",
      { file },
    );
  }
  if (typeof values === "string") {
    const remedy = "A job file has one key: value a line. A table goes after --g, with --density.";
    throw refusal("this is neither a job file nor a trajectory", remedy, { file });
  }
  return { values, spell: keyOf, placeOf: (path) => placeAt(offsetOf(document, path)) };
}

/** The options in the text of a job file, YAML or JSON. */
export function parseJobText<S extends OptionSchema>(
  schema: S,
  text: string,
  file: string,
): Partial<z.output<S>> {
  return parseOptions(schema, givenIn(text, file));
}

/** That of a job file, or a file that holds nothing else. */
export async function readMapping(file: string): Promise<Written[]> {
  const given = givenIn((await readText(file, INPUT_LIMITS.jobBytes)).text, file);
  const values = { mapping: (isMapping(given.values) && given.values.mapping) || given.values };
  const { mapping } = parseOptions(measureSchema, { ...given, values });
  if (Array.isArray(mapping)) return mapping;
  throw refusal("this file holds no mapping", "Give the file that writes it out.", { file });
}

/** A path of a job file is taken from that file's folder. */
function located(path: string, folder: string): string {
  const from = (text: string): string => {
    if (text.startsWith("~/")) return join(homedir(), text.slice(2));
    return isAbsolute(text) ? text : join(folder, text);
  };
  const slashed = from(path.replaceAll("\\", "/"));
  const spellings = [from(path), slashed, slashed.normalize("NFC"), slashed.normalize("NFD")];
  return spellings.find((spelling) => existsSync(spelling)) ?? slashed;
}

function locatedTable(entry: Keyed<unknown>, folder: string, mayBeNamed: boolean): Keyed<unknown> {
  if (typeof entry.value !== "string") return entry;
  const { key, value } = splitPairKey({ ...entry, value: entry.value }, (path) =>
    existsSync(located(path, folder)),
  );
  const path = located(value, folder);
  const named = mayBeNamed && !existsSync(path) && /^[a-z-]+\s*(?:[:+]|$)/i.test(value);
  return { key, value: named ? value : path };
}

const locatedIfPath = <T>(value: T | string, folder: string): T | string =>
  typeof value === "string" ? located(value, folder) : value;

function locatedTotal({ file, lengths, ...rest }: CheckedTotal, folder: string): CheckedTotal {
  const each = Object.entries(lengths).map(
    ([name, b]) => [name, locatedIfPath(b, folder)] as const,
  );
  return {
    ...rest,
    file: locatedIfPath(file, folder),
    lengths: typeof lengths === "string" ? located(lengths, folder) : Object.fromEntries(each),
  };
}

const TABLES = ["g", "s", "distributions"];

function withPathsFrom(folder: string, options: object): object {
  const place = (name: string, value: unknown): unknown => {
    if (name === "states") return (value as object[]).map((state) => withPathsFrom(folder, state));
    if (["from", "out", "tlsCa", "tlsCert", "tlsKey", "tokenFile"].includes(name)) {
      return located(value as string, folder);
    }
    if (name === "topology" || name === "mapping") return locatedIfPath(value, folder);
    if (name === "totals") return (value as CheckedTotal[]).map((one) => locatedTotal(one, folder));
    if (name === "intensity" || (name === "formFactor" && !SPHERE.test(String(value))))
      return locatedIfPath(value, folder);
    if (![...TABLES, "hold", "potential", "start", "compare"].includes(name)) return value;
    return (value as Keyed<unknown>[]).map((entry) =>
      locatedTable(entry, folder, !TABLES.includes(name)),
    );
  };
  return Object.fromEntries(
    Object.entries(options).map(([name, value]) => [name, place(name, value)]),
  );
}

/** A program's job may hold whole tables, which is too much for the parser of YAML. */
async function readPipedJob<S extends OptionSchema>(schema: S): Promise<Partial<z.output<S>>> {
  const { text } = await readText(STDIN, INPUT_LIMITS.tableBytes);
  let values: unknown;
  try {
    values = JSON.parse(text);
  } catch (cause) {
    const problem = `the job on standard input is not JSON: ${printable(messageOf(cause), 200)}`;
    throw refusal(problem, "Give a job in YAML as a file.");
  }
  return parseOptions(schema, { values, spell: keyOf });
}

/** `tell` gets a line on how the file was read. */
export async function readJobFile<S extends OptionSchema>(
  schema: S,
  file: string,
  tell?: (reading: string) => void,
): Promise<Partial<z.output<S>>> {
  if (file === STDIN) return readPipedJob(schema);
  const { text, encoding } = await readText(file, INPUT_LIMITS.jobBytes);
  const options = parseJobText(schema, text, file);
  tell?.(
    printable(
      `job: ${file}: ${encoding}, with ${Object.keys(options).map(keyOf).join(", ")}`,
      4096,
    ),
  );
  return withPathsFrom(dirname(file), options) as typeof options;
}
