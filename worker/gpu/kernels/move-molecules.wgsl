// Decides the attempts that drawTrials drafted. Those of single beads go as the displacements of
// move.wgsl do. Those of a molecule or a branch go like its swaps: all lanes work on each bead.

var<workgroup> hopCount: atomic<u32>;

// The most that the pair energy may rise. It is negative if the bonded energy refuses the move.
fn limitOf(k: u32) -> i32 {
  return threshold(wordsOfAttempt(k).w) - max(i32(memory[draftAt(k)].x), 0);
}

fn hopOf(i: u32) -> Change {
  let site = siteAt(slotOf(i));
  return Change(site, memory[trialAt(i)], vec2u(pairRowOf(site)));
}

// One of `stride` shares of the change in pair energy, less that with the particles that i excludes.
fn hopEnergy(i: u32, change: Change, offset: u32, stride: u32) -> u32 {
  var sum = moveEnergy(change, slotOf(i), offset, stride);
  let excluded = rangeAt(batch.exclusionsAt + 2 * i);
  for (var at = excluded.x + offset; at < excluded.y; at += stride) {
    let energy = pairEnergy(change, siteAt(slotOf(listed(at))));
    sum -= energy.y - energy.x;
  }
  return sum;
}

fn moveBeads(first: u32) -> u32 {
  let attempts = attemptsOfPass().y - attemptsOfPass().x;
  let holdsAttempt = first + lane % MOVES < attempts;
  let k = min(first + lane % MOVES, attempts - 1);
  let i = particleOf(tables[memory[draftAt(k)].y + 2]);
  let limit = limitOf(k);
  let isOpen = holdsAttempt && limit >= 0;
  let change = hopOf(i);
  var alone = 0u;
  if (isOpen) {
    alone = hopEnergy(i, change, lane / MOVES, TEAM);
  }
  moves += u32(holdsAttempt && lane < MOVES);
  return settle(i, change, alone, limit, isOpen && lane < MOVES);
}

// The step changes after the last pass of displacements, since no later pass of the sweep uses it.
@compute @workgroup_size(LANES)
fn sweepBeads(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  let own = enter(id, local);
  system = workgroupIndex;
  let dispatch = dispatches[own];
  let endTurn = dispatch.firstTurn + dispatch.turns;
  var accepted = 0u;
  loadSystem();
  for (var turn = dispatch.firstTurn; turn < endTurn; turn++) {
    accepted += moveBeads(turn * MOVES);
  }
  storeSystem();
  let displaces = dispatch.flag < batch.colours;
  if (lane == 0 && displaces) {
    if (dispatch.sweep < batch.equilibrationSweeps) {
      var state = memory[batch.statesAt + system] + vec2u(0, accepted);
      let attempts = attemptsOfPass();
      if (dispatch.flag == batch.colours - 1 && attempts.x + endTurn * MOVES >= attempts.y) {
        state = vec2u(adaptStep(state.x, state.y), 0);
      }
      memory[batch.statesAt + system] = state;
    } else {
      addToRow(SUM_ACCEPTED, Long(accepted, 0));
    }
  }
  sumToRow(SUM_MOVES, Long(select(0, moves, displaces), 0));
}

// In `memory`: where a particle was before its hop.
fn formerAt(i: u32) -> u32 {
  return batch.formerAt + positionAt(i);
}

// The beads hop one after another, and back if the attempt fails. Lane 0 keeps the sum.
fn moveBranch(k: u32) {
  let joints = rangeAt(memory[draftAt(k)].y + 2);
  let limit = limitOf(k);
  if (lane == 0) {
    atomicStore(&hopCount, select(0, joints.y - joints.x, limit >= 0));
  }
  let hops = workgroupUniformLoad(&hopCount);
  var excess = longFrom(~limit);
  for (var hop = 0u; hop < hops; hop++) {
    let i = particleOf(joints.x + hop);
    let change = hopOf(i);
    atomicAdd(&swapChange, hopEnergy(i, change, lane, LANES));
    synchronize();
    if (lane == 0) {
      excess = addLong(excess, longFrom(i32(atomicExchange(&swapChange, 0))));
      memory[formerAt(i)] = change.before;
      place(i, change.after);
      for (var made = 0u; hop == hops - 1 && i32(excess.y) >= 0 && made < hops; made++) {
        let bead = particleOf(joints.x + made);
        place(bead, memory[formerAt(bead)]);
      }
    }
    synchronize();
  }
}

@compute @workgroup_size(LANES)
fn sweepBranches(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  let own = enter(id, local);
  system = workgroupIndex;
  let dispatch = dispatches[own];
  loadSystem();
  for (var k = dispatch.firstTurn; k < dispatch.firstTurn + dispatch.turns; k++) {
    moveBranch(k);
  }
  storeSystem();
}
