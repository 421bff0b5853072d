// What a row of `formats.ts` says: how to recognise a format by its content, and how to read it.
import type { Normalization } from "../shared/generated/iozi/v1/job.js";
import type { Body } from "./tables/table-body.js";
import type { Table, TableRequest } from "./tables/table.js";
import type { Sheet } from "./text/sheet.js";
import type { FrameReader, Head } from "./trajectories/frame.js";

export interface TableText {
  sheet: Sheet;
  request: TableRequest;
  /** The rows of numbers. It throws if they do not form one table. */
  body(): Body;
}

/** A table of g, S or u. */
export interface TableFormat {
  kind: "table";
  name: string;
  recognises(text: TableText): boolean;
  /** By default the columns are chosen by their names and their content. */
  read?(sheet: Sheet, request: TableRequest): Table;
  /** The part of the text that holds what is asked for, and its columns. */
  narrow?(text: TableText): TableText;
  /** Its energies are in the unit of an engine, which is seldom kT. */
  ownEnergyUnit?: true;
  normalization?: Normalization;
  /** Further columns are other curves or integrals. */
  noErrors?: true;
  /** Its positions are the centres of their bins. */
  centres?: true;
  /** Applies what else its header says to a table that was read in the default way. */
  amend?(table: Table, text: TableText): void;
}

export interface TrajectoryFormat {
  kind: "trajectory";
  name: string;
  recognises(head: Head): boolean;
  read: FrameReader;
  /** It names types or molecules, so it can serve as a `--topology`; "only" if it has no positions. */
  topology?: true | "only";
  /** It lists bonds, angles and dihedrals. */
  bonds?: true;
  /** A table of g may begin in the same way. */
  ambiguous?: true;
}

/** A kind of file that is given by mistake, known by its first bytes as Latin-1. */
export interface ForeignFormat {
  kind: "foreign";
  name: string;
  start: RegExp;
  remedy: string;
}

export type Format = TableFormat | TrajectoryFormat | ForeignFormat;
