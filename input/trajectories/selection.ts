// From the atoms of a frame to the particles that are measured.
import { IoziError } from "../../shared/errors.js";
import { type MeasureOptions, wantsBonded, wantsMolecules } from "../options/measure-options.js";
import { Beads } from "../topology/beads.js";
import { combine, dot, isRectangular, reciprocalOf, triple, type Vector } from "./cell.js";
import type { Findings } from "./findings.js";
import type { Box } from "./frame.js";
import { moleculeCentres, nearestImage } from "./molecules.js";
import type { PlacedFrame } from "./trajectory.js";

/** Enough to recognise a file by, in a message. */
const MOST_TYPES_LISTED = 20;

export interface Particles {
  /** Wrapped into the box along its periodic edges, unless they are the beads of molecules. */
  positions: Float64Array;
  species: string[];
  box?: Box;
  observed?: boolean;
  file: string;
}

type Region = NonNullable<MeasureOptions["region"]>;

/** The point that positions are wrapped around: a region may straddle the faces of the box. */
function centreOf(box: Box | undefined, region: Region): Vector {
  const middle = box ? combine(box.cell, [0.5, 0.5, 0.5]) : [0, 0, 0];
  return triple((k) =>
    region[k] ? (region[k][0] + region[k][1]) / 2 : (box?.origin[k] ?? 0) + middle[k],
  );
}

function refuseOversizedRegion({ box, file, index }: PlacedFrame, region: Region): void {
  if (!box) return;
  const sides = triple((k) => (region[k] ? region[k][1] - region[k][0] : 0));
  const fits = reciprocalOf(box.cell).every(
    (normal, k) =>
      !box.periodic[k] ||
      dot(
        sides,
        triple((i) => Math.abs(normal[i])),
      ) <
        1 + 1e-6,
  );
  if (fits) return;
  const shape = isRectangular(box.cell) ? "periodic" : "oblique periodic";
  throw new IoziError("input", `--region does not fit in the ${shape} box of frame ${index}`, {
    file,
    remedy: "Give a smaller region.",
  });
}

export class Selection {
  /** Whether the first frame names bonds between the particles that are kept. */
  holdsBonds?: boolean;
  /** Those of the molecules, from the first frame on, if their bonded terms are measured. */
  beads?: Beads;
  /** The species of each type met so far, or null if it is left out. */
  private readonly speciesByType = new Map<string, string | null>();

  constructor(
    private readonly options: MeasureOptions,
    private readonly findings: Findings,
  ) {
    const named = options.types?.flatMap(({ types }) => types) ?? [];
    const twice = named.find((type, i) => named.indexOf(type) !== i);
    if (twice) throw new IoziError("input", `--types names type "${twice}" twice`);
  }

  private speciesOf(type: string): string | null {
    let species = this.speciesByType.get(type);
    if (species === undefined) {
      const { types: choices } = this.options;
      const naming = (word: string): string | undefined =>
        choices?.find(({ types }) => types.includes(word))?.name;
      species = choices ? (naming(type) ?? naming("*") ?? null) : type;
      this.speciesByType.set(type, species);
    }
    return species;
  }

  /** The types met so far, for a message. */
  listTypes(): string {
    const types = [...this.speciesByType.keys()];
    const more = types.length > MOST_TYPES_LISTED ? ", ..." : "";
    return types.slice(0, MOST_TYPES_LISTED).sort().join(", ") + more;
  }

  /** Once every frame has been seen: a type that none of them holds is a slip. */
  refuseAbsentTypes(file: string): void {
    const absent = this.options.types
      ?.flatMap(({ types }) => types)
      .find((type) => type !== "*" && !this.speciesByType.has(type));
    if (absent === undefined) return;
    const kind = wantsMolecules(this.options) ? "molecule" : "particle";
    throw new IoziError("input", `no ${kind} has the type "${absent}" that --types names`, {
      file,
      remedy: `Its ${kind}s have the types ${this.listTypes()}. A file without types takes a --topology.`,
    });
  }

  /** Bonds put pairs into g that no pair potential accounts for. */
  private warnOfBonds({ molecules, types, bonded }: PlacedFrame): boolean {
    if (!molecules || wantsMolecules(this.options)) return false;
    const kept = molecules.filter((id, i) => id >= 0 && this.speciesOf(types?.[i] ?? "A") !== null);
    const distinct = new Set(kept).size;
    // One number for all atoms is a default, not a molecule.
    if (distinct === kept.length || (distinct === 1 && !bonded)) return false;
    this.findings.add(
      "bonded-pairs",
      "Several particles belong to one molecule, and g counts their pairs too.",
    );
    return true;
  }

  private beadsOf(frame: PlacedFrame): Particles {
    const { options, findings } = this;
    const { topology } = options;
    const file = typeof topology === "string" ? topology : frame.file;
    const speciesOf = (type: string): string | null => this.speciesOf(type);
    const beads = (this.beads ??= new Beads(frame, { file, options, findings, speciesOf }));
    const { box, observed } = frame;
    const { species } = beads;
    return { positions: beads.positionsIn(frame), species, box, observed, file: frame.file };
  }

  particlesOf(frame: PlacedFrame): Particles {
    const { options, findings } = this;
    if (wantsBonded(options)) return this.beadsOf(frame);
    const { file, box, observed } = frame;
    const { region = [] } = options;
    this.holdsBonds ??= this.warnOfBonds(frame);
    const keeps = (type: string): boolean => this.speciesOf(type) !== null;
    const { positions, types } = wantsMolecules(options)
      ? moleculeCentres(frame, { file, options, findings, keeps })
      : frame;
    refuseOversizedRegion(frame, region);
    const centre = centreOf(box, region);
    const toNearest = nearestImage(box);
    const species: string[] = [];
    const offset: Vector = [0, 0, 0];
    particles: for (let i = 0; 3 * i < positions.length; i++) {
      const name = this.speciesOf(types?.[i] ?? "A");
      if (name === null) continue;
      for (let k = 0; k < 3; k++) offset[k] = positions[3 * i + k] - centre[k];
      toNearest(offset);
      for (let k = 0; k < 3; k++) {
        const at = (positions[3 * species.length + k] = centre[k] + offset[k]);
        if (k < region.length && (at < region[k][0] || at > region[k][1])) continue particles;
      }
      species.push(name);
    }
    return { positions: positions.subarray(0, 3 * species.length), species, box, observed, file };
  }
}
