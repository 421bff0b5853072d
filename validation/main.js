// `npm run validate [-- NAME ARGUMENTS]` runs one of the long checks, or else the two main ones.
// Those that keep their runs
// under runs/ go on from where they were stopped.
const NAMES = [
  "paper",
  "coverage",
  "other-fluids",
  "spoiled",
  "seeds",
  "targets",
  "scenarios",
  "instruments",
  "contrasts",
  "trajectories",
  "melts",
  "hexane",
  "round-trip",
  "short-systems",
  "barriers",
];

const [name] = process.argv.splice(2, 1);
if (name !== undefined && !NAMES.includes(name)) {
  console.error(`There is no check "${name}". Choose from ${NAMES.join(", ")}.`);
  process.exit(2);
}
for (const each of name === undefined ? ["paper", "spoiled"] : [name]) await import(`./${each}.js`);
