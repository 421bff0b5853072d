// Arrays of the hot loops lie at fixed addresses, so that each access is one instruction. They have
// room for the most particles; pages that are never touched cost nothing.

/** Two for each particle, and room for a vector to run over. The excess staggers the cache sets. */
const SLOTS: usize = 2 * 65_536 + 1_088;
/** Bytes for a u32 for each chunk, and for each neighbour, of the four searches of a batch. */
const CHUNKS: usize = SLOTS + 512;
const LISTS: usize = 8 * SLOTS + 64;

/** u32 [mask][8]: eight times the position of each set bit, packed to the front. */
export const SET_BITS: usize = 4_096;
/** u32 [length][4]: which of the 16 slots of each of four chunks lie within a run of that length. */
export const RUN_BITS: usize = SET_BITS + 256 * 32;
/** i64 [1024]: cosine + 2³² sine, so that one addition sums both. */
export const PHASES: usize = RUN_BITS + 68 * 16;

/** u8 [slot] each: eight bits of a coordinate. */
export const COARSE_X: usize = PHASES + 1_024 * 8;
export const COARSE_Y: usize = COARSE_X + SLOTS;
export const COARSE_Z: usize = COARSE_Y + SLOTS;
/** u8 [slot]: 255 where no particle is. */
export const VACANT: usize = COARSE_Z + SLOTS;
/** u64 [slot]. */
export const PLACES: usize = VACANT + SLOTS;
/** u32 [cell + 1]: its first slot. */
export const CELL_STARTS: usize = PLACES + 8 * SLOTS;

/** u32 [chunk] each: its first slot, which of its 16 slots count, and where its neighbours start. */
export const CHUNK_STARTS: usize = CELL_STARTS + 2 * SLOTS;
export const CHUNK_BITS: usize = CHUNK_STARTS + CHUNKS;
export const CHUNK_LISTS: usize = CHUNK_BITS + CHUNKS;
/** u32 [neighbour]: its offset in `PLACES`. */
export const NEIGHBOURS: usize = CHUNK_LISTS + CHUNKS;
/** u32 [neighbour] each: offsets into the table of energies. */
export const TERMS_AFTER: usize = NEIGHBOURS + LISTS;
export const TERMS_BEFORE: usize = TERMS_AFTER + LISTS;

/** u32 [cell], as bin-lookup.ts fills it. */
export const BIN_LOOKUP: usize = TERMS_BEFORE + LISTS;
/** Pairs that wait to be counted, and phases that wait to be summed. */
export const PENDING: usize = BIN_LOOKUP + 4 * SLOTS;
/** The arrays that depend on the ensemble, the table of energies first. */
export const ARENA: usize = PENDING + 16_384;
