/** The next event time of each particle, in a tournament tree whose root is the earliest. */
export class EventQueue {
  readonly times: Float64Array;
  private readonly winners: Int32Array;

  constructor(private readonly size: number) {
    this.times = new Float64Array(size);
    this.winners = new Int32Array(2 * size);
    for (let i = 0; i < size; i++) this.winners[size + i] = i;
    for (let node = size - 1; node > 0; node--) this.winners[node] = this.winners[2 * node];
  }

  get first(): number {
    return this.winners[1];
  }

  set(particle: number, time: number): void {
    const { times, winners } = this;
    times[particle] = time;
    for (let node = (this.size + particle) >> 1; node > 0; node >>= 1) {
      const left = winners[2 * node];
      const right = winners[2 * node + 1];
      winners[node] = times[right] < times[left] ? right : left;
    }
  }
}
