import { CellList } from "./cell-list.js";
import { EventQueue } from "./event-queue.js";

/** The most cells along a side that are a diameter wide and hold a particle or more on average. */
function cellsPerSide(particles: number, dimension: number, largest: number): number {
  const fits = (side: number): boolean =>
    side * largest <= 1 && side * side * (dimension === 3 ? side : 1) <= particles;
  let side = 1;
  while (fits(side + 1)) side++;
  return side;
}

/**
 * Event-driven dynamics of hard spheres in a periodic unit box. At time t, sphere i has the radius
 * t × radii[i]. Arrays are [particle][3], and a sphere stands at origin + t × velocity.
 */
export class GrowingSpheres {
  time = 0;
  private readonly grid: CellList;
  private readonly queue: EventQueue;
  /** The largest diameter at time 1, and so the speed at which it grows. */
  private readonly largest: number;
  /** The next event: a collision with this particle, or for ~axis a step into the next cell. */
  private readonly partner: Int32Array;
  /** A foreseen collision is void if the partner's count has moved on. */
  private readonly collisions: Int32Array;
  private readonly partnerCollisions: Int32Array;

  constructor(
    private readonly dimension: number,
    private readonly radii: Float64Array,
    private readonly origin: Float64Array,
    private readonly velocity: Float64Array,
  ) {
    const count = radii.length;
    this.largest = 2 * radii.reduce((a, b) => Math.max(a, b));
    this.grid = new CellList(cellsPerSide(count, dimension, this.largest), dimension, count);
    this.queue = new EventQueue(count);
    this.partner = new Int32Array(count);
    this.collisions = new Int32Array(count);
    this.partnerCollisions = new Int32Array(count);
    origin.forEach((x, at) => (this.grid.cells[at] = Math.floor(x * this.grid.side)));
    for (let i = 0; i < count; i++) this.grid.insert(i);
  }

  /** May lie a rounding error outside the box. */
  coordinate(at: number): number {
    return this.origin[at] + this.time * this.velocity[at];
  }

  /** Growth heats the spheres, so this sets their thermal speed along an axis, in speeds of growth. */
  cool(speed: number): void {
    const { velocity, radii } = this;
    const squares = velocity.reduce((sum, v) => sum + v * v, 0);
    const factor = speed * this.largest * Math.sqrt((this.dimension * radii.length) / squares);
    for (let at = 0; at < velocity.length; at++) this.kick(at, (factor - 1) * velocity[at]);
    for (let i = 0; i < radii.length; i++) this.predict(i);
  }

  /** Handles this many events, or stops at time 1. */
  advance(events: number): void {
    for (let event = 0; event < events; event++) {
      const i = this.queue.first;
      this.time = Math.min(1, this.queue.times[i]);
      if (this.time === 1) return;
      const j = this.partner[i];
      if (j < 0) this.cross(i, ~j);
      else if (this.partnerCollisions[i] === this.collisions[j]) this.collide(i, j);
      this.predict(i);
    }
  }

  private kick(at: number, change: number): void {
    this.velocity[at] += change;
    this.origin[at] -= this.time * change;
  }

  private cross(i: number, axis: number): void {
    const { grid } = this;
    const at = 3 * i + axis;
    const cell = grid.cells[at] + (this.velocity[at] > 0 ? 1 : -1);
    const wraps = Math.floor(cell / grid.side);
    grid.remove(i);
    grid.cells[at] = cell - wraps * grid.side;
    this.origin[at] -= wraps;
    grid.insert(i);
  }

  private separation(i: number, j: number, axis: number): number {
    const d = this.coordinate(3 * j + axis) - this.coordinate(3 * i + axis);
    return d - Math.round(d);
  }

  /** Reverses the speed at which the two surfaces meet. */
  private collide(i: number, j: number): void {
    let squared = 0;
    let parting = 0;
    for (let axis = 0; axis < 3; axis++) {
      const d = this.separation(i, j, axis);
      squared += d * d;
      parting += d * (this.velocity[3 * j + axis] - this.velocity[3 * i + axis]);
    }
    const distance = Math.sqrt(squared);
    // The floor keeps a grazing pair from colliding again through rounding.
    const closing = Math.max(
      this.radii[i] + this.radii[j] - parting / distance,
      1e-5 * this.largest,
    );
    for (let axis = 0; axis < 3 && distance > 0; axis++) {
      const change = (closing * this.separation(i, j, axis)) / distance;
      this.kick(3 * i + axis, -change);
      this.kick(3 * j + axis, change);
    }
    this.collisions[i]++;
    this.collisions[j]++;
    this.predict(j);
  }

  private predict(i: number): void {
    const { cells, side, heads, next } = this.grid;
    let soonest = Infinity;
    for (let axis = 0; axis < this.dimension; axis++) {
      const v = this.velocity[3 * i + axis];
      const wall = (cells[3 * i + axis] + (v > 0 ? 1 : 0)) / side;
      const wait = (wall - this.coordinate(3 * i + axis)) / v;
      if (v === 0 || wait >= soonest) continue;
      soonest = wait;
      this.partner[i] = ~axis;
    }
    const depth = this.dimension - 2;
    for (let z = cells[3 * i + 2] - depth; z <= cells[3 * i + 2] + depth; z++) {
      const imageZ = z < 0 ? -1 : z < side ? 0 : 1;
      for (let y = cells[3 * i + 1] - 1; y <= cells[3 * i + 1] + 1; y++) {
        const imageY = y < 0 ? -1 : y < side ? 0 : 1;
        const row = ((z - imageZ * side) * side + y - imageY * side) * side;
        for (let x = cells[3 * i] - 1; x <= cells[3 * i] + 1; x++) {
          const imageX = x < 0 ? -1 : x < side ? 0 : 1;
          for (let j = heads[row + x - imageX * side]; j >= 0; j = next[j]) {
            const wait = this.timeToContact(i, j, imageX, imageY, imageZ);
            if (wait >= soonest) continue;
            soonest = wait;
            this.partner[i] = j;
            this.partnerCollisions[i] = this.collisions[j];
          }
        }
      }
    }
    this.queue.set(i, this.time + Math.max(0, soonest));
  }

  /** The first root of |r + v s|² = (t + s)² σ², as a s² + 2 b s + c = 0, for one image of j. */
  private timeToContact(
    i: number,
    j: number,
    imageX: number,
    imageY: number,
    imageZ: number,
  ): number {
    const { origin, velocity, time } = this;
    const contact = this.radii[i] + this.radii[j];
    const vx = velocity[3 * j] - velocity[3 * i];
    const vy = velocity[3 * j + 1] - velocity[3 * i + 1];
    const vz = velocity[3 * j + 2] - velocity[3 * i + 2];
    const x = origin[3 * j] - origin[3 * i] + imageX + time * vx;
    const y = origin[3 * j + 1] - origin[3 * i + 1] + imageY + time * vy;
    const z = origin[3 * j + 2] - origin[3 * i + 2] + imageZ + time * vz;
    const growth = contact * contact;
    const a = vx * vx + vy * vy + vz * vz - growth;
    const b = x * vx + y * vy + z * vz - time * growth;
    const c = x * x + y * y + z * z - time * time * growth;
    const discriminant = b * b - a * c;
    if ((b >= 0 && a >= 0) || discriminant < 0 || contact === 0 || i === j) return Infinity;
    return b < 0 ? c / (Math.sqrt(discriminant) - b) : -(b + Math.sqrt(discriminant)) / a;
  }
}
