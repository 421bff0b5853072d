// Without cells, particle i keeps slot i, and its neighbours are one run of all slots.

const CELLS = false;

fn slotOf(i: u32) -> u32 {
  return i;
}

fn isVacant(site: Site) -> bool {
  return false;
}

fn runCount() -> u32 {
  return 1;
}

fn runAround(centre: Site, run: u32) -> vec2u {
  return vec2u(0, batch.particles);
}

fn exchange(i: u32, j: u32, newI: Site, newJ: Site) {
  place(i, newI);
  place(j, newJ);
}
