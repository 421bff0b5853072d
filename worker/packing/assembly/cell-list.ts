/** Particles in a periodic grid of cells, each cell a linked list that ends in −1. */
export class CellList {
  readonly heads: StaticArray<i32>;
  readonly next: StaticArray<i32>;
  /** [particle][3]: its cell along each axis. */
  readonly cells: StaticArray<i32>;

  constructor(
    readonly side: i32,
    dimension: i32,
    particles: i32,
  ) {
    this.heads = new StaticArray<i32>(side * side * (dimension == 3 ? side : 1)).fill(-1);
    this.next = new StaticArray<i32>(particles);
    this.cells = new StaticArray<i32>(3 * particles);
  }

  /** Into the cell that `cells` names. */
  insert(i: i32): void {
    const cell = this.cellOf(i);
    this.next[i] = this.heads[cell];
    this.heads[cell] = i;
  }

  remove(i: i32): void {
    const cell = this.cellOf(i);
    let before = this.heads[cell];
    if (before == i) {
      this.heads[cell] = this.next[i];
      return;
    }
    while (this.next[before] != i) before = this.next[before];
    this.next[before] = this.next[i];
  }

  private cellOf(i: i32): i32 {
    const cells = this.cells;
    const side = this.side;
    return (cells[3 * i + 2] * side + cells[3 * i + 1]) * side + cells[3 * i];
  }
}
