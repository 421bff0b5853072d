// The engine as a plain loop: the definition that the WASM and WGSL kernels must equal bit for bit.
import {
  alignedCopy,
  AMPLITUDE_SHIFT,
  bytesOf,
  FORCE_SHIFT,
  LARGEST_STEP,
  PULL_SHIFT,
  PURPOSE,
} from "../../dist/shared/fixed-point.js";
import { forceTable } from "../../dist/shared/force-table.js";
import { pairIndex, pairsOf } from "../../dist/shared/pairs.js";
import { reflects } from "../../dist/shared/reflection-tables.js";
import { blockOf, SUM, tallyLayout } from "../../dist/shared/tally-layout.js";
import { emptyTally, mergeTally } from "../../dist/shared/tally.js";
import { threefry } from "../../dist/shared/threefry.js";
import { wideFrom } from "../../dist/shared/wide-sums.js";
import { startOf } from "../../dist/worker/starts.js";
import { displacement } from "./reference-lattice.js";
import { Molecules } from "./reference-molecules.js";
import { Reflections } from "./reference-reflections.js";

export { displacement };

/** Wrapping subtraction is the minimum image. */
function separation(a, b) {
  return ((a - b) << 16) >> 16;
}

function squaredDistance(a, i, b, j) {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++) sum += separation(a[3 * i + axis], b[3 * j + axis]) ** 2;
  return sum;
}

function rounded(sum) {
  return BigInt((sum + (1 << (AMPLITUDE_SHIFT - 1))) >> AMPLITUDE_SHIFT);
}

/** −ln(U) for U = (word | 1) / 2³²: whole octaves, and a linear interpolation within one. */
export function threshold(logarithm, word) {
  const octaves = Math.clz32(word | 1);
  const mantissa = (word | 1) << octaves;
  const cell = (mantissa >>> 23) & 255;
  const fraction = (mantissa >>> 15) & 255;
  return (
    octaves * logarithm[0] +
    logarithm[cell] -
    (((logarithm[cell] - logarithm[cell + 1]) * fraction) >> 8)
  );
}

class System {
  constructor(ensemble, index) {
    this.ensemble = ensemble;
    this.index = index;
    this.layout = tallyLayout(ensemble);
    this.positions = startOf(ensemble, index).slice();
    this.species = ensemble.particles.flatMap((count, a) => Array(count).fill(a));
    this.energy = new Int32Array(alignedCopy(ensemble.energy));
    this.virial = new Int32Array(alignedCopy(ensemble.virial));
    this.force = forceTable(ensemble).table;
    this.logarithm = new Int32Array(alignedCopy(ensemble.logarithm));
    this.phase = new Int16Array(alignedCopy(ensemble.phase));
    this.row = Array(this.layout.rowLength).fill(0n);
    this.moments = Array(this.layout.momentsLength).fill(0n);
    this.step = ensemble.step;
    this.molecules = ensemble.molecules && new Molecules(this);
    this.reflections = reflects(ensemble) && new Reflections(this);
  }

  /** Sweeps count from 0 at the start of equilibration, and on through production. */
  random(purpose, sweep, attempt) {
    const { seed, state, iteration } = this.ensemble;
    return threefry([seed, purpose + 256 * state, iteration, this.index], [attempt, sweep, 0, 0]);
  }

  threshold(word) {
    return threshold(this.logarithm, word);
  }

  jump(word) {
    return displacement(word, this.step);
  }

  separation(i, j) {
    return [0, 1, 2].map((axis) =>
      separation(this.positions[3 * i + axis], this.positions[3 * j + axis]),
    );
  }

  pairOf(i, j) {
    return pairIndex(this.species[i], this.species[j], this.ensemble.particles.length);
  }

  tableIndex(pair, squared) {
    const { tableShift, tableCells } = this.ensemble;
    return pair * tableCells + Math.min(squared >>> tableShift, tableCells - 1);
  }

  /** In wrapping i32: only differences count, and those stay far below 2¹⁵ kT. */
  particleEnergy(i, table = this.energy) {
    let sum = 0;
    for (let j = 0; j < this.layout.particles; j++) {
      if (j === i || this.molecules?.excludes(i, j)) continue;
      const squared = squaredDistance(this.positions, i, this.positions, j);
      sum = (sum + table[this.tableIndex(this.pairOf(i, j), squared)]) | 0;
    }
    return sum;
  }

