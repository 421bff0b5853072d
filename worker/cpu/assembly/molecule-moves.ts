// A sweep of molecules, pass by pass. The bonded energy screens all attempts of a pass at once. What
// it lets through becomes a list of hops of single beads, whose pair energies are found four at a time.
import { allocate, setWord, wordAt } from "./arena";
import {
  addBondedChanges,
  emptyQueues,
  enqueue,
  keepTermEnergies,
  openBondedEnergy,
} from "./bonded-energy";
import { crossChange, energyChange, ownChange, pairEnergy, particleEnergy } from "./energy";
import { cutoff, particles, placeAt, positions, setPlace, squaredDistance } from "./ensemble";
import { coarseShift, fillSlot, shapeGrid, side, slots, sortIntoSlots, trialSlots } from "./grid";
import { VACANT } from "./memory-map";
import { attempts, exclusions, joints, lists, moves, passCount, passes } from "./molecules";
import { BATCH, findNeighbours } from "./neighbours";
import { ACTION_DISPLACE, propose } from "./proposals";
import { DRAW, random, threshold, wordOf } from "./random";

const PURPOSE_MOLECULE = 8;

/** i32 [4] each, for the hops of a batch. */
const CHANGES = memory.data(16, 16);
const ENERGIES_BEFORE = memory.data(16, 16);

/** [particle]: the place that it tries, or else its own. */
let trials: usize = 0;
/** i32 [attempt of the pass] each. The limit is the most that its pair energy may rise. */
let chosenMoves: usize = 0;
let bondedChanges: usize = 0;
let limits: usize = 0;
let verdicts: usize = 0;
/** [hop] each: its particle, its attempt, its ends, and a sphere that holds the neighbours of both. */
let movers: usize = 0;
let owners: usize = 0;
let befores: usize = 0;
let afters: usize = 0;
let midpoints: usize = 0;
let radii: usize = 0;
let widestRadius: f32 = 0;

export function openMoleculeMoves(): void {
  openBondedEnergy();
  trials = allocate(8 * particles);
  chosenMoves = allocate(4 * particles);
  bondedChanges = allocate(4 * particles);
  limits = allocate(4 * particles);
  verdicts = allocate(4 * particles);
  movers = allocate(4 * particles);
  owners = allocate(4 * particles);
  befores = allocate(8 * particles);
  afters = allocate(8 * particles);
  midpoints = allocate(8 * particles);
  radii = allocate(4 * particles);
}

function drawTrials(first: i32, count: i32, sweep: i32, step: i32): void {
  memory.copy(trials, positions, 8 * particles);
  emptyQueues();
  for (let attempt = 0; attempt < count; attempt++) {
    const k = attempt & (DRAW - 1);
    if (k == 0) random(PURPOSE_MOLECULE, sweep, first + attempt, min(DRAW, count - attempt));
    const range = attempts + 8 * (first + attempt);
    const choices = wordAt(range, 1) - wordAt(range, 0);
    const choice = (((wordOf(k, 2) >> 16) & 0x7fff) * choices) >> 15;
    const move = moves + 32 * (wordAt(range, 0) + choice);
    propose(move, wordOf(k, 0), wordOf(k, 1), wordOf(k, 2), step, trials);
    for (let at = wordAt(move, 6), end = wordAt(move, 7); at < end; at++)
      enqueue(wordAt(lists, at), attempt);
    setWord(chosenMoves, attempt, <i32>move);
    setWord(limits, attempt, threshold(wordOf(k, 3)));
    setWord(bondedChanges, attempt, 0);
    setWord(verdicts, attempt, 0);
  }
}

/** @inline */
function setHop(hop: i32, i: i32, attempt: i32): void {
  const before = placeAt(positions, i);
  const after = placeAt(trials, i);
  const half = i16x8.shr_s(i16x8.sub(i64x2.splat(after), i64x2.splat(before)), 1);
  const radius: f32 = cutoff + 2 + 0.5 * sqrt(<f32>squaredDistance(before, after));
  setWord(movers, hop, i);
  setWord(owners, hop, attempt);
  setPlace(befores, hop, before);
  setPlace(afters, hop, after);
  v128.store64_lane(midpoints + 8 * hop, i16x8.add(i64x2.splat(before), half), 0);
  store<f32>(radii + 4 * hop, radius);
  if (radius > widestRadius) widestRadius = radius;
}

