import { type Job, JobKind } from "../../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { shellWord } from "../../shared/message-text.js";
import { bondedTypes } from "../bonded-types.js";
import { type Content, type Markup, markup } from "../markup.js";
import type { TextFile } from "../tables.js";
import { bondedFigures } from "./bonded-figures.js";
import { ofState } from "./captions.js";
import { curveFigures } from "./curve-figure.js";
import {
  bondedTable,
  iterationTable,
  optionList,
  pairTables,
  parameterTables,
  runList,
  stateList,
} from "./facts.js";
import { drawFigure, type Figure } from "./figure.js";
import { commandBox, findingList, nextSteps, verdictBanner } from "./findings.js";
import { historyFigures } from "./history-figures.js";
import { potentialFigures } from "./potential-figure.js";
import { structureFigures } from "./structure-figure.js";
import { STYLE } from "./style.js";

type Show = (figures: Figure[]) => Markup[];

function titleOf({ kind, topology }: Job): string {
  if (kind === JobKind.INVERT)
    return topology ? "Potentials of molecules from structure" : "Pair potential from structure";
  return topology ? "Simulation of molecules" : "Simulation of a pair potential";
}

function subtitle({ species, dimension, states, topology }: Job): string {
  const names = species.join(", ");
  const fluid =
    species.length === 1
      ? "One species"
      : topology
        ? `Beads of the types ${names}`
        : `A mixture of ${names}`;
  const where = states.length > 1 ? `, at ${states.length} state points` : "";
  return `${fluid} in ${dimension === 2 ? "two" : "three"} dimensions${where}.`;
}

function section(title: string, ...content: Content[]): Markup {
  return markup`<section>\n<h2>${title}</h2>\n${content}\n</section>\n`;
}

const columns = (...content: Content[]): Markup => markup`<div class="columns">${content}</div>`;

/** The first screen: u(r), what to do next, and u in numbers. A large mixture goes on below it. */
function leadSection(job: Job, outcome: Outcome | undefined, show: Show): Markup {
  if (!outcome) return nextSteps(job);
  const [first, ...further] = show(potentialFigures(job, outcome));
  const numbers = [
    markup`<h2>In numbers</h2>`,
    job.kind === JobKind.INVERT
      ? [parameterTables(job, outcome), pairTables(job, outcome)]
      : stateList(job, outcome, 0),
  ];
  const crowded = further.length > 0;
  return markup`<section class="lead">${first}<div>${nextSteps(job, outcome)}${!crowded && numbers}</div></section>
${crowded && section("Further pairs", columns(further), numbers)}`;
}

function bondedSection(job: Job, outcome: Outcome | undefined, show: Show): Content {
  const figures = bondedTypes(job).flatMap((type) => {
    const own = show(bondedFigures(job, outcome, type));
    return own.length > 0 ? columns(own) : [];
  });
  const numbers = outcome && job.kind === JobKind.INVERT && bondedTable(job, outcome);
  return figures.length > 0 && section("Bonded terms", numbers, figures);
}

function stateSection(job: Job, outcome: Outcome | undefined, state: number, show: Show): Content {
  const figures = show([
    ...curveFigures(job, outcome, state),
    ...structureFigures(job, outcome, state),
  ]);
  if (figures.length === 0) return undefined;
  const facts = outcome && job.kind === JobKind.INVERT && stateList(job, outcome, state);
  return section(`Structure${ofState(job, state)}`, columns(figures, facts));
}

function historySection(job: Job, outcome: Outcome, show: Show): Content {
  if (outcome.iterations.length === 0) return undefined;
  return section(
    "Iterations",
    columns(show(historyFigures(job, outcome))),
    markup`<details><summary>Each iteration in numbers</summary>${iterationTable(outcome)}</details>`,
  );
}

function runSection(job: Job, outcome?: Outcome): Markup {
  const part = (title: string, items: readonly unknown[], content: Content): Content =>
    items.length > 0 && markup`<h3>${title}</h3>${content}`;
  const notes = findingList((outcome ?? job).diagnostics, false);
  const commands = [
    [...job.command, "--out", "DIR"].map(shellWord),
    ...(outcome?.tightenings ?? []).map(({ tolerance }) =>
      `iozi resume DIR --tolerance ${tolerance}`.split(" "),
    ),
  ];
  const readings = markup`<ul>${job.readings.map((line) => markup`<li>${line}</li>`)}</ul>`;
  const words = [
    part("Notes", notes, notes),
    part("To repeat the run", job.command, commands.map(commandBox)),
    part("How the files were read", job.readings, readings),
  ];
  const work = outcome && markup`<h3>What was done</h3>${runList(job, outcome)}`;
  return section(
    "The run",
    columns(
      markup`<div>${words}</div><div>${work}<h3>Options</h3>${optionList(job, outcome)}</div>`,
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
      return markup`<figure>${svg}<figcaption><b>${figure.title}.</b> ${figure.caption} <code>${figure.name}.svg</code></figcaption></figure>\n`;
    });
  const title = titleOf(job);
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
${verdictBanner(job, outcome)}
</header>
<main>
${leadSection(job, outcome, show)}
${bondedSection(job, outcome, show)}
${job.states.map((_, state) => stateSection(job, outcome, state, show))}
${outcome && historySection(job, outcome, show)}
${runSection(job, outcome)}
</main>
</body>
</html>
`;
  return [...files, { name: "report.html", text: page.toString() }];
}
