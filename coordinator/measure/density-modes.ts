// The modes ρ_a(q) = Σ_j w_j exp(i q·r_j) of one configuration, and their products for S.
import { reciprocalOf } from "./cell.js";
import { hann } from "./open-box.js";
import type { Configuration, Plan, Share } from "./plan.js";
import type { Sums } from "./sums.js";
import { rowOf } from "./wave-vectors.js";

/** Phases are rounded to 2⁻¹¹ of a turn, which moves S toward 1 by 8 parts in 10⁷ of the way. */
const PHASE_BITS = 11;
const SHIFT = 32 - PHASE_BITS;
/** Cosine and sine in turn. */
const CIRCLE = Float64Array.from({ length: 2 << PHASE_BITS }, (_, i) => {
  const angle = (2 * Math.PI * ((i >> 1) + 0.5)) / 2 ** PHASE_BITS;
  return i % 2 === 0 ? Math.cos(angle) : Math.sin(angle);
});
/** Particles whose coordinates stay in the cache while every vector passes over them. */
const BATCH = 1024;

/** Adds some particles to the modes. 32-bit fractions make n·s wrap exactly. */
function addModes(
  turns: Int32Array,
  weights: Float64Array,
  vectors: Int32Array,
  modes: Float64Array,
): void {
  const circle = CIRCLE;
  const count = weights.length;
  for (let v = 0; 3 * v < vectors.length; v++) {
    const [nx, ny, nz] = [vectors[3 * v], vectors[3 * v + 1], vectors[3 * v + 2]];
    let real = 0;
    let imaginary = 0;
    for (let j = 0; j < count; j++) {
      const phase =
        (Math.imul(nx, turns[3 * j]) +
          Math.imul(ny, turns[3 * j + 1]) +
          Math.imul(nz, turns[3 * j + 2])) |
        0;
      const at = (phase >>> SHIFT) << 1;
      real += weights[j] * circle[at];
      imaginary += weights[j] * circle[at + 1];
    }
    modes[2 * v] += real;
    modes[2 * v + 1] += imaginary;
  }
}

function windowWeights({ fractions }: Configuration, { open, dimension }: Plan): Float64Array {
  const weights = new Float64Array(fractions.length / 3).fill(1);
  for (let j = 0; open && j < weights.length; j++) {
    for (let k = 0; k < dimension; k++) weights[j] *= hann(fractions[3 * j + k]);
  }
  return weights;
}

/** Adds Re ρ_a ρ_b* of this share of the vectors to the rows that their |q| falls in. */
export function sumModes(configuration: Configuration, plan: Plan, share: Share, sums: Sums): void {
  const { fractions, counts, cell } = configuration;
  const bound = (part: number): number =>
    3 * Math.floor((part * plan.waves.vectors.length) / 3 / share.parts);
  const vectors = plan.waves.vectors.subarray(bound(share.part), bound(share.part + 1));
  const turns = new Int32Array(fractions.length).map((_, i) => fractions[i] * 2 ** 32);
  const weights = windowWeights(configuration, plan);

  let first = 0;
  const modes = counts.map((count, species) => {
    const own = new Float64Array((2 * vectors.length) / 3);
    const end = first + count;
    for (let j = first; share.part === 0 && j < end; j++) sums.weights[species] += weights[j] ** 2;
    for (let from = first; from < end; from += BATCH) {
      const to = Math.min(end, from + BATCH);
      addModes(turns.subarray(3 * from, 3 * to), weights.subarray(from, to), vectors, own);
    }
    first = end;
    return own;
  });

  const [a, b, c] = reciprocalOf(cell);
  const rows = sums.vectors.length;
  for (let v = 0; 3 * v < vectors.length; v++) {
    let square = 0;
    for (let k = 0; k < 3; k++) {
      square +=
        (vectors[3 * v] * a[k] + vectors[3 * v + 1] * b[k] + vectors[3 * v + 2] * c[k]) ** 2;
    }
    const q = 2 * Math.PI * Math.sqrt(square);
    const row = rowOf(plan.waves.edges, q);
    if (row < 0) continue;
    sums.vectors[row]++;
    sums.waveNumbers[row] += q;
    for (let i = 0, at = row; i < modes.length; i++) {
      for (let j = i; j < modes.length; j++, at += rows) {
        sums.products[at] +=
          modes[i][2 * v] * modes[j][2 * v] + modes[i][2 * v + 1] * modes[j][2 * v + 1];
      }
    }
  }
}
