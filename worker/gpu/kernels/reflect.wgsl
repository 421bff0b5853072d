// Reflections of particles between the cores of their neighbours. Where one ends depends on the one
// before, so all lanes work on each, and lane k on the particles k, k + LANES, ... A turn is up to
// MOVES particles, whose random numbers lie in `proposals`, or MOVES swaps.

// For each axis, forward and back: (place in the turn << 16 | by how much the free path is short of a step).
var<workgroup> shortfalls: array<atomic<u32>, 6>;
// Of all changes that were tried, so it needs no clearing.
var<workgroup> remainderSum: atomic<u32>;

// The levels that the pair with particle j may climb: n or more with probability 2^(-n/4).
fn climb(seed: u32, j: u32) -> u32 {
  var word = seed + j * 0x9e3779b9;
  word = (word ^ (word >> 16)) * 0x85ebca6b;
  word = (word ^ (word >> 13)) * 0xc2b2ae35;
  let fraction = (word >> 8) | 1;
  let octaves = countLeadingZeros(fraction) - 8;
  let scaled = fraction << octaves;
  return 4 * octaves + u32(scaled < 14107901) + u32(scaled < 11863283) + u32(scaled < 9975792);
}

// Rounded up, of 1 to 2^30. Four steps of Newton's method from a power of two end on or just below it.
fn squareRoot(square: u32) -> u32 {
  let half = (firstLeadingBit(square) + 1) >> 1;
  var root = ((1u << half) + (square >> half)) >> 1;
  root = (root + square / root) >> 1;
  root = (root + square / root) >> 1;
  root = (root + square / root) >> 1;
  return root + u32(root * root < square);
}

// Shortens the free paths of particle i, which has come from `start` to `site`, by this lane's particles.
fn boundPaths(i: u32, start: Site, site: Site, axis: vec3i, draws: vec4u, mark: u32, first: u32) {
  let pairRow = pairRowOf(start);
  for (var j = lane; j < batch.particles; j += LANES) {
    let other = siteAt(j);
    let pair = pairOf(pairRow, speciesOf(other));
    let cores = batch.coresAt + pair * (LEVELS + 1);
    let along = dot(separation(site, other), axis);
    let aside = squaredDistance(site, other) - u32(along * along);
    if (j != i && aside < tables[cores]) {
      let level = tables[batch.levelsAt + tableIndex(pair, squaredDistance(start, other))];
      let core = tables[cores + min(level + climb(draws.z, j), LEVELS)];
      let path = u32(max(along, -along)) - squareRoot(max(core, aside + 1) - aside);
      if (aside < core && path < (mark & 0xffff)) {
        atomicMax(&shortfalls[first + u32(along >= 0)], mark - path);
      }
    }
  }
}

fn freePath(way: u32, mark: u32) -> i32 {
  return i32(mark - max(atomicLoad(&shortfalls[way]), mark & 0xffff0000u));
}

// To the mirror image in the free stretch. In one that is longer than a step, by a jump that stays in it.
fn reflectedSite(i: u32, start: Site, draws: vec4u, mark: u32, dimension: u32) -> Site {
  var site = start;
  for (var turn = 0u; turn < dimension; turn++) {
    let which = select(turn, dimension - 1 - turn, speciesOf(draws.xy) == 1);
    let axis = vec3i(i32(which == 0), i32(which == 1), i32(which == 2));
    boundPaths(i, start, site, axis, draws, mark, 2 * turn);
    workgroupBarrier();
    let forward = freePath(2 * turn, mark);
    let back = freePath(2 * turn + 1, mark);
    let jump = dot(separation(draws.xy, Site()), axis);
    let free = select(0, jump, -back <= jump && jump <= forward);
    let shift = select(free, forward - back, forward + back < i32(mark & 0xffff));
    site = siteOf(coordinatesOf(site) + (vec3u(axis * shift) << vec3u(16)), speciesOf(site));
  }
  return site;
}

fn addRemainders(i: u32, before: Site, after: Site) {
  let pairRow = pairRowOf(before);
  var change = 0u;
  for (var j = lane; j < batch.particles; j += LANES) {
    let other = siteAt(j);
    let pair = pairOf(pairRow, speciesOf(other));
    if (j != i) {
      change += tables[batch.remainderAt + tableIndex(pair, squaredDistance(after, other))]
        - tables[batch.remainderAt + tableIndex(pair, squaredDistance(before, other))];
    }
  }
  if (change != 0) {
    atomicAdd(&remainderSum, change);
  }
}

// Returns how many of the particles [first, end) moved.
fn reflectParticles(index: u32, sweep: u32, first: u32, end: u32, step: u32, dimension: u32) -> u32 {
  if (lane < MOVES) {
    let words = random(index, PURPOSE_MOVE, sweep, first + lane);
    let more = random(index, PURPOSE_CORE, sweep, first + lane);
    // The jumps as a site, whose species tells the order of the axes; the seed; the threshold.
    let jumps = displaced(Site(0, (more.y & 1) << 16), words.xyz, step);
    proposals[lane] = vec4u(jumps, more.x, u32(threshold(words.w)));
  }
  if (lane < 6) {
    atomicStore(&shortfalls[lane], 0);
  }
  workgroupBarrier();
  var heard = atomicLoad(&remainderSum);
  var accepted = 0u;
  for (var i = first; i < end; i++) {
    let draws = proposals[i - first];
    let before = siteAt(i);
    let after = reflectedSite(i, before, draws, ((i - first) << 16) | step, dimension);
    addRemainders(i, before, after);
    synchronize();
    let sum = atomicLoad(&remainderSum);
    let accepts = i32(sum - heard) <= i32(draws.w);
    // No other lane reads this site again within the turn.
    if (accepts && i % LANES == lane) {
      place(i, after);
    }
    accepted += u32(accepts);
    heard = sum;
  }
  synchronize();
  return accepted;
}

// A particle's reflections are a move for each axis, so a sweep takes a half or a third of the particles.
@compute @workgroup_size(LANES)
fn reflectSystems(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  let own = enter(id, local);
  system = workgroupIndex;
  let index = roster[batch.indicesAt + system];
  let batch = batches[own];
  let dispatch = dispatches[own];
  let moveTurns = (batch.particles + batch.dimension * MOVES - 1) / (batch.dimension * MOVES);
  let sweepTurns = moveTurns + (batch.swaps + MOVES - 1) / MOVES;
  let step = memory[batch.statesAt + system].x;
  var accepted = 0u;
  var swapped = 0u;
  loadSystem();
  for (var at = dispatch.firstTurn; at < dispatch.firstTurn + dispatch.turns; at++) {
    let sweep = dispatch.sweep + at / sweepTurns;
    let turn = at % sweepTurns;
    if (turn < moveTurns) {
      let part = (vec2u(0, 1) + sweep % batch.dimension) * batch.particles / batch.dimension;
      let first = part.x + turn * MOVES;
      let end = min(first + MOVES, part.y);
      accepted += reflectParticles(index, sweep, first, end, step, batch.dimension);
    } else {
      let first = (turn - moveTurns) * MOVES;
      swapped += swapParticles(index, sweep, first, min(first + MOVES, batch.swaps));
    }
    moves += select(0, batch.particles, lane == 0 && turn == 0);
  }
  storeSystem();
  if (lane == 0 && dispatch.sweep >= batch.equilibrationSweeps) {
    addToRow(SUM_ACCEPTED, Long(batch.dimension * accepted, 0));
    addToRow(SUM_SWAPPED, Long(swapped, 0));
  }
  sumToRow(SUM_MOVES, Long(moves, 0));
}
