// The geometry of molecules in 32-bit integers: the twin of test/support/reference-lattice.js.

// Twice the largest component of a vector that is shorter than 2^15.
const NORMAL_RANGE = 37836u;
// In the unit of the arctangents.
const HALF_TURN = 0x20000000u;

fn wrapped(x: i32) -> i32 {
  return (x << 16) >> 16;
}

fn squareRoot(squared: u32) -> u32 {
  var root = 0u;
  for (var bit = 0x8000u; bit != 0; bit >>= 1) {
    root += select(0, bit, (root + bit) * (root + bit) <= squared);
  }
  return root;
}

// Rounded towards zero.
fn quotient(dividend: i32, divisor: u32) -> i32 {
  let magnitude = i32(u32(max(dividend, -dividend)) / divisor);
  return select(magnitude, -magnitude, dividend < 0);
}

fn crossOf(a: vec3i, b: vec3i) -> vec3i {
  return a.yzx * b.zxy - a.zxy * b.yzx;
}

// The same direction in at most 15 bits; in at least 14 if the vector has from `bits` to 15 + `bits`.
fn normalised(vector: vec3i, bits: u32) -> vec3i {
  let coarse = vector >> vec3u(bits);
  let sizes = vec3u(max(coarse, -coarse));
  let scale = NORMAL_RANGE / (max(max(sizes.x, sizes.y), sizes.z) + 1);
  return (vector * i32(scale)) >> vec3u(bits + 1);
}

// In 2^-16 of a turn, for a positive sine, by CORDIC.
fn arctangent(sine: i32, cosine: i32) -> i32 {
  var point = vec2i(max(cosine, -cosine), sine);
  var angle = i32(0);
  for (var step = 0u; step < ARCTANGENT_STEPS; step++) {
    let side = point.y >> 31;
    point += vec2i((point.y >> step) ^ side, -((point.x >> step) ^ side));
    angle += i32(tables[batch.arctangentsAt + step]) ^ side;
  }
  angle = select(angle, i32(HALF_TURN) - angle, cosine < 0);
  return min(max(angle, 0), i32(HALF_TURN - 1)) >> 14;
}

// (the rounded cross product, the angle)
fn angleBetween(first: vec3i, second: vec3i) -> vec4i {
  let a = normalised(first, 0);
  let b = normalised(second, 0);
  let perpendicular = (crossOf(a, b) + 0x4000) >> vec3u(15);
  let sine = (squareRoot(u32(dot(perpendicular, perpendicular))) << 15) + 0x4000;
  return vec4i(perpendicular, arctangent(i32(sine), dot(a, b)));
}

fn termAt(term: u32) -> u32 {
  return batch.termsAt + 6 * term;
}

// From one bead of a term to another. `sites` is 0 for the positions, or else `trialsAt`.
fn bondOf(sites: u32, term: u32, start: u32, end: u32) -> vec3i {
  let a = memory[sites + positionAt(tables[termAt(term) + start])];
  return separation(memory[sites + positionAt(tables[termAt(term) + end])], a);
}

// A length, an angle or a dihedral, as `BondedTable` takes it.
fn termValue(sites: u32, term: u32) -> u32 {
  let beads = tables[termAt(term) + 4];
  let first = bondOf(sites, term, 0, 1);
  if (beads == 2) {
    return squareRoot(u32(dot(first, first)));
  }
  let second = bondOf(sites, term, 1, 2);
  var a = bondOf(sites, term, 1, 0);
  var b = second;
  if (beads == 4) {
    a = normalised(crossOf(first, second), 15);
    b = normalised(crossOf(second, bondOf(sites, term, 2, 3)), 15);
  }
  let found = angleBetween(a, b);
  return u32(select(found.w, 0x8000 + (found.w ^ (dot(found.xyz, second) >> 31)), beads == 4));
}

// Rounds away from zero at a tie, so that the opposite slope undoes it.
fn shear(slope: i32, along: i32) -> i32 {
  let whole = slope * along;
  return (whole + 0x2000 + (whole >> 31)) >> 14;
}

// Three shears make a rotation. `tangent` is that of half the angle.
fn turnPlane(point: vec2i, tangent: i32) -> vec2i {
  let sine = quotient(tangent << 15, 0x4000 + u32((tangent * tangent) >> 14));
  let x = wrapped(point.x - shear(tangent, point.y));
  let y = wrapped(point.y + shear(sine, x));
  return vec2i(wrapped(x - shear(tangent, y)), y);
}

// The tangent of half the turn that takes (x, y) to the x axis.
fn aligning(x: i32, y: i32) -> i32 {
  let reach = squareRoot(u32(x * x + y * y)) + u32(max(x, -x));
  return quotient(select(-y, y, x < 0) << 14, max(reach, 1));
}

// The tangents of the two turns that take an axis to x.
fn frameOf(axis: vec3i) -> vec2i {
  let direction = normalised(axis, 0);
  let yaw = aligning(direction.x, direction.y);
  return vec2i(yaw, aligning(turnPlane(direction.xy, yaw).x, direction.z));
}

// The opposite tangent undoes it.
fn turned(bond: vec3i, frame: vec2i, tangent: i32) -> vec3i {
  let xy = turnPlane(bond.xy, frame.x);
  let xz = turnPlane(vec2i(xy.x, bond.z), frame.y);
  let yz = turnPlane(vec2i(xy.y, xz.y), tangent);
  let back = turnPlane(vec2i(xz.x, yz.y), -frame.y);
  return vec3i(turnPlane(vec2i(back.x, yz.x), -frame.x), back.y);
}
