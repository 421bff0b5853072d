// The 16 test cases of Heinen (2018). His cutoff of 5 σ passes half his box, so ours is 3 σ.
const atPacking = (phi) => (6 * phi) / Math.PI;

export const CASES = [
  ...[2, 1.5, 1].map((temperature) => ({
    id: `lj-${temperature}`,
    title: `Lennard-Jones, T = ${temperature}`,
    name: "lj",
    parameters: { epsilon: 1 / temperature },
    density: 0.8,
    cutoff: 3,
  })),
  ...[
    [0.2, 10],
    [0.3, 50],
  ].map(([phi, h1]) => ({
    id: `soft-steps-${phi}`,
    title: `Soft steps, φ = ${phi}`,
    name: "soft-steps",
    parameters: { h1 },
    density: atPacking(phi),
    cutoff: 2,
  })),
  ...[0.2, 0.3].map((phi) => ({
    id: `salr-${phi}`,
    title: `SALR, φ = ${phi}`,
    name: "salr",
    parameters: {},
    density: atPacking(phi),
    cutoff: 3,
  })),
  ...[0.5, -0.5].flatMap((h) =>
    [
      [0.5, 0.25],
      [1, 0.25],
      [1, 0.1],
    ].map(([phi, w]) => ({
      id: `${h > 0 ? "barrier" : "well"}-${phi}-${w}`,
      title: `Triangular ${h > 0 ? "barrier" : "well"}, φ = ${phi}, w = ${w}`,
      name: "triangular",
      parameters: { h, w },
      density: atPacking(phi),
      cutoff: 2,
    })),
  ),
  ...[0.2, 0.3, 0.4].map((phi) => ({
    id: `mie-${phi}`,
    title: `Mie 49–50, φ = ${phi}`,
    name: "mie",
    parameters: {},
    density: atPacking(phi),
    cutoff: 2,
  })),
];
