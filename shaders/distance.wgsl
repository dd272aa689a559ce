// The distance between branches (Garifullin, Frolov and Khlupina, 2021). One invocation takes one
// pair at one rotation. In crates/forest/src/compress, distance/reference.rs says what is computed,
// signature.rs how a branch is stored, and metric.rs what the constants mean. WGSL has no
// recursion, so each depth of a branch has functions of its own: main, side and last.

struct Constants {
    // The number of branches.
    count: u32,
    // The first row of the table that this dispatch computes.
    first_row: u32,
    spatial_weight: u32,
    d_max: u32,
    delta_squared: u32,
    falloff: u32,
}

var<immediate> constants: Constants;
// One record for each branch: its field, then its mass and three weights, then its joints.
@group(0) @binding(0) var<storage, read> records: array<vec4<u32>>;
// sin²(angle / 2) in 65,536ths, for each 256th of a turn.
@group(0) @binding(1) var<storage, read> haversine: array<u32>;
// This dispatch's rows of the upper triangle. The host fills them with the entry of a far pair.
@group(0) @binding(2) var<storage, read_write> entries: array<atomic<u32>>;

// The lengths of a record, of its field and of one sector, and the offset of its joints. All are in
// elements of `records`.
const RECORD = 128u;
const FIELD = 32u;
const SECTOR = 2u;
const JOINTS = FIELD + 1u;

const ROTATIONS = 16u;
const ONE = 16384u;
const THICKNESS_COST = 12u;
// The weight of two joints that cannot be matched.
const UNMATCHED = 0xffffffffu;

var<private> record_a: u32;
var<private> record_b: u32;
var<private> rotation: u32;

// Unpacks the four bytes of a word, the lowest first.
fn bytes(word: u32) -> vec4<u32> {
    return (vec4(word) >> vec4(0u, 8u, 16u, 24u)) & vec4(0xffu);
}

fn abs_diff(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return max(a, b) - min(a, b);
}

// Returns a joint of a record. The bytes of x are its axial position, radial position, angle and
// thickness. y holds its weight in 16 bits, its first child in 8, whether it has leaves in 1, and
// its number of children.
fn joint(record: u32, index: u32) -> vec2<u32> {
    let two = records[record + JOINTS + index / 2u];
    return select(two.xy, two.zw, index % 2u == 1u);
}

fn children(joint: vec2<u32>) -> u32 {
    return joint.y >> 25u;
}

fn first_child(joint: vec2<u32>) -> u32 {
    return (joint.y >> 16u) & 0xffu;
}

// Returns the weight of two joints as a pair without their children, or UNMATCHED if they are too
// far apart or only one has leaves.
fn pair_weight(a: vec2<u32>, b: vec2<u32>) -> u32 {
    let p = bytes(a.x);
    let q = bytes(b.x);
    let gap = abs_diff(p, q);
    let turned = haversine[(p.z - q.z - rotation * (256u / ROTATIONS)) & 0xffu];
    let squared = gap.x * gap.x + gap.y * gap.y + ((4u * p.y * q.y * turned) >> 16u);
    if squared >= constants.delta_squared || (((a.y ^ b.y) >> 24u) & 1u) != 0u {
        return UNMATCHED;
    }
    let lighter = min(a.y & 0xffffu, b.y & 0xffffu);
    let weight = lighter - ((lighter * min(gap.w * THICKNESS_COST, 255u)) >> 8u);
    return weight - ((weight * squared * constants.falloff) >> 16u);
}

fn last_joints(i: u32, j: u32) -> u32 {
    let gain = pair_weight(joint(record_a, i), joint(record_b, j));
    return select(gain, 0u, gain == UNMATCHED);
}

// Returns the weight of the best ordered matching of two sticks at the last depth, which have two
// joints each. `a` and `b` are the indices of their first joints.
fn last_sticks(a: u32, b: u32) -> u32 {
    let straight = last_joints(a, b) + last_joints(a + 1u, b + 1u);
    return max(straight, max(last_joints(a, b + 1u), last_joints(a + 1u, b)));
}

