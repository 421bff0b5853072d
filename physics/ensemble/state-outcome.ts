import { diagnostic, harmless } from "../../shared/diagnostics/diagnostic.js";
import { Curve, type Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import type { StateOutcome } from "../../shared/generated/iozi/v1/outcome.js";
import { tabulate } from "../numerics/arrays.js";
import type { Setting } from "./assemble.js";
import { idealCounts, roundingOf } from "./box.js";
import { type Averages, estimate, type Observation } from "./observe.js";

export function centresOf(edges: readonly number[]): number[] {
  return tabulate(edges.length - 1, (bin) => (edges[bin] + edges[bin + 1]) / 2);
}

/** What one state's simulation measured, with standard errors. */
export function stateOutcome(
  { box, edges, shells }: Setting,
  observation: Observation,
  withBlocks: boolean,
): StateOutcome {
  const curve = (
    x: number[],
    value: (averages: Averages, i: number) => number,
    blocks: Averages[],
  ): Curve => {
    const estimates = x.map((_, i) => estimate(observation, (averages) => value(averages, i)));
    return Curve.create({
      x,
      y: estimates.map((each) => each.value),
      error: estimates.map((each) => each.error),
      blocks: blocks.map((block) => ({ values: x.map((_, i) => value(block, i)) })),
    });
  };
  // Blocks of unequal weight would not average to g.
  const even = observation.blocks.every(({ frames }) => frames === observation.blocks[0].frames);
  return {
    particles: box.particles,
    box: box.side,
    fits: idealCounts(box, edges).map((ideal, pair) => ({
      g: curve(
        centresOf(edges),
        ({ counts }, bin) => counts[pair][bin] / ideal[bin],
        withBlocks && even ? observation.blocks : [],
      ),
      s: curve(
        shells.map(({ q }) => q),
        ({ structure }, shell) => structure[pair][shell],
        [],
      ),
      targetG: undefined,
      targetS: undefined,
    })),
    betaEnergyPerParticle: estimate(observation, ({ energy }) => energy),
    betaPressureOverDensity: estimate(observation, ({ pressure }) => pressure),
    acceptance: observation.acceptance,
    curves: [],
    distributions: [],
    molecules: [],
    configuration: new Uint8Array(),
  };
}

/** A note on the composition, when whole counts change it. */
export function roundingNotes(
  { box }: Setting,
  species: readonly string[],
  densities: readonly number[],
): Diagnostic[] {
  const rounding = roundingOf(densities, box.particles);
  if (rounding < 1e-6) return [];
  const counts = species.map((name, a) => `${box.particles[a]} ${name}`).join(", ");
  const finding =
    `Whole counts (${counts}) change the density of a species by up to ${(100 * rounding).toPrecision(2)}%. ` +
    "The total density is kept, and g is normalised by the counts used.";
  return [(rounding > 0.02 ? diagnostic : harmless)("composition-rounded", finding)];
}
