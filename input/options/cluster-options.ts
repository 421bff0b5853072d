// The options of a cluster's coordinator, workers and clients.
import * as z from "zod/mini";
import { CLUSTER_LIMITS, plainText } from "../../shared/cluster/limits.js";
import { LIMITS } from "../../shared/limits.js";
import { defaulted, option, required, withVariables } from "./option.js";
import * as takes from "./option-values.js";

const { address, onOrOff, path } = takes;

/** No result depends on these. */
export const MACHINE_OPTIONS = {
  backend: defaulted(
    takes.choice(["auto", "cpu", "gpu"]),
    "name",
    "the engine; auto takes a hardware GPU if there is one",
    "auto",
  ),
  threads: option(takes.threads, "t", "threads of the CPU engine", "one for each core"),
  gpu: option(takes.adapter, "adapter", "the GPUs to use; all adds the idle cores", "the best"),
  gpuApi: option(
    takes.gpuApi,
    "name",
    "how to reach a GPU; auto tries WebGPU, then OpenCL",
    "auto",
  ),
};

/** How a client or a worker reaches the coordinator. */
export const CONNECTION_OPTIONS = withVariables({
  coordinator: required(address, "host:port", "the cluster's coordinator"),
  tls: option(onOrOff, undefined, "use TLS, and trust the system's authorities"),
  tlsCa: option(path, "file", "use TLS, and trust this authority"),
  tlsCert: option(path, "file", "a client certificate, if the coordinator asks for one"),
  tlsKey: option(path, "file", "the key of that certificate"),
  tokenFile: option(path, "file", "a file that holds the token", "the variable IOZI_TOKEN"),
});

/** They let `invert` and `simulate` run on a cluster. */
export const CLUSTER_OPTIONS = {
  ...CONNECTION_OPTIONS,
  ...withVariables({
    coordinator: option(
      address,
      "host:port",
      "run on the cluster of this coordinator",
      "this machine",
    ),
  }),
  detach: option(onOrOff, undefined, "submit, print the run's id and return"),
  name: option(takes.name, "name", "the run's name on the cluster", "that of --out"),
  priority: option(
    takes.between(CLUSTER_LIMITS.priority.least, CLUSTER_LIMITS.priority.most),
    "weight",
    "the run's share of your device time, beside your other runs",
    "1",
  ),
};

export const TIGHTEN_OPTIONS = {
  tolerance: option(
    takes.positive,
    "kt",
    "go on until the simulation's share of the standard error of u is this small",
    "end as the run would have",
  ),
};

/** They let `resume` go on with a run on a cluster. */
export const RESUME_OPTIONS = {
  ...CONNECTION_OPTIONS,
  coordinator: CLUSTER_OPTIONS.coordinator,
  detach: option(onOrOff, undefined, "return once the run goes on"),
};

/** What an operator may limit: for all users, or for one in the users file. */
export const QUOTA_OPTIONS = {
  maxRuns: option(takes.whole(0), "count", "the most unfinished runs of one user", "no limit"),
  maxMoves: option(
    takes.positive,
    "moves",
    "the most moves that those may make together",
    "no limit",
  ),
};

/** What the coordinator and the workers have in common. */
export const SERVICE_OPTIONS = withVariables({
  nats: defaulted(
    takes.text("addresses with commas between"),
    "url",
    "the NATS servers; tls:// demands TLS",
    "nats://127.0.0.1:4222",
  ),
  natsCa: option(path, "file", "use TLS to NATS, and trust this authority"),
  natsCert: option(path, "file", "a client certificate for NATS"),
  natsKey: option(path, "file", "the key of that certificate"),
  natsCreds: option(path, "file", "a NATS credentials file"),
  natsUser: option(takes.name, "name", "a NATS user"),
  natsPasswordFile: option(path, "file", "that user's password", "the variable IOZI_NATS_PASSWORD"),
  natsTokenFile: option(path, "file", "a NATS token", "the variable IOZI_NATS_TOKEN"),
  http: option(address, "host:port", "serve /livez, /readyz and /metrics here"),
  logLevel: defaulted(
    takes.choice(["debug", "info", "warn", "error", "silent"]),
    "level",
    "the least that is logged",
    "info",
  ),
});

export const COORDINATOR_OPTIONS = withVariables({
  data: required(path, "dir", "the folder that holds every run"),
  listen: defaulted(address, "host:port", "serve gRPC here", "127.0.0.1:7700"),
  web: option(address, "host:port", "serve a read-only page of runs and workers here"),
  tlsCert: option(path, "file", "the certificate to serve TLS with"),
  tlsKey: option(path, "file", "the key of that certificate"),
  tlsClientCa: option(path, "file", "demand client certificates that this authority signed"),
  workerTokenFile: option(path, "file", "the workers' token", "the variable IOZI_WORKER_TOKEN"),
  clientTokenFile: option(path, "file", "the clients' token", "the variable IOZI_CLIENT_TOKEN"),
  usersFile: option(path, "file", "a YAML file of users, with their tokens, rights and limits"),
  insecure: option(onOrOff, undefined, "serve off loopback without TLS and tokens"),
  ...QUOTA_OPTIONS,
  keepDays: option(takes.positive, "days", "how long a run is kept after its end", "for good"),
  verify: defaulted(
    takes.between(0, 1),
    "share",
    "the share of slices that a second worker runs too",
    0.01,
  ),
  lease: defaulted(
    takes.between(1, 3600),
    "seconds",
    "how long a worker may be silent and keep its slices",
    15,
  ),
  sliceSystems: option(
    takes.whole(1, LIMITS.systems),
    "count",
    "systems in a slice",
    "to suit the workers",
  ),
  longestSlice: option(
    takes.positive,
    "seconds",
    "a slice that would take longer is simulated in legs",
    "1, or 10 with GPUs",
  ),
});

const workerName = {
  takes: `1 to ${CLUSTER_LIMITS.textLength} visible characters`,
  schema: takes.name.schema.check(z.refine((text) => text === plainText(text))),
};

export const WORKER_OPTIONS = withVariables({
  ...MACHINE_OPTIONS,
  threads: option(
    takes.whole(1, CLUSTER_LIMITS.threads),
    "t",
    "threads of the CPU engine",
    "the cores that it may use",
  ),
  requireHardware: option(onOrOff, undefined, "fail if there is no hardware GPU"),
  name: option(workerName, "name", "its name in lists, logs and traces", "host and process id"),
  drain: defaulted(
    takes.between(0, 86_400),
    "seconds",
    "how long it may finish its slices after SIGTERM",
    25,
  ),
});

export const FETCH_OPTIONS = { out: option(path, "dir", "the folder to write", "the run's id") };

type Settings<T extends z.core.$ZodShape> = z.output<z.ZodMiniObject<T>>;
export type MachineSettings = Settings<typeof MACHINE_OPTIONS>;
export type ConnectionFlags = Settings<typeof CONNECTION_OPTIONS>;
export type RemoteFlags = Settings<typeof CLUSTER_OPTIONS> & ConnectionFlags;
export type ServiceFlags = Settings<typeof SERVICE_OPTIONS>;
export type CoordinatorFlags = Settings<typeof COORDINATOR_OPTIONS> & ServiceFlags;
export type WorkerFlags = Settings<typeof WORKER_OPTIONS> & ConnectionFlags & ServiceFlags;
