import { readFileSync } from "node:fs";

/** The rows of a text file that start with a number. */
export function readRows(path) {
  return readFileSync(path, "utf8")
    .split("\n")
    .filter((line) => /^\s*[-+.\d]/.test(line))
    .map((line) => line.trim().split(/\s+/).map(Number));
}

/** Fractions get three digits. */
export function printRow(label, ...cells) {
  const spell = (cell) =>
    typeof cell === "number" && !Number.isInteger(cell) ? cell.toPrecision(3) : String(cell);
  console.log(spell(label).padEnd(34) + cells.map((cell) => spell(cell).padStart(12)).join(""));
}

export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
