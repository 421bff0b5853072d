// The commands that start a run, or go on with one.
import { existsSync } from "node:fs";
import type { Command } from "commander";
import {
  MACHINE_OPTIONS,
  RESUME_OPTIONS,
  TIGHTEN_OPTIONS,
} from "../../input/options/cluster-options.js";
import { OPTION_GROUPS } from "../../input/options/options.js";
import { NAMED_POTENTIALS } from "../../physics/potential/named.js";
import { refusal } from "../../shared/errors.js";
import { addExamples } from "../examples.js";
import { addFlagGroups, addFlags, givenTo } from "../option-flags.js";
import { addJsonFlag } from "../output.js";

const NAMES = `\nA NAME is one of:\n  ${Object.keys(NAMED_POTENTIALS)
  .join(", ")
  .replace(/(.{60,76},) /g, "$1\n  ")}`;

export function addInvertCommand(program: Command): void {
  const command = program
    .command("invert")
    .description("find the pair potential behind g(r), and S(q) if there is one")
    .argument("[source]", "a job file, a folder that measure or simulate wrote, or a trajectory");
  addExamples(command).addHelpText("after", NAMES);
  addFlagGroups(command, OPTION_GROUPS.invert);
  addJsonFlag(command).action(async (source: string | undefined) => {
    const { startInversion } = await import("../start-run.js");
    await startInversion(source, givenTo(command));
  });
}

export function addResumeCommand(program: Command): void {
  const command = program
    .command("resume")
    .description("go on with a run that was stopped, or make a finished one more precise")
    .argument("<dir>", "the folder of the run; or with --coordinator, its id or name");
  const flags = addFlags(addExamples(command), {
    ...TIGHTEN_OPTIONS,
    ...MACHINE_OPTIONS,
    ...RESUME_OPTIONS,
  });
  addJsonFlag(command).action(async (dir: string) => {
    const machine = flags();
    const { coordinator, detach } = machine;
    // IOZI_COORDINATOR alone does not keep a folder from going on here.
    if (
      coordinator &&
      (command.getOptionValueSource("coordinator") === "cli" || !existsSync(dir))
    ) {
      const { manage } = await import("../cluster/manage-runs.js");
      return manage("resume", { ...machine, coordinator, run: dir });
    }
    if (detach) throw refusal("--detach needs a cluster", "Give --coordinator HOST:PORT.");
    const { resumeRun } = await import("../run-job.js");
    const { atTerminal } = await import("../terminal-run.js");
    await atTerminal(dir, (watch) => resumeRun(dir, machine, watch));
  });
}

export function addSimulateCommand(program: Command): void {
  const command = program
    .command("simulate")
    .description("find g(r), S(q), the energy and the pressure of a pair potential")
    .argument("[job]", "a job file");
  addExamples(command).addHelpText("after", NAMES);
  addFlagGroups(command, OPTION_GROUPS.simulate);
  addJsonFlag(command).action(async (job: string | undefined) => {
    const { startSimulation } = await import("../start-run.js");
    await startSimulation(job, givenTo(command));
  });
}
