// Paints one line of every tile in one pass of texture transfer, with a thread for each pixel.
// The CPU twin is crates/paint/src/transfer/sweep/cpu.rs, and sweep/reference.rs defines what both
// compute. Constants and functions have the same names here as in that crate.

// The side of a tile in pixels.
const TILE: i32 = 64;
// The number of exemplar positions in each bucket of the lookup table.
const BUCKET_SIZE: u32 = 32u;
// Each lookup chooses its place in the bucket with this many bits of the pixel's random number.
const LOOKUP_BITS: u32 = 5u;
// In one tile of this many, no pixel is frozen.
const THAW_ONE_IN: u32 = 4u;
// An eighth of a difference is capped at this, which keeps the cost within 32 bits.
const MAX_DIFFERENCE: u32 = 9000000u;
// For the tonal cost: the width in pixels of the repeated edge around the exemplar's luma.
const LUMA_BORDER: i32 = 8;
// For the tonal cost: the tone that marks an exemplar pixel which must not be used.
const UNUSABLE_TONE: i32 = 255;
// For the tonal cost: the cost of a variance of 1 in the 7-bit luma.
const VARIANCE_COST: u32 = 1024u;

struct Constants {
    exemplar_width: i32,
    exemplar_height: i32,
    // The buffers hold `height` rows of the target, starting at row `top`.
    width: i32,
    height: i32,
    top: i32,
    // The number of words in a packed pixel.
    words: i32,
    // The radius of the neighbourhood that is compared, and the width of the target's border, in
    // pixels.
    radius: i32,
    border: i32,
    // The index of the lookup table in `exemplar`, and of the links in `target_data`.
    table_start: u32,
    links_start: u32,
    // The index of the advected matches in `target_data`, or 0 if there are none.
    advected_start: u32,
    // For the guided cost: the weight of colours and labels in the T-kernel.
    kernel_weight: u32,
    // For the guided cost: the weight of colours and labels outside the T-kernel. For the tonal
    // cost: the floor that is added to every difference.
    prior_weight: u32,
    // For the guided cost: the weight of the guides. For the tonal cost: the weight of tones and
    // descriptors.
    guide_weight: u32,
    // For the guided cost: the difference that two unequal labels count as.
    label_step: u32,
    // For the tonal cost: the byte of `exemplar` at which the tones start. The value 0 selects the
    // guided cost.
    tones_start: i32,
    // For the tonal cost: the word of `exemplar` at which the descriptors start.
    descriptors_start: i32,
    // The fields from here to `shift` are those of `Pass`, which describes them.
    cohesion: u32,
    switch_penalty: u32,
    temporal_weight: u32,
    freeze_confidence: u32,
    lookups: u32,
    lookup_chance: u32,
    random_chance: u32,
    seed: u32,
    direction: u32,
    shift: i32,
    // The line of every tile that this dispatch paints, counted in the direction of the pass.
    line: i32,
}

var<immediate> c: Constants;
// The exemplar's features, then the lookup table.
@group(0) @binding(0) var<storage, read> exemplar: array<u32>;
// The target's features, then its links, then the matches that were advected from the previous
// frame.
@group(0) @binding(1) var<storage, read> target_data: array<u32>;
// The matches before and after this pass. Each is an offset into the exemplar, and the colour
// there.
@group(0) @binding(2) var<storage, read> before: array<vec2<u32>>;
@group(0) @binding(3) var<storage, read_write> after: array<vec2<u32>>;

// The x and y of this thread's pixel.
var<private> here: vec2<i32>;
// The upper left pixel of its tile.
var<private> corner: vec2<i32>;
// The step from one line of the pass to the next.
var<private> forward: vec2<i32>;
// Bits 0–7 mark the neighbours that are joined to the pixel, bits 8–15 mark those across a cut, and
// bits 16–31 give its bucket.
var<private> links: u32;
var<private> neighbour_offsets: array<u32, 8>;
// The pixel's advected match, with its confidence in the top byte of the colour.
var<private> advected: vec2<u32>;
var<private> best_offset: u32;
var<private> best_cost: u32;

// Returns a random number for a seed and a counter, as `terrane_base::random::hash` does.
fn hash(seed: u32, counter: u32) -> u32 {
    var x = (counter * 0x9e3779b9u) ^ seed;
    x = (x ^ (x >> 16u)) * 0x85ebca6bu;
    x = (x ^ (x >> 13u)) * 0xc2b2ae35u;
    return x ^ (x >> 16u);
}

// Packs a position into one word, with x in the low 16 bits and y in the high 16.
fn pack(p: vec2<i32>) -> u32 {
    return u32(p.x) | (u32(p.y) << 16u);
}

