// Metropolis moves. A turn is MOVES displacements, each by a team of TEAM lanes, or MOVES swaps, each
// by all lanes. Lane k leads the team of move k, whose other members follow at strides of MOVES.

// Each move's (site, trial site).
var<workgroup> proposals: array<vec4u, MOVES>;
// A ring of changed verdicts, as (move << 1 | accepted), with room for two rounds.
var<workgroup> verdicts: array<u32, 2 * MOVES>;
// (acceptances << 16 | changed verdicts) of this turn, which has at most MOVES (MOVES + 1) / 2.
var<workgroup> verdictCount: atomic<u32>;
var<workgroup> swapChange: atomic<u32>;

var<private> moves: u32;

fn synchronize() {
  workgroupBarrier();
  if (!RESIDENT) {
    storageBarrier();
  }
}

// One particle before and after a change, with the pair row of each.
struct Change {
  before: Site,
  after: Site,
  pairRows: vec2u,
}

// (before, after)
fn pairEnergy(change: Change, other: Site) -> vec2u {
  let species = speciesOf(other);
  let pairs = vec2u(pairOf(change.pairRows.x, species), pairOf(change.pairRows.y, species));
  return vec2u(
    energyAt(tableIndex(pairs.x, squaredDistance(change.before, other))),
    energyAt(tableIndex(pairs.y, squaredDistance(change.after, other))),
  );
}

// (before, after) in wrapping sums, over every `stride`-th slot around `centre` but the `skipped`.
fn particleEnergy(change: Change, centre: Site, skipped: vec2u, offset: u32, stride: u32) -> vec2u {
  var sum = vec2u();
  for (var run = 0u; run < runCount(); run++) {
    let slots = runAround(centre, run);
    for (var slot = slots.x + offset; slot < slots.y; slot += stride) {
      let other = siteAt(slot);
      if (slot != skipped.x && slot != skipped.y && !isVacant(other)) {
        sum += pairEnergy(change, other);
      }
    }
  }
  return sum;
}

// One of `stride` shares of a move's change of energy.
fn moveEnergy(change: Change, slot: u32, offset: u32, stride: u32) -> u32 {
  var energy = particleEnergy(change, change.before, vec2u(slot), offset, stride);
  if (CELLS) {
    energy.y = particleEnergy(change, change.after, vec2u(slot), offset, stride).y;
  }
  return energy.y - energy.x;
}

// The sum of a team's shares, for its leader.
fn teamEnergy(share: u32) -> u32 {
  var energy = share;
  if (TEAM > 1) {
    partialSums[lane].x = share;
    workgroupBarrier();
    for (var member = lane + MOVES; lane < MOVES && member < LANES; member += MOVES) {
      energy += partialSums[member].x;
    }
  }
  return energy;
}

// Decides the moves of a turn as if they were made one after another. Each begins with the energy
// that it would have if no other were made, which is mended whenever an earlier verdict changes.
// Move k is right after k rounds at the latest, so a round without a change is the answer.
// Returns (this lane's verdict, the moves accepted by all).
fn attempt(change: Change, alone: u32, limit: i32, decides: bool) -> vec2u {
  if (lane < MOVES) {
    proposals[lane] = vec4u(change.before, change.after);
  }
  var share = alone;
  var verdict = 0u;
  var heard = 0u;
  // The members of a team take the changed verdicts in turn.
  var at = lane / MOVES;
  loop {
    let energy = teamEnergy(share);
    if (u32(decides && i32(energy) <= limit) != verdict) {
      verdict ^= 1;
      verdicts[atomicAdd(&verdictCount, (verdict << 16) | 1) % (2 * MOVES)] = (lane << 1) | verdict;
    }
    let spoken = workgroupUniformLoad(&verdictCount);
    if (spoken == heard) {
      break;
    }
    while (at < (spoken & 0xffff)) {
      let news = verdicts[at % (2 * MOVES)];
      at += TEAM;
      if ((news >> 1) < lane % MOVES) {
        let other = proposals[news >> 1];
        let shift = pairEnergy(change, other.zw) - pairEnergy(change, other.xy);
        share += (2 * (news & 1) - 1) * (shift.y - shift.x);
      }
    }
    heard = spoken;
  }
  if (lane == 0) {
    atomicStore(&verdictCount, 0);
  }
  return vec2u(verdict, 2 * (heard >> 16) - (heard & 0xffff));
}

// Decides the moves of a turn and makes them. Returns how many were accepted.
fn settle(i: u32, change: Change, alone: u32, limit: i32, decides: bool) -> u32 {
  // All lanes read the sites before any writes one. The rounds order workgroup memory only.
  if (!RESIDENT) {
    storageBarrier();
  }
  let outcome = attempt(change, alone, limit, decides);
  if (outcome.x == 1) {
    place(i, change.after);
  }
  synchronize();
  return outcome.y;
}

