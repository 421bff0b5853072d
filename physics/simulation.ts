import { IoziError } from "../shared/errors.js";
import { type Effort, Iterate } from "../shared/generated/iozi/v1/iteration.js";
import { type Job, Options, Potential } from "../shared/generated/iozi/v1/job.js";
import { Outcome } from "../shared/generated/iozi/v1/outcome.js";
import { LIMITS } from "../shared/limits.js";
import { counted, rounded } from "../shared/message-text.js";
import { pairIndex } from "../shared/pairs.js";
import { heldEnergy } from "./bonded/held-energy.js";
import { histogramsOf, particlesForMolecules, withMolecules } from "./bonded/molecules.js";
import { relaxationOfAttempt, unrelaxedChains } from "./bonded/relaxation.js";
import {
  assembleEnsemble,
  checkEffort,
  movesOf,
  packingDiameters,
  type Setting,
} from "./ensemble/assemble.js";
import { boxOf, checkResolution, particlesFor, USUAL_PARTICLES } from "./ensemble/box.js";
import { observe } from "./ensemble/observe.js";
import { isDrifting, phaseDiagnostics } from "./ensemble/phase-checks.js";
import { coreDiameter, LARGEST_ENERGY } from "./ensemble/potential-tables.js";
import { roundingNotes, stateOutcome } from "./ensemble/state-outcome.js";
import { waveShells } from "./ensemble/wave-vectors.js";
import { bondedRows } from "./inversion/bonded-models.js";
import { heldBondedOutcome } from "./outcome/bonded-outcome.js";
import type { Procedure } from "./procedure.js";
import { diagnostic, warningsFirst } from "../shared/diagnostics/diagnostic.js";
import { clamp, sum, tabulate } from "./numerics/arrays.js";
import { naturalRange, potentialFunction, type RadialFunction } from "./potential/evaluate.js";
import { inverseTemperatures, whereOf } from "./state-points.js";

const FRAME_GAP = 8;
/** A large box has more wave vectors. Measuring S less often keeps its cost below that of the moves. */
const VECTORS_PER_FRAME = 2_000;
/** 20,000 frames: about 0.004 kT of noise in a potential found from them. */
const DEFAULT_SYSTEMS = 32;
const DEFAULT_SWEEPS = 5_000;
/** A run whose halves differ, or whose molecules have not relaxed, goes on from where it stands, at most this many times in all. */
const ATTEMPTS = 3;

/** The nearest of 1, 2 and 5 times a power of ten. */
function roundWidth(width: number): number {
  const decade = 10 ** Math.floor(Math.log10(width));
  const digit = width / decade;
  return decade * (digit < 1.6 ? 1 : digit < 3.5 ? 2 : digit < 7.5 ? 5 : 10);
}

function checkDepth(u: RadialFunction, cutoff: number): void {
  for (let r = cutoff / 1000; r < cutoff; r += cutoff / 1000) {
    if (u(r) >= -LARGEST_ENERGY) continue;
    throw new IoziError(
      "input",
      `the potential falls to ${u(r).toPrecision(3)} kT at r = ${r.toPrecision(3)}, and the limit is ${-LARGEST_ENERGY}`,
      {
        remedy: "Give u in units of kT, with a repulsive core.",
      },
    );
  }
}

function settingOf(
  job: Job,
  options: Options,
  state: number,
  potentials: RadialFunction[],
  cutoff: number,
): Setting {
  const point = job.states[state];
  const { densities } = point;
  const fewest = Math.max(USUAL_PARTICLES, particlesForMolecules(job, point));
  const total = options.particles ?? particlesFor(densities, job.dimension, cutoff, fewest);
  const { box, molecules } = withMolecules(
    job,
    point,
    boxOf(densities, job.dimension, cutoff, total),
  );
  const cores = densities.map((_, a) =>
    coreDiameter(potentials[pairIndex(a, a, densities.length)], cutoff),
  );
  const size = Math.min(box.spacing, Math.max(...cores, cutoff / 3));
  checkResolution(box, size);
  const range = Math.min(box.side / 2, Math.max(4.5 * size, 1.5 * cutoff));
  const width = options.binWidth ?? roundWidth(Math.max(0.01 * size, range / 2000));
  const bins = Math.floor(range / width + 1e-9);
  if (bins < 2 || bins >= LIMITS.bins) {
    throw new IoziError(
      "input",
      `a bin width of ${width} gives ${bins} bins up to r = ${range.toPrecision(3)}`,
      {
        remedy: `Choose --bin-width so that there are 2 to ${LIMITS.bins - 1}.`,
      },
    );
  }
  const shells = waveShells(box, Math.min(40 * (box.spacing / size), 80), 4);
  return {
    state,
    box,
    molecules,
    cutoff,
    edges: tabulate(bins + 1, (bin) => bin * width),
    shells,
    diameters: packingDiameters(box, cores, options),
    frameGap: FRAME_GAP,
    structureGap: Math.ceil(
      sum(shells.map(({ vectors }) => vectors.length / 3)) / VECTORS_PER_FRAME,
    ),
  };
}

