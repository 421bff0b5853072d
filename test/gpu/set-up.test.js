// The set-up behind `npm test`, on a PATH that holds only stand-ins for Debian's tools.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";

const needs = new URL("../../scripts/system-needs.js", import.meta.url);
const PROGRAM = `
  const { meetNeeds, remedyFor } = await import("${needs}");
  for (const need of meetNeeds()) console.log(need.tests, remedyFor(need));
`;

function setUpWith(t, aptGet) {
  const bin = mkdtempSync(join(tmpdir(), "iozi-path-"));
  t.teardown(() => rmSync(bin, { recursive: true }));
  const tools = {
    "apt-get": `echo "$@" >>"${bin}/asked"; ${aptGet.replace("BIN", bin)}`,
    env: 'exec /usr/bin/env "$@"',
    sudo: 'shift; exec "$@"',
    // It knows no library, so no adapter can be had.
    ldconfig: ":",
  };
  for (const [name, script] of Object.entries(tools)) {
    writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  const options = { env: { PATH: bin }, encoding: "utf8" };
  const { stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", PROGRAM], options);
  return { leftOut: stdout, asked: readFileSync(join(bin, "asked"), "utf8") };
}

test("the set-up installs the software adapters and other missing tools", (t) => {
  const { leftOut, asked } = setUpWith(t, ': >"BIN/lmp"');
  t.regex(asked, /update\n.*install .*chromium-common libvulkan1 libegl1 .*lammps/);
  t.notRegex(leftOut, /LAMMPS/);
});

test("where nothing can be installed, the set-up says what is left out and how to get it", (t) => {
  const { leftOut } = setUpWith(t, "exit 100");
  t.regex(leftOut, /GPU tests on SwiftShader .*apt-get install chromium-common libvulkan1/);
  t.regex(leftOut, /LAMMPS .*apt-get install lammps/);
  t.regex(leftOut, /Kubernetes .*kubectl 1.27/);
});
