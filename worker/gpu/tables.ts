// An ensemble's tables as one array of words, in the form that the kernels read.
import { alignedCopy } from "../../shared/fixed-point.js";
import { forceTable } from "../../shared/force-table.js";
import type { Ensemble } from "../../shared/generated/iozi/v1/sampling.js";
import { pairIndex } from "../../shared/pairs.js";
import { reflectionTables } from "../../shared/reflection-tables.js";
import { tallyLayout } from "../../shared/tally-layout.js";
import { layOutMolecules, type MoleculeLayout } from "../molecules/arrays.js";

export const GUIDE_CELLS = 4096;
/** Past any squared distance, which is 3 × 2³⁰ at most. */
const LAST_EDGE = 0xffffffff;

export interface Tables {
  words: Uint32Array<ArrayBuffer>;
  /** Where each table begins in `words`, by its name in `struct Batch`. */
  places: Record<string, number>;
  guideShift: number;
  /** Wave vectors of all shells, and of the force shells. */
  vectors: number;
  forceVectors: number;
  molecules: Omit<MoleculeLayout, "arrays">;
}

/** The bin of the shortest distance in each cell of the guide. The last cell is past every edge. */
function guideTo(edges: number[]): { guide: number[]; guideShift: number } {
  const reach = edges.at(-1) ?? 0;
  const guideShift = Math.max(0, Math.ceil(Math.log2(reach / (GUIDE_CELLS - 1))));
  let bin = 0;
  const guide = Array.from({ length: GUIDE_CELLS }, (_, cell) => {
    while (bin < edges.length && edges[bin] <= cell * 2 ** guideShift) bin++;
    return bin;
  });
  return { guide, guideShift };
}

/** (x | y << 16, z | shell << 16): a phase depends on the low 16 bits alone. */
function packedVectors(shells: Ensemble["shells"]): number[] {
  const words = [];
  for (const [shell, { vectors }] of shells.entries()) {
    for (let v = 0; v < vectors.length; v += 3) {
      words.push((vectors[v] & 0xffff) | (vectors[v + 1] << 16));
      words.push((vectors[v + 2] & 0xffff) | (shell << 16));
    }
  }
  return words;
}

function pairRows({ particles }: Ensemble): number[] {
  return particles.map((_, a) =>
    particles.reduce((row, _, b) => row | (pairIndex(a, b, particles.length) << (5 * b)), 0),
  );
}

export function tablesOf(ensemble: Ensemble): Tables {
  const parts: { at: number; words: ArrayLike<number> }[] = [];
  let length = 0;
  const put = (words: ArrayLike<number>): number => {
    parts.push({ at: length, words });
    length += words.length;
    return length - words.length;
  };
  const putBytes = (bytes: Uint8Array): number => put(new Uint32Array(alignedCopy(bytes)));
  const { bins } = tallyLayout(ensemble);
  const { guide, guideShift } = guideTo(ensemble.binEdges);
  const vectors = packedVectors(ensemble.shells);
  const forceVectors = packedVectors(ensemble.shells.slice(0, ensemble.forceShells)).length / 2;
  const { arrays, ...molecules } = layOutMolecules(ensemble);
  const { levels, remainder, cores } = reflectionTables(ensemble);
  let end = 0;

  const places = {
    tablesAt: putBytes(ensemble.energy),
    virialAt: putBytes(ensemble.virial),
    forceAt: put(forceVectors > 0 ? forceTable(ensemble).table : []),
    levelsAt: put(levels),
    remainderAt: put(remainder),
    coresAt: put(cores),
    logarithmAt: putBytes(ensemble.logarithm),
    phaseAt: putBytes(ensemble.phase),
    speciesEndsAt: put(ensemble.particles.map((count) => (end += count))),
    pairRowsAt: put(pairRows(ensemble)),
    binEdgesAt: put([...ensemble.binEdges, LAST_EDGE]),
    guideAt: put(guide),
    vectorsAt: put(vectors),
    shiftsAt: put(ensemble.shells.map(({ shift }) => shift)),
    featuresAt: put(
      ensemble.features.flatMap(({ pair, firstBin, weights }) => [
        pair * bins + firstBin,
        weights.length,
        put(weights),
      ]),
    ),
    ...Object.fromEntries(Object.entries(arrays).map(([name, words]) => [`${name}At`, put(words)])),
  };
  const words = new Uint32Array(length);
  for (const part of parts) words.set(part.words, part.at);
  return { words, places, guideShift, vectors: vectors.length / 2, forceVectors, molecules };
}
