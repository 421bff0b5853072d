import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { apiReport } from "../../scripts/api-report.js";
import { API_REPORT, buf, LIBRARY, PROTO_IMAGE, ROOT } from "../../scripts/surface.js";
import { scratch } from "../results/stored-run.js";

test("the TypeScript API is the one that was last accepted", (t) => {
  const accepted = readFileSync(API_REPORT, "utf8").replaceAll("\r\n", "\n");
  t.is(apiReport(LIBRARY), accepted, "If the change only adds, accept it with: npm run surface");
});

test("the API report follows types that are not exported, and leaves out comments", (t) => {
  const entry = join(scratch(t), "library.d.ts");
  writeFileSync(
    entry,
    `interface Inner { /** Words. */ depth?: 2 | 1 }
     export interface Outer { readonly inner: Inner[] }
     export declare function run(dir: string): Promise<Outer>;
     export {};`,
  );
  t.deepEqual(apiReport(entry).split("\n\n"), [
    "export type Outer = {\n  readonly inner: Array<Inner>\n}",
    "export function run(dir: string): Promise<Outer>",
    "type Inner = {\n  depth?: 1 | 2 | undefined\n}\n",
  ]);
});

test("no stored message and no RPC has changed in a way that breaks an older iozi", (t) => {
  const { status, stdout, stderr } = buf(ROOT, "breaking", "--against", PROTO_IMAGE);
  t.is(status, 0, stdout + stderr);
});

test("a field that changes its type is caught", (t) => {
  const dir = scratch(t);
  for (const name of ["buf.yaml", "proto"])
    cpSync(join(ROOT, name), join(dir, name), { recursive: true });
  const path = join(dir, "proto/iozi/v1/job.proto");
  writeFileSync(path, readFileSync(path, "utf8").replace("uint32 dimension", "string dimension"));
  const { status, stdout } = buf(dir, "breaking", "--against", PROTO_IMAGE);
  t.not(status, 0);
  t.regex(stdout, /"dimension".* changed type/);
});
