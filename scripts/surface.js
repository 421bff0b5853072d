// The public surface as last accepted, which test/surface/ holds the code to. Run as a script, this
// accepts the surface of the current build.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { apiReport } from "./api-report.js";

export const ROOT = join(import.meta.dirname, "..");
export const LIBRARY = join(ROOT, "dist/cli/library.d.ts");
export const API_REPORT = join(ROOT, "test/surface/api.txt");
export const NAMES = join(ROOT, "test/surface/names.txt");
export const OPTIONS_PAGE = join(ROOT, "docs/reference/options.md");
export const DIAGNOSTICS_PAGE = join(ROOT, "docs/reference/diagnostics.md");
export const PROTO_IMAGE = join(ROOT, "test/surface/protos.binpb");

export function buf(cwd, ...words) {
  const launcher = createRequire(import.meta.url).resolve("@bufbuild/buf/bin/buf");
  return spawnSync(process.execPath, [launcher, ...words], { cwd, encoding: "utf8" });
}

if (process.argv[1] === import.meta.filename) {
  const { status, stderr } = buf(ROOT, "build", "--exclude-source-info", "-o", PROTO_IMAGE);
  if (status !== 0) throw new Error(stderr);
  writeFileSync(API_REPORT, apiReport(LIBRARY));
  const { optionsPage } = await import("./options-page.js");
  const { publicNames } = await import("./public-names.js");
  const { diagnosticsPage } = await import("./diagnostics-page.js");
  writeFileSync(DIAGNOSTICS_PAGE, await diagnosticsPage());
  writeFileSync(NAMES, publicNames());
  writeFileSync(OPTIONS_PAGE, await optionsPage());
  console.log("Wrote test/surface/, docs/reference/options.md and docs/reference/diagnostics.md.");
}
