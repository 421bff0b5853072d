import type { Job } from "../../shared/generated/iozi/v1/job.js";
import type { Histogram } from "../bonded/histogram.js";
import type { Rows } from "../numerics/linear-algebra.js";
import type { RadialFunction } from "../potential/evaluate.js";
import type { GradientVisitor } from "./form.js";

/** θ → u of one bonded type, in kT of the first state. It is linear in θ, and θ = 0 is the first guess. */
export interface BondedParametrization {
  size: number;
  energy(theta: readonly number[]): RadialFunction;
  /** Visits each coefficient on which u(x) depends. */
  gradient(x: number, visit: GradientVisitor): void;
  /** The inverse covariance of a Gaussian prior about θ = 0. */
  prior?: Rows;
  /** Stored coefficients are taken up again only while these stay the same. The data fix u from the first to the last. */
  knots?: number[];
}

export interface BondedContext {
  job: Job;
  /** Its place in the topology. */
  type: number;
  /** Of the state in which its distribution is widest. */
  histogram: Histogram;
  beta: number;
}

/** A way to describe the potential of one bonded type. */
export interface BondedForm {
  takes(job: Job, type: number): boolean;
  parametrize(context: BondedContext): BondedParametrization;
}
