// The commands that manage a cluster's runs.
import type { Command } from "commander";
import { addFlags, type ConnectionFlags, connectionFlags } from "../cluster/flags.js";
import type * as Actions from "../cluster/manage-runs.js";

const actions = (): Promise<typeof Actions> => import("../cluster/manage-runs.js");
const RUN = ["<run>", "the run's id, or its name"] as const;

export function addRunsCommands(program: Command): void {
  const command = (name: string, description: string): Command =>
    addFlags(program.command(name).description(description), connectionFlags());

  command("runs", "list a cluster's runs")
    .option("--json", "print JSON")
    .action(async (flags: ConnectionFlags) => (await actions()).runs(flags));
  command("workers", "list a cluster's workers, with device, state and speed")
    .option("--json", "print JSON")
    .action(async (flags: ConnectionFlags) => (await actions()).workers(flags));
  command("watch", "show the progress of a run on a cluster until it ends")
    .argument(...RUN)
    .action(async (run: string, flags: ConnectionFlags) => (await actions()).watch(run, flags));
  command("cancel", "stop a run on a cluster; what it has stored stays")
    .argument(...RUN)
    .action(async (run: string, flags: ConnectionFlags) => (await actions()).cancel(run, flags));
  command("fetch", "copy a run and its results from a cluster")
    .argument(...RUN)
    .option("--out <dir>", "the folder to write (default: the run's id)")
    .action(async (run: string, flags: ConnectionFlags) => (await actions()).fetch(run, flags));
}
