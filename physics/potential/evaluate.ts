import { refusal } from "../../shared/errors.js";
import type {
  Curve,
  NamedPotential,
  Potential,
  SplinePotential,
} from "../../shared/generated/iozi/v1/job.js";
import { intervalOf, splineValue } from "./b-spline.js";
import { familyOf } from "./named.js";

/** u/kT at a distance. */
export type RadialFunction = (r: number) => number;

function splineFunction(spline: SplinePotential): RadialFunction {
  const { knots, coefficients, wallSlope, wallCurvature } = spline;
  return (r) => {
    const depth = knots[0] - r;
    if (depth > 0) return coefficients[0] + depth * (wallSlope + (wallCurvature * depth) / 2);
    return r < knots[knots.length - 1] ? splineValue(knots, coefficients, r) : 0;
  };
}

/**
 * Cubic Hermite interpolation. Each slope is that of the parabola through three rows, limited as
 * Hyman (1983) does, so that a wall or a step does not ring.
 */
export function tableFunction({ x, y }: Curve): RadialFunction {
  const last = x.length - 1;
  const secant = (i: number): number => (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
  const slopes = x.map((_, i) => {
    if (i === 0 || i === last) return secant(Math.min(i, last - 1));
    const [left, right] = [secant(i - 1), secant(i)];
    const slope = (left * (x[i + 1] - x[i]) + right * (x[i] - x[i - 1])) / (x[i + 1] - x[i - 1]);
    return Math.sign(slope) * Math.min(Math.abs(slope), 3 * Math.abs(left), 3 * Math.abs(right));
  });
  return (r) => {
    if (r <= x[0]) return y[0] + Math.max(0, -slopes[0]) * (x[0] - r);
    // A table of bin centres ends half a row short of its cutoff.
    if (r >= x[last])
      return r <= 2 * x[last] - x[last - 1] ? y[last] + slopes[last] * (r - x[last]) : 0;
    const i = intervalOf(x, r);
    const width = x[i + 1] - x[i];
    const t = (r - x[i]) / width;
    const rise = y[i + 1] - y[i];
    return (
      y[i] +
      t * rise +
      t * (1 - t) * ((1 - t) * (slopes[i] * width - rise) - t * (slopes[i + 1] * width - rise))
    );
  };
}

function namedFunction({ name, parameters }: NamedPotential): RadialFunction {
  const family = familyOf(name);
  return (r) => family.energy(Math.max(r / parameters.sigma, 1e-3), parameters);
}

const namedRange = ({ name, parameters }: NamedPotential): number =>
  familyOf(name).range(parameters) * parameters.sigma;

function uncut({ form }: Potential): RadialFunction {
  switch (form?.$case) {
    case "named":
      return namedFunction(form.value);
    case "sum": {
      const terms = form.value.terms.map(namedFunction);
      return (r) => terms.reduce((total, u) => total + u(r), 0);
    }
    case "table":
      return tableFunction(form.value);
    case "spline":
      return splineFunction(form.value);
    default:
      throw refusal("a potential has no form", "Give a file or a name.");
  }
}

/** The potential, cut and shifted to zero at the cutoff. */
export function potentialFunction(potential: Potential, cutoff: number): RadialFunction {
  const energy = uncut(potential);
  const shift = energy(cutoff);
  return (r) => (r < cutoff ? energy(r) - shift : 0);
}

/** The cutoff of a potential when none is given. */
export function naturalRange({ form }: Potential): number {
  switch (form?.$case) {
    case "named":
      return namedRange(form.value);
    case "sum":
      return Math.max(...form.value.terms.map(namedRange));
    case "table": {
      const { x, y } = form.value;
      const last = x.length - 1;
      // A table that has not quite reached zero holds bin centres: its cutoff is the last edge.
      return y[last] === 0 ? x[last] : x[last] + (x[last] - x[last - 1]) / 2;
    }
    default:
      return form?.value.knots.at(-1) ?? 0;
  }
}

/** A potential from elsewhere, as a run of this cutoff would have it. A table that ends sooner is zero from there on. */
export function cutAt(potential: Potential, cutoff: number): RadialFunction {
  const end = potential.form?.$case === "table" ? naturalRange(potential) : Infinity;
  return potentialFunction(potential, Math.min(cutoff, end));
}