fn unpack(position: u32) -> vec2<i32> {
    return vec2(i32(position & 0xffffu), i32(position >> 16u));
}

// Splits a word into its four bytes, lowest first.
fn bytes(word: u32) -> vec4<i32> {
    return vec4<i32>((vec4(word) >> vec4(0u, 8u, 16u, 24u)) & vec4(0xffu));
}

// Returns the index in `exemplar` of a pixel's first word, for the guided cost.
fn exemplar_index(p: vec2<i32>) -> i32 {
    return ((p.y + c.radius) * (c.exemplar_width + 2 * c.radius) + p.x + c.radius) * c.words;
}

// Returns the index in `target_data` of a pixel's first word.
fn target_index(p: vec2<i32>) -> i32 {
    return ((p.y - c.top + c.border) * (c.width + 2 * c.border) + p.x + c.border) * c.words;
}

// Returns the sum of the squared differences between the four bytes of two words.
fn squared_distance(a: u32, b: u32) -> u32 {
    let d = bytes(a) - bytes(b);
    return u32(dot(d, d));
}

fn exemplar_byte(index: i32) -> i32 {
    return i32((exemplar[index >> 2u] >> (8u * u32(index & 3))) & 0xffu);
}

// Returns the exemplar's colour at `source` as the cost compares it.
fn colour(source: vec2<i32>) -> u32 {
    if c.tones_start == 0 {
        return exemplar[exemplar_index(source)] & 0xffffffu;
    }
    let p = source + LUMA_BORDER;
    return u32(exemplar_byte(p.y * (c.exemplar_width + 2 * LUMA_BORDER) + p.x));
}

// Returns the index of an exemplar pixel within a stack of planes of half the exemplar's size.
fn halved_index(plane: i32, p: vec2<i32>) -> i32 {
    return (plane * ((c.exemplar_height + 1) / 2) + p.y / 2) * ((c.exemplar_width + 1) / 2) + p.x / 2;
}

// Returns the exemplar's mean luma around `source`, over a box of the size that this thread's pixel
// has.
fn tone(source: vec2<i32>) -> i32 {
    let size = bytes(target_data[target_index(here)]).y;
    return exemplar_byte(c.tones_start + halved_index(size, source));
}

// Returns whether `source` lies in the exemplar and may paint this thread's pixel.
fn allows(source: vec2<i32>) -> bool {
    if source.x >= c.exemplar_width || source.y >= c.exemplar_height {
        return false;
    }
    if c.tones_start == 0 {
        return exemplar[exemplar_index(source)] >> 24u == target_data[target_index(here)] >> 24u;
    }
    return tone(source) != UNUSABLE_TONE;
}

// Returns the nearest pixel within the rows that the buffers hold.
fn clamp_to_slab(p: vec2<i32>) -> vec2<i32> {
    return clamp(p, vec2(0, c.top), vec2(c.width - 1, c.top + c.height - 1));
}

// Returns the index of a target pixel in `before` and `after`.
fn pixel_index(p: vec2<i32>) -> i32 {
    return (p.y - c.top) * c.width + p.x;
}

// Returns whether `step` leads to a line that this pass paints earlier.
fn is_behind(step: vec2<i32>) -> bool {
    return step.x * forward.x + step.y * forward.y < 0;
}

// Returns the match of the pixel that lies `step` away: this pass's result on the earlier lines of
// this tile, and the previous pass's elsewhere.
fn match_at(step: vec2<i32>) -> vec2<u32> {
    let p = here + step;
    let inside = clamp_to_slab(p);
    if is_behind(step) && all(p == inside) && all(p >= corner) && all(p < corner + TILE) {
        return after[pixel_index(p)];
    }
    return before[pixel_index(inside)];
}

// Returns the guided cost's difference between the neighbourhoods of `source` and this thread's
// pixel.
fn guided_difference(source: vec2<i32>) -> u32 {
    var sum = 0u;
    for (var dy = -c.radius; dy <= c.radius; dy++) {
        for (var dx = -c.radius; dx <= c.radius; dx++) {
            let step = vec2(dx, dy);
            let e = exemplar_index(source + step);
            let t = target_index(here + step);
            var d = bytes(exemplar[e]) - bytes(target_data[t] | match_at(step).y);
            d.w = select(0, i32(c.label_step), d.w != 0);
            let in_kernel = is_behind(step) || (dx == 0 && dy == 0);
            sum += u32(dot(d, d)) * select(c.prior_weight, c.kernel_weight, in_kernel);
            for (var word = 1; word < c.words; word++) {
                sum += squared_distance(exemplar[e + word], target_data[t + word]) * c.guide_weight;
            }
        }
    }
    return sum;
}