/** Returns the number of hops. */
function screenAttempts(count: i32): i32 {
  addBondedChanges(trials, bondedChanges);
  widestRadius = cutoff;
  let hops = 0;
  for (let attempt = 0; attempt < count; attempt++) {
    const limit = wordAt(limits, attempt) - max(wordAt(bondedChanges, attempt), 0);
    if (limit < 0) continue;
    setWord(limits, attempt, limit);
    const move = <usize>wordAt(chosenMoves, attempt);
    for (let joint = wordAt(move, 2); joint < wordAt(move, 3); joint++)
      setHop(hops++, wordAt(joints, 2 * joint), attempt);
  }
  setWord(owners, hops, -1);
  return hops;
}

function findChanges(first: i32, count: i32, once: bool): void {
  if (once) {
    findNeighbours(midpoints + 8 * first, v128.load(radii + 4 * first), count, -1);
    return energyChange(befores + 8 * first, afters + 8 * first, count, CHANGES);
  }
  findNeighbours(befores + 8 * first, f32x4.splat(cutoff), count, -1);
  particleEnergy(befores + 8 * first, count, ENERGIES_BEFORE);
  findNeighbours(afters + 8 * first, f32x4.splat(cutoff), count, -1);
  particleEnergy(afters + 8 * first, count, CHANGES);
  v128.store(CHANGES, i32x4.sub(v128.load(CHANGES), v128.load(ENERGIES_BEFORE)));
}

/** What the search counted and should not have: the particle itself, and those that it excludes. @inline */
function excludedChange(i: i32, before: u64, after: u64): i32 {
  let change = ownChange(before, after);
  for (let at = wordAt(exclusions, 2 * i), end = wordAt(exclusions, 2 * i + 1); at < end; at++) {
    const other = placeAt(positions, wordAt(lists, at));
    change += pairEnergy(after, other) - pairEnergy(before, other);
  }
  return change;
}

/** Puts a particle into its other slot, and corrects the hops of the batch from `next` on. */
function shift(i: i32, place: u64, next: i32, end: i32): void {
  const left = placeAt(positions, i);
  const slot = wordAt(trialSlots, i);
  store<u8>(wordAt(slots, i), 255, VACANT);
  setWord(trialSlots, i, wordAt(slots, i));
  setWord(slots, i, slot);
  setPlace(positions, i, place);
  fillSlot(slot, place, coarseShift);
  for (let hop = next; hop < end; hop++) {
    const cross = crossChange(left, place, placeAt(befores, hop), placeAt(afters, hop));
    setWord(CHANGES, hop & (BATCH - 1), wordAt(CHANGES, hop & (BATCH - 1)) + cross);
  }
}

/** The beads of an attempt hop one after another, and back if it fails. Returns the attempts accepted. */
function decide(hops: i32, once: bool): i32 {
  let accepted = 0;
  let firstHop = 0;
  let change: i64 = 0;
  for (let hop = 0; hop < hops; hop++) {
    const end = min((hop | (BATCH - 1)) + 1, hops);
    if ((hop & (BATCH - 1)) == 0) findChanges(hop, end - hop, once);
    const i = wordAt(movers, hop);
    const attempt = wordAt(owners, hop);
    const after = placeAt(afters, hop);
    change += <i32>(
      (wordAt(CHANGES, hop & (BATCH - 1)) - excludedChange(i, placeAt(befores, hop), after))
    );
    if (wordAt(owners, hop + 1) == attempt) {
      shift(i, after, hop + 1, end);
      continue;
    }
    if (change <= wordAt(limits, attempt)) {
      shift(i, after, hop + 1, end);
      setWord(verdicts, attempt, -1);
      accepted++;
    } else {
      for (let made = firstHop; made < hop; made++)
        shift(wordAt(movers, made), placeAt(befores, made), hop + 1, end);
    }
    firstHop = hop + 1;
    change = 0;
  }
  return accepted;
}

/** Returns the displacements accepted. */
export function moveMolecules(sweep: i32, step: i32): i32 {
  let displaced = 0;
  let isUnsorted = false;
  for (let pass = passes; pass < passes + 16 * passCount; pass += 16) {
    if (sweep % wordAt(pass, 2) != wordAt(pass, 3)) continue;
    const count = wordAt(pass, 1) - wordAt(pass, 0);
    drawTrials(wordAt(pass, 0), count, sweep, step);
    const hops = screenAttempts(count);
    // One search serves both ends of hops that are shorter than the cutoff.
    const once = widestRadius < 1.5 * cutoff;
    shapeGrid(once ? widestRadius : cutoff, particles);
    // Without a grid, the slots stay right from pass to pass.
    if (side > 1 || !isUnsorted) sortIntoSlots(trials);
    isUnsorted = side == 1;
    const accepted = decide(hops, once);
    keepTermEnergies(verdicts);
    if (wordAt(wordAt(chosenMoves, 0), 0) == ACTION_DISPLACE) displaced += accepted;
  }
  return displaced;
}
