// `npm test`: installs, builds, gets the system packages that the tests need, and runs ava with the
// arguments given. With CI set, a test that cannot run is a failure.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { meetNeeds, remedyFor, searchPath } from "./system-needs.js";

process.chdir(join(import.meta.dirname, ".."));

function run(command, ...words) {
  const { status, error } = spawnSync(command, words, {
    stdio: "inherit",
    env: { ...process.env, PATH: searchPath },
    shell: process.platform === "win32" && command === "npm",
  });
  if (error) console.error(error.message);
  return status ?? 1;
}

function must(command, ...words) {
  const status = run(command, ...words);
  if (status !== 0) process.exit(status);
}

function announce(unmet) {
  if (unmet.length === 0) return;
  const lines = unmet.map((need) => `LEFT OUT: ${need.tests}. To run them: ${remedyFor(need)}`);
  const rule = "!".repeat(80);
  console.error(["", rule, ...lines, rule, ""].join("\n"));
}

const ava = "node_modules/ava/entrypoints/cli.mjs";
// The build comes next, and no dependency needs its install script.
if (!existsSync(ava))
  must("npm", "ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund");
must(process.execPath, "scripts/build.js");

const unmet = meetNeeds();
announce(unmet);
if (unmet.length > 0 && process.env.CI) process.exit(1);
process.exitCode = run(process.execPath, ava, ...process.argv.slice(2));
announce(unmet);
