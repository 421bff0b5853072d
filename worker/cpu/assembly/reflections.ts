// Reflections of particles between the cores of their neighbours. The trials of up to four particles
// are found together, as long as none comes near enough to another to bound its path.
import { allocate, gather, setWord, wordAt } from "./arena";
import {
  dimension,
  highHalves,
  lowHalves,
  particles,
  placeAt,
  positions,
  species,
  speciesOf,
  splatXy,
  splatZ,
  squaredDistance,
  squaredDistances,
  tableCells,
  tableShift,
} from "./ensemble";
import { BOX, shapeGrid, sortIntoSlots } from "./grid";
import { NEIGHBOURS } from "./memory-map";
import { attemptBatch, drawTrials, replaceTrial, trials } from "./moves";
import { BATCH, findPartners, LISTS, twoNeighbours } from "./neighbours";
import { DRAW, PURPOSE_CORE, random, wordOf } from "./random";
import { shortfallsOf } from "./reaches";

const LEVELS = 64;
/** 1.5 × 2²³: added to a float, it leaves the nearest integer in the low bits. */
const ROUNDER: f32 = 12_582_912;
const OBSTACLE_BYTES: usize = 48;

/** i32 [species][species][cell]. */
export let levels: usize = 0;
/** i32 [species][species][LEVELS + 1]. */
export let cores: usize = 0;
/** u32 [particle][2]: the seed of its cores, and the order of its axes. */
let draws: usize = 0;
/** Four neighbours at a time: their x and y, their z, and their squared cores. */
let obstacles: usize = 0;
let widestCore: f32 = 0;
let shortfalls: usize = 0;
/** How far past the cores a search goes at first. It settles where one in 17 falls short, and changes no result. */
let margin: f32 = 0;

export function openReflections(): void {
  levels = allocate(4 * species * species * tableCells);
  cores = allocate(4 * species * species * (LEVELS + 1));
  draws = allocate(8 * particles);
  obstacles = allocate(12 * particles);
}

/** Once the tables are filled. */
export function prepareReflections(): void {
  let widest = 0;
  for (let pair = 0; pair < species * species; pair++) {
    widest = max(widest, wordAt(cores, pair * (LEVELS + 1)));
  }
  widestCore = sqrt(<f32>widest) + 3;
  margin = widestCore / 2;
  shortfalls = shortfallsOf(levels, tableCells, tableShift, widestCore);
}

/** @inline */
function scrambled(word: v128, shift: i32, factor: i32): v128 {
  return i32x4.mul(v128.xor(word, i32x4.shr_u(word, shift)), i32x4.splat(factor));
}

/** The levels that each of four pairs may climb: n or more with probability 2^(−n/4). @inline */
function climbs(seed: v128, others: v128): v128 {
  const start = i32x4.add(seed, i32x4.mul(others, i32x4.splat(0x9e3779b9)));
  const word = scrambled(scrambled(start, 16, 0x85ebca6b), 13, 0xc2b2ae35);
  const bits = f32x4.convert_i32x4_s(v128.or(i32x4.shr_u(word, 8), i32x4.splat(1)));
  const octaves = i32x4.sub(i32x4.splat(150), i32x4.shr_u(bits, 23));
  const mantissa = v128.and(bits, i32x4.splat(0x7fffff));
  let count = i32x4.shl(octaves, 2);
  count = i32x4.sub(count, i32x4.lt_s(mantissa, i32x4.splat(14_107_901 - (1 << 23))));
  count = i32x4.sub(count, i32x4.lt_s(mantissa, i32x4.splat(11_863_283 - (1 << 23))));
  return i32x4.sub(count, i32x4.lt_s(mantissa, i32x4.splat(9_975_792 - (1 << 23))));
}

