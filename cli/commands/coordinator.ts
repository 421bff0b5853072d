import type { Command } from "commander";
import { LIMITS } from "../../shared/limits.js";
import { addFlags, address, flag, numberFrom, serviceFlags } from "../cluster/flags.js";
import type { CoordinatorFlags } from "../cluster/coordinator-process.js";

const LISTEN = "127.0.0.1:7700";

export function addCoordinatorCommand(program: Command): void {
  const command = program
    .command("coordinator")
    .description("serve a cluster: keep its runs, and hand their slices to workers");
  addFlags(command, [
    flag("--data <dir>", "the folder that holds every run").makeOptionMandatory(),
    flag("--listen <host:port>", "serve gRPC here")
      .argParser(address)
      .default(address(LISTEN), LISTEN),
    flag("--tls-cert <file>", "the certificate to serve TLS with"),
    flag("--tls-key <file>", "the key of that certificate"),
    flag("--tls-client-ca <file>", "demand client certificates that this authority signed"),
    flag("--worker-token-file <file>", "the workers' token; or put it in IOZI_WORKER_TOKEN"),
    flag("--client-token-file <file>", "the clients' token; or put it in IOZI_CLIENT_TOKEN"),
    flag("--insecure", "serve off loopback without TLS and tokens"),
    flag("--verify <share>", "the share of slices that a second worker runs too")
      .argParser(numberFrom(0, 1))
      .default(0.01),
    flag("--lease <seconds>", "how long a worker may be silent and keep its slices")
      .argParser(numberFrom(1, 3600))
      .default(15),
    flag("--slice-systems <count>", "systems in a slice (default: to suit the workers)").argParser(
      numberFrom(1, LIMITS.systems, "whole number"),
    ),
    ...serviceFlags(),
  ]).action(async (flags: CoordinatorFlags) => {
    await (await import("../cluster/coordinator-process.js")).runCoordinator(flags);
  });
}