// Returns the tonal cost's difference between the neighbourhoods of `source` and this thread's
// pixel.
fn tonal_difference(source: vec2<i32>) -> u32 {
    var sum = i32(match_at(vec2(0)).y) - i32(colour(source));
    var squared = u32(sum * sum);
    for (var back = 1; back <= c.radius; back++) {
        for (var aside = -c.radius; aside <= c.radius; aside++) {
            let step = aside * forward.yx - back * forward;
            let d = i32(match_at(step).y) - i32(colour(source + step));
            sum += d;
            squared += u32(d * d);
        }
    }
    let count = u32(c.radius * (2 * c.radius + 1) + 1);
    let t = target_index(here);
    var mismatch = squared_distance(u32(tone(source)), target_data[t] & 0xffu);
    if c.words > 1 {
        mismatch += squared_distance(exemplar[c.descriptors_start + halved_index(0, source)], target_data[t + 1]);
    }
    return c.prior_weight + c.guide_weight * mismatch + (squared - u32(sum * sum) / count) * (VARIANCE_COST / count);
}

// Tries the candidate with this offset, and makes it the best if it is allowed and is the cheapest
// so far.
fn consider(offset: u32) {
    let source = unpack(pack(here) + offset);
    if !allows(source) {
        return;
    }
    var same = 0u;
    for (var i = 0u; i < 8u; i++) {
        same |= u32(neighbour_offsets[i] == offset) << i;
    }
    if (same & (links >> 8u)) != 0u {
        return;
    }
    let seams = countOneBits(links & ~same & 0xffu);
    var difference: u32;
    if c.tones_start == 0 {
        difference = guided_difference(source);
    } else {
        difference = tonal_difference(source);
    }
    let confidence = advected.y >> 24u;
    difference += ((confidence * squared_distance(colour(source), advected.y & 0xffffffu)) >> 8u) * c.temporal_weight;
    let switch_penalty = select((confidence * c.switch_penalty) >> 8u, 0u, offset == advected.x);
    let cost = min(difference >> 3u, MAX_DIFFERENCE) * (64u + c.cohesion * seams + switch_penalty);
    if cost < best_cost {
        best_offset = offset;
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
    if any(here != clamp_to_slab(here)) {
        return;
    }
    links = target_data[c.links_start + u32(pixel_index(here))];
    for (var i = 0; i < 8; i++) {
        let cell = i + i32(i >= 4);
        neighbour_offsets[i] = match_at(vec2(cell % 3 - 1, cell / 3 - 1)).x;
    }
    let own = match_at(vec2(0)).x;
    let position = pack(here);
    let noise = hash(c.seed, position);
    advected = vec2(own, 0u);
    if c.advected_start != 0u {
        let at = c.advected_start + 2u * u32(pixel_index(here));
        advected = vec2(target_data[at], target_data[at + 1u]);
    }
    if advected.y >> 24u >= c.freeze_confidence && hash(c.seed, ~pack((here + c.shift) / TILE)) % THAW_ONE_IN != 0u {
        after[pixel_index(here)] = match_at(vec2(0));
        return;
    }
    best_offset = own;
    best_cost = 0xffffffffu;

    // Gathering the distinct candidates first keeps the lanes together in the costly loop.
    var candidates: array<u32, 15>;
    candidates[0] = own;
    var count = 1u;
    for (var i = 0u; i < 8u; i++) {
        var is_new = ((links >> i) & 1u) != 0u;
        for (var j = 0u; j < count; j++) {
            is_new = is_new && candidates[j] != neighbour_offsets[i];
        }
        if is_new {
            candidates[count] = neighbour_offsets[i];
            count++;
        }
    }
    if advected.x != own {
        candidates[count] = advected.x;
        count++;
    }
    let lookups = select(0u, c.lookups, ((noise >> 16u) & 0xffu) < c.lookup_chance);
    for (var i = 0u; i < lookups; i++) {
        let slot = (links >> 16u) * BUCKET_SIZE + (noise >> (LOOKUP_BITS * i)) % BUCKET_SIZE;
        candidates[count] = exemplar[c.table_start + slot] - position;
        count++;
    }
    if noise >> 24u < c.random_chance {
        let size = vec2(u32(c.exemplar_width), u32(c.exemplar_height));
        let random_candidate = (vec2<u32>(unpack(hash(noise, 1u))) * size) >> vec2(16u);
        candidates[count] = pack(vec2<i32>(random_candidate)) - position;
        count++;
    }
    for (var i = 0u; i < count; i++) {
        consider(candidates[i]);
    }
    let source = unpack(position + best_offset);
    after[pixel_index(here)] = vec2(best_offset, colour(source));
}
