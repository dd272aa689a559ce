//! Counter-based random numbers: a value depends on its seed and counter alone, so results do
//! not depend on the order of evaluation. The shaders repeat [`hash`] bit for bit.

/// Returns a well-mixed 32-bit value for `counter` in the stream `seed`.
#[inline(always)]
pub fn hash(seed: u32, counter: u32) -> u32 {
    let mut x = counter.wrapping_mul(0x9e37_79b9) ^ seed;
    x = (x ^ (x >> 16)).wrapping_mul(0x85eb_ca6b);
    x = (x ^ (x >> 13)).wrapping_mul(0xc2b2_ae35);
    x ^ (x >> 16)
}

/// A sequence of random numbers that follows from a seed and a stream number alone.
#[derive(Clone, Debug)]
pub struct Stream {
    seed: u32,
    counter: u32,
}

impl Stream {
    /// Starts a sequence of random numbers. Each value of `stream` gives another sequence for the
    /// same `seed`.
    pub fn new(seed: u32, stream: u32) -> Self {
        Self { seed: hash(seed, stream), counter: 0 }
    }

    /// Returns the stream's next 32 random bits.
    pub fn bits(&mut self) -> u32 {
        self.counter = self.counter.wrapping_add(1);
        hash(self.seed, self.counter)
    }

    /// Returns a uniform value from `low` up to `high`.
    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * (self.bits() >> 8) as f32 / (1 << 24) as f32
    }

    /// Returns true with the given probability.
    pub fn chance(&mut self, probability: f32) -> bool {
        self.between(0.0, 1.0) < probability
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_uniform() {
        let mut stream = Stream::new(0, 0);
        let mut counts = [0; 10];
        for _ in 0..100_000 {
            counts[stream.between(0.0, 10.0) as usize] += 1;
        }
        assert!(counts.iter().all(|n| (9_600..10_400).contains(n)), "{counts:?}");
    }
}
