import ava from "ava";
import { NEEDS, remedyFor } from "../../scripts/system-needs.js";

/**
 * ava's serial `test`, for tests that need a key of `NEEDS`. Where it is missing they show as
 * skipped, with the remedy; with CI set they fail.
 */
export function testNeeding(key) {
  if (NEEDS[key].met()) return ava.serial;
  const notice = `LEFT OUT; to run it: ${remedyFor(NEEDS[key])}`;
  return process.env.CI
    ? (title) => ava.serial(title, (t) => t.fail(notice))
    : (title, body) => ava.serial.skip(`${title} (${notice})`, body);
}