/** Fills `obstacles` from a list of neighbours, and returns their end. */
function drawCores(i: i32, at: usize, stop: usize): usize {
  const place = placeAt(positions, i);
  const fromXy = splatXy(place);
  const fromZ = splatZ(place);
  const row = i32x4.splat(speciesOf(place) * species);
  const cells = i32x4.splat(tableCells);
  const last = i32x4.splat(tableCells - 1);
  const firstLevel = i32x4.splat(<i32>levels);
  const firstCore = i32x4.splat(<i32>cores);
  const seed = i32x4.splat(wordAt(draws, 2 * i));
  const own = i32x4.splat(i);
  const shift = tableShift;
  let left = i32x4.sub(i32x4.splat(<i32>(stop - at)), i32x4(0, 4, 8, 12));
  let out = obstacles;
  do {
    const others = i32x4.shr_u(v128.load(at, NEIGHBOURS), 3);
    const counted = v128.andnot(i32x4.gt_s(left, i32x4.splat(0)), i32x4.eq(others, own));
    const first = twoNeighbours(at, false);
    const second = twoNeighbours(at, true);
    const xy = lowHalves(first, second);
    const rest = highHalves(first, second);
    const z = v128.and(rest, i32x4.splat(0xffff));
    const pair = v128.and(i32x4.add(row, i32x4.shr_u(rest, 16)), counted);
    const cell = i32x4.min_u(i32x4.shr_u(squaredDistances(xy, z, fromXy, fromZ), shift), last);
    const level = gather(
      i32x4.add(firstLevel, i32x4.shl(i32x4.add(i32x4.mul(pair, cells), cell), 2)),
    );
    const highest = i32x4.min_u(i32x4.add(level, climbs(seed, others)), i32x4.splat(LEVELS));
    const index = i32x4.add(i32x4.mul(pair, i32x4.splat(LEVELS + 1)), highest);
    v128.store(out, xy);
    v128.store(out, z, 16);
    v128.store(out, v128.and(gather(i32x4.add(firstCore, i32x4.shl(index, 2))), counted), 32);
    left = i32x4.sub(left, i32x4.splat(16));
    out += OBSTACLE_BYTES;
  } while ((at += 16) < stop);
  return out;
}

/** How far a place may go along an axis, up to `step`: forward in lane 0, and back in lane 1. @inline */
function freePaths(place: u64, axis: i32, step: i32, stop: usize): v128 {
  const fromXy = splatXy(place);
  const fromZ = splatZ(place);
  // A dot product with these picks the axis.
  const ofFlat = i32x4.splat(axis < 2 ? 1 << (16 * axis) : 0);
  const ofDeep = i32x4.splat(<i32>(axis == 2));
  const rounder = f32x4.splat(ROUNDER);
  let forward = i32x4.splat(step);
  let back = forward;
  let at = obstacles;
  do {
    const flat = i16x8.sub(fromXy, v128.load(at));
    const deep = i16x8.sub(fromZ, v128.load(at, 16));
    const along = i32x4.add(i32x4.dot_i16x8_s(flat, ofFlat), i32x4.dot_i16x8_s(deep, ofDeep));
    const squared = i32x4.add(i32x4.dot_i16x8_s(flat, flat), i32x4.dot_i16x8_s(deep, deep));
    const distance = i32x4.abs(along);
    const aside = i32x4.sub(squared, i32x4.dot_i16x8_s(distance, distance));
    const chord = i32x4.sub(v128.load(at, 32), aside);
    const root = i32x4.sub(f32x4.add(f32x4.sqrt(f32x4.convert_i32x4_s(chord)), rounder), rounder);
    const short = i32x4.lt_s(i32x4.dot_i16x8_s(root, root), chord);
    const missed = i32x4.gt_s(i32x4.splat(1), chord);
    const path = v128.or(i32x4.add(i32x4.sub(distance, root), short), missed);
    const ahead = i32x4.shr_s(along, 31);
    forward = i32x4.min_u(forward, v128.or(path, v128.not(ahead)));
    back = i32x4.min_u(back, v128.or(path, ahead));
  } while ((at += OBSTACLE_BYTES) < stop);
  const halves = i32x4.min_u(
    v128.shuffle<i32>(forward, back, 0, 4, 1, 5),
    v128.shuffle<i32>(forward, back, 2, 6, 3, 7),
  );
  return i32x4.min_u(halves, v128.shuffle<i32>(halves, halves, 2, 3, 0, 1));
}

