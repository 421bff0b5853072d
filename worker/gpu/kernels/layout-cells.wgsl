// The sites lie in device memory, sorted by cell. Within a sweep a particle can only go to its one
// trial position, so the sort keeps a vacant slot for it in that cell, and no list ever grows.

const RESIDENT = false;
const CELLS = true;
const VACANT = Site(0, 0xffff0000);

fn loadSystem() {}

fn storeSystem() {}

// In `memory`: particle i's (present slot, slot after its move or after that is undone).
fn slotsAt(i: u32) -> u32 {
  return batch.slotsAt + positionAt(i);
}

fn sortedAt(slot: u32) -> u32 {
  return batch.sitesAt + 2 * system * batch.particles + slot;
}

// In `memory`: the (first, end) of a cell's slots.
fn cellAt(cell: u32) -> u32 {
  return batch.cellsAt + system * batch.cells + cell;
}

fn cellOf(site: Site) -> vec3u {
  let axes = vec3u(dispatch.grid, dispatch.grid, select(1, dispatch.grid, batch.dimension == 3));
  return ((coordinatesOf(site) >> vec3u(16)) * axes) >> vec3u(16);
}

fn cellIndex(cell: vec3u) -> u32 {
  return (cell.z * dispatch.grid + cell.y) * dispatch.grid + cell.x;
}

fn siteAt(slot: u32) -> Site {
  return memory[sortedAt(slot)];
}

fn place(i: u32, site: Site) {
  let slots = memory[slotsAt(i)];
  memory[sortedAt(slots.x)] = VACANT;
  memory[sortedAt(slots.y)] = site;
  memory[slotsAt(i)] = slots.yx;
  memory[positionAt(i)] = site;
}

fn slotOf(i: u32) -> u32 {
  return memory[slotsAt(i)].x;
}

fn isVacant(site: Site) -> bool {
  return site.y == VACANT.y;
}

fn runCount() -> u32 {
  return select(6u, 18u, batch.dimension == 3);
}

// Three cells along x make one run of slots. At a face of the box the third is a run of its own.
fn runAround(centre: Site, run: u32) -> vec2u {
  let grid = dispatch.grid;
  let cell = cellOf(centre);
  let y = (cell.y + grid - 1 + (run / 2) % 3) % grid;
  let z = select(0, (cell.z + grid - 1 + run / 6) % grid, batch.dimension == 3);
  let line = cellAt(cellIndex(vec3u(0, y, z)));
  if (run % 2 == 0) {
    return vec2u(memory[line + max(cell.x, 1) - 1].x, memory[line + min(cell.x + 1, grid - 1)].y);
  }
  if (cell.x == 0 || cell.x == grid - 1) {
    return memory[line + grid - 1 - cell.x];
  }
  return vec2u();
}

fn exchange(i: u32, j: u32, newI: Site, newJ: Site) {
  let slots = vec2u(slotOf(i), slotOf(j));
  memory[slotsAt(i)] = slots.yy;
  memory[slotsAt(j)] = slots.xx;
  place(i, newI);
  place(j, newJ);
}
