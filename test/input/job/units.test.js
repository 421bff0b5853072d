// Units in headers, iozi's own tables read back, and species with a charge.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { parseJobText } from "../../../dist/input/options/job-file.js";
import { invertSchema } from "../../../dist/input/options/options.js";
import { potentialFunction } from "../../../dist/physics/potential/evaluate.js";
import { hardSphereG, hardSphereS, scratchFiles, textOfRows } from "../../support/fluid-tables.js";
import { jobToInvert, jobToSimulate, refused } from "../../support/reading.js";
import { boxOf, dump, gas, measured } from "../../support/trajectories.js";
import { iozi } from "../../results/stored-run.js";

const R = Array.from({ length: 200 }, (_, i) => 0.02 * (i + 0.5));
const g = { x: R, y: hardSphereG(R, 0.3) };
const U = textOfRows([
  [0, 100],
  [0.5, 50],
  [1, -2],
  [2, 0],
]);
const tableOf = ({ pairs }, pair = 0) => pairs[pair].potential.form.value;
const codesOf = ({ diagnostics }) => diagnostics.map(({ code }) => code);

test("the unit of energy in a header is converted at a temperature, and refused without one", async (t) => {
  const { write } = scratchFiles(t);
  const headers = {
    "r(nm) U(kJ/mol)": 2.494339,
    "r U\nnm kJ/mol": 2.494339,
    "# r V_kcal": 0.5961613,
    "r/Å E/eV": 0.025852,
    "r u[meV]": 25.852,
    "r u/kB": 300,
    "r u(K)": 300,
    "# Energies in kcal/mol\n# r u": 0.5961613,
    '@ yaxis label "V (kJ mol\\S-1\\N)"': 2.494339,
  };
  for (const [header, kT] of Object.entries(headers)) {
    const options = { potential: write("u.dat", `${header}\n${U}`), density: 0.1 };
    await t.throwsAsync(jobToSimulate(options), refused(/u.dat: .*kT\n.*--temperature/), header);
    const { y } = tableOf(await jobToSimulate({ ...options, temperature: 300 }));
    t.true(Math.abs((y[2] * kT) / -2 - 1) < 1e-6, header);
  }
});

test("a table in kT stays as it is, and an unsure one draws a warning", async (t) => {
  const { write } = scratchFiles(t);
  const read = (header, more) =>
    jobToSimulate({ potential: write("u.dat", `${header}\n${U}`), density: 0.1, ...more });
  for (const header of ["r u/kT", "r u/(k_B*T)", "# T = 300 K\nr u", "r u(K-Cl)", "r u_K"]) {
    const job = await read(header);
    t.deepEqual([tableOf(job).y[2], codesOf(job)], [-2, []], header);
  }
  const unsure = "# argon, epsilon 0.996 kJ/mol\nr u";
  t.deepEqual(codesOf(await read(unsure)), ["energy-unit-unsure"]);
  t.deepEqual(codesOf(await read(unsure, { energyUnit: "kT" })), []);
  t.is(tableOf(await read("r u", { energyUnit: "K", temperature: 4 })).y[2], -0.5);
  t.deepEqual(codesOf(await read("r u(eV)", { energyUnit: "kT" })), ["header-disagrees"]);
  await t.throwsAsync(read("r u", { temperature: 300 }), refused(/--energy-unit/));
  const inKelvin = await read("r u/kT", { energyUnit: "K", temperature: 4 });
  t.deepEqual([tableOf(inKelvin).y[2], codesOf(inKelvin)], [-2, []]);
});

test("the job keeps the units of its results, and a unit of energy needs a temperature", async (t) => {
  const rows = textOfRows(R.map((r, i) => [r, g.y[i]]));
  const given = { g: scratchFiles(t).write("g.dat", `r(nm) g\n${rows}`), density: 0.3 };
  const options = { temperature: 85, energyUnit: "K" };
  t.like(await jobToInvert({ ...given, ...options }), { options, lengthUnit: "nm" });
  const named = await jobToSimulate({ potential: "lj", density: 0.1, ...options });
  t.like(named, { options, lengthUnit: "" });
  t.regex(named.readings.join(), /named potential are read in kT/);
  await t.throwsAsync(jobToInvert({ ...given, energyUnit: "K" }), refused(/need a temperature/));
});

test("a held table takes the temperature of the job, and never that of a state for kelvin", async (t) => {
  const hold = { "B-B": scratchFiles(t).write("u.dat", `r u(K)\n${U}`) };
  const job = { g: { "A-A": g, "A-B": g }, density: { A: 0.2, B: 0.1 }, hold };
  const states = [{ temperature: 100 }, { temperature: 150 }];
  await t.throwsAsync(jobToInvert({ ...job, states }), refused(/--temperature/));
  t.is(tableOf(await jobToInvert({ ...job, states, temperature: 100 }), 2).y[2], -0.02);
  await t.throwsAsync(jobToInvert({ ...job, states, temperature: 150 }), refused(/first state/));
});

