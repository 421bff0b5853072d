import { type Diagnostic, type Job, JobKind } from "../../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { stateNames } from "../../shared/files/file-names.js";
import { shellWord } from "../../shared/message-text.js";
import { type Content, type Markup, markup } from "../markup.js";
import type { TextFile } from "../tables.js";
import { curveFigures } from "./curve-figure.js";
import {
  iterationTable,
  optionList,
  pairTables,
  parameterTables,
  stateList,
  summaryList,
} from "./facts.js";
import { drawFigure, type Figure } from "./figure.js";
import { historyFigures } from "./history-figures.js";
import { potentialFigures } from "./potential-figure.js";
import { structureFigures } from "./structure-figure.js";
import { STYLE } from "./style.js";

type Show = (figures: Figure[]) => Markup[];

function subtitle({ species, dimension, states, lengthUnit }: Job): string {
  const fluid = species.length > 1 ? `A mixture of ${species.join(", ")}` : "One species";
  const where = states.length > 1 ? `, at ${states.length} state points` : "";
  return `${fluid} in ${dimension === 2 ? "two" : "three"} dimensions${where}. Lengths are in ${lengthUnit || "the unit of the input"}.`;
}

function standing(job: Job, outcome?: Outcome): [tone: string, label: string] {
  if (!outcome?.finished) return ["", "Not finished"];
  const warned = outcome.diagnostics.some(({ warning }) => warning);
  if (job.kind === JobKind.INVERT && !outcome.converged) {
    return [outcome.gaveUp ? "bad" : "warning", "Not converged"];
  }
  return warned ? ["warning", "Finished, with warnings"] : ["good", "Finished"];
}

function findings(job: Job, outcome?: Outcome): Markup {
  const [tone, label] = standing(job, outcome);
  const verdict = outcome?.verdict ?? "No iteration has ended yet.";
  const diagnostic = ({ code, warning, message }: Diagnostic): Markup =>
    markup`<p class="finding ${warning ? "warning" : "note"}"><b>${warning ? "Warning" : "Note"}:</b> ${message} <code>${code}</code></p>\n`;
  return markup`<p id="verdict" class="finding ${tone}"><b>${label}.</b> ${verdict}</p>
${(outcome ?? job).diagnostics.map(diagnostic)}`;
}

function section(title: string, ...content: Content[]): Markup {
  return markup`<section>\n<h2>${title}</h2>\n${content}\n</section>\n`;
}

const columns = (...content: Content[]): Markup => markup`<div class="columns">${content}</div>`;

function potentialSection(job: Job, outcome: Outcome, show: Show): Markup {
  const pairs = job.kind === JobKind.INVERT && [
    parameterTables(job, outcome),
    pairTables(job, outcome),
  ];
  const facts = markup`<div>${pairs}${summaryList(job, outcome)}</div>`;
  return section("Potential", columns(show(potentialFigures(job, outcome)), facts));
}

function stateSection(job: Job, outcome: Outcome | undefined, state: number, show: Show): Content {
  const figures = show([
    ...curveFigures(job, outcome, state),
    ...structureFigures(job, outcome, state),
  ]);
  if (figures.length === 0) return undefined;
  if (job.states.length === 1) return section("Structure", columns(figures));
  const facts = outcome && stateList(job, outcome, state);
  return section(`Structure of the state ${stateNames(job)[state]}`, facts, columns(figures));
}

function historySection(job: Job, outcome: Outcome, show: Show): Content {
  if (outcome.iterations.length === 0) return undefined;
  return section(
    "Iterations",
    columns(show(historyFigures(job, outcome))),
    markup`<details><summary>Each iteration in numbers</summary>${iterationTable(outcome)}</details>`,
  );
}

function inputSection(job: Job, outcome?: Outcome): Markup {
  // Each word is a box of its own, so that no line ends at the hyphen of a flag.
  const command = [...job.command, "--out", "DIR"].map(
    (word, i) => markup`${i > 0 && " "}<span>${shellWord(word)}</span>`,
  );
  const repeat = markup`<h3>To repeat the run</h3><pre>${command}</pre>`;
  const readings = markup`<h3>How the files were read</h3><ul>${job.readings.map((line) => markup`<li>${line}</li>`)}</ul>`;
  return section(
    "Input",
    columns(
      markup`<div>${job.command.length > 0 && repeat}${job.readings.length > 0 && readings}</div>`,
      markup`<div><h3>Options</h3>${optionList(job, outcome)}</div>`,
    ),
  );
}

/** `report.html`, which needs no other file and no script, and each of its figures as SVG. */
export function reportFiles(job: Job, outcome?: Outcome): TextFile[] {
  const files: TextFile[] = [];
  const show: Show = (figures) =>
    figures.map((figure) => {
      const svg = drawFigure(figure);
      files.push({ name: `${figure.name}.svg`, text: `${svg.toString()}\n` });
      return markup`<figure>${svg}<figcaption><b>${figure.title}.</b> ${figure.caption}</figcaption></figure>\n`;
    });
  const title =
    job.kind === JobKind.INVERT
      ? "Pair potential from structure"
      : "Simulation of a pair potential";
  const page = markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>iozi: ${title}</title>
${STYLE}
</head>
<body>
<header>
<h1>${title}</h1>
<p>${subtitle(job)}</p>
${findings(job, outcome)}
</header>
<main>
${outcome && potentialSection(job, outcome, show)}
${job.states.map((_, state) => stateSection(job, outcome, state, show))}
${outcome && historySection(job, outcome, show)}
${inputSection(job, outcome)}
</main>
</body>
</html>
`;
  return [...files, { name: "report.html", text: page.toString() }];
}
