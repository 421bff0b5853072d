// Every format that iozi reads, or knows by name. The first row that recognises a file wins.
import { alternatives } from "../shared/message-text.js";
import type { Format, TableFormat, TableText, TrajectoryFormat } from "./format.js";
import { refusal } from "../shared/errors.js";
import {
  gromacsPotential,
  hoomdPotential,
  lammpsPotential,
  ownPotential,
} from "./tables/engine-potentials.js";
import { gmxRdf } from "./tables/gmx-rdf.js";
import { gudrun } from "./tables/gudrun.js";
import { lammpsRdf } from "./tables/lammps-rdf.js";
import { nistSans } from "./tables/nist-sans.js";
import * as plain from "./tables/plain-formats.js";
import { csv } from "./trajectories/formats/csv.js";
import { dcd } from "./trajectories/formats/dcd.js";
import { gro } from "./trajectories/formats/gro.js";
import { gromacsTop } from "./trajectories/formats/gromacs-top.js";
import { gsd } from "./trajectories/formats/gsd.js";
import { lammpsData } from "./trajectories/formats/lammps-data.js";
import { lammpsDump } from "./trajectories/formats/lammps-dump.js";
import { pdb } from "./trajectories/formats/pdb.js";
import { psf } from "./trajectories/formats/psf.js";
import { xtc } from "./trajectories/formats/xtc.js";
import { xyz } from "./trajectories/formats/xyz.js";
import type { Head } from "./trajectories/frame.js";

export const SAVE_AS_TEXT = "Save it as plain text or CSV.";
const SAVE_FROM_NUMPY = "Write it as text with numpy.savetxt.";

function foreign(name: string, start: RegExp, remedy = SAVE_AS_TEXT): Format {
  return { kind: "foreign", name, start, remedy };
}

const FORMATS: readonly Format[] = [
  ...[ownPotential, lammpsPotential, gromacsPotential, hoomdPotential],
  ...[lammpsRdf, gudrun, nistSans, plain.votca, gmxRdf, plain.xvgWithErrors, plain.xvg],
  ...[plain.lammps, plain.travis, plain.ovito],
  ...[dcd, gsd, xtc, lammpsDump, lammpsData, gromacsTop, gro, pdb, psf, xyz, csv],
  foreign("a NumPy file", /^\x93NUMPY|^PK[^ -~]{2}[^]*\.npy/, SAVE_FROM_NUMPY),
  foreign("a workbook or a zip archive", /^PK[^ -~]{2}|^\xd0\xcf.\xe0/),
  foreign("rich text or a PDF", /^\{\\rtf|^%PDF/),
  foreign("a web page or XML", /^\s*<(?:!doctype|html|\?xml)/i, "Give the plain text file itself."),
  foreign("a Git LFS pointer", /^version https:\/\/git-lfs/, "Fetch the file with git lfs pull."),
  foreign("compressed, but not with gzip", /^(BZh\d|\xfd7zXZ|\(\xb5\/\xfd)/, "Unpack it first."),
  foreign("a GROMACS run input", /^\0{3}[^\0]\0{3}[^\0]VERSION/, "Give its .top or a .gro file."),
  foreign("a GROMACS TRR file", /^\0\0[^\0]\xc9/, "Convert it to XTC with gmx trjconv."),
  foreign("a NetCDF or HDF5 file", /^CDF[^ -~\s]|^\x89HDF/, "Convert it to DCD, or to text."),
];

const TRAJECTORIES = FORMATS.filter((row) => row.kind === "trajectory");

export function tableFormat(text: TableText): TableFormat | undefined {
  return FORMATS.filter((row) => row.kind === "table").find((row) => row.recognises(text));
}

export function trajectoryFormat(head: Head): TrajectoryFormat | undefined {
  return TRAJECTORIES.find((row) => row.recognises(head));
}

/** Such as "DCD, GSD or XTC", for help and messages. */
export function trajectoryNames(
  holds = (row: TrajectoryFormat): unknown => row.topology !== "only",
): string {
  return alternatives(TRAJECTORIES.filter(holds).map(({ name }) => name));
}

export function refuseForeign(bytes: Buffer, file: string): void {
  const start = bytes.toString("latin1", 0, 256);
  const row = FORMATS.filter((row) => row.kind === "foreign").find((row) => row.start.test(start));
  if (row) throw refusal(`this is ${row.name}`, row.remedy, { file });
}

export const GIVE_AS_TRAJECTORY = "give it to iozi measure, or to iozi invert without a flag.";

/** For a file that should be a table. */
export function refuseTrajectory(head: Head): void {
  const row = trajectoryFormat(head);
  if (!row || row.ambiguous) return;
  const problem = `this is a trajectory (${row.name}), not a table`;
  throw refusal(problem, `To measure g from it, ${GIVE_AS_TRAJECTORY}`, { file: head.file });
}
