// The examples that the help of a command opens with.
import type { Command } from "commander";

/** What each is for, and its words after the command's name. */
export const EXAMPLES = {
  invert: {
    "From tables of a simulation of 500 particles":
      "--g g.dat --s S.dat --density 0.8 --target-particles 500 --out run",
    "From a trajectory": "dump.lammpstrj --first 100 --out run",
    "Molecules, with their bonds, angles and dihedrals":
      "melt.lammpstrj --topology melt.data --bonded --out run",
    "From scattering": "--s S.csv --density 0.0203 --target-particles infinite --out run",
    "From the tracks of a microscope":
      "tracks.csv --pixel-size 0.1 --position-error 0.08 --out run",
    "A mixture. Every flag for a table or a potential takes PAIR= like this":
      "--g A-A=aa.dat --g A-B=ab.dat --g B-B=bb.dat --density A=0.3,B=0.1 --out run",
    "With a longer cutoff, from an earlier run, and beside a known potential":
      "measured --cutoff 4 --start run --compare lj:epsilon=0.8 --out run2",
  },
  simulate: {
    "A named potential": "--potential lj:epsilon=0.8 --density 0.7 --out fluid",
    "The result of an inversion, at another density":
      "--potential run/potential.dat --density 0.4 --out thin",
    "A mixture":
      "--potential A-A=lj --potential A-B=ab.dat --potential B-B=lj:sigma=0.9 --density A=0.3,B=0.1 --out mixture",
  },
  measure: {
    "A simulation, without its first frames": "dump.lammpstrj --first 100 --out measured",
    "One bead for each molecule": "md.xtc --topology md.gro --molecules --out measured",
    "The tracks of a microscope, in pixels": "tracks.csv --pixel-size 0.1 --out measured",
  },
  resume: {
    "After Ctrl-C or a crash": "run",
    "For smaller error bars, keeping the work that is done": "run --tolerance 0.002",
  },
};

const WIDTH = 78;

/** Breaks before a flag, as a shell would take it. */
function wrapped(command: string): string {
  const lines = [""];
  for (const part of command.split(/(?= --)/)) {
    if (lines.at(-1)!.length + part.length > WIDTH - 2) lines.push("   ");
    lines[lines.length - 1] += part;
  }
  return lines.join(" \\\n  ");
}

export function addExamples(command: Command): Command {
  const name = command.name() as keyof typeof EXAMPLES;
  const examples = Object.entries(EXAMPLES[name]).map(
    ([purpose, words]) => `  # ${purpose}\n  ${wrapped(`iozi ${name} ${words}`)}\n`,
  );
  return command.addHelpText("before", `Examples:\n${examples.join("\n")}`);
}
