// Metropolis moves. A turn is LANES displacements, one a lane, or LANES swaps, each by all lanes.

// Each lane's (site, trial site).
var<workgroup> proposals: array<vec4u, LANES>;
// A ring of changed verdicts, as (lane << 1 | accepted), with room for two rounds.
var<workgroup> verdicts: array<u32, 2 * LANES>;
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
    tables[tableIndex(pairs.x, squaredDistance(change.before, other))],
    tables[tableIndex(pairs.y, squaredDistance(change.after, other))],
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

fn moveEnergy(change: Change, slot: u32) -> u32 {
  var energy = particleEnergy(change, change.before, vec2u(slot), 0, 1);
  if (CELLS) {
    energy.y = particleEnergy(change, change.after, vec2u(slot), 0, 1).y;
  }
  return energy.y - energy.x;
}

// Decides the moves of all lanes as if they were made one after another. Each lane begins with the
// energy that it would have if no other moved, and mends it whenever an earlier lane changes its
// verdict. Lane k is right after k rounds at the latest, so a round without a change is the answer.
// Returns (this lane's verdict, the moves accepted by all).
fn attempt(change: Change, alone: u32, limit: i32, holdsParticle: bool) -> vec2u {
  proposals[lane] = vec4u(change.before, change.after);
  var energy = alone;
  var verdict = 0u;
  var accepted = 0u;
  var heard = 0u;
  loop {
    if (u32(holdsParticle && i32(energy) <= limit) != verdict) {
      verdict ^= 1;
      verdicts[atomicAdd(&verdictCount, 1) % (2 * LANES)] = (lane << 1) | verdict;
    }
    let spoken = workgroupUniformLoad(&verdictCount);
    if (spoken == heard) {
      break;
    }
    for (var at = heard; at < spoken; at++) {
      let news = verdicts[at % (2 * LANES)];
      let sign = 2 * (news & 1) - 1;
      accepted += sign;
      if ((news >> 1) < lane) {
        let other = proposals[news >> 1];
        let shift = pairEnergy(change, other.zw) - pairEnergy(change, other.xy);
        energy += sign * (shift.y - shift.x);
      }
    }
    heard = spoken;
  }
  if (lane == 0) {
    atomicStore(&verdictCount, 0);
  }
  return vec2u(verdict, accepted);
}

fn moveParticles(index: u32, sweep: u32, first: u32, step: u32) -> u32 {
  let holdsParticle = first + lane < batch.particles;
  let i = min(first + lane, batch.particles - 1);
  let words = random(index, PURPOSE_MOVE, sweep, i);
  let slot = slotOf(i);
  let site = siteAt(slot);
  let change = Change(site, displaced(site, words.xyz, step), vec2u(pairRowOf(site)));
  var alone = 0u;
  if (holdsParticle) {
    alone = moveEnergy(change, slot);
    moves++;
  }
  // All lanes read the sites before any writes one. The rounds order workgroup memory only.
  if (!RESIDENT) {
    storageBarrier();
  }
  let outcome = attempt(change, alone, threshold(words.w), holdsParticle);
  if (outcome.x == 1) {
    place(i, change.after);
  }
  synchronize();
  return outcome.y;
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
fn swapParticles(index: u32, sweep: u32, first: u32) -> u32 {
  var swapped = 0u;
  for (var swap = first; swap < min(first + LANES, batch.swaps); swap++) {
    let words = random(index, PURPOSE_SWAP, sweep, swap);
    let chosen = words.xy % batch.particles;
    if (speciesAt(chosen.x) != speciesAt(chosen.y)) {
      let slots = vec2u(slotOf(chosen.x), slotOf(chosen.y));
      let a = siteAt(slots.x);
      let b = siteAt(slots.y);
      let rows = vec2u(pairRowOf(a), pairRowOf(b));
      let atA = Change(a, siteOf(coordinatesOf(a), speciesOf(b)), rows);
      let atB = Change(b, siteOf(coordinatesOf(b), speciesOf(a)), rows.yx);
      let energy = particleEnergy(atA, a, slots, lane, LANES)
        + particleEnergy(atB, b, slots, lane, LANES);
      atomicAdd(&swapChange, energy.y - energy.x);
      synchronize();
      if (lane == 0 && i32(atomicExchange(&swapChange, 0)) <= threshold(words.w)) {
        exchange(chosen.x, chosen.y, atB.after, atA.after);
        swapped++;
      }
      synchronize();
    }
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
  lane = local;
  system = dispatch.firstWorkgroup + id.x;
  let index = roster[dispatch.firstWorkgroup + id.x];
  let equilibrating = dispatch.sweep < batch.equilibrationSweeps;
  let moveTurns = (batch.particles + LANES - 1) / LANES;
  let sweepTurns = moveTurns + (batch.swaps + LANES - 1) / LANES;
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
      accepted += moveParticles(index, sweep, turn * LANES, step);
    } else {
      swapped += swapParticles(index, sweep, (turn - moveTurns) * LANES);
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
