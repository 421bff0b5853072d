/** What the coordinator takes over gRPC. docs/reference/cluster.md states those that users meet. */
export const CLUSTER_LIMITS = {
  /** The largest tally that the limits of an ensemble allow is 60 MB. */
  messageBytes: 64 * 2 ** 20,
  jobBytes: 32 * 2 ** 20,
  /** Any request that holds neither a job nor a tally. */
  requestBytes: 16 * 2 ** 10,
  /** A run keeps its ensembles and tallies in memory. */
  unfinishedRuns: 256,
  workers: 4_096,
  /** Of one worker: each adds to the tickets in flight. */
  threads: 4_096,
  nameLength: 64,
  priority: { least: 0.01, most: 100 },
  causeLength: 1_000,
  /** A worker's name is often a host's, which may be this long. */
  textLength: 256,
  /** A slice that has been handed out this often in vain is taken to kill its workers. */
  deliveries: 10,
} as const;

/** Large files and ensembles go in parts, so that many readers at once take little memory. */
export const CHUNK_BYTES = 256 * 2 ** 10;

/** Text from another machine, made safe for a terminal or a log, and cut to a length. */
export function plainText(text: string, length: number = CLUSTER_LIMITS.textLength): string {
  return text.slice(0, length).replace(/[\p{Cc}\p{Cf}]+/gu, " ");
}
