// WGSL's operators and built-in functions on integers, in OpenCL C with the same meaning.
// A value is { code, type }, where a type has the name that C gives it. A literal without a suffix
// is { literal }, and takes its type from what it meets.
import { refuse } from "./parse.js";

export const numberType = (scalar, size = 1) => ({
  name: size > 1 ? `${scalar}${size}` : scalar,
  scalar,
  size,
});
export const [UINT, BOOL] = [numberType("uint"), numberType("bool")];

/** With the type that is asked for, which only a literal can be given. */
export function typed(at, value, type = value.type ?? numberType("int")) {
  if (value.type) {
    if (value.type.name !== type.name) refuse(at, `${value.type.name} in place of ${type.name}`);
    return value;
  }
  const [least, end] = { uint: [0n, 2n ** 32n], int: [0n, 2n ** 31n] }[type.name] ?? [0n, 0n];
  if (!(value.literal >= least && value.literal < end)) refuse(at, `this is no ${type.name}`);
  return { type, code: `${value.literal}${type.name === "uint" ? "u" : ""}` };
}

/** Gives integers one scalar type and one size. */
function alike(at, values, scalar = values.find(({ type }) => type)?.type.scalar) {
  if (scalar !== "uint" && scalar !== "int")
    refuse(at, "this takes integers, not all of them literals");
  const type = numberType(scalar, Math.max(...values.map((value) => value.type?.size ?? 1)));
  const codes = values.map((value) => {
    if (value.type?.size > 1 || type.size === 1) return typed(at, value, type).code;
    return `((${type.name})${typed(at, value, numberType(scalar)).code})`;
  });
  return { type, codes };
}

/** WGSL wraps on signed overflow. C leaves that undefined, so the sum is made without a sign. */
function wrapping(type, operator, codes) {
  if (type.scalar === "uint") return `(${codes.join(` ${operator} `)})`;
  const unsigned = codes.map((code) => `as_${numberType("uint", type.size).name}(${code})`);
  return `as_${type.name}(${unsigned.join(` ${operator} `)})`;
}

/** WGSL takes the count modulo 32. */
function shift(at, operator, left, right) {
  const { type, code } = typed(at, left);
  const count = `(${typed(at, right, numberType("uint", type.size)).code} & 31u)`;
  if (operator === "<<") return { type, code: wrapping(type, operator, [code, count]) };
  return { type, code: `(${code} >> as_${type.name}(${count}))` };
}

export function binary(at, operator, left, right) {
  if (operator === "&&" || operator === "||") {
    return {
      type: BOOL,
      code: `(${typed(at, left, BOOL).code} ${operator} ${typed(at, right, BOOL).code})`,
    };
  }
  if (operator === "<<" || operator === ">>") return shift(at, operator, left, right);
  const { type, codes } = alike(at, [left, right]);
  if ("+-*".includes(operator)) return { type, code: wrapping(type, operator, codes) };
  if ("/%".includes(operator)) {
    if (type.scalar === "int") refuse(at, "a signed division");
    // In WGSL, x / 0 is x and x % 0 is 0.
    return { type, code: `(${codes[0]} ${operator} max(${codes[1]}, 1u))` };
  }
  const code = `(${codes.join(` ${operator} `)})`;
  return { type: "&|^".includes(operator) ? type : numberType("bool", type.size), code };
}

export function unary(at, operator, value) {
  if (operator === "!") return { type: BOOL, code: `(!${typed(at, value, BOOL).code})` };
  if (operator === "-") return binary(at, "-", { literal: 0n }, typed(at, value));
  const { type, codes } = alike(at, [value]);
  return { type, code: `(~${codes[0]})` };
}

export function zeroOf(type) {
  if (type.element) return `{${zeroOf(type.element)}}`;
  const parts = type.fields
    ? `{${type.fields.map((field) => zeroOf(field.type)).join(", ")}}`
    : "0";
  return `((${type.name})${parts})`;
}

