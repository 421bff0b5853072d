// The commands that serve a cluster, and those that manage its runs.
import type { Command } from "commander";
import {
  CONNECTION_OPTIONS,
  COORDINATOR_OPTIONS,
  FETCH_OPTIONS,
  SERVICE_OPTIONS,
  WORKER_OPTIONS,
} from "../../input/options/cluster-options.js";
import { addFlags } from "../option-flags.js";
import { addJsonFlag } from "../output.js";

const LISTS = {
  runs: "list a cluster's runs",
  workers: "list a cluster's workers, with device, state and speed",
};
const ON_ONE_RUN = {
  watch: "show the progress of a run on a cluster until it ends",
  fetch: "copy a run and its results from a cluster",
};
const ON_RUNS = {
  cancel: "stop runs on a cluster; what they have stored stays",
  delete: "remove ended runs from a cluster, with all their files",
};

export function addCoordinatorCommand(program: Command): void {
  const command = program
    .command("coordinator")
    .description("serve a cluster: keep its runs, and hand their slices to workers");
  const flags = addFlags(command, { ...COORDINATOR_OPTIONS, ...SERVICE_OPTIONS });
  command.action(async () => {
    await (await import("../cluster/coordinator-process.js")).runCoordinator(flags());
  });
}

export function addWorkerCommand(program: Command): void {
  const command = program.command("worker").description("simulate slices for a cluster");
  const flags = addFlags(command, { ...CONNECTION_OPTIONS, ...WORKER_OPTIONS, ...SERVICE_OPTIONS });
  command.action(async () => {
    await (await import("../cluster/worker-process.js")).runWorker(flags());
  });
}

export function addRunsCommands(program: Command): void {
  for (const name of ["runs", "workers"] as const) {
    const command = program.command(name).description(LISTS[name]);
    const flags = addFlags(command, CONNECTION_OPTIONS);
    addJsonFlag(command).action(async () =>
      (await import("../cluster/manage-runs.js")).manage(name, flags()),
    );
  }
  for (const name of ["watch", "fetch"] as const) {
    const command = program.command(name).description(ON_ONE_RUN[name]);
    const own = name === "fetch" ? FETCH_OPTIONS : {};
    const flags = addFlags(command, { ...CONNECTION_OPTIONS, ...own });
    addJsonFlag(command)
      .argument("<run>", "the run's id, or its name")
      .action(async (run: string) => {
        await (await import("../cluster/manage-runs.js")).manage(name, { ...flags(), run });
      });
  }
  for (const name of ["cancel", "delete"] as const) {
    const command = program.command(name).description(ON_RUNS[name]);
    const flags = addFlags(command, CONNECTION_OPTIONS);
    addJsonFlag(command)
      .argument("<run...>", "each run's id, or its name")
      .action(async (runs: string[]) => {
        await (await import("../cluster/manage-runs.js")).manage(name, { ...flags(), runs });
      });
  }
}