test("q and a held table follow the unit of g, and tables of g must agree", async (t) => {
  const { write } = scratchFiles(t);
  const rows = textOfRows(R.map((r, i) => [r, g.y[i]]));
  const waves = Array.from({ length: 200 }, (_, i) => 0.2 * (i + 1));
  const S = textOfRows(waves.map((q) => [q / 10, hardSphereS(q, 0.3)]));
  const inNm = write("g.dat", `r (nm) g\n${rows}`);
  for (const unit of ["q (1/Å)", "Q/A^-1", "q [Å⁻¹]", "q_invAng"]) {
    const job = await jobToInvert({ g: inNm, s: write("S.dat", `${unit} S\n${S}`), density: 0.3 });
    t.deepEqual([job.states[0].targets[0].s.x[4], job.diagnostics], [1, []], unit);
  }
  const mixture = {
    g: { "A-A": inNm, "A-B": inNm },
    density: { A: 0.2, B: 0.1 },
    hold: { "B-B": write("u.dat", `r(A) u\n${U}`) },
  };
  t.is(tableOf(await jobToInvert(mixture), 2).x[2], 0.1);
  mixture.g["A-B"] = write("other.dat", `r_Angstrom g\n${rows}`);
  await t.throwsAsync(jobToInvert(mixture), refused(/r is in Å here, and in nm in .*g.dat/));
});

test("ions pass through simulate, export and invert, and each export reads back in kT", async (t) => {
  const { dir } = scratchFiles(t);
  const depths = { "Na+-Na+": 0.2, "Na+-Cl-": 0.6, "Cl--Cl-": 0.4 };
  const pairs = Object.keys(depths);
  const density = { "Na+": 0.1, "Cl-": 0.2 };
  const run = iozi(
    dir,
    ...pairs
      .map((pair) => `--potential=${pair}=lj:epsilon=${depths[pair]}`)
      .toSpliced(0, 0, "simulate"),
    ..."--density Na+=0.1,Cl-=0.2 --particles 90 --systems 2 --sweeps 400 --threads 1 --out run".split(
      " ",
    ),
  );
  t.is(run.status, 0, run.stderr);
  const files = {
    "lammps --temperature 300 --energy-unit kcal/mol": () => "u.tab",
    "lammps --kt 3": () => "u.tab",
    "votca --temperature 85": (pair) => `u.${pair}.tab`,
    "hoomd --kt 3": (pair) => `u.${pair}.tab`,
    "gromacs --temperature 85": (pair) => `u_${pair.replace(/-(?=\w)/, "_")}.tab`,
  };
  for (const [format, fileOf] of Object.entries(files)) {
    iozi(dir, ..."export run --out u.tab --format".split(" "), ...format.split(" "));
    const potential = pairs.map((pair) => `${pair}=${join(dir, fileOf(pair))}`);
    const job = await jobToSimulate({ potential, density, cutoff: 2.5 });
    t.deepEqual(codesOf(job), []);
    pairs.forEach((pair, i) => {
      const well = potentialFunction(job.pairs[i].potential, 2.5)(2 ** (1 / 6));
      t.true(Math.abs(well + 0.98368 * depths[pair]) < 0.005, `${format} ${pair} ${well}`);
    });
  }
  const whole = await jobToInvert({ from: join(dir, "run"), hold: "Cl--Na+=lj" });
  t.deepEqual([whole.species, !!whole.pairs[1].potential], [["Na+", "Cl-"], true]);
  const { states } = await jobToInvert({ g: join(dir, "run/g.Cl--Cl-.dat") });
  t.like(states, [{ densities: [0.2], targetParticles: 60 }]);
});

test("a job file names ions and their pairs", async (t) => {
  const text = "density:\n  Na+: 0.1\n  Cl-: 0.2\npairs: Na+-Na+ Na+-Cl- Cl--Cl-";
  t.deepEqual(parseJobText(invertSchema, text, "job.yaml"), {
    density: [
      { key: "Na+", value: 0.1 },
      { key: "Cl-", value: 0.2 },
    ],
    pairs: ["Na+-Na+", "Na+-Cl-", "Cl--Cl-"],
  });
  t.deepEqual((await jobToInvert({ g: { "Cl--Cl-": g }, density: 0.3 })).species, ["Cl-"]);
});

test("one pair of a measured mixture has the density of its own species, or is refused", async (t) => {
  const frames = gas({ frames: 8, count: 300, cell: boxOf(8) }).map((frame) => ({
    ...frame,
    types: frame.points.map((_, i) => (i < 100 ? "Na+" : "Cl-")),
  }));
  const { out, species, density } = await measured(dump(frames), { qMax: 0, binWidth: 0.1 });
  t.deepEqual(species.toSorted(), ["Cl-", "Na+"]);
  const like = join(out, "g.Na+-Na+.dat");
  const [state] = (await jobToInvert({ g: like })).states;
  t.true(Math.abs(state.densities[0] / density["Na+"] - 1) < 1e-12);
  t.is(state.targetParticles, 100);
  const unlike = join(out, `g.${species.join("-")}.dat`);
  await t.throwsAsync(jobToInvert({ g: unlike }), refused(/no fluid by itself/));

  // Release 0.1.0 wrote no word of the pair into the file.
  mkdirSync(join(out, "old"));
  const old = join(out, "old", "g.A-A.dat");
  writeFileSync(old, readFileSync(like, "utf8").replace(/^# (pair|densities) .*\n/gm, ""));
  await t.throwsAsync(jobToInvert({ g: old }), refused(/one pair of a mixture[^]*of A alone/));
  const own = await jobToInvert({ g: old, density: density["Na+"] });
  t.deepEqual([own.states[0].targetParticles, codesOf(own)], [100, []]);
  for (const file of [old, like]) {
    const all = await jobToInvert({ g: file, density: 3 * density["Na+"] });
    t.true(codesOf(all).includes("density-differs"));
  }
});
