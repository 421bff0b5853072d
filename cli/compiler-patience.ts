// V8 optimizes a function as soon as it is warm, and again whenever it meets another kind of array.
// In a run of seconds, that compiling costs more than the JavaScript itself. Ten to fifteen times
// the patience leaves it to the loops that are truly hot. WASM has its own thresholds.
import { setFlagsFromString } from "node:v8";

/** By version of V8, which complains of a flag that it lacks. Node 24 has a cheap middle tier. */
const FLAGS: Record<string, string | undefined> = {
  "11.3": "--interrupt-budget=1000000", // Node 20
  "12.4": "--invocation-count-for-turbofan=30000", // Node 22
};

/** This holds for the whole process, so the library leaves it alone. */
export function optimizeLater(): void {
  const flag = FLAGS[process.versions.v8.split(".", 2).join(".")];
  if (flag) setFlagsFromString(flag);
}
