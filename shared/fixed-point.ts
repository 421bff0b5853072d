// The integer units that the coordinator and both engines agree on.

/**
 * Raised whenever an engine would draw other bits from the same ensemble, as an older one does that
 * ignores a new field. A coordinator refuses the workers of any other version.
 */
export const ENGINE_VERSION = 2;

/** Coordinates count in this fraction of the box. */
export const BOX_UNITS = 65_536;
/** Half the box. */
export const LARGEST_STEP = 32_767;
/** One kT in the energy table. */
export const ENERGY_UNITS = 65_536;
/** One kT in the virial table: coarser, since −r u′ is large on a wall. */
export const VIRIAL_UNITS = 4_096;
/** The amplitude of the table of sines. */
export const PHASE_UNITS = 16_384;
/** A sum of sines is rounded by this many bits before it is squared. */
export const AMPLITUDE_SHIFT = 8;
/** One particle's |exp(i q·r)|² in the sum of a shell. */
export const STRUCTURE_UNITS = (PHASE_UNITS >> AMPLITUDE_SHIFT) ** 2;

/** A particle's force loses this many bits of its i32, so that its three components fit 64. */
export const FORCE_SHIFT = 11;
/** A sum of forces times sines loses this many bits before it is multiplied by an amplitude. */
export const PULL_SHIFT = 16;

/** One in a tangent or a sine of a turn. */
export const TANGENT_UNITS = 16_384;
/** atan 2⁻ⁱ in 2⁻³⁰ of a turn. With fewer, bins of one degree would differ in width by over 0.1%. */
export const ARCTANGENTS: readonly number[] = Array.from({ length: 18 }, (_, i) =>
  Math.round((Math.atan(1 / (1 << i)) / Math.PI) * (1 << 29)),
);
/** What a move does to beads. A swing turns them about a random axis, and a twist about a given one. */
export const ACTION = { displace: 0, translate: 1, swing: 2, twist: 3 } as const;

/** The repulsion that reflections follow is a staircase of so many levels, each this many kT high. */
export const [LEVELS, LEVEL_HEIGHT] = [64, Math.LN2 / 4];

/** Every random stream. A Threefry key is (seed, purpose + 256 × state, iteration, system). */
export const PURPOSE = { packing: 1, move: 2, swap: 3, core: 4, molecule: 8 } as const;

/** The little-endian bytes of an array, for a message. */
export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Decoded bytes may be unaligned, so a typed array must view a copy. */
export function alignedCopy(bytes: Uint8Array): ArrayBuffer {
  return new Uint8Array(bytes).buffer;
}

/** −ln(1/2 + i/512): the Metropolis threshold interpolates in it. */
export function logarithmTable(): Int32Array {
  return Int32Array.from({ length: 257 }, (_, i) =>
    Math.round(-Math.log(0.5 + i / 512) * ENERGY_UNITS),
  );
}

/** Cosine and sine at the centres of 1024 cells of phase. The cells add 3e-6 to S. */
export function phaseTable(): Int16Array {
  return Int16Array.from({ length: 2048 }, (_, i) => {
    const angle = (2 * Math.PI * ((i >> 1) + 0.5)) / 1024;
    return Math.round(PHASE_UNITS * (i & 1 ? Math.sin(angle) : Math.cos(angle)));
  });
}
