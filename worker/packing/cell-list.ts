/** Particles in a periodic grid of cells, each cell a linked list that ends in −1. */
export class CellList {
  readonly heads: Int32Array;
  readonly next: Int32Array;
  /** [particle][3]: its cell along each axis. */
  readonly cells: Int32Array;

  constructor(
    readonly side: number,
    dimension: number,
    particles: number,
  ) {
    this.heads = new Int32Array(side * side * (dimension === 3 ? side : 1)).fill(-1);
    this.next = new Int32Array(particles);
    this.cells = new Int32Array(3 * particles);
  }

  /** Into the cell that `cells` names. */
  insert(i: number): void {
    const cell = this.cellOf(i);
    this.next[i] = this.heads[cell];
    this.heads[cell] = i;
  }

  remove(i: number): void {
    const cell = this.cellOf(i);
    let before = this.heads[cell];
    if (before === i) {
      this.heads[cell] = this.next[i];
      return;
    }
    while (this.next[before] !== i) before = this.next[before];
    this.next[before] = this.next[i];
  }

  private cellOf(i: number): number {
    const { cells, side } = this;
    return (cells[3 * i + 2] * side + cells[3 * i + 1]) * side + cells[3 * i];
  }
}
