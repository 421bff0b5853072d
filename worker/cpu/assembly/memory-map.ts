// Arrays of the hot loops lie at fixed addresses, so that each access is one instruction. They have
// room for the most particles; pages that are never touched cost nothing.

/** Two for each particle, and room for a vector to run over. The excess staggers the cache sets. */
export const MOST_SLOTS: usize = 2 * 65_536 + 1_088;

/** u32 [mask][8]: eight times the position of each set bit, packed to the front. */
export const SET_BITS: usize = 4_096;
/** u32 [length][4]: which of the 16 slots of each of four chunks lie within a run of that length. */
export const CHUNK_MASKS: usize = SET_BITS + 256 * 32;
/** i64 [1024]: cosine + 2³² sine, so that one addition sums both. */
export const PHASES: usize = CHUNK_MASKS + 68 * 16;
/** u8 [slot] each: eight bits of a coordinate. */
export const COARSE_X: usize = PHASES + 1_024 * 8;
export const COARSE_Y: usize = COARSE_X + MOST_SLOTS;
export const COARSE_Z: usize = COARSE_Y + MOST_SLOTS;
/** u8 [slot]: 255 where no particle is. */
export const VACANT: usize = COARSE_Z + MOST_SLOTS;
/** u64 [slot]. */
export const PLACES: usize = VACANT + MOST_SLOTS;
/** u32 [cell + 1]: its first slot. */
export const CELL_STARTS: usize = PLACES + 8 * MOST_SLOTS;
/** u32 [chunk] each: its first slot, and which of its 16 slots count. */
export const CHUNK_STARTS: usize = CELL_STARTS + 2 * MOST_SLOTS;
export const CHUNK_BITS: usize = CHUNK_STARTS + MOST_SLOTS / 2 + 32;
/** u32 each: the offset of a neighbour in `PLACES`. */
export const NEIGHBOURS: usize = CHUNK_BITS + MOST_SLOTS / 2 + 32;
/** u32 [cell], as pair-counts.ts fills it. */
export const BIN_LOOKUP: usize = NEIGHBOURS + 2 * MOST_SLOTS;
/** 16 kB that any loop may use while it runs. */
export const SCRATCH: usize = BIN_LOOKUP + 2 * MOST_SLOTS;
/** The arrays that depend on the ensemble, the table of energies first. */
export const ARENA: usize = SCRATCH + 16_384;
