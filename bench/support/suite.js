// The cases on which today's iozi is timed against the release. Each gives the flags of `invert`, and
// for a known potential the truth of each pair with the r from which it is scored.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { flags, readRows, run, through, truthOf } from "../../validation/runs.js";
import { CACHE } from "./release-build.js";
import { ROOT } from "./commands.js";

const SHARED = join(ROOT, "..", "shared");
const TUTORIALS = "/usr/share/votca/csg-tutorials";

function needed(path, remedy = `It needs the reference data in ${SHARED}.`) {
  if (existsSync(path)) return path;
  console.error(`This benchmark finds no ${path}. ${remedy}`);
  process.exit(1);
}

/** A target that another code made from a known potential. */
function known(name) {
  const file = (base) => join(SHARED, "targets", name, base);
  const { density, cutoff, particles, dimension, pairs, scoreFrom } = JSON.parse(
    readFileSync(needed(file("case.json")), "utf8"),
  );
  const isMixture = typeof density === "object";
  const truth = (suffix, from) => {
    const rows = readRows(file(`u_true${suffix}.dat`));
    return { suffix, u: through(rows), from, to: rows.at(-1)[0] };
  };
  return {
    options: {
      ...(existsSync(file("S.dat"))
        ? { g: file("g.dat"), s: file("S.dat") }
        : { g: file("rdf.lammps"), "target-particles": particles, dimension }),
      ...(isMixture
        ? { density: Object.entries(density).map((each) => each.join("=")), pairs: pairs.join(",") }
        : { density }),
      cutoff,
      tolerance: 0.015,
    },
    truths: isMixture
      ? pairs.map((pair) => truth(`.${pair}`, scoreFrom[pair]))
      : [truth("", scoreFrom)],
  };
}

function argon() {
  const [g, s] = ["g", "S"].map((kind) =>
    needed(join(SHARED, "public", "tables", `argon-85K-${kind}.csv`)),
  );
  return { options: { g, s, density: 0.02125 }, truths: [] };
}

/** One bead for each molecule: 1,000 of them in a box of 4.09 nm, with the cutoff of the tutorial. */
function methanol() {
  const path = join(TUTORIALS, "methanol", "ibi", "rdf_methanol.xvg");
  const g = needed(path, "On Debian: apt-get install votca-tutorials");
  return { options: { g, density: 14.616, cutoff: 1.54, "target-particles": 1000 }, truths: [] };
}

/** Sizes 1 and 2.5, the large species rare. */
function rare() {
  const [sizes, cutoff, epsilon] = [{ "A-A": 1, "A-B": 1.75, "B-B": 2.5 }, 5, 0.3];
  const pairs = Object.entries(sizes);
  const density = ["A=0.35", "B=0.012"];
  const potential = pairs.map(([pair, sigma]) => `${pair}=lj:epsilon=${epsilon},sigma=${sigma}`);
  const folder = join(CACHE, "rare-target");
  const effort = { particles: 800, systems: 16, sweeps: 2500 };
  run(["simulate", ...flags({ potential, density, cutoff, ...effort })], folder);
  return {
    folder,
    options: { tolerance: 0.03 },
    truths: pairs.map(([pair, sigma]) => ({
      suffix: `.${pair}`,
      u: truthOf({ name: "lj", parameters: { epsilon, sigma }, cutoff }),
      from: 1.1 * sigma,
      to: cutoff,
    })),
  };
}

const KNOWN = "lj-1.5 lj-1.0 salr-0.3 mie-0.4 mixture lj-2d hard-spheres yukawa".split(" ");

export const SUITE = {
  ...Object.fromEntries(KNOWN.map((name) => [name, () => known(name)])),
  argon,
  methanol,
  rare,
};
