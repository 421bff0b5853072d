// What is measured of molecules: the values of their terms, and how far their spans have turned.

// Of the edges that lie in this range of `tables`.
fn binWithin(edges: vec2u, value: u32) -> u32 {
  var left = edges;
  while (left.x < left.y) {
    let middle = (left.x + left.y) / 2;
    left = select(vec2u(middle + 1, left.y), vec2u(left.x, middle), value < tables[middle]);
  }
  return left.x - edges.x;
}

fn countTerm(term: u32) {
  let row = tables[termAt(term) + 5];
  let edges = rangeAt(batch.typesAt + 5 * row + 3) + batch.bondedEdgesAt;
  let bin = binWithin(edges, termValue(0, term));
  addToRow(batch.countsAt + (batch.pairs + row) * batch.bins + bin, Long(1, 0));
}

var<private> energySum: Long;
var<private> virialSum: Long;

// Moves a pair that countPairs saw to the overflow bin, and takes back its energy and virial.
fn discountPair(a: Site, b: Site) {
  let squared = squaredDistance(a, b);
  let pair = pairOf(pairRowOf(a), speciesOf(b));
  let first = batch.countsAt + pair * batch.bins;
  let overflow = batch.bins - 1;
  addToRow(first + binWithin(vec2u(0, overflow) + batch.binEdgesAt, squared), longFrom(-i32(1)));
  addToRow(first + overflow, Long(1, 0));
  let cell = tableIndex(pair, squared);
  energySum = addLong(energySum, longFrom(-i32(energyAt(cell))));
  virialSum = addLong(virialSum, longFrom(-i32(tables[batch.virialAt + cell])));
}

fn discountExcluded(i: u32) {
  let excluded = rangeAt(batch.exclusionsAt + 2 * i);
  for (var at = excluded.x; at < excluded.y; at++) {
    if (listed(at) < i) {
      discountPair(memory[positionAt(i)], memory[positionAt(listed(at))]);
    }
  }
}

// In a turn, each lane takes one term and one particle.
@compute @workgroup_size(LANES)
fn countTerms(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  enter(id, local);
  system = workgroupIndex;
  let end = (dispatch.firstTurn + dispatch.turns) * LANES;
  for (var k = dispatch.firstTurn * LANES + lane; k < end; k += LANES) {
    if (k < batch.terms) {
      countTerm(k);
    }
    if (k < batch.particles) {
      discountExcluded(k);
    }
  }
  sumToRow(SUM_ENERGY, energySum);
  sumToRow(SUM_VIRIAL, virialSum);
}

fn spanOf(sites: u32, backbone: vec2u) -> vec3i {
  var span = vec3i();
  for (var at = backbone.x + 1; at < backbone.y; at++) {
    let start = memory[sites + positionAt(listed(at - 1))];
    span += separation(memory[sites + positionAt(listed(at))], start);
  }
  return span;
}

fn squaredLength(v: vec3i) -> Long {
  return addLong(addLong(product(v.x, v.x), product(v.y, v.y)), product(v.z, v.z));
}

// In a turn, each lane takes one molecule.
@compute @workgroup_size(LANES)
fn sumSpans(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  enter(id, local);
  system = workgroupIndex;
  let end = min((dispatch.firstTurn + dispatch.turns) * LANES, batch.molecules);
  for (var molecule = dispatch.firstTurn * LANES + lane; molecule < end; molecule += LANES) {
    let backbone = batch.backbonesAt + 3 * molecule;
    let now = spanOf(0, rangeAt(backbone + 1));
    let then = spanOf(batch.originsAt, rangeAt(backbone + 1));
    let at = batch.spansAt + 2 * tables[backbone];
    addToRow(at, squaredLength(now - then));
    addToRow(at + 1, addLong(squaredLength(now), squaredLength(then)));
  }
}
