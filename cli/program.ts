import { readFileSync } from "node:fs";
import { Command } from "commander";
import { addDoctorCommand } from "./commands/doctor.js";
import { addCoordinatorCommand, addRunsCommands, addWorkerCommand } from "./commands/cluster.js";
import { addExportCommand } from "./commands/export.js";
import { addMeasureCommand } from "./commands/measure.js";
import { addProfileCommand } from "./commands/profile.js";
import { addReportCommand } from "./commands/report.js";
import { addInvertCommand, addResumeCommand, addSimulateCommand } from "./commands/start.js";
import { printsJson } from "./output.js";

function packageVersion(): string {
  const manifest = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
  return (JSON.parse(manifest) as { version: string }).version;
}

/** Every command. Each loads its heavy modules only when it runs. */
export function createProgram(): Command {
  const program = new Command("iozi")
    .description("Find the pair potential u(r) behind a measured g(r) and S(q).")
    .version(packageVersion())
    .configureOutput({ outputError: (text, write) => printsJson() || write(text) })
    .exitOverride();
  addInvertCommand(program);
  addResumeCommand(program);
  addSimulateCommand(program);
  addMeasureCommand(program);
  addExportCommand(program);
  addReportCommand(program);
  addProfileCommand(program);
  addDoctorCommand(program);
  addCoordinatorCommand(program);
  addWorkerCommand(program);
  addRunsCommands(program);
  return program;
}
