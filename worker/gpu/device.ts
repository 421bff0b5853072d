// One WebGPU device, from its creation to its loss: it runs batches, two submits deep.
import { IoziError, messageOf } from "../../shared/errors.js";
import type { Tally } from "../../shared/generated/iozi/v1/sampling.js";
import { checkTally } from "../../shared/tally-check.js";
import type { Batch } from "./batch.js";
import { type Dispatch, Pacer, workOf } from "./pacer.js";
import { type KernelName, Pipelines } from "./pipelines.js";
import { readTallies } from "./read-tallies.js";
import { stagesOf } from "./schedule.js";
import { DISPATCH_BYTES, MAP_READ, Workspace } from "./workspace.js";

/** A failure that a new device may not have: a loss, or an error caught in a scope. */
export class DeviceFault extends Error {}

export const DRIVER_FAULT_REMEDY =
  "Update its driver or use --backend cpu, and report the output of `iozi doctor`.";

export interface BatchResult {
  tallies: Tally[];
  /** Seconds of the device, for all slices together. */
  equilibrate: number;
  produce: number;
}

const SCOPES = ["validation", "out-of-memory", "internal"] as const;

/** Limits that a device has only if it asks for them. */
const WANTED_LIMITS = [
  "maxComputeInvocationsPerWorkgroup",
  "maxComputeWorkgroupSizeX",
  "maxComputeWorkgroupStorageSize",
] as const;

export async function requestDevice(adapter: GPUAdapter): Promise<GPUDevice> {
  const requiredLimits = Object.fromEntries(WANTED_LIMITS.map((key) => [key, adapter.limits[key]]));
  try {
    return await adapter.requestDevice({ label: "iozi", requiredLimits });
  } catch (error) {
    throw new DeviceFault(messageOf(error));
  }
}

export class Device {
  private readonly workspace: Workspace;
  private readonly pipelines: Pipelines;
  /** The last two submits. Each settles with its fault, if it has one. */
  private inFlight: Promise<unknown>[] = [];
  private lastEnd = 0;
  private fault?: DeviceFault;

  constructor(private readonly device: GPUDevice) {
    this.workspace = new Workspace(device);
    this.pipelines = new Pipelines(device, this.workspace.bindings);
    void device.lost.then(({ message }) => this.fail(`the device was lost: ${message}`));
  }

  /**
   * Resolves when all of the batch is submitted, so that the next can follow while it is read back.
   * `wanted` is asked before each submit.
   */
  async start(batch: Batch, wanted = () => true): Promise<{ result: Promise<BatchResult> }> {
    const pipelines = await this.scoped(() => this.pipelines.of(batch.model.plan));
    const bindGroup = await this.scoped(() => this.workspace.load(batch));
    const pacer = new Pacer(batch.model.tuning);
    const times = { equilibrate: 0, produce: 0 };
    for (const dispatches of pacer.submits(stagesOf(batch))) {
      if (!wanted()) throw new IoziError("interrupted", "the batch was given up");
      const submitted = performance.now();
      const done = this.scoped(() => this.submit(dispatches, pipelines, bindGroup)).then(
        () => this.account(dispatches, submitted, pacer, times),
        (error: unknown) => this.fail(messageOf(error)),
      );
      this.inFlight.push(done);
      if (this.inFlight.length > 1) await this.inFlight.shift();
      if (this.fault) throw this.fault;
    }
    const submits = [...this.inFlight];
    const result = this.readBack(batch, submits).then((tallies) => ({ tallies, ...times }));
    return { result };
  }

  async close(): Promise<void> {
    this.fail("the device was closed");
    await Promise.all(this.inFlight);
    this.device.destroy();
  }

  private submit(
    dispatches: Dispatch[],
    pipelines: Map<KernelName, GPUComputePipeline>,
    bindGroup: GPUBindGroup,
  ): Promise<undefined> {
    this.workspace.writeDispatches(dispatches);
    const encoder = this.device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    dispatches.forEach(({ kernel, workgroups }, i) => {
      pass.setPipeline(pipelines.get(kernel)!);
      pass.setBindGroup(0, bindGroup, [i * DISPATCH_BYTES]);
      pass.dispatchWorkgroups(workgroups);
    });
    pass.end();
    this.device.queue.submit([encoder.finish()]);
    return this.device.queue.onSubmittedWorkDone();
  }

  /** A submit has the device from the end of the one before it. */
  private account(
    dispatches: Dispatch[],
    submitted: number,
    pacer: Pacer,
    times: Omit<BatchResult, "tallies">,
  ): void {
    const now = performance.now();
    const seconds = (now - Math.max(submitted, this.lastEnd)) / 1000;
    this.lastEnd = now;
    const work = dispatches.reduce((sum, dispatch) => sum + workOf(dispatch), 0);
    pacer.record(work, seconds);
    for (const dispatch of dispatches) {
      times[dispatch.equilibrating ? "equilibrate" : "produce"] +=
        (seconds * workOf(dispatch)) / work;
    }
  }

  private async readBack(batch: Batch, submits: Promise<unknown>[]): Promise<Tally[]> {
    const readback = await this.scoped(async () => {
      const buffer = this.workspace.copyOut(batch);
      await Promise.all([buffer.mapAsync(MAP_READ), ...submits]);
      return buffer;
    });
    const tallies = readTallies(batch, readback.getMappedRange());
    this.workspace.release(readback);
    try {
      for (const tally of tallies) checkTally(batch.model.ensemble, tally);
    } catch (cause) {
      throw new IoziError("device", `the GPU did not do all its work: ${messageOf(cause)}`, {
        remedy: DRIVER_FAULT_REMEDY,
        cause,
      });
    }
    return tallies;
  }

  /** WebGPU only prints an error that no scope catches, and then goes on without the work. */
  private async scoped<T>(action: () => T | Promise<T>): Promise<T> {
    if (this.fault) throw this.fault;
    for (const scope of SCOPES) this.device.pushErrorScope(scope);
    const outcome = Promise.allSettled([(async () => action())()]);
    const caught = await Promise.allSettled(SCOPES.map(() => this.device.popErrorScope()));
    const [settled] = await outcome;
    for (const scope of caught) {
      if (scope.status === "rejected") this.fail(messageOf(scope.reason));
      else if (scope.value) this.fail(scope.value.message);
    }
    if (settled.status === "fulfilled" && !this.fault) return settled.value;
    if (settled.status === "rejected") {
      if (settled.reason instanceof IoziError) throw settled.reason;
      this.fail(messageOf(settled.reason));
    }
    throw this.fault!;
  }

  /** The first fault is the cause of the rest. */
  private fail(message: string): void {
    this.fault ??= new DeviceFault(message.trim());
  }
}
