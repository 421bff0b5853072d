import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { testNeeding } from "../../support/needs.js";
import { BUTANE, chainOf, lammpsData, systemOf, walks } from "../../support/topologies.js";
import { largestGap, measureFiles, newPath } from "../../support/trajectories.js";

const test = testNeeding("lammps");

// The dihedral favours one sign. With `newton on`, LAMMPS of 2021 loses a few pairs in a triclinic box.
const INPUT = `newton off
atom_style full
special_bonds lj/coul 0 0 0
read_data start.data
change_box all triclinic xy final 1 remap
pair_style soft 0.4
pair_coeff * * 5
bond_style harmonic
bond_coeff * 100 0.4
angle_style harmonic
angle_coeff * 5 110
dihedral_style charmm
dihedral_coeff * 1 1 60 0
comm_modify cutoff 3
fix 1 all nve/limit 0.02
fix 2 all langevin 1 1 1 1
run 1000
write_data melt.data
reset_timestep 0
compute b all bond/local dist
compute a all angle/local theta
compute d all dihedral/local phi
compute t all property/local btype
compute g all rdf 40 1 2 cutoff 2
dump 1 all custom 50 melt.dump id type xu yu zu
dump 2 all local 50 bond.dump c_b c_t
dump 3 all local 50 angle.dump c_a
dump 4 all local 50 dihedral.dump c_d
dump_modify 1 format float %.12g
dump_modify 2 format float %.12g
dump_modify 3 format float %.12g
dump_modify 4 format float %.12g
fix 3 all ave/time 50 1 50 c_g[*] mode vector ave running overwrite file g.txt format " %.10g"
run 450
`;

test("g and the bonded distributions are those that LAMMPS counts in the same frames", async (t) => {
  const cwd = newPath();
  mkdirSync(cwd);
  const path = (name) => join(cwd, name);
  const system = systemOf([BUTANE, 40], [{ ...chainOf(7), types: [..."1212121"] }, 20]);
  const [{ whole: points }] = walks(system, { frames: 1, side: 6 });
  const row = (i) => [system.molecules[i], system.types[i], 0];
  writeFileSync(path("start.data"), lammpsData(system, { side: 6, points, style: " # full", row }));
  execFileSync("lmp", ["-screen", "none", "-log", "none"], { cwd, input: INPUT });
  const options = { topology: path("melt.data"), bonded: true, binWidth: 0.05, rMax: 2 };
  const { table } = await measureFiles([path("melt.dump")], options);
  const rowsIn = (text) =>
    text
      .split("\n")
      .filter((line) => /^-?\d/.test(line))
      .map((line) => line.trim().split(/\s+/).map(Number));

  const theirs = rowsIn(readFileSync(path("g.txt"), "utf8")).slice(-40);
  t.true(
    largestGap(
      table("g.1-2").map(([, g]) => g),
      theirs.map(([, , g]) => g),
    ) < 1e-6,
  );
  for (const word of ["bond", "angle", "dihedral"]) {
    const values = readFileSync(path(`${word}.dump`), "utf8")
      .split(/ITEM: ENTRIES.*/)
      .slice(1)
      .flatMap((block) => rowsIn(block.split("ITEM")[0]))
      .flatMap(([value, type = 1]) => (type === 1 ? value : []));
    const ours = table(`${word}.1.dist`);
    const width = (ours.at(-1)[0] - ours[0][0]) / (ours.length - 1);
    const counts = ours.map(
      ([x]) => values.filter((value) => Math.abs(value - x) < width / 2).length,
    );
    t.true(
      largestGap(
        ours.map(([, p]) => p * width * values.length),
        counts,
      ) < 1e-3,
      word,
    );
  }
});
