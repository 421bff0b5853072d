import type { Command } from "commander";

export function addDoctorCommand(program: Command): void {
  program
    .command("doctor")
    .description("show this machine's adapters, test them and measure their speed")
    .option("--gpu <adapter>", "test only this one: a number, part of a name, or a PCI address")
    .option("--require-hardware", "fail unless a hardware adapter passes")
    .action(async (options: { gpu?: string; requireHardware?: boolean }) => {
      const { examine } = await import("../doctor.js");
      await examine({ ...options, version: program.version() ?? "" });
    });
}
