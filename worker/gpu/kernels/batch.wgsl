// What every kernel is given. worker/gpu/kernel-sources.ts puts the constants of shared/ and of the
// layout (LANES and others) in front. Keep to the WGSL that scripts/opencl/ can translate.

// The ensemble, and where this batch of its systems lies. The host fills each field by its name.
struct Batch {
  seed: u32,
  state: u32,
  iteration: u32,
  dimension: u32,
  species: u32,
  particles: u32,
  pairs: u32,
  systems: u32,
  equilibrationSweeps: u32,
  acceptance: u32,
  swaps: u32,
  tableShift: u32,
  tableCells: u32,
  // With the overflow bin.
  bins: u32,
  guideShift: u32,
  vectors: u32,
  // The first ones, which are those of the force shells.
  forceVectors: u32,
  features: u32,
  covariates: u32,
  molecules: u32,
  terms: u32,
  // The first so many passes displace single beads.
  colours: u32,

  // In a row of sums.
  countsAt: u32,
  shellsAt: u32,
  drivesAt: u32,
  spansAt: u32,
  rowLength: u32,
  momentsLength: u32,

  // In `tables`, where the batch's own part begins with the energy table.
  tablesAt: u32,
  virialAt: u32,
  forceAt: u32,
  levelsAt: u32,
  remainderAt: u32,
  coresAt: u32,
  logarithmAt: u32,
  phaseAt: u32,
  speciesEndsAt: u32,
  pairRowsAt: u32,
  binEdgesAt: u32,
  guideAt: u32,
  vectorsAt: u32,
  shiftsAt: u32,
  featuresAt: u32,
  // As `MoleculeArrays` names them.
  termsAt: u32,
  typesAt: u32,
  bondedEnergyAt: u32,
  bondedEdgesAt: u32,
  exclusionsAt: u32,
  backbonesAt: u32,
  jointsAt: u32,
  movesAt: u32,
  attemptsAt: u32,
  passesAt: u32,
  listsAt: u32,
  arctangentsAt: u32,

  // From a particle's position to its other values in `memory`.
  originsAt: u32,
  forcesAt: u32,
  trialsAt: u32,
  draftsAt: u32,
  formerAt: u32,
  slotsAt: u32,

  // In `memory`.
  positionsAt: u32,
  statesAt: u32,
  sitesAt: u32,
  cellsAt: u32,
  // Room for one system's cells.
  cells: u32,

  // In `roster`. The indices are those of the systems in the ensemble.
  indicesAt: u32,
  rowGroupsAt: u32,
  rowGroups: u32,
  momentGroupsAt: u32,
  momentGroups: u32,

  // In `records`.
  recordsAt: u32,

  // In `sums`.
  rowsAt: u32,
  earlyAt: u32,
  momentsAt: u32,
}

// A batch's part in one dispatch: the turns [firstTurn, firstTurn + turns) of some of its workgroups.
struct Dispatch {
  firstWorkgroup: u32,
  workgroups: u32,
  // The move kernel counts its turns from the start of this sweep.
  sweep: u32,
  firstTurn: u32,
  turns: u32,
  // Cells along an axis.
  grid: u32,
  // sortParticles: leave room for displacements (1), or for what drawTrials left (2).
  // Moves of molecules: the pass. addRows: the frame is an early one.
  flag: u32,
  // A uniform array has elements of 16 bytes, or a multiple.
  padding: u32,
}

@group(0) @binding(0) var<storage, read> batches: array<Batch>;
@group(0) @binding(1) var<uniform> dispatches: array<Dispatch, MOST_BATCHES>;
@group(0) @binding(2) var<storage, read> tables: array<u32>;
@group(0) @binding(3) var<storage, read> roster: array<u32>;
@group(0) @binding(4) var<storage, read_write> memory: array<vec2u>;

// Those of this workgroup. WGSL takes private variables to differ between lanes, so a loop or a
// branch that holds a barrier must read `batches` and `dispatches` instead.
var<private> batch: Batch;
var<private> dispatch: Dispatch;
var<private> workgroupIndex: u32;
var<private> lane: u32;

// A dispatch has the workgroups of each batch in turn. Returns the place of this one's batch.
fn enter(id: vec3u, local: u32) -> u32 {
  var own = 0u;
  var rest = id.x;
  while (rest >= dispatches[own].workgroups) {
    rest -= dispatches[own].workgroups;
    own++;
  }
  batch = batches[own];
  dispatch = dispatches[own];
  workgroupIndex = dispatch.firstWorkgroup + rest;
  lane = local;
  return own;
}

// A record holds one system's latest frame in 64-bit words: a row of sums, then z and a 1.
fn recordOf(system: u32) -> u32 {
  return batch.recordsAt + system * (batch.rowLength + batch.covariates + 1);
}

// WGSL has no 64-bit integers. This is (low, high), in two's complement.
alias Long = vec2u;

fn longFrom(value: i32) -> Long {
  return Long(u32(value), u32(value >> 31));
}

fn addLong(a: Long, b: Long) -> Long {
  let low = a.x + b.x;
  return Long(low, a.y + b.y + u32(low < a.x));
}

// By halves of 16 bits, of which the upper carry the signs.
fn product(a: i32, b: i32) -> Long {
  let low = u32(a & 0xffff) * u32(b & 0xffff);
  let first = (a >> 16) * (b & 0xffff) + i32(low >> 16);
  let second = (a & 0xffff) * (b >> 16) + (first & 0xffff);
  return Long(u32(a) * u32(b), u32((a >> 16) * (b >> 16) + (first >> 16) + (second >> 16)));
}
