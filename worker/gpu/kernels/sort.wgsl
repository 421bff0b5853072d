// A counting sort of one system's sites by cell. The order within a cell is left to chance: sums of
// integers do not depend on it.

var<workgroup> cellCounts: array<atomic<u32>, MOST_CELLS>;

// (cell << 16 | rank within the cell)
fn enrol(cell: u32) -> u32 {
  return (cell << 16) | atomicAdd(&cellCounts[cell], 1);
}

fn slotFor(ticket: u32) -> u32 {
  return atomicLoad(&cellCounts[ticket >> 16]) + (ticket & 0xffff);
}

// Turns counts into first slots. Each lane takes a stretch of cells.
fn accumulateCells() {
  let cells = cellIndex(cellOf(Site(0xffffffff, 0xffff))) + 1;
  let stretch = (cells + LANES - 1) / LANES;
  let end = min((lane + 1) * stretch, cells);
  var held = 0u;
  for (var cell = lane * stretch; cell < end; cell++) {
    held += atomicLoad(&cellCounts[cell]);
  }
  partialSums[lane].x = held;
  workgroupBarrier();
  var first = 0u;
  for (var k = 0u; k < lane; k++) {
    first += partialSums[k].x;
  }
  for (var cell = lane * stretch; cell < end; cell++) {
    let count = atomicExchange(&cellCounts[cell], first);
    memory[cellAt(cell)] = vec2u(first, first + count);
    first += count;
  }
}

@compute @workgroup_size(LANES)
fn sortParticles(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  enter(id, local);
  system = workgroupIndex;
  let step = memory[batch.statesAt + system].x;
  for (var i = lane; i < batch.particles; i += LANES) {
    let site = memory[positionAt(i)];
    let cell = cellIndex(cellOf(site));
    var tickets = vec2u(enrol(cell));
    if (dispatch.flag != 0) {
      let words = random(roster[batch.indicesAt + system], PURPOSE_MOVE, dispatch.sweep, i);
      var trial = displaced(site, words.xyz, step);
      if (dispatch.flag == 2) {
        trial = memory[batch.trialsAt + positionAt(i)];
      }
      let trialCell = cellIndex(cellOf(trial));
      if (trialCell != cell) {
        tickets.y = enrol(trialCell);
      }
    }
    memory[slotsAt(i)] = tickets;
  }
  workgroupBarrier();
  accumulateCells();
  workgroupBarrier();
  for (var i = lane; i < batch.particles; i += LANES) {
    let tickets = memory[slotsAt(i)];
    let slots = vec2u(slotFor(tickets.x), slotFor(tickets.y));
    memory[sortedAt(slots.y)] = VACANT;
    memory[sortedAt(slots.x)] = memory[positionAt(i)];
    memory[slotsAt(i)] = slots;
  }
}