/** `Type(…)`: a zero, a conversion, or a value from its parts. */
export function construct(at, type, parts) {
  if (parts.length === 0) return { type, code: zeroOf(type) };
  if (type.fields) {
    const codes = type.fields.map((field, i) => typed(at, parts[i], field.type).code);
    return { type, code: `((${type.name}){${codes.join(", ")}})` };
  }
  const [only] = parts;
  if (parts.length === 1 && only.type?.size === type.size && type.scalar !== "bool") {
    if (only.type.name === "bool") return { type, code: `((${type.name})${only.code})` };
    return { type, code: `as_${type.name}(${alike(at, parts).codes[0]})` };
  }
  const codes = parts.map((part) => typed(at, part, numberType(type.scalar, part.type?.size)).code);
  return { type, code: `((${type.name})(${codes.join(", ")}))` };
}

/** Functions that the translation calls. */
export const PRELUDE = `
// PoCL 3.1 keeps one copy of a variable that all lanes agree on. Across a barrier, a lane may then
// read what the lane before it has already changed.
#ifdef POCL_DEVICE_ADDRESS_BITS
#define PER_LANE volatile
#else
#define PER_LANE
#endif
#ifndef INLINE
#define INLINE __attribute__((always_inline))
#endif
INLINE uint dotOf(uint3 a, uint3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
`;

function atomic(at, { type, code }) {
  return type?.pointee?.atomic ? code : refuse(at, "this takes the address of an atomic<u32>");
}

const changing = (name) => (at, place, value) => ({
  type: UINT,
  code: `${name}(${atomic(at, place)}, ${typed(at, value, UINT).code})`,
  effect: true,
});

const extreme =
  (name) =>
  (at, ...values) => {
    const { type, codes } = alike(at, values);
    return { type, code: `${name}(${codes.join(", ")})` };
  };

/** Each barrier is marked with its place in the WGSL, so that a test can take it out. */
const barrier = (at, fence) => `barrier(CLK_${fence}_MEM_FENCE /* ${at} */)`;

export const BUILT_INS = {
  min: extreme("min"),
  max: extreme("max"),
  countLeadingZeros: (at, value) => ({ type: UINT, code: `clz(${typed(at, value, UINT).code})` }),
  firstLeadingBit: (at, value) => ({
    type: UINT,
    code: `(31u - clz(${typed(at, value, UINT).code}))`,
  }),
  dot(at, ...vectors) {
    const [a, b] = vectors.map((vector) => typed(at, vector, numberType("int", 3)).code);
    return { type: numberType("int"), code: `as_int(dotOf(as_uint3(${a}), as_uint3(${b})))` };
  },
  select(at, no, yes, test) {
    if (no.effect || yes.effect) refuse(at, "a select of values that have effects");
    const { type, codes } = alike(at, [no, yes]);
    const code =
      test.type.size > 1
        ? `select(${codes.join(", ")}, ${test.code})`
        : `(${test.code} ? ${codes[1]} : ${codes[0]})`;
    return { type, code };
  },
  atomicAdd: changing("atomic_add"),
  atomicMax: changing("atomic_max"),
  atomicExchange: changing("atomic_xchg"),
  // An aligned word is read and written whole. The kernels keep these apart from other lanes'
  // atomics by barriers, and as plain accesses they let a race checker see that.
  atomicLoad: (at, place) => ({ type: UINT, code: `(*${atomic(at, place)})` }),
  atomicStore: (at, place, value) => ({
    code: `*${atomic(at, place)} = ${typed(at, value, UINT).code}`,
    effect: true,
  }),
  workgroupBarrier: (at) => ({ code: barrier(at, "LOCAL"), effect: true }),
  storageBarrier: (at) => ({ code: barrier(at, "GLOBAL"), effect: true }),
  workgroupUniformLoad: (at, place) => ({
    type: UINT,
    code: `(${barrier(at, "LOCAL")}, s->held = *${atomic(at, place)}, ${barrier(at, "LOCAL")}, s->held)`,
    effect: true,
  }),
};
