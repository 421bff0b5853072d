import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "..", "..");
const REPORT_MEMORY =
  "data:text/javascript,process.on('exit',()=>console.log('peak kB',process.resourceUsage().maxRSS))";

/** Where a site has set NODE_EXTRA_CA_CERTS, Node would parse those certificates at every start. */
const TIMED = {
  TIMEFORMAT: "%R %U %S",
  LC_ALL: "C",
  OMP_NUM_THREADS: "1",
  NODE_EXTRA_CA_CERTS: undefined,
};

const scratch = mkdtempSync(join(tmpdir(), "iozi-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** A folder that goes when the benchmark ends. */
export function scratchFolder() {
  return mkdtempSync(join(scratch, "case-"));
}

export function requireProgram(program, debianPackage) {
  if (spawnSync("bash", ["-c", 'command -v "$0"', program]).status === 0) return;
  console.error(`This benchmark needs ${program}. On Debian: apt-get install ${debianPackage}`);
  process.exit(1);
}

/** Runs a command, which may also exit with one of `allowed`. `cpu` is its time on one core, with all threads and children. */
export function timeCommand(words, cwd, allowed = []) {
  const { status, stdout, stderr } = spawnSync(
    "bash",
    ["-c", 'time "$@"', "bash", ...words.map(String)],
    {
      cwd,
      encoding: "utf8",
      env: { ...process.env, ...TIMED },
    },
  );
  if (status !== 0 && !allowed.includes(status))
    throw new Error(
      `${words.join(" ")} exited with ${status}:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`,
    );
  const [wall, user, system] = stderr.trim().split("\n").at(-1).split(" ").map(Number);
  return { wall, cpu: user + system, status, stdout };
}

/** A whole iozi command on the CPU, from start-up to its last file. */
export function timeIozi(command, flags) {
  const out = join(scratchFolder(), "run");
  const words = Object.entries({ backend: "cpu", threads: 1, out, ...flags }).flatMap(
    ([flag, value]) => [`--${flag}`, value],
  );
  const program = [process.execPath, "--import", REPORT_MEMORY, join(ROOT, "dist/cli/main.js")];
  const { wall, cpu, stdout } = timeCommand([...program, command, ...words]);
  const result = JSON.parse(readFileSync(join(out, "result.json"), "utf8"));
  return { wall, cpu, out, result, megabytes: Number(/peak kB (\d+)/.exec(stdout)[1]) / 1024 };
}
