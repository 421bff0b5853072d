// `node scripts/readme-picture.js DIR`: draws docs/potential.svg, g going in and u coming out.
// DIR is the run of `npm run example -- --compare examples/lj-1.5/u_true.dat`.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readRun } from "../dist/coordinator/store/run-folder.js";
import { markup } from "../dist/results/markup.js";
import { drawParts, svgOf, WIDTH } from "../dist/results/report/figure.js";
import { potentialFigures } from "../dist/results/report/potential-figure.js";
import { structureFigures } from "../dist/results/report/structure-figure.js";
import { ROOT } from "./system-needs.js";

const [GAP, HEAD, MARGIN] = [70, 36, 10];

const { job, outcome } = await readRun(process.argv[2]);
// The example is in the reduced units of its Lennard-Jones potential.
job.lengthUnit = "σ";
const [given] = structureFigures(job, undefined, 0);
const [found] = potentialFigures(job, outcome);
given.legend[0].label = "measured";
const out = drawParts(found);
given.panels[0].height += out.height - drawParts(given).height;

const half = (left, title, { parts }) =>
  markup`<g transform="translate(${left},${HEAD})"><text x="${WIDTH / 2 + 25}" y="-9" text-anchor="middle" font-size="17" font-weight="bold">${title}</text>${parts}</g>`;
const picture = svgOf(
  "From g(r) to u(r), with its error band and the known potential",
  [2 * (WIDTH + MARGIN) + GAP, HEAD + out.height + MARGIN],
  240,
  [
    half(MARGIN, "In: the structure of a fluid", drawParts(given)),
    markup`<path transform="translate(${MARGIN + WIDTH + 4},${out.height / 2})" d="M0,-4h34v-8l18,12l-18,12v-8h-34z"/>`,
    half(MARGIN + WIDTH + GAP, "Out: its pair potential, with error bars", out),
  ],
);
writeFileSync(join(ROOT, "docs/potential.svg"), `${picture}\n`);
