// What molecules add to a system: part of the definition in reference-engine.js.
import { ACTION, alignedCopy, PURPOSE } from "../../dist/shared/fixed-point.js";
import { excludedBeads, moleculesOf } from "../../dist/shared/molecules.js";
import { passesOf } from "../../dist/worker/molecules/passes.js";
import { skeletonOf } from "../../dist/worker/molecules/skeleton.js";
import { bondOf, displacement, randomAxis, termValue, turned } from "./reference-lattice.js";

/** The positions after a move. The same words with their highest bits flipped undo it. */
export function proposed(positions, { particles, skeleton }, move, words, step) {
  const trials = positions.slice();
  const size = move.action === ACTION.displace ? step : move.size >> ((words[1] >>> 16) & 3);
  const drawn = [0, 1, 2].map((axis) => displacement(words[axis], size));
  const put = (i, from, vector) =>
    vector.forEach((x, k) => (trials[3 * i + k] = trials[3 * from + k] + x));
  const axis =
    move.action === ACTION.twist
      ? bondOf(positions, ...move.axis.map((bead) => particles[bead]))
      : randomAxis(words);
  // Bonds turn, and not positions, so a molecule may be longer than half the box.
  for (const joint of skeleton.joints.slice(move.first, move.end)) {
    const [i, anchor] = [particles[joint.bead], particles[joint.anchor]];
    if (move.action <= ACTION.translate) put(i, i, drawn);
    else put(i, anchor, turned(bondOf(positions, anchor, i), axis, drawn[0]));
  }
  return trials;
}

export class Molecules {
  constructor(system) {
    const { topology, counts, tables } = system.ensemble.molecules;
    const skeletons = topology.kinds.map((kind) => skeletonOf(kind, topology.excludedBonds));
    this.system = system;
    this.tables = tables.map((table) => ({
      ...table,
      energy: new Int32Array(alignedCopy(table.energy)),
    }));
    this.passes = passesOf(skeletons, system.layout.particles);
    this.excluded = [];
    this.all = moleculesOf(topology, counts).map(({ kind, particles }) => {
      const ofBeads = (beads) => beads.map((bead) => particles[bead]);
      excludedBeads(topology.kinds[kind], topology.excludedBonds).forEach((beads, bead) => {
        this.excluded[particles[bead]] = new Set(ofBeads(beads));
      });
      const terms = topology.kinds[kind].terms.map(({ type, beads }) => [type, ofBeads(beads)]);
      return { kind, particles, terms, skeleton: skeletons[kind] };
    });
  }

  excludes(i, j) {
    return this.excluded[i].has(j);
  }

  bondedEnergy(positions, { terms }) {
    return terms.reduce((sum, [type, particles]) => {
      const { energy, shift } = this.tables[type];
      return sum + energy[Math.min(termValue(positions, particles) >> shift, energy.length - 1)];
    }, 0);
  }

  /**
   * The bonded and the pair energy each pass a Metropolis test of their own, which keeps detailed
   * balance, and a move that strains a bond needs no pair energy. The threshold is exponential, so
   * what the first test leaves of it serves as a fresh one for the second.
   */
  attempt(molecule, move, words) {
    const { system } = this;
    const before = system.positions.slice();
    const trials = proposed(before, molecule, move, words, system.step);
    const bonded = (this.bondedEnergy(trials, molecule) - this.bondedEnergy(before, molecule)) | 0;
    const limit = system.threshold(words[3]) - Math.max(bonded, 0);
    if (limit < 0) return 0;
    // Bead by bead, since the sum for a long branch may not fit 32 bits.
    let change = 0;
    for (const { bead } of molecule.skeleton.joints.slice(move.first, move.end)) {
      const i = molecule.particles[bead];
      const energy = system.particleEnergy(i);
      system.positions.set(trials.subarray(3 * i, 3 * i + 3), 3 * i);
      change += (system.particleEnergy(i) - energy) | 0;
    }
    if (change <= limit) return 1;
    system.positions.set(before);
    return 0;
  }

  /** Returns the displacements accepted. */
  sweep(sweep) {
    let [index, displaced] = [0, 0];
    for (const { period, phase, attempts } of this.passes) {
      for (const molecule of this.all) {
        for (const moves of attempts[molecule.kind]) {
          const words = this.system.random(PURPOSE.molecule, sweep, index++);
          if (sweep % period !== phase) continue;
          const move = moves[(((words[2] >>> 16) & 0x7fff) * moves.length) >> 15];
          const accepted = this.attempt(molecule, move, words);
          if (move.action === ACTION.displace) displaced += accepted;
        }
      }
    }
    return displaced;
  }

  /** Fills the rows of the counts that follow those of the pairs. */
  countTerms(counts) {
    const { positions, layout } = this.system;
    for (const [type, particles] of this.all.flatMap(({ terms }) => terms)) {
      const value = termValue(positions, particles);
      const bin = this.tables[type].binEdges.filter((edge) => edge <= value).length;
      counts[(layout.pairs + type) * layout.bins + bin]++;
    }
  }

  sumSpans(origin) {
    const { positions, layout, row } = this.system;
    for (const { kind, particles, skeleton } of this.all) {
      const way = skeleton.span.map((bead) => particles[bead]);
      for (let axis = 0; axis < 3; axis++) {
        const [now, then] = [positions, origin].map((sites) =>
          BigInt(way.slice(1).reduce((sum, i, k) => sum + bondOf(sites, way[k], i)[axis], 0)),
        );
        row[layout.spansAt + 2 * kind] += (now - then) ** 2n;
        row[layout.spansAt + 2 * kind + 1] += now ** 2n + then ** 2n;
      }
    }
  }
}
