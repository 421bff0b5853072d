// The words of the first screen: how the run stands, and what to do next.
import { greatest } from "d3-array";
import { isGrave } from "../../shared/diagnostics/diagnostic.js";
import { type Diagnostic, type Job, JobKind } from "../../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { counted, rounded } from "../../shared/message-text.js";
import { type Content, type Markup, markup } from "../markup.js";

/** Where the simulation makes less than this share of the largest error, halving it gains under a tenth. */
const WORTH_TIGHTENING = 0.5;

const SENTENCE_END = /(?<=\.) (?=[A-Z])/;

/** Each word is a box of its own, so that no line ends at the hyphen of a flag. */
export function commandBox(words: readonly string[]): Markup {
  return markup`<pre>${words.map((word, i) => markup`${i > 0 && " "}<span>${word}</span>`)}</pre>`;
}

function toneOf(job: Job, { finished, converged, gaveUp, diagnostics }: Outcome): string {
  if (!finished) return "";
  if (gaveUp || diagnostics.some(isGrave)) return "bad";
  const unsettled = job.kind === JobKind.INVERT && !converged;
  return unsettled || diagnostics.some(({ warning }) => warning) ? "warning" : "good";
}

export function verdictBanner(job: Job, outcome?: Outcome): Markup {
  if (!outcome)
    return markup`<p id="verdict" class="finding"><b>No iteration has ended yet.</b></p>`;
  const { verdict, diagnostics, finished } = outcome;
  const grave = finished && diagnostics.some(isGrave);
  // The later sentences quote a grave warning, which the page gives whole.
  const standing = grave ? verdict.split(SENTENCE_END)[0] : verdict;
  const [head, ...rest] = standing.split(/(?<=;)(?= )/);
  const warnings = diagnostics.filter(({ warning }) => warning).length;
  const caveat = grave
    ? markup` <b>The result may be wrong beyond its error bars.</b>`
    : outcome.converged &&
      warnings > 0 &&
      ` Mind the ${counted(warnings, "warning").replace(/^1 /, "")}.`;
  return markup`<p id="verdict" class="finding ${toneOf(job, outcome)}"><b>${head}</b>${rest}${caveat}</p>`;
}

function withWholeFlags(message: string): Content {
  return message
    .split(/(--[a-z][a-z-]{0,30})/)
    .map((part, i) => (i % 2 ? markup`<kbd>${part}</kbd>` : part));
}

/** The warnings or the notes of a run. */
export function findingList(found: readonly Diagnostic[], warnings: boolean): Markup[] {
  return found
    .filter(({ warning }) => warning === warnings)
    .map((one) => {
      // The banner has said the first sentence of this one.
      const said = Number(one.code === "not-converged");
      const message = one.message.split(SENTENCE_END).slice(said).join(" ") || one.message;
      const tone = warnings ? (isGrave(one) ? "bad" : "warning") : "note";
      return markup`<p class="finding ${tone}">${withWholeFlags(message)} <code>${one.code}</code></p>\n`;
    });
}

function step(purpose: string, command: string): Markup {
  return markup`<p>${purpose}</p>${commandBox(command.split(" "))}`;
}

function tightening({ pairs, iterations }: Outcome): Content {
  const rows = pairs.flatMap(({ table, held, firstPeak, simulationError }) =>
    (held ? [] : (table?.x ?? [])).flatMap((r, i) =>
      r >= firstPeak ? { error: table?.error[i] ?? 0, simulated: simulationError[i] } : [],
    ),
  );
  const [worst, last] = [greatest(rows, ({ error }) => error), iterations.at(-1)];
  if (!worst || !last?.error) return undefined;
  return worst.simulated >= WORTH_TIGHTENING * worst.error
    ? step(
        "To narrow the error bars, simulate longer:",
        `iozi resume DIR --tolerance ${rounded(last.error / 2, 1)}`,
      )
    : markup`<p>A longer run would hardly narrow the error bars: that takes better data.</p>`;
}

function steps(job: Job, outcome?: Outcome): Content {
  if (!outcome?.finished) return step("If the run has stopped, go on with it:", "iozi resume DIR");
  const inversion = job.kind === JobKind.INVERT;
  if (outcome.diagnostics.some(isGrave) || (inversion && !outcome.converged)) return undefined;
  return [
    step("To run it in molecular dynamics:", "iozi export DIR --format lammps --out u.table"),
    inversion && tightening(outcome),
  ];
}

/** The warnings, each of which ends in its remedy, and the commands that suit a run in this state. */
export function nextSteps(job: Job, outcome?: Outcome): Markup {
  return markup`<div id="next"><h2>What to do next</h2>
${findingList((outcome ?? job).diagnostics, true)}${steps(job, outcome)}</div>`;
}
