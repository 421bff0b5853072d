import type { Command } from "commander";
import { addOptionFlags } from "../option-flags.js";

export function addSimulateCommand(program: Command): void {
  const command = program
    .command("simulate")
    .description("find g(r), S(q), the energy and the pressure of a pair potential")
    .argument("[job]", "a job file");
  addOptionFlags(command, "simulate").action(async (job: string | undefined, flags: object) => {
    const { startSimulation } = await import("../start-run.js");
    await startSimulation(job, flags);
  });
}
