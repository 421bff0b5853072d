// The flags of the cluster's commands. Each can also come from the variable IOZI_<FLAG>.
import { type Command, InvalidArgumentError, Option } from "commander";
import { type Address, parseAddress } from "../../shared/address.js";
import { IoziError } from "../../shared/errors.js";

const YES = /^(1|true|yes|on)$/i;
const NO = /^(0|false|no|off)$/i;

export function flag(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`IOZI_${option.name().toUpperCase().replaceAll("-", "_")}`);
}

/** Commander takes any value of a variable for "on", and an empty one for a value. */
function settleVariables(options: Option[]): void {
  for (const option of options) {
    const name = option.envVar;
    const value = name && process.env[name];
    if (name === undefined || value === undefined) continue;
    if (value === "" || (option.isBoolean() && NO.test(value))) delete process.env[name];
    else if (option.isBoolean() && !YES.test(value)) {
      throw new IoziError("input", `${name} is "${value}"`, { remedy: "Set it to true or false." });
    }
  }
}

export function addFlags(command: Command, options: Option[]): Command {
  for (const option of options) command.addOption(option);
  command.parent?.hook("preSubcommand", (_, chosen) => {
    if (chosen === command) settleVariables(options);
  });
  return command;
}

export function address(text: string): Address {
  const parsed = parseAddress(text);
  if (!parsed) throw new InvalidArgumentError("Give HOST:PORT, such as 127.0.0.1:7700.");
  return parsed;
}

export function numberFrom(
  least: number,
  most: number,
  kind: "number" | "whole number" = "number",
) {
  return (text: string): number => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (value >= least && value <= most && (kind === "number" || Number.isInteger(value))) {
      return value;
    }
    throw new InvalidArgumentError(`Give a ${kind} from ${least} to ${most}.`);
  };
}

/** How a client or a worker reaches the coordinator. */
export interface ConnectionFlags {
  coordinator: Address;
  tls?: boolean;
  tlsCa?: string;
  tlsCert?: string;
  tlsKey?: string;
  tokenFile?: string;
}

export function connectionFlags({ mandatory = true } = {}): Option[] {
  return [
    flag("--coordinator <host:port>", "the cluster's coordinator")
      .argParser(address)
      .makeOptionMandatory(mandatory),
    flag("--tls", "use TLS, and trust the system's authorities"),
    flag("--tls-ca <file>", "use TLS, and trust this authority"),
    flag("--tls-cert <file>", "a client certificate, if the coordinator asks for one"),
    flag("--tls-key <file>", "the key of that certificate"),
    flag("--token-file <file>", "a file that holds the token; or put the token in IOZI_TOKEN"),
  ];
}

export interface RemoteFlags extends ConnectionFlags {
  detach?: boolean;
  name?: string;
}

/** Lets `invert` and `simulate` run on a cluster. */
export function addRemoteFlags(command: Command): Command {
  const options = [
    ...connectionFlags({ mandatory: false }),
    new Option("--detach", "submit, print the run's id and return"),
    new Option("--name <name>", "the run's name on the cluster (default: that of --out)"),
  ];
  return addFlags(
    command,
    options.map((option) => option.helpGroup("Cluster:")),
  );
}

/** What the coordinator and the workers have in common. */
export interface ServiceFlags {
  nats: string;
  natsCa?: string;
  natsCert?: string;
  natsKey?: string;
  natsCreds?: string;
  natsUser?: string;
  natsPasswordFile?: string;
  natsTokenFile?: string;
  http?: Address;
  logLevel: "debug" | "info" | "warn" | "error" | "silent";
}

export function serviceFlags(): Option[] {
  return [
    flag("--nats <url>", "NATS servers, with commas between; tls:// demands TLS").default(
      "nats://127.0.0.1:4222",
    ),
    flag("--nats-ca <file>", "use TLS to NATS, and trust this authority"),
    flag("--nats-cert <file>", "a client certificate for NATS"),
    flag("--nats-key <file>", "the key of that certificate"),
    flag("--nats-creds <file>", "a NATS credentials file"),
    flag("--nats-user <name>", "a NATS user"),
    flag("--nats-password-file <file>", "that user's password; or put it in IOZI_NATS_PASSWORD"),
    flag("--nats-token-file <file>", "a NATS token; or put it in IOZI_NATS_TOKEN"),
    flag("--http <host:port>", "serve /livez, /readyz and /metrics here").argParser(address),
    flag("--log-level <level>", "the least that is logged")
      .choices(["debug", "info", "warn", "error", "silent"])
      .default("info"),
  ];
}