  /** Keeps `change` if the Metropolis rule allows it; else puts the moved particles back. */
  attempt(moved, word, change, table) {
    const energyOf = () => moved.reduce((sum, i) => sum + this.particleEnergy(i, table), 0);
    const kept = moved.map((i) => this.positions.slice(3 * i, 3 * i + 3));
    const before = energyOf();
    change();
    if (((energyOf() - before) | 0) <= this.threshold(word)) return 1;
    moved.forEach((i, k) => this.positions.set(kept[k], 3 * i));
    return 0;
  }

  moveParticles(sweep) {
    this.row[SUM.moves] += BigInt(this.layout.particles);
    if (this.molecules) return this.molecules.sweep(sweep);
    if (this.reflections) return this.reflections.sweep(sweep);
    let accepted = 0;
    for (let i = 0; i < this.layout.particles; i++) {
      const words = this.random(PURPOSE.move, sweep, i);
      accepted += this.attempt([i], words[3], () => {
        for (let axis = 0; axis < this.ensemble.dimension; axis++) {
          this.positions[3 * i + axis] += this.jump(words[axis]);
        }
      });
    }
    return accepted;
  }

  /** Two particles exchange places. Their own pair keeps its energy, so it cancels. */
  swapParticles(sweep) {
    let swapped = 0;
    for (let attempt = 0; attempt < this.ensemble.swaps; attempt++) {
      const words = this.random(PURPOSE.swap, sweep, attempt);
      const [i, j] = [words[0] % this.layout.particles, words[1] % this.layout.particles];
      if (this.species[i] === this.species[j]) continue;
      swapped += this.attempt([i, j], words[3], () => {
        const place = this.positions.slice(3 * i, 3 * i + 3);
        this.positions.copyWithin(3 * i, 3 * j, 3 * j + 3).set(place, 3 * j);
      });
    }
    return swapped;
  }

  adaptStep(accepted) {
    const change = (this.step >> 4) + 1;
    const tooMany = accepted * 256 > this.ensemble.acceptance * this.layout.particles;
    this.step = tooMany
      ? Math.min(this.step + change, LARGEST_STEP)
      : Math.max(this.step - change, 1);
  }

  /** This frame's counts, as [pair, then bonded type][bin]. An excluded pair is as if far apart. */
  countPairs() {
    const { particles, pairs, bondedTypes, bins, countsAt } = this.layout;
    const counts = Array((pairs + bondedTypes) * bins).fill(0);
    for (let i = 0; i < particles; i++) {
      for (let j = 0; j < i; j++) {
        const squared = this.molecules?.excludes(i, j)
          ? 2 ** 32 - 1
          : squaredDistance(this.positions, i, this.positions, j);
        const pair = this.pairOf(i, j);
        const bin = this.ensemble.binEdges.findIndex((edge) => squared < edge);
        counts[pair * bins + (bin < 0 ? bins - 1 : bin)]++;
        this.row[SUM.energy] += BigInt(this.energy[this.tableIndex(pair, squared)]);
        this.row[SUM.virial] += BigInt(this.virial[this.tableIndex(pair, squared)]);
      }
    }
    this.molecules?.countTerms(counts);
    counts.forEach((count, at) => (this.row[countsAt + at] += BigInt(count)));
    this.row[SUM.frames]++;
    return counts;
  }

  /** Of particle i in the wave whose vector starts at `vectors[v]`. */
  phaseCell(vectors, v, i) {
    let angle = 0;
    for (let axis = 0; axis < 3; axis++) angle += vectors[v + axis] * this.positions[3 * i + axis];
    return (angle & 0xffff) >> 6;
  }

  /** This frame's sums of Re(ρ_a ρ_b*) over the vectors of each shell, as [shell][pair]. */
  sumShells() {
    const { shells, particles } = this.ensemble;
    const sums = shells.flatMap(({ vectors }) => {
      const shell = Array(this.layout.pairs).fill(0n);
      for (let v = 0; v < vectors.length; v += 3) {
        const cosines = particles.map(() => 0);
        const sines = particles.map(() => 0);
        this.species.forEach((a, i) => {
          const cell = this.phaseCell(vectors, v, i);
          cosines[a] += this.phase[2 * cell];
          sines[a] += this.phase[2 * cell + 1];
        });
        pairsOf(particles.length).forEach(({ a, b }, pair) => {
          shell[pair] +=
            rounded(cosines[a]) * rounded(cosines[b]) + rounded(sines[a]) * rounded(sines[b]);
        });
      }
      return shell;
    });
    sums.forEach((sum, at) => (this.row[this.layout.shellsAt + at] += sum));
    this.row[SUM.structureFrames]++;
    return sums;
  }

