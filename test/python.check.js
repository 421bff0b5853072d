// The package in python/: its linter and type checker, and its tests on a wheel that is installed elsewhere.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "./results/stored-run.js";
import { testNeeding } from "./support/needs.js";
import { MAIN, Process, ROOT } from "./support/process.js";

const test = testNeeding("python");
const SOURCE = join(ROOT, "python");

async function passes(t, words, env = {}) {
  const { code, stdout, stderr } = await new Process("python", ["-B", "-m", ...words], env).ended;
  t.is(code, 0, stdout + stderr);
}

test("the Python package is formatted, and passes its linter and its type checker", async (t) => {
  await passes(t, ["ruff", "format", "--check", "--no-cache", SOURCE]);
  await passes(t, ["ruff", "check", "--no-cache", SOURCE]);
  const config = ["--config-file", join(SOURCE, "pyproject.toml"), "--cache-dir", scratch(t)];
  await passes(t, ["mypy", ...config, join(SOURCE, "src")]);
});

test("the Python package builds a wheel, which passes its tests where it is installed", async (t) => {
  const [built, site] = [scratch(t), scratch(t)];
  await passes(t, ["build", "--no-isolation", "--outdir", built, SOURCE]);
  const wheel = readdirSync(built).find((name) => name.endsWith(".whl"));
  await passes(t, [
    "pip",
    "install",
    "--no-index",
    "--no-deps",
    "--target",
    site,
    join(built, wheel),
  ]);
  await passes(t, ["pytest", "-q", "-p", "no:cacheprovider", join(SOURCE, "tests")], {
    PYTHONPATH: site,
    IOZI_COMMAND: `"${process.execPath}" "${MAIN}"`,
  });
});
