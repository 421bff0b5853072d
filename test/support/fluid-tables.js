// Small targets with closed forms, and the ways to get them into iozi.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Percus-Yevick hard spheres of diameter 1 (Wertheim 1963): c(r) is a cubic inside the core. */
export function hardSphereS(q, density) {
  const phi = (Math.PI * density) / 6;
  const a = (1 + 2 * phi) ** 2 / (1 - phi) ** 4;
  const b = (-6 * phi * (1 + phi / 2) ** 2) / (1 - phi) ** 4;
  let c = 0;
  for (let r = 0.001; r < 1; r += 0.002) {
    c -= (a + b * r + (phi * a * r ** 3) / 2) * 4 * Math.PI * r * (Math.sin(q * r) / q) * 0.002;
  }
  return 1 / (1 - density * c);
}

/** g of those spheres, by a sine transform of the smooth γ = h − c, which is g − 1 outside the core. */
export function hardSphereG(radii, density) {
  const waves = Array.from({ length: 1200 }, (_, k) => 0.1 * (k + 0.5));
  const gammas = waves.map((q) => hardSphereS(q, density)).map((s) => (s - 1) ** 2 / s / density);
  const gamma = (r) => waves.reduce((total, q, k) => total + q * Math.sin(q * r) * gammas[k], 0);
  return radii.map((r) => (r < 1 ? 0 : 1 + (0.1 * gamma(r)) / (2 * Math.PI ** 2 * r)));
}

/** A liquid-like g, with no physics in it. */
export function liquidG(r) {
  const shells = 1 + 1.6 * Math.exp(-1.6 * (r - 1.1)) * Math.cos(6.8 * (r - 1.1));
  return r < 0.85 ? 0 : Math.max(0, shells) / (1 + Math.exp(-(r - 0.99) / 0.02));
}

/** Rows of r, g and its error, with few enough digits that every spelling keeps them. */
export function liquidRows(count = 80, width = 0.05) {
  return Array.from({ length: count }, (_, i) => {
    const r = Number(((i + 0.5) * width).toFixed(5));
    const g = Number(liquidG(r).toFixed(4));
    return [r, g, Number(((0.004 * Math.sqrt(g)) / r).toFixed(5))];
  });
}

export const textOfRows = (rows, separator = " ") =>
  rows.map((row) => `${row.join(separator)}\n`).join("");

/** Seeded normal deviates. */
export function normals(seed) {
  let state = seed * 7919 + 13;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** The text of LAMMPS's `fix ave/time` for blocks of g as [block][pair][bin], and each pair's density of neighbours. */
export function lammpsText(blocks, { width = 0.05, neighbours = [0.5], dimension = 3 } = {}) {
  const ball = (r) => (dimension === 2 ? Math.PI * r * r : (4 / 3) * Math.PI * r ** 3);
  const spell = (value) => Number(value.toPrecision(6));
  const lines = blocks.flatMap((pairs, k) => {
    const counts = pairs.map(() => 0);
    const rows = pairs[0].map((_, i) => {
      const shell = ball((i + 1) * width) - ball(i * width);
      const cells = pairs.flatMap((g, p) => [g[i], (counts[p] += neighbours[p] * g[i] * shell)]);
      return [i + 1, (i + 0.5) * width, ...cells].map(spell).join(" ");
    });
    return [`${1000 * (k + 1)} ${rows.length}`, ...rows];
  });
  const names = Array.from({ length: 1 + 2 * blocks[0].length }, (_, i) => `c_rdf[${i + 1}]`);
  const head = [
    "# Time-averaged data for fix 2",
    "# TimeStep Number-of-rows",
    `# Row ${names.join(" ")}`,
  ];
  return [...head, ...lines, ""].join("\n");
}

/** A folder that goes when the test ends, and a function that writes a file in it and gives its path. */
export function scratchFiles(t) {
  const dir = mkdtempSync(join(tmpdir(), "iozi-input-"));
  t.teardown(() => rmSync(dir, { recursive: true, force: true }));
  const write = (name, content) => {
    writeFileSync(join(dir, name), content);
    return join(dir, name);
  };
  return { dir, write };
}
