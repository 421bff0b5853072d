// The slices that wait for a device. Small ones share a batch; a large one spans several.
import type { Ensemble, Slice, Tally } from "../../shared/generated/iozi/v1/sampling.js";
import { mergeTally } from "../../shared/tally.js";
import type { SliceResult } from "../engine.js";
import { Batch, type Model } from "./batch.js";
import type { BatchResult } from "./device.js";

/** One call of `Engine.run`. It answers only once every one of its systems has been simulated. */
export class Call {
  readonly answer: Promise<SliceResult>;
  settled = false;
  private resolve!: (result: SliceResult) => void;
  private reject!: (reason: unknown) => void;
  private result?: SliceResult;
  private readonly abort = (): void => this.fail(this.signal?.reason);

  constructor(
    private missing: number,
    private readonly signal?: AbortSignal,
  ) {
    this.answer = new Promise((resolve, reject) => {
      [this.resolve, this.reject] = [resolve, reject];
    });
    signal?.addEventListener("abort", this.abort);
  }

  add(tally: Tally, equilibrate: number, produce: number): void {
    if (this.settled) return;
    this.missing -= tally.slices[0].count;
    if (this.result) mergeTally(this.result.tally, tally);
    this.result ??= { tally, lane: 0, equilibrate: 0, produce: 0 };
    this.result.equilibrate += equilibrate;
    this.result.produce += produce;
    if (this.missing > 0) return;
    this.settle();
    this.resolve(this.result);
  }

  fail(reason: unknown): void {
    this.settle();
    this.reject(reason);
  }

  private settle(): void {
    this.settled = true;
    this.signal?.removeEventListener("abort", this.abort);
  }
}

export interface Piece {
  call: Call;
  ensemble: Ensemble;
  slice: Slice;
}

/** The time of a batch is shared out by systems, so that the times of all slices add up to it. */
export function deliver(pieces: Piece[], { tallies, equilibrate, produce }: BatchResult): void {
  const systems = pieces.reduce((sum, { slice }) => sum + slice.count, 0);
  pieces.forEach(({ call, slice }, i) => {
    const share = slice.count / systems;
    call.add(tallies[i], share * equilibrate, share * produce);
  });
}

/** Beyond this, a batch gains little and each of its slices waits longer. */
const MOST_SLICES = 256;

export class SliceQueue {
  private pieces: Piece[] = [];

  /** Those that are still wanted, oldest first. */
  waiting(): Piece[] {
    return (this.pieces = this.pieces.filter(({ call }) => !call.settled));
  }

  add(piece: Piece): void {
    this.pieces.push(piece);
  }

  putBack(pieces: Piece[]): void {
    this.pieces.unshift(...pieces);
  }

  /** Enough of the model's ensemble to keep the device busy, or as much as the buffers hold. */
  take(model: Model): Piece[] {
    const taken: Piece[] = [];
    // A slice may run over rather than leave a small rest.
    let room = 2 * model.capacity;
    for (const piece of this.waiting().filter(({ ensemble }) => ensemble === model.ensemble)) {
      const { slice } = piece;
      const fits = (count: number): boolean =>
        new Batch(model, [...taken.map((held) => held.slice), { ...slice, count }]).fits();
      let count = Math.min(slice.count, room);
      if (taken.length > 0 && (count < slice.count || !fits(count))) break;
      while (count > 1 && !fits(count)) count = Math.floor(0.75 * count);

      taken.push({ ...piece, slice: { ...slice, count } });
      room -= count;
      piece.slice = { ...slice, first: slice.first + count, count: slice.count - count };
      if (piece.slice.count > 0 || room <= model.capacity || taken.length === MOST_SLICES) break;
    }
    this.pieces = this.pieces.filter(({ slice }) => slice.count > 0);
    return taken;
  }
}