  /** In wrapping i32. */
  particleForce(i) {
    const { positions } = this;
    const sum = [0, 0, 0];
    for (let j = 0; j < this.layout.particles; j++) {
      const squared = squaredDistance(positions, i, positions, j);
      const entry = this.force[this.tableIndex(this.pairOf(i, j), squared)];
      for (let axis = 0; axis < 3; axis++) {
        const along = separation(positions[3 * i + axis], positions[3 * j + axis]);
        sum[axis] = (sum[axis] + Math.imul(entry, along)) | 0;
      }
    }
    return sum.map((component) => component >> FORCE_SHIFT);
  }

  /** Im(ρ Σ (n·F) exp(−i q·r)) of one wave vector. */
  drive(vectors, v, forces) {
    const [amplitude, pull] = [
      [0, 0],
      [0n, 0n],
    ];
    forces.forEach((force, i) => {
      const cell = this.phaseCell(vectors, v, i);
      const along = force.reduce((sum, f, axis) => (sum + Math.imul(vectors[v + axis], f)) | 0, 0);
      for (const part of [0, 1]) {
        amplitude[part] += this.phase[2 * cell + part];
        pull[part] += BigInt(along * this.phase[2 * cell + part]);
      }
    });
    const [onCosines, onSines] = pull.map((sum) => BigInt.asIntN(32, sum >> BigInt(PULL_SHIFT)));
    return rounded(amplitude[1]) * onCosines - rounded(amplitude[0]) * onSines;
  }

  sumDrives() {
    const { shells, forceShells } = this.ensemble;
    if (forceShells === 0) return;
    const forces = this.species.map((_, i) => this.particleForce(i));
    shells.slice(0, forceShells).forEach(({ vectors }, shell) => {
      for (let v = 0; v < vectors.length; v += 3)
        this.row[this.layout.drivesAt + shell] += this.drive(vectors, v, forces);
    });
  }

  addMoments(counts, shellSums) {
    const { features, shells, covariantShells } = this.ensemble;
    const { pairs, bins } = this.layout;
    const z = features.map(({ pair, firstBin, weights }) =>
      BigInt(
        weights.reduce(
          (sum, weight, i) => (sum + Math.imul(weight, counts[pair * bins + firstBin + i])) | 0,
          0,
        ),
      ),
    );
    for (let at = 0; at < covariantShells * pairs; at++) {
      z.push(BigInt.asIntN(32, shellSums[at] >> BigInt(shells[Math.floor(at / pairs)].shift)));
    }
    let at = 0;
    for (let k = 0; k < z.length; k++)
      for (let l = 0; l <= k; l++) this.moments[at++] += z[k] * z[l];
    for (const value of z) this.moments[at++] += value;
  }

  run() {
    const { equilibrationSweeps, frames, frameGap, structureGap, poolSize, state, iteration } =
      this.ensemble;
    let sweep = 0;
    for (; sweep < equilibrationSweeps; sweep++) {
      const accepted = this.moveParticles(sweep);
      this.swapParticles(sweep);
      if (!this.reflections) this.adaptStep(accepted);
    }
    const origin = this.positions.slice();
    let early = this.row;
    for (let frame = 0; frame < frames; frame++) {
      if (frame === frames >> 1) early = this.row.slice().fill(0n, SUM.moves, this.layout.countsAt);
      for (let gap = 0; gap < frameGap; gap++, sweep++) {
        this.row[SUM.accepted] += BigInt(this.moveParticles(sweep));
        this.row[SUM.swapped] += BigInt(this.swapParticles(sweep));
      }
      const counts = this.countPairs();
      if ((frame + 1) % structureGap !== 0) continue;
      this.addMoments(counts, this.sumShells());
      this.sumDrives();
    }
    this.row[SUM.step] = BigInt(this.step);
    for (let i = 0; i < this.layout.particles; i++) {
      this.row[SUM.displacement] += BigInt(squaredDistance(this.positions, i, origin, i));
    }
    this.molecules?.sumSpans(origin);
    return {
      iteration,
      slices: [{ state, first: this.index, count: 1 }],
      blocks: [{ block: blockOf(this.ensemble, this.index), sums: wideFrom(this.row) }],
      early: wideFrom(early),
      moments: wideFrom(this.moments),
      pool:
        this.index < poolSize ? [{ system: this.index, coordinates: bytesOf(this.positions) }] : [],
    };
  }
}

export function referenceTally(ensemble, slice) {
  const tally = emptyTally(ensemble);
  for (let system = slice.first; system < slice.first + slice.count; system++) {
    mergeTally(tally, new System(ensemble, system).run());
  }
  return tally;
}
