// One frame's sums of Re(rho_a rho_b*). A workgroup takes LANES wave vectors of one system.

// (cosine | sine << 16)
var<workgroup> phase: array<u32, 1024>;
var<workgroup> shellOfLane: array<u32, LANES>;

// exp(i q.r) of particle i, as (cosine, sine).
fn wave(vector: vec2u, i: u32) -> vec2i {
  let site = memory[positionAt(i)];
  // Only the low 16 bits count, so whatever shares a word with a factor drops out.
  let angle = vector.x * site.x + (vector.x >> 16) * (site.x >> 16) + vector.y * site.y;
  let entry = i32(phase[(angle & 0xffff) >> 6]);
  return vec2i(entry << 16, entry) >> vec2u(16);
}

// rho of the particles [first, end). Two a turn keep the largest system within llvmpipe's loop limit.
fn amplitude(vector: vec2u, first: u32, end: u32) -> vec2i {
  let odd = (end - first) % 2;
  var sum = vec2i();
  if (odd == 1) {
    sum = wave(vector, first);
  }
  for (var i = first + odd; i < end; i += 2) {
    sum += wave(vector, i) + wave(vector, i + 1);
  }
  return (sum + (1 << (AMPLITUDE_SHIFT - 1))) >> vec2u(AMPLITUDE_SHIFT);
}

// The first lane of each shell adds those after it.
fn sumToShell(shell: u32, pair: u32, value: Long, lanes: u32) {
  partialSums[lane] = value;
  workgroupBarrier();
  if (lane < lanes && (lane == 0 || shellOfLane[max(lane, 1) - 1] != shell)) {
    var sum = value;
    for (var k = lane + 1; k < lanes && shellOfLane[k] == shell; k++) {
      sum = addLong(sum, partialSums[k]);
    }
    addToRow(batch.shellsAt + shell * batch.pairs + pair, sum);
  }
  workgroupBarrier();
}

@compute @workgroup_size(LANES)
fn sumShells(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  let tiles = (batch.vectors + LANES - 1) / LANES;
  let firstVector = ((dispatch.firstWorkgroup + id.x) % tiles) * LANES;
  let lanes = min(batch.vectors - firstVector, LANES);
  lane = local;
  system = (dispatch.firstWorkgroup + id.x) / tiles;
  // (x | y << 16, z | shell << 16)
  let at = batch.vectorsAt + 2 * (firstVector + min(lane, lanes - 1));
  let vector = vec2u(tables[at], tables[at + 1]);
  shellOfLane[lane] = vector.y >> 16;
  for (var cell = lane; cell < 1024; cell += LANES) {
    phase[cell] = tables[batch.phaseAt + cell];
  }
  workgroupBarrier();

  var amplitudes: array<vec2i, MOST_SPECIES>;
  var first = 0u;
  for (var a = 0u; a < batch.species; a++) {
    let end = tables[batch.speciesEndsAt + a];
    amplitudes[a] = amplitude(vector, first, end);
    first = end;
  }
  var pair = 0u;
  for (var a = 0u; a < batch.species; a++) {
    for (var b = a; b < batch.species; b++) {
      let cosines = product(amplitudes[a].x, amplitudes[b].x);
      let sines = product(amplitudes[a].y, amplitudes[b].y);
      sumToShell(vector.y >> 16, pair, addLong(cosines, sines), lanes);
      pair++;
    }
  }
}
