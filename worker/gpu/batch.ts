// Slices of one ensemble that run together, and where each part of them lies on the device.
import type { Ensemble, Leg, Slice } from "../../shared/generated/iozi/v1/sampling.js";
import { wholeLeg } from "../../shared/legs.js";
import { blockRanges, tallyLayout, type TallyLayout } from "../../shared/tally-layout.js";
import { WIDE_BYTES } from "../../shared/wide-sums.js";
import { restoreSites, writeSites } from "../starts.js";
import type { BufferName } from "./compute-device.js";
import { type Plan, planFor, type Tuning } from "./plan.js";
import { type Tables, tablesOf } from "./tables.js";

/** A site, a 64-bit sum, or any other element of `memory` and `records`. */
export const LONG_BYTES = 8;
/** Systems that one invocation adds up. Fewer keep more of the device busy; more make less to read back. */
const GROUP_SYSTEMS = 64;

/** Consecutive systems of a batch whose sums are added on the device. */
export interface Group {
  /** Its index in `Batch.slices`. */
  slice: number;
  block: number;
  count: number;
}

/** An amount for each buffer that batches have parts of. */
export type Bytes = Record<Exclude<BufferName, "batches" | "dispatches">, number>;

/** What all batches of an ensemble share. */
export class Model {
  readonly layout: TallyLayout;
  /** Room for the cells of one system. */
  readonly cells: number;
  /** Systems that keep the device busy, or as many as fit. */
  readonly capacity: number;

  constructor(
    readonly ensemble: Ensemble,
    readonly tuning: Tuning,
    readonly plan: Plan = planFor(ensemble, tuning),
    readonly tables: Tables = tablesOf(ensemble),
  ) {
    this.layout = tallyLayout(ensemble);
    // Counts reach at least as far as moves, so their grid is never the finer.
    this.cells = this.plan.moves.kind === "cells" ? this.plan.moves.grid ** ensemble.dimension : 0;
    const { memory, records } = new Batch(this, [{ state: 0, first: 0, count: 1 }]).bytes;
    const fitting = Math.floor(tuning.bufferBytes / Math.max(memory, records));
    this.capacity = Math.max(1, Math.min(fitting, tuning.occupancy / this.plan.moves.lanes));
  }

  /** For when systems are too few to keep the device busy. */
  withTeams(): Model {
    const { ensemble, tuning, tables } = this;
    return new Model(ensemble, tuning, planFor(ensemble, tuning, tuning.team), tables);
  }
}

function groupsOf(slice: number, block: number, systems: number, most: number): Group[] {
  return Array.from({ length: Math.ceil(systems / most) }, (_, i) => ({
    slice,
    block,
    count: Math.min(most, systems - i * most),
  }));
}

/** Where each group starts in the batch, and where the last one ends. */
function boundsOf(groups: Group[]): number[] {
  let end = 0;
  return [0, ...groups.map(({ count }) => (end += count))];
}

export class Batch {
  readonly systems: number;
  readonly rowGroups: Group[];
  /** Moments are large and know no blocks, so they have fewer groups. */
  readonly momentGroups: Group[];
  /** In elements, from the start of this batch's part of each buffer: see `struct Batch`. */
  readonly places;
  readonly bytes: Bytes;

