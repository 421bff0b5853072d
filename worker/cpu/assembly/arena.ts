// Memory for one ensemble at a time: handed out in order, and taken back all at once.
import { ARENA } from "./memory-map";

/** Vector loops may read and write this far past the end of an array. */
const SLACK: usize = 128;

let top: usize = ARENA;

export function releaseAll(): void {
  top = ARENA;
}

/** Zeroed, and aligned to a cache line. */
export function allocate(bytes: i32): usize {
  const start = top;
  top = (start + <usize>bytes + SLACK + 63) & ~63;
  const missingPages = <i32>(top >> 16) + 1 - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) unreachable();
  memory.fill(start, 0, top - start);
  return start;
}

export function wordAt(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

export function setWord(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((<usize>index) << 2), value);
}

/** @inline */
export function gather(addresses: v128): v128 {
  let values = v128.load32_zero(i32x4.extract_lane(addresses, 0));
  values = v128.load32_lane(i32x4.extract_lane(addresses, 1), values, 1);
  values = v128.load32_lane(i32x4.extract_lane(addresses, 2), values, 2);
  return v128.load32_lane(i32x4.extract_lane(addresses, 3), values, 3);
}