// Returns the weight of two joints of side sticks, plus that of the best pairing of their children.
fn side_joints(a: vec2<u32>, b: vec2<u32>) -> u32 {
    let gain = pair_weight(a, b);
    if gain == UNMATCHED {
        return 0u;
    }
    var pairings = vec2(0u);
    for (var i = 0u; i < children(a); i++) {
        for (var j = 0u; j < children(b); j++) {
            pairings[i ^ j] += last_sticks(first_child(a) + 2u * i, first_child(b) + 2u * j);
        }
    }
    return gain + max(pairings.x, pairings.y);
}

// Returns the weight of the best ordered matching of two side sticks, which have three joints each.
fn side_sticks(a: u32, b: u32) -> u32 {
    var best = array<u32, 3>();
    for (var i = 0u; i < 3u; i++) {
        var diagonal = 0u;
        var left = 0u;
        let own = joint(record_a, a + i);
        for (var j = 0u; j < 3u; j++) {
            let gain = side_joints(own, joint(record_b, b + j));
            left = max(max(left, best[j]), diagonal + gain);
            diagonal = best[j];
            best[j] = left;
        }
    }
    return best[2];
}

// Returns the weight of two joints of main sticks, plus that of the best pairing of their children.
fn main_joints(a: vec2<u32>, b: vec2<u32>) -> u32 {
    let gain = pair_weight(a, b);
    if gain == UNMATCHED {
        return 0u;
    }
    var pairings = vec2(0u);
    for (var i = 0u; i < children(a); i++) {
        for (var j = 0u; j < children(b); j++) {
            pairings[i ^ j] += side_sticks(first_child(a) + 3u * i, first_child(b) + 3u * j);
        }
    }
    return gain + max(pairings.x, pairings.y);
}

// Returns the weight of the best ordered matching of the two main sticks, which have six joints
// each.
fn main_sticks() -> u32 {
    var best = array<u32, 6>();
    for (var i = 0u; i < 6u; i++) {
        var diagonal = 0u;
        var left = 0u;
        let own = joint(record_a, i);
        for (var j = 0u; j < 6u; j++) {
            let gain = main_joints(own, joint(record_b, j));
            left = max(max(left, best[j]), diagonal + gain);
            diagonal = best[j];
            best[j] = left;
        }
    }
    return best[5];
}

// Returns the sum of the absolute differences of the two fields at this invocation's rotation.
fn field_difference() -> u32 {
    var sums = vec4(0u);
    for (var i = 0u; i < FIELD; i++) {
        let a = records[record_a + (i + rotation * SECTOR) % FIELD];
        let b = records[record_b + i];
        sums += abs_diff(bytes(a.x), bytes(b.x)) + abs_diff(bytes(a.y), bytes(b.y))
            + abs_diff(bytes(a.z), bytes(b.z)) + abs_diff(bytes(a.w), bytes(b.w));
    }
    return sums.x + sums.y + sums.z + sums.w;
}

// Returns the index of a row's first entry in the whole upper triangle.
fn row_start(row: u32) -> u32 {
    return row * (2u * constants.count - row - 1u) / 2u;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let row = constants.first_row + id.y;
    let place = id.x / ROTATIONS;
    if row + 1u + place >= constants.count {
        return;
    }
    record_a = row * RECORD;
    record_b = (row + 1u + place) * RECORD;
    rotation = id.x % ROTATIONS;

    // x is a branch's mass, and y, z and w are its weights at the three depths.
    let a = records[record_a + FIELD];
    let b = records[record_b + FIELD];
    let weight = dot(a.yzw + b.yzw, vec3(1u));
    let spatial = (constants.spatial_weight << 16u) / max(a.x + b.x, 1u);
    let structural = ((ONE - constants.spatial_weight) << 16u) / max(weight, 1u);
    // Two lower bounds end the work early for a pair that cannot be within d_max: one from the sums
    // of the fields, and one from their differences. Both assume that all joints match.
    let min_structural = (weight - 2u * dot(min(a.yzw, b.yzw), vec3(1u))) * structural;
    if (abs_diff(a, b).x * spatial + min_structural) >> 16u >= constants.d_max {
        return;
    }
    let difference = field_difference() * spatial;
    if (difference + min_structural) >> 16u >= constants.d_max {
        return;
    }
    let distance = (difference + (weight - 2u * main_sticks()) * structural) >> 16u;
    let at = row_start(row) - row_start(constants.first_row) + place;
    atomicMin(&entries[at], distance * ROTATIONS + rotation);
}
