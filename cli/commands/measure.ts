import type { Command } from "commander";
import {
  flagOf,
  MEASURE_OPTIONS,
  type MeasureFlags,
} from "../../coordinator/input/measure-options.js";

/** Adds the flags of a measurement that the command does not have yet. */
function addMeasureFlags(command: Command): Command {
  for (const [key, option] of Object.entries(MEASURE_OPTIONS)) {
    const flag = flagOf(key);
    if (command.options.some(({ long }) => long === flag)) continue;
    command.option(option.argument ? `${flag} <${option.argument}>` : flag, option.help);
  }
  return command;
}

export function addMeasureCommand(program: Command): void {
  const command = program
    .command("measure")
    .description("measure g(r) and S(q) from coordinates")
    .argument("<trajectory...>", "LAMMPS dump, XYZ, GRO, DCD, GSD, XTC or CSV files, in order")
    .requiredOption("--out <dir>", "a new folder for g.dat, S.dat and result.json");
  addMeasureFlags(command).action(
    async (files: string[], flags: MeasureFlags & { out: string }) => {
      const { measure } = await import("../../coordinator/measure/measure.js");
      const { showMeasuring } = await import("../measure-progress.js");
      await showMeasuring((onProgress) => measure(files, { ...flags, onProgress }));
      console.error(`Wrote ${flags.out}`);
    },
  );
}
