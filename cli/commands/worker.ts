import { type Command, InvalidArgumentError } from "commander";
import { CLUSTER_LIMITS, plainText } from "../../shared/cluster/limits.js";
import { addFlags, connectionFlags, flag, numberFrom, serviceFlags } from "../cluster/flags.js";
import type { WorkerFlags } from "../cluster/worker-process.js";

function workerName(text: string): string {
  if (text !== "" && text === plainText(text)) return text;
  throw new InvalidArgumentError(`Give 1 to ${CLUSTER_LIMITS.textLength} visible characters.`);
}

export function addWorkerCommand(program: Command): void {
  const command = program.command("worker").description("simulate slices for a cluster");
  addFlags(command, [
    ...connectionFlags(),
    flag("--backend <engine>", "auto takes a hardware GPU if there is one")
      .choices(["auto", "cpu", "gpu"])
      .default("auto"),
    flag("--threads <count>", "of the CPU engine (default: the cores that it may use)").argParser(
      numberFrom(1, CLUSTER_LIMITS.threads, "whole number"),
    ),
    flag("--gpu <adapter>", "a number or part of a name from iozi doctor, or a PCI address"),
    flag("--require-hardware", "fail if there is no hardware GPU"),
    flag("--name <name>", "in lists and logs (default: host name and process id)").argParser(
      workerName,
    ),
    flag("--drain <seconds>", "how long it may finish its slices after SIGTERM")
      .argParser(numberFrom(0, 86_400))
      .default(25),
    ...serviceFlags(),
  ]).action(async (flags: WorkerFlags) => {
    await (await import("../cluster/worker-process.js")).runWorker(flags);
  });
}