/**
 * Makes the place where a particle ends, after a reflection along each axis, its trial in place of its
 * jumps. Fails if a path went further from its start than the list of obstacles reaches past the cores.
 */
function reflect(i: i32, step: i32, stop: usize, listed: f32): bool {
  const backwards = wordAt(draws, 2 * i + 1) & 1;
  let place = placeAt(positions, i);
  let gone: u32 = 0;
  let farthest: u32 = 0;
  for (let turn = 0; turn < dimension; turn++) {
    const axis = turn + backwards * (dimension - 1 - 2 * turn);
    const paths = freePaths(place, axis, step, stop);
    const forward = i32x4.extract_lane(paths, 0);
    const back = i32x4.extract_lane(paths, 1);
    const from = <i32>load<u16>(positions + 8 * i + 2 * axis);
    const jump = <i32>(<i16>(load<u16>(trials + 8 * i + 2 * axis) - from));
    const free = select<i32>(jump, 0, <u32>(jump + back) <= <u32>(forward + back));
    const shift = select<i32>(forward - back, free, forward + back < step);
    place ^= (<u64>((from ^ (from + shift)) & 0xffff)) << (16 * axis);
    farthest = max<u32>(farthest, gone + max(forward * forward, back * back));
    gone += shift * shift;
  }
  if (<f32>farthest > listed * listed) return false;
  replaceTrial(i, place);
  return true;
}

/** Whether a particle from `first` on, before or after its trial, may bound the paths of particle i. @inline */
function isHindered(i: i32, first: i32, radius: f32): bool {
  const place = placeAt(positions, i) << 16;
  let nearest = u32.MAX_VALUE;
  for (let j = first; j < i; j++) {
    nearest = min(nearest, squaredDistance(place, placeAt(positions, j) << 16));
    nearest = min(nearest, squaredDistance(place, placeAt(trials, j) << 16));
  }
  return <f32>nearest < radius * radius;
}

/** A particle's reflections are a move for each axis, so a sweep takes a half or a third of the particles. */
export function reflectParticles(sweep: i32, step: i32): i32 {
  const part = sweep % dimension;
  const start = (part * particles) / dimension;
  const end = ((part + 1) * particles) / dimension;
  drawTrials(sweep, step, start, end);
  for (let i = start; i < end; i++) {
    const k = (i - start) & (DRAW - 1);
    if (k == 0) random(PURPOSE_CORE, sweep, i, min(DRAW, end - i));
    setWord(draws, 2 * i, wordOf(k, 0));
    setWord(draws, 2 * i + 1, wordOf(k, 1));
  }
  shapeGrid(BOX, particles);
  sortIntoSlots(positions);
  const longest = sqrt(<f32>dimension) * <f32>step + 1;
  let accepted = 0;
  let fellShort = false;
  for (let first = start, i = start; first < end; first = i) {
    const count = min(BATCH, end - first);
    const usual = min(margin, longest);
    let listed = fellShort ? longest : usual;
    const radii = f32x4.replace_lane(f32x4.splat(widestCore + usual), 0, widestCore + listed);
    findPartners(positions + 8 * first, radii, count, shortfalls);
    do {
      const stop = drawCores(i, wordAt(LISTS, i - first), wordAt(LISTS, i - first + 1));
      fellShort = !reflect(i, step, stop, listed);
      listed = usual;
    } while (!fellShort && ++i < first + count && !isHindered(i, first, widestCore + usual));
    margin = usual * (fellShort ? 1.032 : 1 - 0.002 * <f32>(i - first));
    if (i > first) accepted += attemptBatch(first, i, true);
  }
  return dimension * accepted;
}
