/** The largest sizes that iozi takes. Anything past one is refused before it is allocated. */
export const LIMITS = {
  /** The pairs of one frame must fit an i32. */
  particles: 65_535,
  systems: 16_777_216,
  sweeps: 100_000_000,
  /** Systems × frames of one iteration: with products of 62 bits, sums stay within 96. */
  frames: 2 ** 32,
  iterations: 1_000,
  species: 6,
  /** Kinds of molecule, beads in one, and the types of bond, angle and dihedral together. */
  moleculeKinds: 16,
  beads: 256,
  bondedTypes: 24,
  /** Bonds, angles and dihedrals together, in one molecule. */
  bondedTerms: 4_096,
  states: 16,
  blocks: 32,
  tableCells: 65_536,
  bins: 4_096,
  shells: 512,
  vectorsPerShell: 1_024,
  /** Features and covariant shells together. Their moments take 6 bytes times the square of this. */
  covariates: 1_536,
  /** Bytes of starting configurations in one ensemble. */
  poolBytes: 8 * 2 ** 20,
} as const;
