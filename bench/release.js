// Today's iozi against release 0.1.0, on one thread and at equal tolerance: CPU time, moves and true error.
// It also checks the time left that today's runs showed.
// usage: npm run bench -- release [CASE...] [--seeds N] [--reuse]
// The release takes about 10 minutes for each seed. --reuse takes its figures from the last time.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { flags, score } from "../validation/runs.js";
import { ROOT, scratchFolder, timeCommand } from "./support/commands.js";
import { forecastRatios } from "./support/forecasts.js";
import { buildRelease, CACHE } from "./support/release-build.js";
import { SUITE } from "./support/suite.js";
import { mean, printRow } from "./support/tables.js";

/** In CPU seconds. A run that is stopped there has taken at least so long. */
const LIMIT = 300;
const [NOT_CONVERGED, KILLED] = [3, 137];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seeds: { type: "string", default: "1" }, reuse: { type: "boolean" } },
});
const names = positionals.length > 0 ? positionals : Object.keys(SUITE);
const unknown = names.find((name) => !Object.hasOwn(SUITE, name));
if (unknown !== undefined) {
  console.error(`There is no case "${unknown}". Choose from ${Object.keys(SUITE).join(", ")}.`);
  process.exit(2);
}
const seeds = Array.from({ length: Number(values.seeds) }, (_, i) => i + 1);
const programs = { release: buildRelease(), today: join(ROOT, "dist", "cli", "main.js") };

function invert(program, { folder = [], options, truths }, seed) {
  const out = join(scratchFolder(), "run");
  const words = [folder, flags({ ...options, seed, backend: "cpu", threads: 1, out })].flat();
  const limited = ["prlimit", `--cpu=${LIMIT}`, process.execPath, program, "invert", ...words];
  const { cpu, status } = timeCommand(limited, undefined, [NOT_CONVERGED, KILLED]);
  if (status === KILLED) return { cpu, ending: "stopped" };
  const errors = truths.map(
    ({ suffix, u, from, to }) =>
      score(join(out, `potential${suffix}.dat`), u, (r) => r >= from && r <= to).error,
  );
  return {
    cpu,
    out,
    moves: JSON.parse(readFileSync(join(out, "result.json"), "utf8")).moves / 1e6,
    error: errors.length > 0 ? Math.max(...errors) : undefined,
    ending: status === NOT_CONVERGED ? "not converged" : undefined,
  };
}

function ofRelease(name, example, seed) {
  const kept = join(CACHE, `${name}-${seed}.json`);
  if (!values.reuse || !existsSync(kept))
    writeFileSync(kept, JSON.stringify(invert(programs.release, example, seed)));
  return JSON.parse(readFileSync(kept, "utf8"));
}

/** Prints the means over the seeds, and gives the ratio of the times. */
function compare(name) {
  const example = SUITE[name]();
  const pairs = seeds.map((seed) => [
    ofRelease(name, example, seed),
    invert(programs.today, example, seed),
  ]);
  const sides = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  const means = (key) => sides.map((runs) => mean(runs.map((run) => run[key])) || "");
  const [before, now] = means("cpu").map(Number);
  const [isBound, ratio] = [sides[0].some(({ ending }) => ending === "stopped"), before / now];
  printRow(name, before, now, ...means("moves"), ...means("error"), spelled(ratio, isBound));
  Object.keys(programs).forEach((program, side) =>
    sides[side].forEach(
      ({ ending }, i) => ending && console.log(`  ${program}, seed ${seeds[i]}: ${ending}`),
    ),
  );
  return { ratio, isBound, folders: sides[1].flatMap(({ out }) => out ?? []) };
}

const spelled = (ratio, isBound) => `${isBound ? "≥ " : ""}${ratio.toFixed(2)}`;

printRow("", "CPU seconds", "", "M moves", "", "error, kT", "", "times faster");
printRow("", ...Array(3).fill(Object.keys(programs)).flat());
const results = names.map(compare);
const overall = Math.exp(mean(results.map(({ ratio }) => Math.log(ratio))));
const atLeast = results.some(({ isBound }) => isBound) ? "at least " : "";
console.log(`\nGeometric mean: ${atLeast}${overall.toFixed(2)} times faster.`);

const ratios = await Promise.all(results.flatMap(({ folders }) => folders).map(forecastRatios));
const factors = ratios.flat().map((ratio) => Math.max(ratio, 1 / ratio));
if (factors.length > 0) {
  const held = factors.filter((factor) => factor <= 2).length;
  console.log(
    `From the third iteration on, ${held} of ${factors.length} forecasts of the time left`,
  );
  console.log(
    `were within a factor of two. The worst was off by ${Math.max(...factors).toFixed(1)}.`,
  );
}
