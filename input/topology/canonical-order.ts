// An order of the beads that follows from how they are joined, not from how a file lists them.
import type { Sketch } from "../options/molecule-values.js";
import { eitherWay } from "./sketch.js";

function mixed(hash: number, value: number): number {
  const product = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + value;
  return Math.imul(product ^ (product >>> 13), 0x297a2d39);
}

const hashOf = (text: string): number =>
  [...text].reduce((hash, letter) => mixed(hash, letter.codePointAt(0)!), 1);

/** Colours each bead by those that it shares terms with, until that tells no more of them apart. */
function refined(given: number[], { terms }: Sketch, labels: number[]): number[] {
  for (let colours = given; ;) {
    const next = colours.map((colour) => mixed(colour, 0));
    terms.forEach(({ beads }, term) => {
      const [forth, back] = [beads, beads.toReversed()].map((way) =>
        way.reduce((hash, bead) => mixed(hash, colours[bead]), labels[term]),
      );
      beads.forEach((bead, i) => {
        next[bead] = (next[bead] + mixed(forth, i) + mixed(back, beads.length - 1 - i)) | 0;
      });
    });
    if (new Set(next).size <= new Set(colours).size) return colours;
    colours = next;
  }
}

/**
 * Colour refinement, with ties broken one at a time. Equal molecules get the same order unless they are
 * cages whose beads look alike without being so, and then they merely stay separate kinds.
 */
export function canonicalOrder(sketch: Sketch): number[] {
  const labels = sketch.terms.map(({ type, parameters }) => hashOf(`${type} ${parameters}`));
  let colours = sketch.beads.map(hashOf);
  for (let left = colours.length; ; left--) {
    colours = refined(colours, sketch, labels);
    const order = [...colours.keys()].sort((a, b) => colours[a] - colours[b]);
    const tied = order.find((bead, i) => colours[bead] === colours[order[i + 1]]);
    if (tied === undefined || left === 0) return order;
    colours[tied] = mixed(colours[tied], left);
  }
}

/** Text that is equal for two molecules only if they match bead for bead in these orders. */
export function spelling({ beads, terms }: Sketch, order: readonly number[]): string {
  const places: number[] = [];
  order.forEach((bead, place) => (places[bead] = place));
  const spelt = terms.map(({ beads, type, parameters }) => {
    const placed = beads.map((bead) => places[bead]);
    return `${eitherWay(placed, (a, b) => a - b).join()} ${type} ${parameters}`;
  });
  return JSON.stringify([order.map((bead) => beads[bead]), spelt.sort()]);
}