const SHORT_EQUILIBRATION = diagnostic(
  "equilibration-short",
  "The two halves of production differ by more than their noise: the fluid was still relaxing.",
);

/** The forward problem: g, S, energy and pressure of a given potential. */
export function simulation(job: Job): Procedure {
  const options = job.options ?? Options.create();
  const given = job.pairs.map(({ potential }) => potential ?? Potential.create());
  const ranges = given.map((potential) => options.cutoff ?? naturalRange(potential));
  const cutoff = Math.max(...ranges);
  const functions = given.map((potential, pair) => potentialFunction(potential, ranges[pair]));
  const energies = (job.topology?.types ?? []).map((type, t) =>
    heldEnergy(job.bonded[t].potential ?? Potential.create(), type),
  );
  const [potentials, bonded] = [functions, energies].map((own) =>
    inverseTemperatures(job).map((beta) => own.map((u) => (r: number) => beta * u(r))),
  );
  for (const u of potentials.flat()) checkDepth(u, cutoff);
  const settings = potentials.map((ofState, state) =>
    settingOf(job, options, state, ofState, cutoff),
  );
  const sweeps = options.sweeps ?? DEFAULT_SWEEPS;
  const effort: Effort = {
    systems: options.systems ?? DEFAULT_SYSTEMS,
    sweeps,
    equilibration: clamp(Math.ceil(sweeps / 5), Math.min(200, 4 * sweeps), 5_000),
  };
  checkEffort(effort, FRAME_GAP);
  const moves = sum(settings.map(({ box }) => movesOf(effort, box)));
  const diagnostics = [
    ...job.diagnostics,
    ...settings.flatMap((setting, i) => roundingNotes(setting, job.species, job.states[i])),
  ];
  const sizes = settings.map(({ box }) => box.total).join(" and ");
  return {
    summary: `Simulating ${counted(effort.systems, "system")} of ${sizes} particles for ${counted(sweeps, "sweep")}, cut at ${rounded(cutoff, 6)}.`,
    diagnostics,
    first: () => Iterate.create({ iteration: 1, effort }),
    movesLeft: () => moves,
    ensembles: ({ iteration, warmStarts }) =>
      settings.map((setting, i) =>
        assembleEnsemble(setting, {
          seed: options.seed,
          iteration,
          effort,
          potentials: potentials[i],
          bonded: bonded[i],
          warmStart: warmStarts.at(i),
        }),
      ),
    advance(iterate, ensembles, tallies) {
      const observations = settings.map((setting, i) => observe(setting, ensembles[i], tallies[i]));
      const drifting = observations.some(isDrifting);
      const left = ATTEMPTS - iterate.iteration;
      const chains = relaxationOfAttempt(
        iterate,
        observations.map((observation) => ({ observation })),
        left,
      );
      const finished = !(drifting || chains.isWorthMore) || left <= 0;
      const found = [
        ...settings.flatMap((setting, i) =>
          phaseDiagnostics(setting, observations[i], sweeps, whereOf(job, i)),
        ),
        ...unrelaxedChains(chains.atMiddle),
        ...(drifting ? [SHORT_EQUILIBRATION] : []),
        ...diagnostics,
      ];
      const outcome = Outcome.create({
        finished,
        converged: !drifting,
        verdict: `Simulated ${observations[0].frames} frames${drifting ? ", still relaxing" : ""}.`,
        diagnostics: warningsFirst(found),
        cutoff,
        pairs: given.map((potential) => ({ potential, held: true })),
        bonded: histogramsOf(settings[0]).map((each, t) =>
          heldBondedOutcome(bondedRows(each, energies[t]), energies[t]),
        ),
        states: settings.map((setting, i) => stateOutcome(setting, observations[i], true)),
        moves: iterate.moves + moves,
      });
      if (finished) return { outcome };
      const warmStarts = observations.map(({ warmStart }) => warmStart);
      return {
        outcome,
        next: {
          ...iterate,
          iteration: iterate.iteration + 1,
          warmStarts,
          moves: outcome.moves,
          relaxation: job.topology ? chains.atEnd : 0,
        },
      };
    },
  };
}
