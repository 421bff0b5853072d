import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";

import { parse } from "yaml";

import { makeSecrets, root } from "../support/kustomize.js";
import { testNeeding } from "../support/needs.js";
import { startReceiver } from "../support/otlp-receiver.js";
import { eventually } from "../support/process.js";
import { layOut } from "./containers.js";

const test = testNeeding("nats");
const read = (path) => readFileSync(join(root, "deploy", path), "utf8");
const compose = parse(read("compose.yaml"), { merge: true });
const boundFiles = ({ volumes = [] }) =>
  volumes.map((volume) => volume.split(":")).filter(([source]) => source.startsWith("."));

function specOf(name, secrets, ports) {
  const service = compose.services[name];
  const secret = (path) => readFileSync(join(secrets, basename(path)), "utf8");
  const secretFiles = service.secrets
    .map((entry) => (entry.source ? entry : { source: entry, target: `/run/secrets/${entry}` }))
    .map(({ source, target }) => [target, secret(compose.secrets[source].file)]);
  const configFiles = boundFiles(service).map(([source, target]) => [target, read(source)]);
  const fileEnv = service.env_file ? [secret(service.env_file).trim().split("=")] : [];
  return {
    name,
    command: service.build ? ["iozi", ...service.command] : service.command,
    env: { ...Object.fromEntries(fileEnv), ...service.environment },
    ports,
    folders: ["/data", "/var/lib/nats"],
    files: Object.fromEntries([...secretFiles, ...configFiles]),
  };
}

test("Compose's NATS, coordinator and worker, run as processes, find each other", async (t) => {
  const secrets = makeSecrets(t);
  const receiver = await startReceiver();
  t.teardown(() => receiver.close());
  const ports = { nats: [4222, 8222], coordinator: [7700, 9464], worker: [9464] };
  const specs = Object.keys(ports).map((name) => specOf(name, secrets, ports[name]));
  for (const { env } of specs) env.OTEL_EXPORTER_OTLP_ENDPOINT &&= receiver.endpoint;
  delete specs[0].env.OTEL_EXPORTER_OTLP_ENDPOINT;
  const routes = { "nats:4222": ["nats", 4222], "coordinator:7700": ["coordinator", 7700] };
  const { nats, coordinator, worker } = await layOut(t, specs, routes);
  for (const container of [nats, coordinator, worker]) container.start();
  await eventually("the worker is ready", () => worker.answers(9464, "/readyz"));

  const served = await (await fetch(`http://127.0.0.1:${coordinator.ports[9464]}/metrics`)).text();
  t.regex(served, /^iozi_workers_connected 1$/m);
});

test("every file that Compose mounts exists, and it opens ports on loopback only", (t) => {
  for (const service of Object.values(compose.services)) {
    for (const [source] of boundFiles(service)) t.true(existsSync(join(root, "deploy", source)));
    for (const port of service.ports ?? []) t.regex(port, /^127\.0\.0\.1:/);
  }
});
