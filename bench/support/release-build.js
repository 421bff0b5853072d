// Release 0.1.0, built from git with today's packages, and kept outside the repository.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "./commands.js";

const COMMIT = "c0df204";

export const CACHE = join(tmpdir(), `iozi-bench-${COMMIT}`);

/** The path of the release's command. */
export function buildRelease() {
  const [folder, unfinished] = [join(CACHE, "build"), join(CACHE, "building")];
  if (!existsSync(join(folder, "node_modules"))) {
    console.error(`Building ${COMMIT} in ${folder}`);
    for (const each of [folder, unfinished]) rmSync(each, { recursive: true, force: true });
    mkdirSync(unfinished, { recursive: true });
    const archive = join(unfinished, "source.tar");
    execFileSync("git", ["archive", "--output", archive, COMMIT], { cwd: ROOT });
    execFileSync("tar", ["-xf", archive], { cwd: unfinished });
    symlinkSync(join(ROOT, "node_modules"), join(unfinished, "node_modules"));
    execFileSync(process.execPath, ["scripts/build.js"], { cwd: unfinished, stdio: "inherit" });
    renameSync(unfinished, folder);
  }
  return join(folder, "dist", "cli", "main.js");
}
