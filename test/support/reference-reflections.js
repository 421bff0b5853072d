// The part of the reference engine that reflects particles between the cores of their neighbours.
import { LEVELS, PURPOSE } from "../../dist/shared/fixed-point.js";
import { reflectionTables } from "../../dist/shared/reflection-tables.js";

/** 2²⁴ times 2^(−1/4), 2^(−1/2) and 2^(−3/4). */
const QUARTERS = [14_107_901, 11_863_283, 9_975_792];

/** The levels that the pair with particle j may climb: n or more with probability 2^(−n/4). */
export function climb(seed, j) {
  let word = (seed + Math.imul(j, 0x9e3779b9)) | 0;
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  const fraction = (word >>> 8) | 1;
  const octaves = Math.clz32(fraction) - 8;
  return 4 * octaves + QUARTERS.filter((quarter) => fraction << octaves < quarter).length;
}

const squareOf = (vector) => vector.reduce((sum, component) => sum + component ** 2, 0);

export class Reflections {
  constructor(system) {
    this.system = system;
    this.tables = reflectionTables(system.ensemble);
  }

  /** For each other particle, the squared distance that i must keep from it in this turn. */
  drawCores(i, seed) {
    const { system, tables } = this;
    return system.species.map((_, j) => {
      if (j === i) return 0;
      const pair = system.pairOf(i, j);
      const level = tables.levels[system.tableIndex(pair, squareOf(system.separation(i, j)))];
      return tables.cores[pair * (LEVELS + 1) + Math.min(level + climb(seed, j), LEVELS)];
    });
  }

  /** How far particle i may go along an axis, up to one step. */
  freePaths(i, axis, cores) {
    const paths = { forward: this.system.step, back: this.system.step };
    cores.forEach((core, j) => {
      const separation = this.system.separation(i, j);
      const chord = core - squareOf(separation.with(axis, 0));
      if (chord <= 0) return;
      const way = separation[axis] < 0 ? "forward" : "back";
      paths[way] = Math.min(paths[way], Math.abs(separation[axis]) - Math.ceil(Math.sqrt(chord)));
    });
    return paths;
  }

  /** To the mirror image in the free stretch. In one that is longer than a step, by a jump that stays in it. */
  reflect(i, axis, cores, jump) {
    const { forward, back } = this.freePaths(i, axis, cores);
    const free = -back <= jump && jump <= forward ? jump : 0;
    this.system.positions[3 * i + axis] +=
      forward + back < this.system.step ? forward - back : free;
  }

  /** A particle's reflections are a move for each axis, so a sweep takes a half or a third of the particles. */
  sweep(sweep) {
    const { system } = this;
    const { dimension } = system.ensemble;
    const [first, end] = [0, 1].map((next) =>
      Math.floor((((sweep % dimension) + next) * system.layout.particles) / dimension),
    );
    let accepted = 0;
    for (let i = first; i < end; i++) {
      const words = system.random(PURPOSE.move, sweep, i);
      const [seed, order] = system.random(PURPOSE.core, sweep, i);
      const cores = this.drawCores(i, seed);
      const axes = [0, 1, 2].slice(0, dimension);
      // The axes in one order undo what they did in the other.
      if (order & 1) axes.reverse();
      const change = () =>
        axes.forEach((axis) => this.reflect(i, axis, cores, system.jump(words[axis])));
      accepted += system.attempt([i], words[3], change, this.tables.remainder);
    }
    return dimension * accepted;
  }
}
