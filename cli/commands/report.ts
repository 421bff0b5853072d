import type { Command } from "commander";
import { REPORT_OPTIONS } from "../../input/options/tool-options.js";
import { addFlags } from "../option-flags.js";
import { addJsonFlag } from "../output.js";

export function addReportCommand(program: Command): void {
  const command = program
    .command("report")
    .description("write report.html and its plots for a run, finished or in progress")
    .argument("<dir>", "the folder of the run");
  const flags = addFlags(command, REPORT_OPTIONS);
  addJsonFlag(command).action(async (dir: string) =>
    (await import("../report.js")).report(dir, flags()),
  );
}
