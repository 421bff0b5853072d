// Arrays of 96-bit two's complement integers, three little-endian u32 each. Addition is exact, so
// its order never matters.

export const WIDE_BYTES = 12;

function viewOf(sums: Uint8Array): DataView {
  return new DataView(sums.buffer, sums.byteOffset, sums.byteLength);
}

export function wideZeros(length: number): Uint8Array {
  return new Uint8Array(length * WIDE_BYTES);
}

/** into += from, element by element. */
export function addWide(into: Uint8Array, from: Uint8Array): void {
  const a = viewOf(into);
  const b = viewOf(from);
  for (let at = 0; at < into.length; at += WIDE_BYTES) {
    const low = a.getUint32(at, true) + b.getUint32(at, true);
    const middle =
      a.getUint32(at + 4, true) + b.getUint32(at + 4, true) + (low > 0xffffffff ? 1 : 0);
    const high =
      a.getUint32(at + 8, true) + b.getUint32(at + 8, true) + (middle > 0xffffffff ? 1 : 0);
    a.setUint32(at, low, true);
    a.setUint32(at + 4, middle, true);
    a.setUint32(at + 8, high, true);
  }
}

/** Each sum as a double, which is exact below 2⁵³. */
export function wideToDoubles(sums: Uint8Array): Float64Array {
  const view = viewOf(sums);
  const values = new Float64Array(sums.length / WIDE_BYTES);
  for (let i = 0, at = 0; i < values.length; i++, at += WIDE_BYTES) {
    const upper = view.getInt32(at + 8, true) * 2 ** 32 + view.getUint32(at + 4, true);
    values[i] = upper * 2 ** 32 + view.getUint32(at, true);
  }
  return values;
}

export function wideAt(sums: Uint8Array, index: number): bigint {
  const view = viewOf(sums);
  const at = index * WIDE_BYTES;
  return (BigInt(view.getInt32(at + 8, true)) << 64n) + view.getBigUint64(at, true);
}

export function wideFrom(values: readonly bigint[]): Uint8Array {
  const sums = wideZeros(values.length);
  const view = viewOf(sums);
  values.forEach((value, i) => {
    view.setBigUint64(i * WIDE_BYTES, BigInt.asUintN(64, value), true);
    view.setUint32(i * WIDE_BYTES + 8, Number(BigInt.asUintN(32, value >> 64n)), true);
  });
  return sums;
}
