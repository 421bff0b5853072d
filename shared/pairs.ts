/** Pairs of species always run (0,0), (0,1), ... (0,n−1), (1,1), ... */
export function pairIndex(a: number, b: number, species: number): number {
  const low = Math.min(a, b);
  return low * species - (low * (low - 1)) / 2 + Math.abs(a - b);
}

export function pairCount(species: number): number {
  return (species * (species + 1)) / 2;
}

export function pairsOf(species: number): { a: number; b: number }[] {
  const pairs = [];
  for (let a = 0; a < species; a++) for (let b = a; b < species; b++) pairs.push({ a, b });
  return pairs;
}

export function pairName(species: readonly string[], { a, b }: { a: number; b: number }): string {
  return `${species[a]}-${species[b]}`;
}

/** How many pairs of particles these two species make. */
export function particlePairs(
  particles: readonly number[],
  { a, b }: { a: number; b: number },
): number {
  return a === b ? (particles[a] * (particles[a] - 1)) / 2 : particles[a] * particles[b];
}
