import { CellList } from "./cell-list";
import { EventQueue } from "./event-queue";

/** The most cells along a side that are a diameter wide and hold a particle or more on average. */
function cellsPerSide(particles: i32, dimension: i32, largest: f64): i32 {
  let side = 2;
  while (side * largest <= 1 && side * side * (dimension == 3 ? side : 1) <= particles) side++;
  return side - 1;
}

/**
 * Event-driven dynamics of hard spheres in a periodic unit box. At time t, sphere i has the radius
 * t × radii[i]. Arrays are [particle][3], and a sphere stands at origin + t × velocity.
 */
export class GrowingSpheres {
  time: f64 = 0;
  private readonly grid: CellList;
  private readonly queue: EventQueue;
  /** The largest diameter at time 1, and so the speed at which it grows. */
  private readonly largest: f64;
  /** The next event: a collision with this particle, or for ~axis a step into the next cell. */
  private readonly partner: StaticArray<i32>;
  /** A foreseen collision is void if the partner's count has moved on. */
  private readonly collisions: StaticArray<i32>;
  private readonly partnerCollisions: StaticArray<i32>;

  constructor(
    private readonly dimension: i32,
    private readonly radii: StaticArray<f64>,
    private readonly origin: StaticArray<f64>,
    private readonly velocity: StaticArray<f64>,
  ) {
    const count = radii.length;
    const largest = 2 * radii.reduce((a: f64, b: f64) => Math.max(a, b), 0.0);
    const grid = new CellList(cellsPerSide(count, dimension, largest), dimension, count);
    this.largest = largest;
    this.grid = grid;
    this.queue = new EventQueue(count);
    this.partner = new StaticArray<i32>(count);
    this.collisions = new StaticArray<i32>(count);
    this.partnerCollisions = new StaticArray<i32>(count);
    for (let at = 0; at < 3 * count; at++) grid.cells[at] = i32(origin[at] * grid.side);
    for (let i = 0; i < count; i++) grid.insert(i);
  }

  /** May lie a rounding error outside the box. */
  coordinate(at: i32): f64 {
    return this.origin[at] + this.time * this.velocity[at];
  }

  /** Growth heats the spheres, so this sets their thermal speed along an axis, in speeds of growth. */
  cool(speed: f64): void {
    const velocity = this.velocity;
    const radii = this.radii;
    const squares = velocity.reduce((sum: f64, v: f64) => sum + v * v, 0.0);
    const factor = speed * this.largest * Math.sqrt(f64(this.dimension * radii.length) / squares);
    for (let at = 0; at < velocity.length; at++) this.kick(at, (factor - 1) * velocity[at]);
    for (let i = 0; i < radii.length; i++) this.predict(i);
  }

  /** Handles this many events, or stops at time 1. */
  advance(events: i32): void {
    for (let event = 0; event < events; event++) {
      const i = this.queue.first;
      this.time = Math.min(1, this.queue.times[i]);
      if (this.time == 1) return;
      const j = this.partner[i];
      if (j < 0) this.cross(i, ~j);
      else if (this.partnerCollisions[i] == this.collisions[j]) this.collide(i, j);
      this.predict(i);
    }
  }

  private kick(at: i32, change: f64): void {
    this.velocity[at] += change;
    this.origin[at] -= this.time * change;
  }

  private cross(i: i32, axis: i32): void {
    const grid = this.grid;
    const at = 3 * i + axis;
    const cell = grid.cells[at] + (this.velocity[at] > 0 ? 1 : -1);
    const wraps = cell < 0 ? -1 : cell < grid.side ? 0 : 1;
    grid.remove(i);
    grid.cells[at] = cell - wraps * grid.side;
    this.origin[at] -= wraps;
    grid.insert(i);
  }

  private separation(i: i32, j: i32, axis: i32): f64 {
    const d = this.coordinate(3 * j + axis) - this.coordinate(3 * i + axis);
    return d - Math.round(d);
  }

  /** Reverses the speed at which the two surfaces meet. */
  private collide(i: i32, j: i32): void {
    let squared: f64 = 0;
    let parting: f64 = 0;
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

  private predict(i: i32): void {
    const cells = this.grid.cells;
    const side = this.grid.side;
    const heads = this.grid.heads;
    const next = this.grid.next;
    let soonest = Infinity;
    for (let axis = 0; axis < this.dimension; axis++) {
      const v = this.velocity[3 * i + axis];
      const wall = f64(cells[3 * i + axis] + (v > 0 ? 1 : 0)) / side;
      const wait = (wall - this.coordinate(3 * i + axis)) / v;
      if (v == 0 || wait >= soonest) continue;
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
  private timeToContact(i: i32, j: i32, imageX: i32, imageY: i32, imageZ: i32): f64 {
    const origin = this.origin;
    const velocity = this.velocity;
    const time = this.time;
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
    if ((b >= 0 && a >= 0) || discriminant < 0 || contact == 0 || i == j) return Infinity;
    return b < 0 ? c / (Math.sqrt(discriminant) - b) : -(b + Math.sqrt(discriminant)) / a;
  }
}
