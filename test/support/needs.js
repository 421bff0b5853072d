import ava from "ava";
import { NEEDS, remedyFor } from "../../scripts/system-needs.js";

/**
 * ava's serial `test`, for tests that need keys of `NEEDS`. Where one is missing they show as
 * skipped, with the remedy; with CI set they fail.
 */
export function testNeeding(...keys) {
  const unmet = keys.map((key) => NEEDS[key]).find(({ met }) => !met());
  if (!unmet) return ava.serial;
  const notice = `LEFT OUT; to run it: ${remedyFor(unmet)}`;
  return process.env.CI
    ? (title) => ava.serial(title, (t) => t.fail(notice))
    : (title, body) => ava.serial.skip(`${title} (${notice})`, body);
}
