// How often the truth lies within two standard errors, over independent targets and seeds.
// usage: npm run validate -- coverage [REPEATS]
import { join } from "node:path";
import { CASES } from "./cases.js";
import { flags, printTable, readRows, run, score, simulateCase, truthOf } from "./runs.js";

const FLUIDS = ["lj-2", "lj-1.5", "soft-steps-0.3", "salr-0.2", "barrier-0.5-0.25", "mie-0.3"];
const METHODS = ["newton", "iozi"];
const repeats = Number(process.argv[2] ?? 4);
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const percent = (shares) => `${(100 * mean(shares)).toFixed(1)}%`;

/** For each method, the share of rows from the first peak of g on that are covered. */
function coverageOf(fluid, seed) {
  const folder = join("runs", "coverage", `${fluid.id}-${seed}`);
  const target = join(folder, "target");
  // Short targets, so that their noise and the simulation's both count.
  simulateCase(fluid, target, { seed: 5000 + seed, sweeps: 800 });
  const g = readRows(join(target, "g.dat")).filter(([r]) => r > 0.9 && r < 1.6);
  const [peak] = g.reduce((a, b) => (b[1] > a[1] ? b : a));
  return METHODS.map((method) => {
    const out = join(folder, method);
    run(
      ["invert", target, ...flags({ cutoff: fluid.cutoff, method, tolerance: 0.012, seed })],
      out,
    );
    const { covered, error, sigma } = score(
      join(out, "potential.dat"),
      truthOf(fluid),
      (r) => r > peak,
    );
    console.error(
      `${fluid.id}, seed ${seed}, ${method}: ${percent([covered])}, off by ${error.toFixed(3)}, σ ${sigma.toFixed(3)}`,
    );
    return covered;
  });
}

const results = FLUIDS.map((id, place) => {
  const fluid = CASES.find((each) => each.id === id);
  return {
    title: fluid.title,
    runs: Array.from({ length: repeats }, (_, i) => coverageOf(fluid, 100 * place + i + 1)),
  };
});
const all = {
  title: `All ${FLUIDS.length * repeats} targets`,
  runs: results.flatMap(({ runs }) => runs),
};
printTable(
  ["Fluid", "Newton", "IO-ZI"],
  [...results, all].map(({ title, runs }) => [
    title,
    ...METHODS.map((_, i) => percent(runs.map((each) => each[i]))),
  ]),
);
