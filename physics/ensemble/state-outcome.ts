import { median, range } from "d3-array";
import { diagnostic, harmless } from "../../shared/diagnostics/diagnostic.js";
import { Curve, type Diagnostic, type StatePoint } from "../../shared/generated/iozi/v1/job.js";
import type { StateOutcome } from "../../shared/generated/iozi/v1/outcome.js";
import { histogramsOf } from "../bonded/molecules.js";
import { tabulate } from "../numerics/arrays.js";
import type { Setting } from "./assemble.js";
import { idealCounts, roundingOf } from "./box.js";
import { type Averages, estimate, type Observation } from "./observe.js";

/** In usual widths: a bin that only covers what lies outside a distribution. */
const WIDE = 1.5;

export function centresOf(edges: readonly number[]): number[] {
  return tabulate(edges.length - 1, (bin) => (edges[bin] + edges[bin + 1]) / 2);
}

/** What one state's simulation measured, with standard errors. */
export function stateOutcome(
  { box, edges, shells, molecules }: Setting,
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
  const kept = withBlocks && even ? observation.blocks : [];
  const ideals = idealCounts(box, edges);
  return {
    particles: box.particles,
    box: box.side,
    fits: ideals.map((ideal, pair) => ({
      g: curve(centresOf(edges), ({ counts }, bin) => counts[pair][bin] / ideal[bin], kept),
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
    distributions: histogramsOf({ molecules }).map(({ edges: all, terms, target }, type) => {
      // The wide bins outside the even ones are as good as empty.
      const width = (bin: number): number => all[bin + 1] - all[bin];
      const usual = median(tabulate(all.length - 1, width))!;
      const shown = range(all.length - 1).filter((bin) => width(bin) < WIDE * usual);
      const x = shown.map((bin) => all[bin] + width(bin) / 2);
      const density = ({ counts }: Averages, i: number): number =>
        counts[ideals.length + type][shown[i]] / terms / width(shown[i]);
      const wanted = (value: (share: number) => number): number[] =>
        shown.map((bin) => value(target!.shares[bin]) / width(bin));
      return {
        simulated: curve(x, density, kept),
        target:
          target &&
          Curve.create({
            x,
            y: wanted((share) => share),
            error: target.noiseKnown ? wanted((share) => Math.sqrt(share / target.samples)) : [],
          }),
      };
    }),
    molecules: molecules?.counts ?? [],
    configuration: (molecules && observation.warmStart.configurations[0]) ?? new Uint8Array(),
  };
}

/** A note on the composition, when whole counts change it. */
export function roundingNotes(
  { box, molecules }: Setting,
  species: readonly string[],
  point: StatePoint,
): Diagnostic[] {
  const [names, densities, whole] = molecules
    ? [molecules.topology.kinds.map(({ name }) => name), point.moleculeDensities, molecules.counts]
    : [species, point.densities, box.particles];
  const rounding = roundingOf(densities, whole);
  if (rounding < 1e-6) return [];
  const counts = names.map((name, a) => `${whole[a]} ${name}`).join(", ");
  const finding =
    `Whole counts (${counts}) change the density of a species by up to ${(100 * rounding).toPrecision(2)}%. ` +
    "The total density is kept, and g is normalised by the counts used.";
  return [(rounding > 0.02 ? diagnostic : harmless)("composition-rounded", finding)];
}