  constructor(
    readonly model: Model,
    readonly slices: Slice[],
    /** With the states of all slices, one after another. */
    readonly leg: Leg = wholeLeg(model.ensemble),
  ) {
    const { particles, rowLength, covariates, momentsLength } = model.layout;
    const systems = slices.reduce((sum, { count }) => sum + count, 0);
    this.systems = systems;
    this.rowGroups = slices.flatMap((slice, i) =>
      blockRanges(model.ensemble, slice).flatMap(({ block, count }) =>
        groupsOf(i, block, count, GROUP_SYSTEMS),
      ),
    );
    const momentSystems = Math.max(GROUP_SYSTEMS, Math.ceil(momentsLength / 64));
    this.momentGroups = slices.flatMap(({ count }, i) => groupsOf(i, 0, count, momentSystems));

    const sites = systems * particles;
    const sorted = model.cells > 0 ? sites : 0;
    // Molecules have no forces, so their trials take that place.
    const statesAt = (model.plan.molecules ? 5 : model.tables.forceVectors > 0 ? 3 : 2) * sites;
    const slotsAt = statesAt + systems;
    const rows = this.rowGroups.length * rowLength;
    this.places = {
      originsAt: sites,
      forcesAt: 2 * sites,
      trialsAt: 2 * sites,
      draftsAt: 3 * sites,
      formerAt: 4 * sites,
      statesAt,
      slotsAt,
      sitesAt: slotsAt + sorted,
      cellsAt: slotsAt + 3 * sorted,
      rowGroupsAt: systems,
      momentGroupsAt: systems + this.rowGroups.length + 1,
      earlyAt: rows,
      momentsAt: 2 * rows,
    };
    this.bytes = {
      tables: model.tables.words.byteLength,
      roster: 4 * (this.places.momentGroupsAt + this.momentGroups.length + 1),
      memory: LONG_BYTES * (this.places.cellsAt + systems * model.cells),
      records: LONG_BYTES * systems * (rowLength + covariates + 1),
      sums: WIDE_BYTES * (2 * rows + this.momentGroups.length * momentsLength),
    };
  }

  /** The values of `struct Batch`, given where its parts of the buffers start. */
  fields(starts: Bytes): Record<string, unknown> {
    const { ensemble, layout, tables, cells } = this.model;
    const { statesAt, sitesAt, cellsAt, rowGroupsAt, momentGroupsAt, earlyAt, momentsAt } =
      this.places;
    const from = (start: number, places: Record<string, number>): Record<string, number> =>
      Object.fromEntries(Object.entries(places).map(([name, at]) => [name, start + at]));
    return {
      ...ensemble,
      ...layout,
      ...tables.molecules.counts,
      ...this.places,
      ...from(starts.tables / 4, tables.places),
      ...from(starts.roster / 4, { indicesAt: 0, rowGroupsAt, momentGroupsAt }),
      ...from(starts.memory / LONG_BYTES, { positionsAt: 0, statesAt, sitesAt, cellsAt }),
      ...from(starts.sums / WIDE_BYTES, { rowsAt: 0, earlyAt, momentsAt }),
      recordsAt: starts.records / LONG_BYTES,
      guideShift: tables.guideShift,
      species: ensemble.particles.length,
      systems: this.systems,
      vectors: tables.vectors,
      forceVectors: tables.forceVectors,
      features: ensemble.features.length,
      cells,
      rowGroups: this.rowGroups.length,
      momentGroups: this.momentGroups.length,
    };
  }

  /** Each system's index in the ensemble. */
  indices(): number[] {
    return this.slices.flatMap(({ first, count }) =>
      Array.from({ length: count }, (_, i) => first + i),
    );
  }

  roster(): Uint32Array<ArrayBuffer> {
    return new Uint32Array(
      this.indices().concat(boundsOf(this.rowGroups), boundsOf(this.momentGroups)),
    );
  }

  /** Puts every system where the leg begins, in this batch's part of `memory`. */
  writeStart(memory: ArrayBuffer, offset: number): void {
    const { ensemble, layout } = this.model;
    // A site is (x, y, z, species), and a state (step, moves accepted in this sweep).
    const sites = new Uint16Array(memory, offset, 2 * 4 * this.places.originsAt);
    const origins = sites.subarray(4 * this.places.originsAt);
    const states = new Uint32Array(memory, offset + LONG_BYTES * this.places.statesAt);
    this.indices().forEach((system, i) => {
      const [at, stored] = [4 * layout.particles * i, this.leg.states.at(i)];
      if (stored) restoreSites(ensemble, stored.coordinates, sites.subarray(at));
      else writeSites(ensemble, system, sites.subarray(at));
      if (stored?.origins.length) restoreSites(ensemble, stored.origins, origins.subarray(at));
      states[2 * i] = (stored ?? ensemble).step;
    });
  }
}
