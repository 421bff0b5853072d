export const EXIT = {
  success: 0,
  failure: 1,
  badInput: 2,
  /** The run stopped without converging. Its files are still written. */
  notConverged: 3,
} as const;
