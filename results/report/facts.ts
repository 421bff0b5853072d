// The report's tables.
import { sum } from "d3-array";
import { Closure, type Job, JobKind, Method, Mixing } from "../../shared/generated/iozi/v1/job.js";
import type { Estimate, Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { pairNames, stateNames } from "../../shared/files/file-names.js";
import { counted, enumWord, moveCount, withError } from "../../shared/message-text.js";
import { bondedResults } from "../bonded-result.js";
import { bondedTypes } from "../bonded-types.js";
import { type Markup, markup } from "../markup.js";
import { fitsCurves } from "../measured-curves.js";
import { type PairResult, pairResults, stateResult } from "../result.js";
import { formName, goodnessText, overlapText, parameterValue } from "../summary.js";
import { over, physicalEnergy } from "../units.js";

type Fact = [name: string, value: string | number | undefined];

const minus = (text: string): string => text.replaceAll("-", "−");

function rounded(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return "–";
  const short = Number(value.toPrecision(digits));
  return minus(Math.abs(short) >= 1e6 ? short.toExponential().replace("+", "") : String(short));
}

function estimated(estimate?: Estimate): string {
  return estimate && Number.isFinite(estimate.value) ? minus(withError(estimate)) : "–";
}

function factList(facts: Fact[]): Markup {
  const rows = facts.map(
    ([name, value]) => value !== undefined && markup`<dt>${name}</dt><dd>${value}</dd>`,
  );
  return markup`<dl>${rows}</dl>`;
}

function table(heads: string[], rows: (string | number)[][]): Markup {
  return markup`<div class="scrolls"><table>
<thead><tr>${heads.map((head) => markup`<th>${head}</th>`)}</tr></thead>
<tbody>${rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`)}</tbody>
</table></div>`;
}

/** The value of a flag: the name of an enum's member in lower case. */
function flagValue(members: Record<string, number>, value?: number): string | undefined {
  return value ? enumWord(members, value)?.replaceAll("_", "-") : undefined;
}

function bySpecies(job: Job, values: number[]): string {
  if (values.length === 1) return rounded(values[0], 6);
  return values.map((value, i) => `${job.species[i]}: ${rounded(value, 6)}`).join(", ");
}

function wellFacts(job: Job, { well }: PairResult): Fact[] {
  const energy = physicalEnergy(job);
  const physical: Fact[] = energy
    ? [[over("Depth", energy.unit), estimated(well?.physicalDepth)]]
    : [];
  return [
    ["Depth of the well / kT", well ? estimated(well.depth) : "none"],
    ...physical,
    [over("at r", job.lengthUnit), estimated(well?.position)],
  ];
}

function precisionFacts(job: Job, { held, largestError, extrapolatedBelow }: PairResult): Fact[] {
  return [
    ["Largest error past the first peak / kT", held ? "held" : rounded(largestError, 2)],
    [over("Fitted from r", job.lengthUnit), held ? "–" : rounded(extrapolatedBelow)],
  ];
}

function comparisonFacts(_: Job, { comparison }: PairResult): Fact[] {
  return [
    ["Off the known u, at most / kT", comparison ? rounded(comparison.largestDifference, 2) : "–"],
    [
      "Within two errors of it",
      comparison ? `${Math.floor(100 * comparison.withinTwoErrors)}%` : "–",
    ],
  ];
}

/** The depth and place of each pair's well, and how well the pair is known. */
export function pairTables(job: Job, outcome: Outcome): Markup[] {
  const pairs = pairResults(job, outcome);
  const scored = pairs.some(({ comparison }) => comparison);
  const groups = [wellFacts, precisionFacts, ...(scored ? [comparisonFacts] : [])];
  if (pairs.length === 1) {
    const facts = groups.flatMap((factsOf) => factsOf(job, pairs[0]));
    return [factList(facts.filter(([, value]) => value !== "–"))];
  }
  return groups.map((factsOf) =>
    table(
      ["Pair", ...factsOf(job, pairs[0]).map(([head]) => head)],
      pairs.map((pair) => [pair.name, ...factsOf(job, pair).map(([, value]) => value ?? "")]),
    ),
  );
}

/** Where each bonded potential is lowest, how well it is known, and how well its target is met. */
export function bondedTable(job: Job, outcome: Outcome): Markup {
  const results = bondedResults(job, outcome);
  return table(
    ["Term", "Lowest at", "Largest error / kT", "Overlap with the target"],
    bondedTypes(job).map(({ index, name, word, unit }) => {
      const { held, minimum, largestError } = results[index];
      return [
        name,
        `${rounded(minimum, 4)}${word === "bond" ? ` ${unit}` : "°"}`,
        held ? "held" : rounded(largestError, 2),
        overlapText(job, outcome, index) ?? "–",
      ];
    }),
  );
}

/** The parameters of each pair that has a named form. */
export function parameterTables(job: Job, outcome: Outcome): Markup[] {
  return outcome.pairs.flatMap(({ parameters }, pair) => {
    if (parameters.length === 0) return [];
    const of = job.pairs.length > 1 ? ` for ${pairNames(job)[pair]}` : "";
    return table(
      [`Parameter of ${formName(job, pair)}${of}`, "Value, with energies in kT"],
      parameters.map((parameter) => [parameter.name, minus(parameterValue(parameter))]),
    );
  });
}

const misfitLabel = (outcome: Outcome): string => (fitsCurves(outcome) ? "Misfit" : "Misfit of g");

function stateFacts(job: Job, outcome: Outcome, state: number): Fact[] {
  const { temperature, misfit, pressureCost, acceptance, box, molecules } = stateResult(
    job,
    outcome,
    state,
  );
  const simulated = outcome.states[state];
  return [
    [
      over("Density", job.lengthUnit && `${job.lengthUnit}⁻${job.dimension === 2 ? "²" : "³"}`),
      bySpecies(job, job.states[state].densities),
    ],
    [over("Temperature", job.options?.temperature ? "K" : ""), temperature],
    ["Particles", bySpecies(job, simulated.particles)],
    [
      "Molecules",
      molecules &&
        Object.entries(molecules)
          .map((kind) => kind.join(": "))
          .join(", "),
    ],
    [over("Side of the box", job.lengthUnit), rounded(box, 4)],
    ["Energy βU / N", estimated(simulated.betaEnergyPerParticle)],
    ["Pressure βp / n", estimated(simulated.betaPressureOverDensity)],
    [`${misfitLabel(outcome)} (rms)`, misfit === undefined ? undefined : rounded(misfit, 2)],
    ["Of it, for the pressure", pressureCost === undefined ? undefined : rounded(pressureCost, 2)],
    ["Moves accepted", `${Math.round(100 * acceptance)}%`],
  ];
}

export function stateList(job: Job, outcome: Outcome, state: number): Markup {
  return factList(stateFacts(job, outcome, state));
}

/** The run in a few figures. */
export function runList(job: Job, outcome: Outcome): Markup {
  const inversion = job.kind === JobKind.INVERT;
  return factList([
    ["Method", inversion ? flagValue(Method, outcome.method) : undefined],
    ["Iterations", inversion ? outcome.iterations.length : undefined],
    ["χ²", outcome.goodnessOfFit && goodnessText(outcome.goodnessOfFit)],
    ["Monte Carlo", moveCount(outcome.moves)],
    [over("Cutoff", job.lengthUnit), rounded(outcome.cutoff, 6)],
    ["Excluded pairs", job.topology && `within ${counted(job.topology.excludedBonds, "bond")}`],
  ]);
}

export function iterationTable(outcome: Outcome): Markup {
  const figures = ["Change of u / kT", "Its noise / kT", "Error of u / kT", misfitLabel(outcome)];
  return table(
    ["Iteration", ...figures, "Systems", "Sweeps", "Moves"],
    outcome.iterations.map((row) => [
      row.takenBack ? `${row.iteration} (taken back)` : row.iteration,
      ...[row.residual, row.noise, row.error, row.misfit].map((value) => rounded(value, 2)),
      row.systems,
      row.sweeps,
      rounded(row.moves),
    ]),
  );
}

/** Every option by the name of its flag. One that was left out shows what was chosen. */
export function optionList(job: Job, outcome?: Outcome): Markup {
  const { options, states } = job;
  const chosen = (value?: string | number): string | undefined =>
    value === undefined ? undefined : `${value} (chosen)`;
  const method = outcome?.method ?? options?.method;
  const particles = outcome?.states.map((state) => sum(state.particles)).join(", ");
  const ofStates = states.flatMap((state, i): Fact[] => {
    const of = states.length > 1 ? ` (${stateNames(job)[i]})` : "";
    return [
      [`density${of}`, bySpecies(job, state.densities)],
      [`temperature${of}`, state.temperature],
      [`weight${of}`, state.weight],
      [`target-particles${of}`, state.targetParticles],
      [`pressure${of}`, state.pressure],
      [`position-error${of}`, state.positionError.join(", ") || undefined],
    ];
  });
  return factList([
    ["dimension", job.dimension],
    ...ofStates,
    ["method", flagValue(Method, options?.method) ?? chosen(flagValue(Method, method))],
    ["closure", flagValue(Closure, options?.closure)],
    ["mixing", flagValue(Mixing, options?.mixing)],
    ["cutoff", options?.cutoff ?? chosen(outcome && rounded(outcome.cutoff, 6))],
    ["iterations", options?.iterations],
    ["tolerance", outcome?.tightenings.at(-1)?.tolerance ?? options?.tolerance],
    ["particles", options?.particles ?? chosen(particles)],
    ["systems", options?.systems],
    ["sweeps", options?.sweeps],
    ["packing-fraction", options?.packingFraction],
    ["polydispersity", options?.polydispersity],
    ["temperature", options?.temperature],
    ["energy-unit", options?.energyUnit],
    ["bin-width", options?.binWidth],
    ["seed", options?.seed],
  ]);
}
