// Targets that each look sound, but cannot all be true: the likely cause, as a warning or a refusal.
import { max, maxIndex } from "d3-array";
import { whereOf } from "../../physics/state-points.js";
import { diagnostic } from "../../shared/diagnostics/diagnostic.js";
import type { Diagnostic, Job } from "../../shared/generated/iozi/v1/job.js";
import { ballVolume } from "../../shared/geometry.js";
import { rounded } from "../../shared/message-text.js";
import { refusal } from "../../shared/errors.js";
import { scatter, tail, tailLevel } from "../statistics.js";
import { placeOf, tailOf } from "./check-curve.js";
import { type Cause, causeOfDisagreement } from "./compare-with-s.js";
import { impliedDensity } from "./coordination.js";
import { depletion, leastOvercrowding, overcrowding } from "./density-limit.js";
import { densityRemedy } from "./density-slips.js";
import { type Case, casesOf, coreOf } from "./pair-cases.js";

/** 1 − S cannot pass 1; the rest allows for noise and for the end of the window. */
const DEEPEST = 1.1;
/** A table that starts late makes the core look larger, though not by this much in volume. */
const LATE_START = 3;
/** Without the pairs within molecules, 1 − S reaches the number of beads in one, seldom more than this. */
const BEADS = 10;
/** A dense liquid has 1 − S near 0.95 at small q, so it lies this close to its highest density. */
const DENSE_LIQUID = { depletion: 0.95, uncertainty: 0.35 };
/** Shells of neighbours take more crowding than this: in 1 − S, or in the share of space filled. */
const UNCROWDED = { depletion: 0.15, filled: 0.01 };

/** A tail of g that lies further from 1 than its box and its swing explain. */
const FAR_OFF = 0.015;

/** What is amiss, and its likely cause. */
type Finding = Cause & { problem: string };

/** The advice for a density that is `factor` times off, by the estimate for a dense liquid. */
function remedyAt({ g, total, dimension }: Case, factor: number): string {
  const { uncertainty } = DENSE_LIQUID;
  const wanted = total * factor;
  return densityRemedy({ given: total, wanted, uncertainty, diameter: coreOf(g), dimension });
}

function disagreesWithS(fluid: Case): Finding | undefined {
  const cause = causeOfDisagreement(fluid);
  const problem = `g, S and the density contradict each other${fluid.of}: S is not the transform of g`;
  return cause && { ...cause, problem };
}

function miscounted(fluid: Case): Finding | undefined {
  const { g, target, densities, dimension, like, of } = fluid;
  const wanted = impliedDensity(target, dimension);
  if (wanted === undefined) return undefined;
  // Like pairs give n (N − 1)/N.
  const given = densities[1];
  if (wanted / given < 1.02 && wanted / given > (like ? 0.95 : 0.98)) return undefined;
  const remedy = densityRemedy({
    given,
    wanted,
    uncertainty: 0.05,
    diameter: coreOf(g),
    dimension,
  });
  return {
    problem: `g and the density contradict each other${of}`,
    finding: `Its coordination numbers imply ${rounded(wanted)}, and ${rounded(given)} is given.`,
    remedy: of === "" ? remedy : `${remedy} Check the order of --pairs too.`,
    densityFactor: wanted / given,
  };
}

/** A second shell of neighbours comes from crowding, unless the potential itself oscillates. */
function tooDilute(fluid: Case): Finding | undefined {
  const { g, total, densities, dimension, of } = fluid;
  const filled = total * ballVolume(coreOf(g) / 2, dimension);
  const margin = 0.04 + 5 * scatter(tail(g.y, 0.75));
  const peak = maxIndex(g.y);
  const dip = g.y.findIndex((value, i) => i > peak && value < 1 - margin);
  // Soft particles overlap, so where g rises says nothing of their size.
  const isSoft = g.y.some((value, i) => g.x[i] < coreOf(g) * 0.6 && value > 0.05);
  if (isSoft || dip < 0 || max(g.y.slice(dip))! < 1 + margin) return undefined;
  // In a mixture, the other species may do the crowding.
  const ratio = densities[0] === total ? overcrowding([fluid]).ratio : undefined;
  if (filled > UNCROWDED.filled && (ratio ?? 1) > UNCROWDED.depletion) return undefined;
  const factor = ratio ? DENSE_LIQUID.depletion / ratio : undefined;
  return {
    problem: `g and the density seem to contradict each other${of}: g has the shells of a dense fluid, but the particles would fill only ${rounded(100 * filled, 2)}% of space`,
    finding: factor ? `A dense fluid with this g has about ${rounded(total * factor, 2)}.` : "",
    remedy: remedyAt(fluid, factor ?? 1),
  };
}

