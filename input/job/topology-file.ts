// A topology file without a trajectory. It brings in the readers of frames, so it is loaded on demand.
import { printable } from "../../shared/message-text.js";
import { moleculesIn } from "../topology/beads.js";
import { inTwoDimensions } from "../topology/sketch.js";
import { volumeOf } from "../trajectories/cell.js";
import { Findings } from "../trajectories/findings.js";
import { Trajectory } from "../trajectories/trajectory.js";
import type { Molecules } from "./read-molecules.js";
import type { ReadingLog } from "./reading-log.js";

export async function readTopologyFile(
  file: string,
  excludedBonds: number | undefined,
  log: ReadingLog,
): Promise<Molecules> {
  const options = { bonded: true, excludedBonds };
  const findings = new Findings((found) => {
    // Several states may name one file.
    if (!log.diagnostics.some(({ message }) => message === found.message))
      log.diagnostics.push(found);
  });
  const reader = new Trajectory([], options, findings);
  const frame = await reader.readTopology(file);
  log.readings.push(printable(`topology: ${reader.readings.get(file)}`, 4096));
  const { species, topology, counts } = moleculesIn(frame, {
    file,
    options,
    findings,
    speciesOf: (type) => type,
  });
  if (frame.box?.periodic[2] === false) throw inTwoDimensions();
  const volume = frame.box && volumeOf(frame.box.cell);
  return { species, topology, counts, densities: [], volume };
}
