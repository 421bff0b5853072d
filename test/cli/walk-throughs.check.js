// The shell commands of the guides, as they are written there. The guide to simulations has
// coarse-graining.check.js, and python/tests runs the Python guide.
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { readRows } from "../../validation/runs.js";
import { freePort } from "../support/cluster.js";
import { testNeeding } from "../support/needs.js";
import { eventually, iozi, MAIN, Process, ROOT } from "../support/process.js";

const test = testNeeding();

const blocksOf = (page) =>
  [...readFileSync(join(ROOT, page), "utf8").matchAll(/```sh\n([^]*?)```/g)].map(
    ([, text]) => text,
  );

/** A folder with the examples, and shells there that have iozi on their PATH. */
function userFolder(t) {
  const cwd = mkdtempSync(join(tmpdir(), "iozi-walk-"));
  const shells = [];
  t.teardown(async () => {
    await Promise.all(shells.map((one) => one.kill()));
    rmSync(cwd, { recursive: true });
  });
  symlinkSync(join(ROOT, "examples"), join(cwd, "examples"));
  writeFileSync(join(cwd, "iozi"), '#!/bin/sh\nexec "$NODE" "$MAIN" "$@"\n', { mode: 0o755 });

  function shell(script, env = {}) {
    const words = ["-ec", `cd "$0"; PATH=$0:$PATH\n${script}`, cwd];
    shells.push(new Process("bash", words, { NODE: process.execPath, MAIN, TMPDIR: cwd, ...env }));
    return shells.at(-1);
  }
  const json = (path) => JSON.parse(readFileSync(join(cwd, path), "utf8"));
  const depthOf = (run) =>
    -Math.min(...readRows(join(cwd, run, "potential.dat")).map(([, u]) => u));

  /** Runs the blocks in one shell. Gives the result of each inversion, by its folder. */
  async function follow(blocks) {
    await shell(blocks.join("")).succeeds();
    const found = await shell("find * -name result.json").succeeds();
    const results = (found.stdout.match(/.+/g) ?? []).map((path) => [dirname(path), json(path)]);
    return Object.fromEntries(results.filter(([, { kind }]) => kind === "invert"));
  }
  return { shell, json, depthOf, follow };
}

function allSound(t, results) {
  t.not(Object.keys(results).length, 0);
  for (const [run, { converged, diagnostics }] of Object.entries(results))
    t.deepEqual([run, converged, diagnostics.filter(({ warning }) => warning)], [run, true, []]);
}

test("the guide to scattering finds its known potentials", async (t) => {
  const { follow, depthOf } = userFolder(t);
  const results = await follow(blocksOf("docs/guides/scattering.md"));
  allSound(t, results);
  t.true(Math.abs(depthOf("runs/liquid") - 118 / 180) < 0.06);
  const { a, kappa } = results["runs/colloids"].pairs[0].parameters;
  t.true(Math.abs(a.value - 200) < 3 * a.error && Math.abs(kappa.value - 0.05) < 3 * kappa.error);
  t.true(a.error < 10);
});

test("the guide to microscopy finds its known potential", async (t) => {
  const { follow, depthOf } = userFolder(t);
  allSound(t, await follow(blocksOf("docs/guides/microscope.md")));
  t.true(Math.abs(depthOf("runs/discs") - 0.984) < 0.1);
});

test("the guide to second runs tightens, compares and prints a result", async (t) => {
  const { follow, json } = userFolder(t);
  const results = await follow(blocksOf("docs/guides/second-runs.md"));
  allSound(t, results);
  t.true(results["runs/rough"].pairs[0].largestError < 0.02);
  t.true(results["runs/longer"].pairs[0].comparison.largestDifference < 0.1);
  t.deepEqual(json("runs/rough.json"), results["runs/rough"]);
});

testNeeding("nats")("the guide to clusters submits and fetches runs", async (t) => {
  const { shell, follow } = userFolder(t);
  // The default ports may be taken, so these stand in for them.
  const [nats, grpc, web] = [await freePort(), await freePort(), await freePort()];
  const env = { IOZI_NATS: `nats://127.0.0.1:${nats}`, IOZI_LISTEN: `127.0.0.1:${grpc}` };
  const [servers, ...blocks] = blocksOf("docs/guides/cluster.md").map((block) =>
    block.replace(/:7700|:7780/g, (port) => `:${port === ":7700" ? grpc : web}`),
  );
  const [broker, ...others] = servers.trim().split("\n");
  await shell(`exec ${broker} -p ${nats}`).says(/Server is ready/);
  for (const line of others) shell(`exec ${line}`, env);
  const listRuns = () => iozi(["runs", "--coordinator", env.IOZI_LISTEN]).ended;
  await eventually("the coordinator", async () => (await listRuns()).code === 0, 0.5);

  const results = await follow(blocks);
  allSound(t, results);
  t.true("runs/by-hand" in results && "runs/later" in results);
  t.regex(await (await fetch(`http://127.0.0.1:${web}`)).text(), /by-hand/);
});

test("the inversions of the README and of the page on mixtures start", async (t) => {
  const blocks = ["README.md", "docs/reference/mixtures.md"]
    .flatMap(blocksOf)
    .filter((block) => block.includes("iozi invert"));
  // Exit code 3 says that one iteration did not reach the tolerance.
  const briefly = 'iozi() { command iozi "$@" --iterations 1 || [ $? = 3 ]; }\n';
  const results = await userFolder(t).follow([briefly, ...blocks]);
  t.deepEqual(
    Object.values(results).map(({ iterations }) => iterations),
    blocks.map(() => 1),
  );
  t.true(blocks.length >= 6);
});
