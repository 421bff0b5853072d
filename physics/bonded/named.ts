// The bonded potentials that have a name. Energies are in kT.
import { BondedKind } from "../../shared/generated/iozi/v1/topology.js";

export interface BondedFamily {
  /** The kinds of term that it suits. */
  kinds: readonly BondedKind[];
  /** The default of each parameter, or undefined where one must be given. */
  defaults: Readonly<Record<string, number | undefined>>;
  /** `scale` turns a difference in x into a length or into radians. */
  energy(x: number, parameters: Record<string, number>, scale: (x: number) => number): number;
}

const { BOND, ANGLE, DIHEDRAL } = BondedKind;

export const NAMED_BONDED: Readonly<Record<string, BondedFamily>> = {
  /** k (x − at)². For angles and dihedrals, `at` is in degrees and k is per radian². */
  harmonic: {
    kinds: [BOND, ANGLE, DIHEDRAL],
    defaults: { k: undefined, at: undefined },
    energy: (x, { k, at }, scale) => k * scale(x - at) ** 2,
  },
  /** k (1 + cos(n x − phase)), with the phase in degrees. */
  cosine: {
    kinds: [ANGLE, DIHEDRAL],
    defaults: { k: undefined, n: undefined, phase: 0 },
    energy: (x, { k, n, phase = 0 }, scale) => k * (1 + Math.cos(scale(n * x - phase))),
  },
};
