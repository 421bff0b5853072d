import type { Command } from "commander";
import { DOCTOR_OPTIONS } from "../../input/options/tool-options.js";
import { addFlags } from "../option-flags.js";
import { addJsonFlag } from "../output.js";

export function addDoctorCommand(program: Command): void {
  const command = program
    .command("doctor")
    .description("show this machine's adapters, test them and measure their speed");
  const flags = addFlags(command, DOCTOR_OPTIONS);
  addJsonFlag(command).action(async () => {
    const { examine } = await import("../doctor.js");
    await examine({ ...flags(), version: program.version() ?? "" });
  });
}
