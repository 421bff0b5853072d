// Terms wait in three queues, of bonds, angles and dihedrals, so that four alike are found at once.
// Each term's present energy is kept, so a move finds only the new ones.
import { allocate, setWord, wordAt } from "./arena";
import { positions } from "./ensemble";
import { bondedEnergy, termAt, termCount, typeOf, types } from "./molecules";
import { findValues } from "./term-values";

/** i32 [beads]: the end of the queue of the terms that join so many. */
const QUEUE_ENDS = memory.data(20);

/** i32 [place in the queues] each: a term, the attempt that changes it, and its value and energy then. */
export let queued: usize = 0;
let owners: usize = 0;
export let values: usize = 0;
let newEnergies: usize = 0;
/** i32 [term]. */
let energies: usize = 0;

/** @inline */
export function queueStart(beads: i32): i32 {
  return (beads - 2) * (termCount + 4);
}

/** @inline */
export function queueEnd(beads: i32): i32 {
  return wordAt(QUEUE_ENDS, beads);
}

export function openBondedEnergy(): void {
  const bytes = 4 * queueStart(5);
  queued = allocate(bytes);
  owners = allocate(bytes);
  values = allocate(bytes);
  newEnergies = allocate(bytes);
  energies = allocate(4 * termCount);
}

export function emptyQueues(): void {
  for (let beads = 2; beads <= 4; beads++) setWord(QUEUE_ENDS, beads, queueStart(beads));
}

/** @inline */
export function enqueue(term: i32, owner: i32): void {
  const beads = wordAt(termAt(term), 4);
  const at = queueEnd(beads);
  setWord(queued, at, term);
  setWord(owners, at, owner);
  setWord(QUEUE_ENDS, beads, at + 1);
}

function findQueuedValues(sites: usize): void {
  for (let beads = 2; beads <= 4; beads++) {
    const first = queueStart(beads);
    findValues(sites, queued + 4 * first, queueEnd(beads) - first, beads, values + 4 * first);
  }
}

/** Queues every term, with its present value. */
export function findAllValues(): void {
  emptyQueues();
  for (let term = 0; term < termCount; term++) enqueue(term, 0);
  findQueuedValues(positions);
}

/** @inline */
function termEnergy(term: i32, value: i32): i32 {
  const type = types + 20 * typeOf(term);
  return wordAt(bondedEnergy, wordAt(type, 0) + min(value >> wordAt(type, 1), wordAt(type, 2)));
}

/** Once `positions` holds a system. */
export function findTermEnergies(): void {
  findAllValues();
  for (let beads = 2; beads <= 4; beads++) {
    for (let at = queueStart(beads); at < queueEnd(beads); at++) {
      const term = wordAt(queued, at);
      setWord(energies, term, termEnergy(term, wordAt(values, at)));
    }
  }
}

/** Adds to i32 [attempt] what the queued terms would gain at these places. */
export function addBondedChanges(trials: usize, changes: usize): void {
  findQueuedValues(trials);
  for (let beads = 2; beads <= 4; beads++) {
    for (let at = queueStart(beads), end = queueEnd(beads); at < end; at++) {
      const term = wordAt(queued, at);
      const owner = wordAt(owners, at);
      const energy = termEnergy(term, wordAt(values, at));
      setWord(newEnergies, at, energy);
      setWord(changes, owner, wordAt(changes, owner) + energy - wordAt(energies, term));
    }
  }
}

/** `verdicts` is i32 [attempt]: −1 if it was accepted, or else 0. */
export function keepTermEnergies(verdicts: usize): void {
  for (let beads = 2; beads <= 4; beads++) {
    for (let at = queueStart(beads), end = queueEnd(beads); at < end; at++) {
      const term = wordAt(queued, at);
      const old = wordAt(energies, term);
      const gain = (wordAt(newEnergies, at) - old) & wordAt(verdicts, wordAt(owners, at));
      setWord(energies, term, old + gain);
    }
  }
}