/** Most tools end g at half the box. Only one that counts periodic images can pass a whole side. */
function boxTooSmall(fluid: Case): Finding | undefined {
  const { g, particles = Infinity, total, dimension, of } = fluid;
  const [side, reach] = [(particles / total) ** (1 / dimension), g.x[g.x.length - 1]];
  if (reach <= side) return undefined;
  return {
    problem: `g and the size of its box contradict each other${of}`,
    finding: `g reaches r = ${rounded(reach)}, but ${particles} particles at this density fill a box of side ${rounded(side)}.`,
    remedy: "Check --target-particles and --density.",
  };
}

/** In the order of how much each proves. */
const TESTS = [miscounted, disagreesWithS, tooDilute, boxTooSmall];

/** Like pairs come first, since each speaks of one density. */
function bestFinding(cases: readonly Case[], tests = TESTS): Finding | undefined {
  const ordered = cases.toSorted((a, b) => Number(b.like) - Number(a.like));
  for (const test of tests) {
    for (const fluid of ordered) {
      const finding = test(fluid);
      if (finding) return finding;
    }
  }
  return undefined;
}

/** Where S or the coordination numbers show the cause, that is the one to give. */
function refuseOvercrowded(cases: readonly Case[], where: string, cause?: Finding): void {
  const { ratio, limit } = overcrowding(cases);
  const most = DEEPEST * (cases.some(coreMissing) ? LATE_START : 1);
  if (!(ratio >= most && leastOvercrowding(cases) >= most)) return;
  const [{ g, total }] = cases;
  const problem = `no fluid has this g at a density above about ${rounded(total / ratio, 3)}, and ${rounded(total)} is given${where}: ${limit}`;
  const molecules =
    " If it is right, g may leave out the pairs within molecules, and then no free particles have it.";
  const remedy =
    cause?.densityFactor === undefined
      ? `${remedyAt(cases[0], DENSE_LIQUID.depletion / ratio)}${ratio < BEADS ? molecules : ""}`
      : `${cause.problem}. ${cause.finding} ${cause.remedy}`;
  throw refusal(problem, remedy, placeOf({ curve: g }));
}

/** Whether the tail of g lies off 1 beyond its swing, or so low that S would be negative. */
export function hasOffsetTail(fluid: Case): boolean {
  const { level, offset } = tailOf(fluid.g, 1, fluid.allowance);
  return offset > FAR_OFF || (depletion(fluid, 1) >= DEEPEST && depletion(fluid, level) < DEEPEST);
}

function offsetTail(fluid: Case): Diagnostic {
  const message = `The tail of g${fluid.of} lies at ${rounded(tailLevel(fluid.g))}, not 1, and a small offset in g makes a large error in u.`;
  return diagnostic("tail-offset", message);
}

/** Rows that are left out count as zero. That is right in an empty core, and wrong for a table cut short. */
function coreMissing({ g: { x, y }, of }: Case): Diagnostic | undefined {
  const startsAtZero = x[0] < 2.5 * (x[1] - x[0]);
  if (startsAtZero || Math.min(...y.slice(0, 3)) < 0.2) return undefined;
  const message = `The table of g${of} starts at r = ${rounded(x[0])}, where g is already ${rounded(y[0], 3)}. Further in, g is taken to be zero, so u gets a hard wall there.`;
  return diagnostic("core-missing", message);
}

const contradiction = ({ problem, finding, remedy }: Finding): Diagnostic =>
  diagnostic("inputs-contradict", `${problem}. ${finding}`.trimEnd(), remedy);

/** The few tests that hold for molecules too. One of so many `beads` shifts a tail as so many free ones do. */
export function findMisfitsOfMolecules(job: Job, beads: number): Diagnostic[] {
  return job.states.flatMap((_, state) => {
    const cases = casesOf(job, state);
    const cause = bestFinding(cases, [miscounted, boxTooSmall]);
    const astray = cases.filter(
      ({ g, allowance }) => tailOf(g, 1, beads * allowance).offset > FAR_OFF,
    );
    return [
      ...cases.flatMap((fluid) => coreMissing(fluid) ?? []),
      ...(cause ? [contradiction(cause)] : []),
      ...astray.map(offsetTail),
    ];
  });
}

/** At most one contradiction for each state, since one wrong unit shows in every pair. */
export function findContradictions(job: Job): Diagnostic[] {
  return job.states.flatMap((_, state) => {
    const cases = casesOf(job, state);
    const cause = bestFinding(cases);
    refuseOvercrowded(cases, whereOf(job, state), cause);
    return [
      ...cases.flatMap((fluid) => coreMissing(fluid) ?? []),
      ...(cause ? [contradiction(cause)] : []),
      ...cases.filter(hasOffsetTail).map(offsetTail),
    ];
  });
}
