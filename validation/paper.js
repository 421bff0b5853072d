// Makes the paper's 16 targets with `simulate`, and inverts each by three methods.
// usage: npm run validate [-- paper CASE...]
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { CASES } from "./cases.js";
import { flags, printTable, readRows, run, score, simulateCase, through, truthOf } from "./runs.js";

const FOLDER = join("runs", "validation");
/** One set of options for all cases. IBI gets the paper's 12 iterations. */
const METHODS = {
  IBI: { method: "ibi", iterations: 12, systems: 32, sweeps: 480 },
  "IO-ZI": { method: "iozi", tolerance: 0.008 },
  Newton: { method: "newton", tolerance: 0.006 },
};

/** Where each method's name stands above the plot. */
const KEY = Object.keys(METHODS).map((method, i) => ({ method, error: 0.2 / 6 ** i }));

function drawErrors(points, titles) {
  const { document } = parseHTML("<html><body></body></html>");
  const colours = { domain: Object.keys(METHODS), range: ["#c2410c", "#2563eb", "#15803d"] };
  const inKey = /** @type {const} */ ({ x: "error", frameAnchor: "top", fill: "method", dy: -18 });
  const figure = Plot.plot({
    document,
    width: 720,
    marginLeft: 250,
    marginTop: 40,
    marginBottom: 45,
    style: { background: "white", color: "black", fontSize: "12px" },
    x: {
      type: "log",
      domain: [0.003, 15],
      grid: true,
      ticks: [0.01, 0.1, 1, 10],
      tickFormat: String,
      label: "Largest error of u where g > 0.5 (kT)",
    },
    y: { domain: titles, label: null, grid: true },
    color: colours,
    marks: [
      Plot.dot(points, { x: "error", y: "title", fill: "method", symbol: "method", r: 4.5 }),
      Plot.dot(KEY, { ...inKey, symbol: "method", r: 4.5 }),
      Plot.text(KEY, {
        ...inKey,
        text: "method",
        textAnchor: "start",
        lineAnchor: "middle",
        dx: 10,
      }),
    ],
  });
  figure.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  writeFileSync(join(FOLDER, "validation.svg"), figure.outerHTML);
}

const chosen = process.argv.slice(2);
const cases = CASES.filter(({ id }) => chosen.length === 0 || chosen.includes(id));
const points = [];
const rows = cases.map((fluid) => {
  const target = join(FOLDER, fluid.id, "target");
  simulateCase(fluid, target, { seed: 1000 });
  const g = readRows(join(target, "g.dat"));
  // The innermost bins of a soft core hold so few pairs that one of them can pass 0.5.
  const firm = through(g.map(([r, value, error]) => [r, value - 2 * error]));
  const cells = Object.entries(METHODS).map(([method, options]) => {
    const out = join(FOLDER, fluid.id, options.method);
    const { converged } = run(
      ["invert", target, ...flags({ cutoff: fluid.cutoff, ...options })],
      out,
    );
    const { error } = score(join(out, "potential.dat"), truthOf(fluid), (r) => firm(r) > 0.5);
    console.error(`${fluid.id}, ${method}: ${error.toFixed(3)} kT`);
    points.push({ title: fluid.title, method, error });
    return error.toFixed(3) + (converged || method === "IBI" ? "" : " (not converged)");
  });
  return [fluid.title, ...cells];
});
printTable(["Case", ...Object.keys(METHODS)], rows);
drawErrors(
  points,
  cases.map(({ title }) => title),
);
