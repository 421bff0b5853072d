// The system stays in device memory. All lanes read the same site at once, from the cache.

const RESIDENT = false;

fn loadSystem() {}

fn storeSystem() {}

fn siteAt(slot: u32) -> Site {
  return memory[positionAt(slot)];
}

fn place(i: u32, site: Site) {
  memory[positionAt(i)] = site;
}
