// Isotropic Fourier transforms in any dimension by FFTLog (Talman 1978; Hamilton 2000):
//   f̃(y) = (2π)^(d/2) y^(1−d/2) ∫ x^(d/2) f(x) J_(d/2−1)(xy) dx,
// which on logarithmic grids is a convolution. The inverse is the same, divided by (2π)^d.
import FFT from "fft.js";
import { clamp, tabulate, type Values } from "./arrays.js";

const POINTS = 4096;
/** Wide enough that x^(d/2) f(x) has died away at both ends, where the grid wraps round. */
const DECADES = 12;
const SPACING = (DECADES * Math.LN10) / POINTS;

/** The points of both spaces, from 1e-6 to 1e6 in reduced units. */
export const LOG_GRID: readonly number[] = tabulate(POINTS, (i) =>
  Math.exp((i - (POINTS - 1) / 2) * SPACING),
);

/** arg Γ(x + iy), from Stirling's series after a shift by 8. */
function gammaPhase(x: number, y: number): number {
  let phase = 0;
  for (let k = 0; k < 8; k++) phase -= Math.atan2(y, x + k);
  const modulus = Math.hypot(x + 8, y);
  const angle = Math.atan2(y, x + 8);
  const series = [1 / 12, -1 / 360, 1 / 1260].reduce(
    (total, factor, k) => total - (factor * Math.sin((2 * k + 1) * angle)) / modulus ** (2 * k + 1),
    0,
  );
  return phase + (x + 7.5) * angle + y * Math.log(modulus) - y + series;
}

export interface RadialTransform {
  /** Values on `LOG_GRID`, in and out. */
  forward(values: Values): number[];
  inverse(values: Values): number[];
}

export function radialTransform(dimension: number): RadialTransform {
  const fft = new FFT(POINTS);
  const power = LOG_GRID.map((x) => x ** (dimension / 2));
  // The Mellin transform of the Bessel function, 2^(iω) Γ(d/4 + iω/2) / Γ(d/4 − iω/2), is a phase.
  const phases = tabulate(POINTS, (m) => {
    const omega = (2 * Math.PI * (m < POINTS / 2 ? m : m - POINTS)) / (POINTS * SPACING);
    return omega * Math.LN2 + 2 * gammaPhase(dimension / 4, omega / 2);
  });
  const cosines = phases.map(Math.cos);
  const sines = phases.map(Math.sin);
  const [signal, spectrum] = [new Float64Array(2 * POINTS), new Float64Array(2 * POINTS)];
  const transform = (values: Values, factor: number): number[] => {
    signal.fill(0);
    for (let i = 0; i < POINTS; i++) signal[2 * i] = values[i] * power[i];
    fft.transform(spectrum, signal);
    for (let m = 0; m < POINTS; m++) {
      const [re, im] = [spectrum[2 * m], spectrum[2 * m + 1]];
      spectrum[2 * m] = re * cosines[m] - im * sines[m];
      spectrum[2 * m + 1] = re * sines[m] + im * cosines[m];
    }
    fft.inverseTransform(signal, spectrum);
    return tabulate(POINTS, (i) => (factor * signal[2 * (POINTS - 1 - i)]) / power[i]);
  };
  return {
    forward: (values) => transform(values, (2 * Math.PI) ** (dimension / 2)),
    inverse: (values) => transform(values, (2 * Math.PI) ** (-dimension / 2)),
  };
}

/** A function on `LOG_GRID`, at any point. Below 1e-3 it is flat, and rounding has the upper hand. */
export function offGrid(values: Values, x: number): number {
  const place = clamp(Math.log(Math.max(x, 1e-3)) / SPACING + (POINTS - 1) / 2, 1, POINTS - 2);
  const i = Math.round(place);
  const t = place - i;
  return (
    values[i] +
    (t * (values[i + 1] - values[i - 1] + t * (values[i + 1] - 2 * values[i] + values[i - 1]))) / 2
  );
}
