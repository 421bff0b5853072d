// The package holds the bundles, not the single modules that the other tests import.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import ts from "typescript";
import { scratch } from "../results/stored-run.js";
import { ROOT } from "../support/process.js";

/** Unpacks the package beside its dependencies and no others, and returns its folder. */
function installed(t) {
  const [source, target] = [scratch(t), scratch(t)];
  const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  // Without its scripts, or npm would build again under the other tests.
  writeFileSync(join(source, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  cpSync(join(ROOT, "dist"), join(source, "dist"), { recursive: true });
  const tarball = execFileSync("npm", ["pack", "--silent"], { cwd: source, encoding: "utf8" });
  execFileSync("tar", ["xzf", join(source, tarball.trim())], { cwd: target });
  for (const name of Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies })) {
    mkdirSync(dirname(join(target, "node_modules", name)), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), join(target, "node_modules", name));
  }
  return join(target, "package");
}

const filesIn = (dir) => readdirSync(join(dir, "dist"), { recursive: true }).sort();

test("the package has every kernel, thread and type, and all that they import", (t) => {
  const dir = installed(t);
  const files = filesIn(dir);
  const assets = (names) => names.filter((name) => /\.(wasm|wgsl|binpb)$/.test(name));
  t.deepEqual(assets(files), assets(filesIn(ROOT)));
  t.true(files.includes("cli/library.d.ts"));

  const options = { module: ts.ModuleKind.NodeNext, allowJs: true };
  const unresolved = files
    .filter((name) => /\.[jt]s$/.test(name))
    .flatMap((name) => {
      const path = join(dir, "dist", name);
      const text = readFileSync(path, "utf8");
      const imports = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
      const started = [...text.matchAll(/new URL\("([^"]+\.js)", new URL\("([^"]+)"/g)].map(
        ([, program, starter]) => join(dirname(starter), program),
      );
      return [...imports, ...started]
        .filter((wanted) => !wanted.startsWith("node:"))
        .filter((wanted) => !ts.resolveModuleName(wanted, path, options, ts.sys).resolvedModule)
        .map((wanted) => `${name} needs ${wanted}`);
    });
  t.deepEqual(unresolved, []);
});
