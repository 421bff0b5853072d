export type Words = readonly [number, number, number, number];

const ROTATIONS = [10, 26, 11, 21, 13, 27, 23, 5, 6, 20, 17, 11, 25, 10, 18, 20];
const PARITY = 0x1bd11bda;

/** Threefry-4x32 with 20 rounds (Salmon et al., SC 2011): four random u32 for each counter. */
export function threefry(key: Words, counter: Words): Words {
  const schedule = [...key, PARITY ^ key[0] ^ key[1] ^ key[2] ^ key[3]];
  const x = counter.map((word, i) => (word + key[i]) | 0);
  const mix = (to: number, from: number, bits: number): void => {
    x[to] = (x[to] + x[from]) | 0;
    x[from] = ((x[from] << bits) | (x[from] >>> (32 - bits))) ^ x[to];
  };
  for (let round = 0; round < 20; round++) {
    const odd = round & 1;
    mix(0, odd ? 3 : 1, ROTATIONS[2 * (round % 8)]);
    mix(2, odd ? 1 : 3, ROTATIONS[2 * (round % 8) + 1]);
    if (round % 4 === 3) {
      const injection = (round + 1) / 4;
      for (let i = 0; i < 4; i++) x[i] = (x[i] + schedule[(injection + i) % 5]) | 0;
      x[3] = (x[3] + injection) | 0;
    }
  }
  return [x[0] >>> 0, x[1] >>> 0, x[2] >>> 0, x[3] >>> 0];
}
