// Checks of single features, each against a known potential.
// usage: npm run validate -- scenarios [NAME...]
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { flags, printTable, readRows, run, score, simulateCase, through, truthOf } from "./runs.js";

const FOLDER = resolve("runs", "scenarios");
const example = (...path) => resolve(import.meta.dirname, "..", "examples", ...path);
const at = (...path) => join(FOLDER, ...path);
const LJ = { name: "lj", parameters: { epsilon: 1 / 1.5 }, density: 0.8, cutoff: 2.5 };
const BUNDLED = {
  g: example("lj-1.5", "g.dat"),
  s: example("lj-1.5", "S.dat"),
  density: 0.8,
  cutoff: 2.5,
};

/** A job file is YAML, of which JSON is a part. */
function runJob(command, name, job) {
  writeFileSync(at(`${name}.yaml`), JSON.stringify(job));
  return run([command, at(`${name}.yaml`)], at(name));
}

function described(name, result, file = "potential.dat") {
  const { error, sigma } = score(at(name, file), truthOf(LJ), (r) => r > 1.07);
  const warnings = result.diagnostics.filter(({ warning }) => warning).map(({ code }) => code);
  return `error ${error.toFixed(4)}, σ ${sigma.toFixed(4)}${warnings.map((code) => `, ${code}`).join("")}`;
}

const invert = (name, job) => [name, described(name, runJob("invert", name, job))];

function stateOf(name, fluid, temperature) {
  simulateCase(fluid, at(name), { seed: 7 });
  return { g: at(name, "g.dat"), density: fluid.density, temperature };
}

/** The largest difference between two tables, in their joint standard errors. */
function distance(first, second) {
  const rows = readRows(second);
  const [u, sigma] = [1, 2].map((column) => through(rows.map((row) => [row[0], row[column]])));
  const scored = readRows(first).filter(([r]) => r > 1.07 && r < 2.45);
  return Math.max(
    ...scored.map(([r, value, error]) => Math.abs(value - u(r)) / Math.hypot(error, sigma(r))),
  );
}

const SCENARIOS = {
  variants: () =>
    [{ closure: "py" }, { closure: "kinoshita" }, { mixing: "picard" }].map((options) =>
      invert(Object.values(options)[0], { ...BUNDLED, ...options, tolerance: 0.008 }),
    ),

  // LAMMPS gave βp/n = 3.2831 for the bundled target. The second value is deliberately not the true one.
  pressure: () =>
    [
      ["iozi", 3.2831],
      ["newton", 3.2831],
      ["ibi", 3.2831],
      ["newton", 4],
    ].map(([method, pressure]) => {
      const name = `pressure-${method}-${pressure}`;
      const result = runJob("invert", name, {
        ...BUNDLED,
        method,
        pressure,
        tolerance: 0.004,
        ...(method === "ibi" && { iterations: 16 }),
      });
      const check = run(
        [
          "simulate",
          ...flags({ potential: at(name, "potential.dat"), density: 0.8, seed: 99, sweeps: 2000 }),
        ],
        at(`${name}-check`),
      );
      return [
        name,
        `${described(name, result)}; simulated again, βp/n = ${check.betaPressureOverDensity.toFixed(3)}; cost in g ${result.pressureCost.toFixed(4)}`,
      ];
    }),

  densities() {
    const [dense, thin] = [
      ["dense", 0.8],
      ["thin", 0.4],
    ].map(([name, density]) => ({
      name,
      density,
      g: example("two-states", `${name}.lammps`),
      "target-particles": 500,
    }));
    return [
      invert("dense-alone", { cutoff: 2.5, states: [dense] }),
      invert("two-densities", { cutoff: 2.5, states: [dense, thin] }),
    ];
  },

  temperatures() {
    const states = [
      stateOf("warm", LJ, 1.5),
      stateOf("hot", { ...LJ, parameters: { epsilon: 1 / 3 } }, 3),
    ];
    const unlike = [states[0], { ...states[1], temperature: 1.5 }];
    return [
      invert("two-temperatures", { cutoff: 2.5, states }),
      invert("two-potentials", { cutoff: 2.5, states: unlike, tolerance: 0.01 }),
    ];
  },

  labels() {
    const options = { cutoff: 2.5, method: "newton", tolerance: 0.01 };
    simulateCase(LJ, at("whole"), { particles: 400, seed: 2 });
    run(["invert", at("whole"), ...flags(options)], at("whole-found"));
    return [0.5, 0.1].flatMap((share) => {
      const [name, pairs] = [`split-${share}`, ["A-A", "A-B", "B-B"]];
      const potential = Object.fromEntries(
        pairs.map((pair) => [pair, `lj:epsilon=${LJ.parameters.epsilon}`]),
      );
      runJob("simulate", name, {
        potential,
        density: { A: 0.8 * (1 - share), B: 0.8 * share },
        cutoff: 2.5,
        particles: 400,
        seed: 3,
      });
      const result = run(
        ["invert", at(name), ...flags({ ...options, tolerance: 0.005 / share ** 0.75 })],
        at(`${name}-found`),
      );
      const tables = [
        at("whole-found", "potential.dat"),
        ...pairs.map((pair) => at(`${name}-found`, `potential.${pair}.dat`)),
      ];
      return pairs.map((pair, i) => {
        const furthest = Math.max(
          ...tables.toSpliced(i + 1, 1).map((other) => distance(tables[i + 1], other)),
        );
        return [
          `${name} ${pair}`,
          `${described(`${name}-found`, result, `potential.${pair}.dat`)}; within ${furthest.toFixed(1)} σ of the others and the unsplit fluid`,
        ];
      });
    });
  },
};

mkdirSync(FOLDER, { recursive: true });
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SCENARIOS);
printTable(
  ["Scenario", "Result (kT)"],
  chosen.flatMap((name) => SCENARIOS[name]()),
);
