// The buffers of a device. They only grow, and every batch uses them in turn: the queue keeps order.
import { type Batch, LONG_BYTES } from "./batch.js";
import { type Dispatch, MOST_DISPATCHES } from "./pacer.js";
import { structPacker } from "./pipelines.js";
import { poolRanges } from "./read-tallies.js";
import type { Tables } from "./tables.js";

/** GPUBufferUsage and its kin, which Node does not have as globals. */
const USAGE = { mapRead: 1, copySource: 4, copyDestination: 8, uniform: 64, storage: 128 };
const COMPUTE_STAGE = 4;
export const MAP_READ = 1;
/** The largest `minUniformBufferOffsetAlignment` of any device. */
export const DISPATCH_BYTES = 256;

/** In the order of their bindings. */
const BINDINGS = {
  batch: "uniform",
  dispatch: "uniform",
  tables: "read-only-storage",
  roster: "read-only-storage",
  memory: "storage",
  records: "storage",
  sums: "storage",
} as const;
type BufferName = keyof typeof BINDINGS;
const NAMES = Object.keys(BINDINGS) as BufferName[];

export class Workspace {
  readonly bindings: GPUBindGroupLayout;
  private readonly buffers = new Map<BufferName, GPUBuffer>();
  private readonly idleReadbacks: GPUBuffer[] = [];
  private readonly packBatch = structPacker("Batch");
  private readonly packDispatch = structPacker("Dispatch");
  private tables?: Tables;

  constructor(private readonly device: GPUDevice) {
    this.bindings = device.createBindGroupLayout({
      entries: NAMES.map((name, binding) => ({
        binding,
        visibility: COMPUTE_STAGE,
        buffer: { type: BINDINGS[name], hasDynamicOffset: name === "dispatch" },
      })),
    });
  }

  /** Puts the batch at its start. */
  load(batch: Batch): GPUBindGroup {
    const { tables } = batch.model;
    if (this.tables !== tables) this.write("tables", tables.words);
    this.tables = tables;
    this.write("batch", new Uint32Array(this.packBatch(batch.fields())));
    this.write("roster", batch.roster());
    this.buffer("dispatch", MOST_DISPATCHES * DISPATCH_BYTES);
    this.buffer("memory", batch.bytes.memory);
    this.write("memory", batch.positions());
    this.write("memory", batch.states(), LONG_BYTES * batch.places.statesAt);

    const encoder = this.device.createCommandEncoder();
    for (const name of ["records", "sums"] as const) {
      encoder.clearBuffer(this.buffer(name, batch.bytes[name]), 0, batch.bytes[name]);
    }
    this.device.queue.submit([encoder.finish()]);
    return this.device.createBindGroup({
      layout: this.bindings,
      entries: NAMES.map((name, binding) => ({
        binding,
        resource: {
          buffer: this.buffer(name),
          ...(name === "dispatch" && { size: DISPATCH_BYTES }),
        },
      })),
    });
  }

  writeDispatches(dispatches: Dispatch[]): void {
    const stride = DISPATCH_BYTES / 4;
    const words = new Uint32Array(dispatches.length * stride);
    dispatches.forEach((dispatch, i) => words.set(this.packDispatch(dispatch), i * stride));
    this.write("dispatch", words);
  }

  /** Copies the sums and the pool to a buffer that the host can map, and should `release`. */
  copyOut(batch: Batch): GPUBuffer {
    const ranges = poolRanges(batch).filter(({ size }) => size > 0);
    const bytes = ranges.reduce((sum, { size }) => sum + size, batch.bytes.sums);
    const readback = this.atLeast(this.idleReadbacks.pop(), bytes, USAGE.mapRead);
    const encoder = this.device.createCommandEncoder();
    encoder.copyBufferToBuffer(this.buffer("sums"), 0, readback, 0, batch.bytes.sums);
    let at = batch.bytes.sums;
    for (const { offset, size } of ranges) {
      encoder.copyBufferToBuffer(this.buffer("memory"), offset, readback, at, size);
      at += size;
    }
    this.device.queue.submit([encoder.finish()]);
    return readback;
  }

  release(readback: GPUBuffer): void {
    readback.unmap();
    this.idleReadbacks.push(readback);
  }

  private write(name: BufferName, data: ArrayBufferView<ArrayBuffer>, offset = 0): void {
    this.device.queue.writeBuffer(this.buffer(name, offset + data.byteLength), offset, data);
  }

  private buffer(name: BufferName, bytes = 0): GPUBuffer {
    const usage = BINDINGS[name] === "uniform" ? USAGE.uniform : USAGE.storage | USAGE.copySource;
    const buffer = this.atLeast(this.buffers.get(name), bytes, usage);
    this.buffers.set(name, buffer);
    return buffer;
  }

  private atLeast(held: GPUBuffer | undefined, bytes: number, usage: number): GPUBuffer {
    if (held && held.size >= bytes) return held;
    // Work that is already submitted still finishes with it.
    held?.destroy();
    const size = Math.ceil(bytes / 256) * 256;
    return this.device.createBuffer({ size, usage: usage | USAGE.copyDestination });
  }
}
