// The trial sites of a pass, and the change in bonded energy of each attempt. A lane serves one
// attempt: a first turn proposes its move, and each further turn adds one of its terms.

fn setTrial(i: u32, start: Site, vector: vec3u) {
  let species = speciesOf(memory[positionAt(i)]);
  memory[trialAt(i)] = siteOf(coordinatesOf(start) + (vector << vec3u(16)), species);
}

fn bondBetween(start: u32, end: u32) -> vec3i {
  return separation(memory[positionAt(end)], memory[positionAt(start)]);
}

fn propose(chosen: u32, words: vec3u) {
  let action = tables[chosen];
  let step = memory[batch.statesAt + system].x;
  let largest = tables[chosen + 1] >> ((words.y >> 16) & 3);
  let drawn = displacement(words, select(largest, step, action == ACTION_DISPLACE));
  let joints = rangeAt(chosen + 2);
  if (action <= ACTION_TRANSLATE) {
    for (var joint = joints.x; joint < joints.y; joint++) {
      setTrial(particleOf(joint), memory[positionAt(particleOf(joint))], drawn);
    }
    return;
  }
  var axis = vec3i(words << vec3u(1, 16, 16)) >> vec3u(16);
  if (action == ACTION_TWIST) {
    axis = bondBetween(tables[chosen + 4], tables[chosen + 5]);
  }
  let frame = frameOf(axis);
  for (var joint = joints.x; joint < joints.y; joint++) {
    let anchor = tables[batch.jointsAt + 2 * joint + 1];
    let bond = turned(bondBetween(anchor, particleOf(joint)), frame, i32(drawn.x));
    setTrial(particleOf(joint), memory[trialAt(anchor)], vec3u(bond));
  }
}

fn termEnergy(sites: u32, term: u32) -> u32 {
  let table = batch.typesAt + 5 * tables[termAt(term) + 5];
  let cell = min(termValue(sites, term) >> tables[table + 1], tables[table + 2]);
  return tables[batch.bondedEnergyAt + tables[table] + cell];
}

fn draft(k: u32, turn: u32) {
  if (turn == 0) {
    let words = wordsOfAttempt(k);
    let chosen = chosenMove(k, words);
    propose(chosen, words.xyz);
    memory[draftAt(k)] = vec2u(0, chosen);
    return;
  }
  let drafted = memory[draftAt(k)];
  let terms = rangeAt(drafted.y + 6);
  if (terms.x + turn <= terms.y) {
    let term = listed(terms.x + turn - 1);
    let change = termEnergy(batch.trialsAt, term) - termEnergy(0, term);
    memory[draftAt(k)] = drafted + vec2u(change, 0);
  }
}

// All attempts of a pass take their first turn, LANES at a time, then all their second, and so on.
@compute @workgroup_size(LANES)
fn drawTrials(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  enter(id, local);
  system = workgroupIndex;
  for (var i = lane; dispatch.firstTurn == 0 && i < batch.particles; i += LANES) {
    memory[trialAt(i)] = memory[positionAt(i)];
  }
  storageBarrier();
  let attempts = attemptsOfPass().y - attemptsOfPass().x;
  let tiles = (attempts + LANES - 1) / LANES;
  for (var at = dispatch.firstTurn; at < dispatch.firstTurn + dispatch.turns; at++) {
    let k = (at % tiles) * LANES + lane;
    if (k < attempts) {
      draft(k, at / tiles);
    }
  }
}
