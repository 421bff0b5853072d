/** The next event time of each particle, in a tournament tree whose root is the earliest. */
export class EventQueue {
  readonly times: StaticArray<f64>;
  private readonly winners: StaticArray<i32>;

  constructor(private readonly size: i32) {
    this.times = new StaticArray<f64>(size);
    this.winners = new StaticArray<i32>(2 * size);
    for (let i = 0; i < size; i++) this.winners[size + i] = i;
    for (let node = size - 1; node > 0; node--) this.winners[node] = this.winners[2 * node];
  }

  get first(): i32 {
    return this.winners[1];
  }

  set(particle: i32, time: f64): void {
    const times = this.times;
    const winners = this.winners;
    times[particle] = time;
    for (let node = (this.size + particle) >> 1; node > 0; node >>= 1) {
      const left = winners[2 * node];
      const right = winners[2 * node + 1];
      winners[node] = times[right] < times[left] ? right : left;
    }
  }
}
