// The system lies in workgroup memory for the whole dispatch.

const RESIDENT = true;

var<workgroup> positions: array<Site, CAPACITY>;

fn loadSystem() {
  for (var i = lane; i < batch.particles; i += LANES) {
    positions[i] = memory[positionAt(i)];
  }
  workgroupBarrier();
}

fn storeSystem() {
  for (var i = lane; i < batch.particles; i += LANES) {
    memory[positionAt(i)] = positions[i];
  }
}

fn siteAt(slot: u32) -> Site {
  return positions[slot];
}

fn place(i: u32, site: Site) {
  positions[i] = site;
}
