/* global document */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { get } from "node:http";
import { chromium } from "playwright-core";
import { idleShareOf, profileOf } from "../../../dist/coordinator/profile/profile.js";
import { readTimings } from "../../../dist/coordinator/store/run-folder.js";
import { Cluster, localRun, tinyJob } from "../../support/cluster.js";
import { testNeeding } from "../../support/needs.js";
import { eventually, iozi } from "../../support/process.js";
import { SharedCluster, simulationJob, tokenOf } from "../../support/users.js";

const test = testNeeding("nats");
const browserTest = testNeeding("nats", "chromium");
const WEB = ["--web", "127.0.0.1:0"];
const MARKUP = `<img src=x onerror="alert(1)">&amp;`;
const listening = (cluster) => cluster.coordinator.logged("listening")[0];

browserTest(
  "the page follows runs, reports and workers by itself, and keeps text as text",
  async (t) => {
    const cluster = await SharedCluster.of(t, {
      users: { [MARKUP]: "" },
      coordinator: [...WEB, "--slice-systems", 2],
    });
    const { web } = listening(cluster);
    const browser = await chromium.launch({
      executablePath: execFileSync("sh", ["-c", "command -v chromium"], {
        encoding: "utf8",
      }).trim(),
    });
    t.teardown(() => browser.close());
    const page = await browser.newPage({
      httpCredentials: { username: "", password: tokenOf(MARKUP) },
    });
    page.setDefaultTimeout(120_000);
    const complaints = [];
    page.on("console", (message) => complaints.push(message.text()));
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on(
      "request",
      (request) => request.url().startsWith(web) || complaints.push(request.url()),
    );
    const cells = (part) => page.$$eval(`${part} td`, (all) => all.map((cell) => cell.textContent));

    await page.goto(web);
    const { job } = await localRun(tinyJob(3));
    await cluster.submitAs(MARKUP, { ...job, readings: [MARKUP] }, "argon");
    await page.getByText("no workers are ready").waitFor();
    t.deepEqual((await cells("#runs")).slice(0, 5), ["argon", MARKUP, "1", "waiting", "0%"]);
    const [worker] = await cluster.addWorkers({ name: MARKUP, quirks: { stallsAfter: 12 } });
    await eventually("iteration 2", async () => (await cells("#runs"))[5] === "2");
    await eventually("the worker's speed", async () => Number((await cells("#workers"))[3]) > 0);
    t.deepEqual((await cells("#workers")).slice(0, 3), [MARKUP, "1 thread, WASM SIMD", "busy"]);
    t.is(await page.evaluate(() => document.images.length), 0);

    await page.getByRole("link", { name: "argon" }).click();
    const report = page.frameLocator("iframe");
    await report.locator("#verdict", { hasText: "Still running" }).waitFor();
    t.is(await report.locator("svg > title").first().textContent(), "Pair potential");
    t.is(await report.getByText(MARKUP).count(), 1);
    worker.becomes({ stallsAfter: null });
    await report.locator("#verdict", { hasNotText: "Still running" }).waitFor();
    await eventually("the run's end", async () => (await cells("#run"))[3] === "finished");
    t.deepEqual(complaints, []);

    await cluster.coordinator.kill("SIGTERM");
    await page.getByText("This page is out of date").waitFor();
    t.is(cluster.coordinator.code, 0);
  },
);

test("the page needs a client's credentials, and only reads", async (t) => {
  const cluster = await SharedCluster.of(t, { coordinator: WEB });
  const id = await cluster.submitAs("ada", await simulationJob(1, 100));
  const statusOf = async (path, token, method = "GET") => {
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    return (await fetch(listening(cluster).web + path, { method, headers })).status;
  };
  for (const path of ["", `runs/${id}`, `runs/${id}/report`]) {
    t.deepEqual(
      await Promise.all([undefined, "wrong", tokenOf("bob")].map((token) => statusOf(path, token))),
      [401, 401, 200],
    );
  }
  t.is(await statusOf(`runs/${id}`, tokenOf("ada"), "DELETE"), 405);
  t.is(await statusOf(`runs/${id}/store/job.binpb`, tokenOf("ada")), 404);
});

test("without tokens the page is for localhost alone", async (t) => {
  const cluster = await Cluster.of(t, { coordinator: WEB });
  const statusFor = async (host) =>
    (await once(get(listening(cluster).web, { headers: { host } }), "response"))[0].resume()
      .statusCode;
  t.deepEqual([await statusFor("localhost:80"), await statusFor("another.example")], [200, 421]);
  const refused = await iozi([...cluster.coordinatorWords(), "--web", "0.0.0.0:0"]).ended;
  t.regex(refused.stderr, /0.0.0.0:0 is off loopback, so it needs TLS and tokens/);
});

test("metrics and the profile tell of shared, busy and frozen workers", async (t) => {
  const cluster = await SharedCluster.of(t, {
    coordinator: ["--http", "127.0.0.1:0", "--lease", 4, "--verify", 0],
  });
  const metrics = async () => {
    const text = await (await fetch(`http://${listening(cluster).http}/metrics`)).text();
    return Object.fromEntries(
      [...text.matchAll(/^iozi_(\S+) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]),
    );
  };
  const long = await cluster.submitAs("ada", await simulationJob(8, 5_000_000));
  const age = `run_progress_age_seconds{run="${long}",owner="ada"}`;
  t.like(await metrics(), {
    'runs{state="waiting"}': 1,
    'runs{state="running"}': 0,
    workers_lost_total: 0,
  });
  const [sound, frozen] = await cluster.addWorkers(
    { name: "sound", quirks: {} },
    { name: "frozen", quirks: {} },
  );
  await frozen.says("slice done");
  await sound.says("slice done");
  const busy = await eventually("busy time", async () => {
    const read = await metrics();
    return read['device_busy_seconds_total{backend="cpu"}'] > 0 && read;
  });
  t.true(busy['device_available_seconds_total{backend="cpu"}'] > 0);
  t.true(busy['moves_per_second{worker="sound"}'] > 0);
  t.true(
    busy[age] >= 0 && busy.disk_free_bytes > 0 && busy.disk_free_bytes <= busy.disk_size_bytes,
  );

  for (const worker of [sound, frozen]) worker.becomes({ stallsAfter: 0 });
  const short = cluster.run(await simulationJob(64, 300), cluster.as("bob"));
  await eventually("the short run", () => short.iteration === 1);
  frozen.signal("SIGSTOP");
  t.like(await cluster.coordinator.says("lost a worker"), {
    worker: "frozen",
    cause: "it fell silent",
  });
  sound.becomes({ stallsAfter: null });
  await short.results();
  const { stdout } = await iozi(["profile", short.out]).succeeds();
  t.regex(stdout, /Other runs[^]*In iteration 1, frozen was frozen or cut off for .* and was lost/);
  const profile = profileOf(await readTimings(short.out)).workers.find(
    ({ name }) => name === "sound",
  );
  t.true(profile.otherRuns > 0 && idleShareOf(profile) < 1 - profile.busy / profile.present);

  await cluster.ask((client) => client.change("cancel", long), cluster.as("ada"));
  const after = await metrics();
  t.like(after, {
    'runs{state="cancelled"}': 1,
    'runs{state="finished"}': 1,
    workers_lost_total: 1,
  });
  t.false(age in after);
});
