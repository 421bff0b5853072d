// A first pass over the frames. It finds faults early, and all that the plan depends on.
import { IoziError } from "../../shared/errors.js";
import { LIMITS } from "../../shared/limits.js";
import { type Cell, flatten, isRectangular, triple, volumeOf, widthsOf } from "./cell.js";
import type { Box } from "./frame.js";
import type { Particles, Selection } from "./selection.js";
import type { Trajectory } from "./trajectory.js";

/** Files round a box, and a flat plane, to about this share of a side. */
const ROUNDING = 1e-6;

/** The excerpt holds from half of this up: enough to show a fault in one particle of thousands. */
export const EXCERPT_PARTICLES = 50_000;
/** Bounds the excerpt where frames are nearly empty. */
const EXCERPT_FRAMES = 1024;
/** It takes two frames to show motion, but of larger ones only one is held. */
const MOST_HELD_TWICE = 1_000_000;

class Spread {
  least = Infinity;
  most = -Infinity;
  sum = 0;
  count = 0;

  add(value: number): void {
    if (value < this.least) this.least = value;
    if (value > this.most) this.most = value;
    this.sum += value;
    this.count++;
  }

  get span(): number {
    return this.most - this.least;
  }

  get mean(): number {
    return this.span === 0 ? this.least : this.sum / this.count;
  }
}

/** The boxes of all frames, as bodies of one dimension. */
export class Shapes {
  readonly volume = new Spread();
  /** The least distance between opposite faces. */
  readonly width = new Spread();
  rectangular = true;
  private readonly parts = triple(() => triple(() => new Spread()));

  constructor(private readonly dimension: number) {}

  add(whole: Cell): void {
    const cell = this.dimension === 2 ? flatten(whole) : whole;
    this.volume.add(volumeOf(cell));
    this.width.add(Math.min(...widthsOf(cell).slice(0, this.dimension)));
    this.rectangular &&= isRectangular(cell);
    cell.forEach((edge, i) => edge.forEach((part, k) => this.parts[i][k].add(part)));
  }

  get mean(): Cell {
    return triple((i) => triple((k) => this.parts[i][k].mean));
  }

  get changes(): boolean {
    return this.parts.flat().some(({ span }) => span > ROUNDING * this.width.most);
  }

  get volumeChanges(): boolean {
    return this.volume.span > 10 * ROUNDING * this.volume.most;
  }
}

export class Survey {
  frames = 0;
  /** The count of each species, over the frames that hold it. */
  readonly counts = new Map<string, Spread>();
  readonly extent = triple(() => new Spread());
  /** Whether z is the same for all particles of each frame. */
  flat = true;
  firstBox?: Box;
  /** The first file that should give a box, and does not. */
  boxless?: string;
  /** Along each edge, in every frame. */
  readonly periodic = triple(() => true);
  readonly shapes = { 2: new Shapes(2), 3: new Shapes(3) };

  /** Evenly spaced frames from the first on, for checks that need the positions. */
  excerpt: Particles[] = [];
  private stride = 1;

  private keep(frame: Particles): void {
    if (this.frames % this.stride !== 0) return;
    const kept = this.excerpt.push(frame);
    const full = kept * frame.species.length > EXCERPT_PARTICLES || kept > EXCERPT_FRAMES;
    if (!full || kept <= (frame.species.length > MOST_HELD_TWICE ? 1 : 2)) return;
    this.excerpt = this.excerpt.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }

  add(frame: Particles): void {
    const { positions, species, box, observed, file } = frame;
    this.keep(frame);
    this.frames++;
    const counts = new Map<string, number>();
    for (const name of species) counts.set(name, (counts.get(name) ?? 0) + 1);
    for (const [name, count] of counts) {
      if (!this.counts.has(name)) this.counts.set(name, new Spread());
      this.counts.get(name)!.add(count);
    }
    const heights = new Spread();
    for (let i = 0; i < positions.length; i += 3) {
      for (let k = 0; k < 3; k++) this.extent[k].add(positions[i + k]);
      heights.add(positions[i + 2]);
    }
    this.flat &&= !(heights.span > ROUNDING * this.extent[0].span);
    for (let k = 0; k < 3; k++) this.periodic[k] &&= box?.periodic[k] ?? false;
    if (box) for (const shapes of Object.values(this.shapes)) shapes.add(box.cell);
    else if (!observed) this.boxless ??= file;
    this.firstBox ??= box;
  }

  /** Whether each species has the same count in every frame. */
  get countsFixed(): boolean {
    return [...this.counts.values()].every(
      ({ span, count }) => span === 0 && count === this.frames,
    );
  }

  /** Particles a frame, on average. */
  get particles(): number {
    return [...this.counts.values()].reduce((total, { sum }) => total + sum, 0) / this.frames;
  }
}

export async function surveyOf(
  frames: AsyncIterable<Particles>,
  trajectory: Trajectory,
  selection: Selection,
  onFrame: (count: number, frame: Particles) => void,
): Promise<Survey> {
  const survey = new Survey();
  for await (const frame of frames) {
    survey.add(frame);
    onFrame(survey.frames, frame);
    if (survey.counts.size > LIMITS.species) {
      const problem = `it has more than ${LIMITS.species} species: ${selection.listTypes()}`;
      throw new IoziError("input", problem, {
        file: frame.file,
        remedy: "Choose or merge them with --types, or group atoms with --molecules.",
      });
    }
  }
  const [file] = trajectory.files;
  const { framesMet } = trajectory;
  if (framesMet === 0) throw new IoziError("input", "the file holds no whole frame", { file });
  if (survey.frames === 0) {
    const problem = `--first is past the last frame, which is frame ${framesMet - 1}`;
    throw new IoziError("input", problem, { file });
  }
  selection.refuseAbsentTypes(file);
  if (survey.particles >= 2) return survey;
  throw new IoziError("input", "the frames hold fewer than two particles on average", {
    file,
    remedy: "Check --types and --region, and for a CSV the column of the frame (--fields).",
  });
}