fn moveParticles(index: u32, sweep: u32, first: u32, step: u32) -> u32 {
  let holdsParticle = first + lane % MOVES < batch.particles;
  let decides = holdsParticle && lane < MOVES;
  let i = min(first + lane % MOVES, batch.particles - 1);
  let words = random(index, PURPOSE_MOVE, sweep, i);
  let slot = slotOf(i);
  let site = siteAt(slot);
  let change = Change(site, displaced(site, words.xyz, step), vec2u(pairRowOf(site)));
  var alone = 0u;
  if (holdsParticle) {
    alone = moveEnergy(change, slot, lane / MOVES, TEAM);
  }
  moves += u32(decides);
  return settle(i, change, alone, threshold(words.w), decides);
}

fn speciesAt(i: u32) -> u32 {
  var species = 0u;
  while (i >= tables[batch.speciesEndsAt + species]) {
    species++;
  }
  return species;
}

// Two particles exchange places: each site takes the other's species. Their own pair keeps its
// energy. Lane 0 returns the swaps accepted.
fn swapParticles(index: u32, sweep: u32, first: u32, end: u32) -> u32 {
  var swapped = 0u;
  for (var swap = first; swap < end; swap++) {
    let words = random(index, PURPOSE_SWAP, sweep, swap);
    let chosen = words.xy % batch.particles;
    let unlike = speciesAt(chosen.x) != speciesAt(chosen.y);
    let slots = vec2u(slotOf(chosen.x), slotOf(chosen.y));
    let a = siteAt(slots.x);
    let b = siteAt(slots.y);
    let rows = vec2u(pairRowOf(a), pairRowOf(b));
    let atA = Change(a, siteOf(coordinatesOf(a), speciesOf(b)), rows);
    let atB = Change(b, siteOf(coordinatesOf(b), speciesOf(a)), rows.yx);
    if (unlike) {
      let energy = particleEnergy(atA, a, slots, lane, LANES)
        + particleEnergy(atB, b, slots, lane, LANES);
      atomicAdd(&swapChange, energy.y - energy.x);
    }
    synchronize();
    if (unlike && lane == 0 && i32(atomicExchange(&swapChange, 0)) <= threshold(words.w)) {
      exchange(chosen.x, chosen.y, atB.after, atA.after);
      swapped++;
    }
    synchronize();
  }
  return swapped;
}

fn adaptStep(step: u32, accepted: u32) -> u32 {
  let change = (step >> 4) + 1;
  if (accepted * 256 > batch.acceptance * batch.particles) {
    return min(step + change, LARGEST_STEP);
  }
  return max(step, change + 1) - change;
}

// A dispatch lies wholly in equilibration or wholly in production.
@compute @workgroup_size(LANES)
fn sweepSystems(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  let own = enter(id, local);
  system = workgroupIndex;
  let index = roster[batch.indicesAt + system];
  let batch = batches[own];
  let dispatch = dispatches[own];
  let equilibrating = dispatch.sweep < batch.equilibrationSweeps;
  let moveTurns = (batch.particles + MOVES - 1) / MOVES;
  let sweepTurns = moveTurns + (batch.swaps + MOVES - 1) / MOVES;
  // In equilibration, `accepted` counts from the start of the sweep, across dispatches.
  let state = memory[batch.statesAt + system];
  var step = state.x;
  var accepted = state.y;
  var swapped = 0u;
  storageBarrier();
  loadSystem();
  for (var at = dispatch.firstTurn; at < dispatch.firstTurn + dispatch.turns; at++) {
    let sweep = dispatch.sweep + at / sweepTurns;
    let turn = at % sweepTurns;
    if (turn < moveTurns) {
      accepted += moveParticles(index, sweep, turn * MOVES, step);
    } else {
      let first = (turn - moveTurns) * MOVES;
      swapped += swapParticles(index, sweep, first, min(first + MOVES, batch.swaps));
    }
    if (equilibrating && turn == sweepTurns - 1) {
      step = adaptStep(step, accepted);
      accepted = 0;
    }
  }
  storeSystem();
  if (lane == 0) {
    if (equilibrating) {
      memory[batch.statesAt + system] = vec2u(step, accepted);
    } else {
      addToRow(SUM_ACCEPTED, Long(accepted, 0));
      addToRow(SUM_SWAPPED, Long(swapped, 0));
    }
  }
  sumToRow(SUM_MOVES, Long(moves, 0));
}
