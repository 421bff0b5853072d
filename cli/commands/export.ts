import type { Command } from "commander";
import { EXPORT_OPTIONS } from "../export-options.js";
import { addFlags } from "../option-flags.js";
import { addJsonFlag, note, printResult, warn } from "../output.js";

export function addExportCommand(program: Command): void {
  const command = program
    .command("export")
    .description("write a run's potential as tables for molecular dynamics")
    .argument("<dir>", "the folder of the run");
  const flags = addFlags(command, EXPORT_OPTIONS);
  addJsonFlag(command).action(async (dir: string) => {
    const { exportPotential } = await import("../../coordinator/export-potential.js");
    const result = await exportPotential(dir, flags());
    const { files, input, warnings, notes } = result;
    for (const warning of warnings) warn(warning);
    for (const message of notes) note(message);
    note(`Wrote ${files.join(", ")}. For the engine's input:`);
    printResult(result, input);
  });
}
