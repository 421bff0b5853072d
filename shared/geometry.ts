/** The volume of a ball of radius r: an area in two dimensions. */
export function ballVolume(r: number, dimension: number): number {
  return dimension === 2 ? Math.PI * r * r : (4 / 3) * Math.PI * r * r * r;
}

/** n^(−1/d), the unit of the reduced distance x. */
export function meanSpacing(density: number, dimension: number): number {
  return 1 / (dimension === 2 ? Math.sqrt(density) : Math.cbrt(density));
}

/** The side of the periodic box that holds this many particles. */
export function boxSide(particles: number, density: number, dimension: number): number {
  return meanSpacing(density / particles, dimension);
}

/** A mean over directions gives J₀ up to here, and its asymptotic series does from here on. */
const MOST_BY_COSINES = 200;
const rules: number[][] = [];

/** Of directions over a quarter turn. With n of them the mean is off by J_4n(x), which is below 1e-12 here. */
function cosinesFor(x: number): number[] {
  const count = 6 + Math.ceil(Math.abs(x) / 3);
  return (rules[count] ??= Array.from({ length: count }, (_, k) =>
    Math.cos(((k + 0.5) * Math.PI) / 2 / count),
  ));
}

/** A plane wave averaged over all directions: sin x / x, or J₀(x) in two dimensions. */
export function planeWave(x: number, dimension: number): number {
  if (dimension !== 2) return x === 0 ? 1 : Math.sin(x) / x;
  if (!(Math.abs(x) <= MOST_BY_COSINES))
    return Math.sqrt(2 / (Math.PI * x)) * Math.cos(x - Math.PI / 4 - 1 / (8 * x));
  const cosines = cosinesFor(x);
  let total = 0;
  for (let k = 0; k < cosines.length; k++) total += Math.cos(x * cosines[k]);
  return total / cosines.length;
}
