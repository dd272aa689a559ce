// One line of every tile in one pass of texture transfer: a thread for each pixel.
// The CPU twin is crates/paint/src/transfer/sweep/cpu.rs; sweep/reference.rs says what both compute.

const TILE: i32 = 64;
const SLOTS: u32 = 32u;

struct Constants {
    exemplar_width: i32,
    exemplar_height: i32,
    // The buffers hold `height` rows of the target, starting at row `top`.
    width: i32,
    height: i32,
    top: i32,
    words: i32,
    radius: i32,
    table_start: u32,
    links_start: u32,
    kernel_weight: u32,
    prior_weight: u32,
    guide_weight: u32,
    label_step: u32,
    cohesion: u32,
    lookups: u32,
    random_below: u32,
    seed: u32,
    direction: u32,
    shift: i32,
    line: i32,
}

var<immediate> c: Constants;
// The exemplar's features, then the lookup table.
@group(0) @binding(0) var<storage, read> exemplar: array<u32>;
// The target's features, then its links.
@group(0) @binding(1) var<storage, read> goal: array<u32>;
// For each pixel its offset into the exemplar, and the colour there.
@group(0) @binding(2) var<storage, read> before: array<vec2<u32>>;
@group(0) @binding(3) var<storage, read_write> after: array<vec2<u32>>;

var<private> here: vec2<i32>;
var<private> corner: vec2<i32>;
var<private> forward: vec2<i32>;
var<private> links: u32;
var<private> around: array<u32, 8>;
var<private> best: u32;
var<private> best_cost: u32;

fn hash(seed: u32, counter: u32) -> u32 {
    var x = (counter * 0x9e3779b9u) ^ seed;
    x = (x ^ (x >> 16u)) * 0x85ebca6bu;
    x = (x ^ (x >> 13u)) * 0xc2b2ae35u;
    return x ^ (x >> 16u);
}

fn pack(p: vec2<i32>) -> u32 {
    return u32(p.x) | (u32(p.y) << 16u);
}

fn unpack(position: u32) -> vec2<i32> {
    return vec2(i32(position & 0xffffu), i32(position >> 16u));
}

fn bytes(word: u32) -> vec4<i32> {
    return vec4<i32>((vec4(word) >> vec4(0u, 8u, 16u, 24u)) & vec4(0xffu));
}

fn exemplar_index(p: vec2<i32>) -> i32 {
    return ((p.y + c.radius) * (c.exemplar_width + 2 * c.radius) + p.x + c.radius) * c.words;
}

fn goal_index(p: vec2<i32>) -> i32 {
    return ((p.y - c.top + c.radius) * (c.width + 2 * c.radius) + p.x + c.radius) * c.words;
}

fn held(p: vec2<i32>) -> vec2<i32> {
    return clamp(p, vec2(0, c.top), vec2(c.width - 1, c.top + c.height - 1));
}

fn pixel_index(p: vec2<i32>) -> i32 {
    return (p.y - c.top) * c.width + p.x;
}

fn behind(step: vec2<i32>) -> bool {
    return step.x * forward.x + step.y * forward.y < 0;
}

// This pass's result on the earlier lines of this tile; the previous pass's elsewhere.
fn state(step: vec2<i32>) -> vec2<u32> {
    let p = here + step;
    let inside = held(p);
    if behind(step) && all(p == inside) && all(p >= corner) && all(p < corner + TILE) {
        return after[pixel_index(p)];
    }
    return before[pixel_index(inside)];
}

fn difference(source: vec2<i32>) -> u32 {
    var sum = 0u;
    for (var dy = -c.radius; dy <= c.radius; dy++) {
        for (var dx = -c.radius; dx <= c.radius; dx++) {
            let step = vec2(dx, dy);
            let e = exemplar_index(source + step);
            let g = goal_index(here + step);
            var d = bytes(exemplar[e]) - bytes(goal[g] | state(step).y);
            d.w = select(0, i32(c.label_step), d.w != 0);
            let in_kernel = behind(step) || (dx == 0 && dy == 0);
            sum += u32(dot(d, d)) * select(c.prior_weight, c.kernel_weight, in_kernel);
            for (var word = 1; word < c.words; word++) {
                d = bytes(exemplar[e + word]) - bytes(goal[g + word]);
                sum += u32(dot(d, d)) * c.guide_weight;
            }
        }
    }
    return sum;
}

fn consider(offset: u32) {
    let source = unpack(pack(here) + offset);
    if source.x >= c.exemplar_width || source.y >= c.exemplar_height {
        return;
    }
    if exemplar[exemplar_index(source)] >> 24u != goal[goal_index(here)] >> 24u {
        return;
    }
    var same = 0u;
    for (var i = 0u; i < 8u; i++) {
        same |= u32(around[i] == offset) << i;
    }
    if (same & (links >> 8u)) != 0u {
        return;
    }
    let seams = countOneBits(links & ~same & 0xffu);
    let cost = min(difference(source) >> 3u, 13000000u) * (64u + c.cohesion * seams);
    if cost < best_cost {
        best = offset;
        best_cost = cost;
    }
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) tile: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    corner = (vec2<i32>(tile.xy) + vec2(0, (c.top + c.shift) / TILE)) * TILE - c.shift;
    let sign = select(1, -1, c.direction >= 2u);
    let line = select(c.line, TILE - 1 - c.line, sign < 0);
    let by_rows = (c.direction & 1u) == 0u;
    forward = select(vec2(sign, 0), vec2(0, sign), by_rows);
    here = corner + select(vec2(line, i32(lane)), vec2(i32(lane), line), by_rows);
    if any(here != held(here)) {
        return;
    }
    links = goal[c.links_start + u32(pixel_index(here))];
    for (var i = 0; i < 8; i++) {
        let cell = i + i32(i >= 4);
        around[i] = state(vec2(cell % 3 - 1, cell / 3 - 1)).x;
    }
    let own = state(vec2(0)).x;
    let position = pack(here);
    let noise = hash(c.seed, position);
    best = own;
    best_cost = 0xffffffffu;

    // Gathering the distinct candidates first keeps the lanes together in the costly loop.
    var candidates: array<u32, 14>;
    candidates[0] = own;
    var count = 1u;
    for (var i = 0u; i < 8u; i++) {
        var wanted = ((links >> i) & 1u) != 0u;
        for (var j = 0u; j < count; j++) {
            wanted = wanted && candidates[j] != around[i];
        }
        if wanted {
            candidates[count] = around[i];
            count++;
        }
    }
    for (var i = 0u; i < c.lookups; i++) {
        let slot = (links >> 16u) * SLOTS + (noise >> (5u * i)) % SLOTS;
        candidates[count] = exemplar[c.table_start + slot] - position;
        count++;
    }
    if noise >> 24u < c.random_below {
        let size = vec2(u32(c.exemplar_width), u32(c.exemplar_height));
        let anywhere = (vec2<u32>(unpack(hash(noise, 1u))) * size) >> vec2(16u);
        candidates[count] = pack(vec2<i32>(anywhere)) - position;
        count++;
    }
    for (var i = 0u; i < count; i++) {
        consider(candidates[i]);
    }
    let source = unpack(position + best);
    after[pixel_index(here)] = vec2(best, exemplar[exemplar_index(source)] & 0xffffffu);
}
