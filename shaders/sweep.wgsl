// One line of every tile in one pass of texture transfer: a thread for each pixel.
// The CPU twin is crates/paint/src/transfer/sweep/cpu.rs; sweep/reference.rs says what both compute.

const TILE: i32 = 64;
const SLOTS: u32 = 32u;
// Of the tonal cost.
const BORDER: i32 = 8;
const UNUSABLE: i32 = 255;
const UNIT: u32 = 1024u;

struct Constants {
    exemplar_width: i32,
    exemplar_height: i32,
    // The buffers hold `height` rows of the target, starting at row `top`.
    width: i32,
    height: i32,
    top: i32,
    words: i32,
    radius: i32,
    border: i32,
    table_start: u32,
    links_start: u32,
    // 0 for a picture on its own.
    past_start: u32,
    kernel_weight: u32,
    // The tonal cost has its floor and its tones' weight in these two.
    prior_weight: u32,
    guide_weight: u32,
    label_step: u32,
    // In bytes; 0 for the guided cost.
    tones_start: i32,
    traits_start: i32,
    cohesion: u32,
    hold: u32,
    steady: u32,
    rest: u32,
    lookups: u32,
    lookup_below: u32,
    random_below: u32,
    seed: u32,
    direction: u32,
    shift: i32,
    line: i32,
}

var<immediate> c: Constants;
// The exemplar's features, then the lookup table.
@group(0) @binding(0) var<storage, read> exemplar: array<u32>;
// The target's features, then its links, then its states as they were carried from the last frame.
@group(0) @binding(1) var<storage, read> goal: array<u32>;
// For each pixel its offset into the exemplar, and the colour there.
@group(0) @binding(2) var<storage, read> before: array<vec2<u32>>;
@group(0) @binding(3) var<storage, read_write> after: array<vec2<u32>>;

var<private> here: vec2<i32>;
var<private> corner: vec2<i32>;
var<private> forward: vec2<i32>;
var<private> links: u32;
var<private> around: array<u32, 8>;
var<private> past: vec2<u32>;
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
    return ((p.y - c.top + c.border) * (c.width + 2 * c.border) + p.x + c.border) * c.words;
}

fn squares(a: u32, b: u32) -> u32 {
    let d = bytes(a) - bytes(b);
    return u32(dot(d, d));
}

fn exemplar_byte(index: i32) -> i32 {
    return i32((exemplar[index >> 2u] >> (8u * u32(index & 3))) & 0xffu);
}

fn colour(source: vec2<i32>) -> u32 {
    if c.tones_start == 0 {
        return exemplar[exemplar_index(source)] & 0xffffffu;
    }
    let p = source + BORDER;
    return u32(exemplar_byte(p.y * (c.exemplar_width + 2 * BORDER) + p.x));
}

fn halved_index(plane: i32, p: vec2<i32>) -> i32 {
    return (plane * ((c.exemplar_height + 1) / 2) + p.y / 2) * ((c.exemplar_width + 1) / 2) + p.x / 2;
}

// The exemplar's mean over a box of the size that this pixel has.
fn tone(source: vec2<i32>) -> i32 {
    let size = bytes(goal[goal_index(here)]).y;
    return exemplar_byte(c.tones_start + halved_index(size, source));
}

fn offers(source: vec2<i32>) -> bool {
    if source.x >= c.exemplar_width || source.y >= c.exemplar_height {
        return false;
    }
    if c.tones_start == 0 {
        return exemplar[exemplar_index(source)] >> 24u == goal[goal_index(here)] >> 24u;
    }
    return tone(source) != UNUSABLE;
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

fn guided(source: vec2<i32>) -> u32 {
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
                sum += squares(exemplar[e + word], goal[g + word]) * c.guide_weight;
            }
        }
    }
    return sum;
}

fn tonal(source: vec2<i32>) -> u32 {
    var sum = i32(state(vec2(0)).y) - i32(colour(source));
    var squared = u32(sum * sum);
    for (var back = 1; back <= c.radius; back++) {
        for (var aside = -c.radius; aside <= c.radius; aside++) {
            let step = aside * forward.yx - back * forward;
            let d = i32(state(step).y) - i32(colour(source + step));
            sum += d;
            squared += u32(d * d);
        }
    }
    let count = u32(c.radius * (2 * c.radius + 1) + 1);
    let g = goal_index(here);
    var point = squares(u32(tone(source)), goal[g] & 0xffu);
    if c.words > 1 {
        point += squares(exemplar[c.traits_start + halved_index(0, source)], goal[g + 1]);
    }
    return c.prior_weight + c.guide_weight * point + (squared - u32(sum * sum) / count) * (UNIT / count);
}

fn consider(offset: u32) {
    let source = unpack(pack(here) + offset);
    if !offers(source) {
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
    var difference: u32;
    if c.tones_start == 0 {
        difference = guided(source);
    } else {
        difference = tonal(source);
    }
    let confidence = past.y >> 24u;
    difference += ((confidence * squares(colour(source), past.y & 0xffffffu)) >> 8u) * c.steady;
    let hold = select((confidence * c.hold) >> 8u, 0u, offset == past.x);
    let cost = min(difference >> 3u, 9000000u) * (64u + c.cohesion * seams + hold);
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
    past = vec2(own, 0u);
    if c.past_start != 0u {
        let at = c.past_start + 2u * u32(pixel_index(here));
        past = vec2(goal[at], goal[at + 1u]);
    }
    if past.y >> 24u >= c.rest && hash(c.seed, ~pack((here + c.shift) / TILE)) % 4u != 0u {
        after[pixel_index(here)] = state(vec2(0));
        return;
    }
    best = own;
    best_cost = 0xffffffffu;

    // Gathering the distinct candidates first keeps the lanes together in the costly loop.
    var candidates: array<u32, 15>;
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
    if past.x != own {
        candidates[count] = past.x;
        count++;
    }
    let lookups = select(0u, c.lookups, ((noise >> 16u) & 0xffu) < c.lookup_below);
    for (var i = 0u; i < lookups; i++) {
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
    after[pixel_index(here)] = vec2(best, colour(source));
}
