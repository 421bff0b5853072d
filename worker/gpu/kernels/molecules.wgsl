// The arrays of worker/molecules/arrays.ts. The flag of a dispatch that moves molecules is its pass.

// (first, end)
fn rangeAt(at: u32) -> vec2u {
  return vec2u(tables[at], tables[at + 1]);
}

fn listed(at: u32) -> u32 {
  return tables[batch.listsAt + at];
}

fn attemptsOfPass() -> vec2u {
  return rangeAt(batch.passesAt + 4 * dispatch.flag);
}

// `k` counts from the start of the pass.
fn wordsOfAttempt(k: u32) -> vec4u {
  let index = roster[batch.indicesAt + system];
  return random(index, PURPOSE_MOLECULE, dispatch.sweep, attemptsOfPass().x + k);
}

// Where the move that an attempt makes lies in `tables`.
fn chosenMove(k: u32, words: vec4u) -> u32 {
  let choices = rangeAt(batch.attemptsAt + 2 * (attemptsOfPass().x + k));
  let choice = (((words.z >> 16) & 0x7fff) * (choices.y - choices.x)) >> 15;
  return batch.movesAt + 8 * (choices.x + choice);
}

fn particleOf(joint: u32) -> u32 {
  return tables[batch.jointsAt + 2 * joint];
}

// In `memory`: the site that a particle tries, or else its own.
fn trialAt(i: u32) -> u32 {
  return batch.trialsAt + positionAt(i);
}

// In `memory`: an attempt's (change in bonded energy, move).
fn draftAt(k: u32) -> u32 {
  return batch.draftsAt + positionAt(k);
}
