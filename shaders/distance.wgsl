// The distance between branches (Garifullin, Frolov and Khlupina, 2021). An invocation takes one
// pair at one rotation. crates/forest/src/compress/distance/reference.rs says what is computed,
// and signature.rs there how a branch is stored. WGSL has no recursion, so each depth of a
// branch has functions of its own.

struct Constants {
    count: u32,
    first_row: u32,
    spatial_weight: u32,
    limit: u32,
    reach: u32,
    falloff: u32,
}

var<immediate> constants: Constants;
@group(0) @binding(0) var<storage, read> records: array<vec4<u32>>;
@group(0) @binding(1) var<storage, read> haversine: array<u32>;
@group(0) @binding(2) var<storage, read_write> words: array<atomic<u32>>;

// In elements of `records`.
const RECORD = 128u;
const FIELD = 32u;
const SECTOR = 2u;
const JOINTS = FIELD + 1u;

const ROTATIONS = 16u;
const ONE = 16384u;
const THICKNESS_COST = 12u;
const UNMATCHED = 0xffffffffu;

var<private> record_a: u32;
var<private> record_b: u32;
var<private> rotation: u32;

fn bytes(word: u32) -> vec4<u32> {
    return (vec4(word) >> vec4(0u, 8u, 16u, 24u)) & vec4(0xffu);
}

fn gaps(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return max(a, b) - min(a, b);
}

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

// The weight of two joints as a pair, without their children.
fn pair(a: vec2<u32>, b: vec2<u32>) -> u32 {
    let p = bytes(a.x);
    let q = bytes(b.x);
    let gap = gaps(p, q);
    let turned = haversine[(p.z - q.z - rotation * (256u / ROTATIONS)) & 0xffu];
    let squared = gap.x * gap.x + gap.y * gap.y + ((4u * p.y * q.y * turned) >> 16u);
    if squared >= constants.reach || (((a.y ^ b.y) >> 24u) & 1u) != 0u {
        return UNMATCHED;
    }
    let lighter = min(a.y & 0xffffu, b.y & 0xffffu);
    let weight = lighter - ((lighter * min(gap.w * THICKNESS_COST, 255u)) >> 8u);
    return weight - ((weight * squared * constants.falloff) >> 16u);
}

fn last_joints(i: u32, j: u32) -> u32 {
    let gain = pair(joint(record_a, i), joint(record_b, j));
    return select(gain, 0u, gain == UNMATCHED);
}

fn last_sticks(a: u32, b: u32) -> u32 {
    let straight = last_joints(a, b) + last_joints(a + 1u, b + 1u);
    return max(straight, max(last_joints(a, b + 1u), last_joints(a + 1u, b)));
}

fn side_joints(a: vec2<u32>, b: vec2<u32>) -> u32 {
    let gain = pair(a, b);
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

fn main_joints(a: vec2<u32>, b: vec2<u32>) -> u32 {
    let gain = pair(a, b);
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

fn field_difference() -> u32 {
    var sums = vec4(0u);
    for (var i = 0u; i < FIELD; i++) {
        let a = records[record_a + (i + rotation * SECTOR) % FIELD];
        let b = records[record_b + i];
        sums += gaps(bytes(a.x), bytes(b.x)) + gaps(bytes(a.y), bytes(b.y))
            + gaps(bytes(a.z), bytes(b.z)) + gaps(bytes(a.w), bytes(b.w));
    }
    return sums.x + sums.y + sums.z + sums.w;
}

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

    // The mass, and the weight at each depth.
    let a = records[record_a + FIELD];
    let b = records[record_b + FIELD];
    let weight = dot(a.yzw + b.yzw, vec3(1u));
    let spatial = (constants.spatial_weight << 16u) / max(a.x + b.x, 1u);
    let structural = ((ONE - constants.spatial_weight) << 16u) / max(weight, 1u);
    // Twice it stops if even the best that the rest could add leaves the pair too far apart.
    let least = (weight - 2u * dot(min(a.yzw, b.yzw), vec3(1u))) * structural;
    if (gaps(a, b).x * spatial + least) >> 16u >= constants.limit {
        return;
    }
    let difference = field_difference() * spatial;
    if (difference + least) >> 16u >= constants.limit {
        return;
    }
    let distance = (difference + (weight - 2u * main_sticks()) * structural) >> 16u;
    let at = row_start(row) - row_start(constants.first_row) + place;
    atomicMin(&words[at], distance * ROTATIONS + rotation);
}
