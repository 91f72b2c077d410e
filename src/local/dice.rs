//! The random bits of one move, drawn at once and spent a few at a time.

use rand::Rng as _;

use crate::random::Rng;

pub(super) struct Dice {
    places: u64,
    coins: u64,
}

impl Dice {
    #[inline(always)]
    pub fn new(rng: &mut Rng) -> Self {
        Self { places: rng.next_u64(), coins: rng.next_u64() }
    }

    /// A number below `bound`. Good for two calls.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        self.places = self.places.rotate_left(32);
        ((u64::from(self.places as u32) * bound as u64) >> 32) as usize
    }

    #[inline(always)]
    pub fn bits(&mut self, count: u32) -> usize {
        let bits = self.coins & ((1 << count) - 1);
        self.coins >>= count;
        bits as usize
    }

    #[inline(always)]
    pub fn coin(&mut self) -> bool {
        self.bits(1) == 1
    }

    /// An exponential draw, to a few percent: a float's bits are nearly its logarithm.
    #[inline(always)]
    pub fn exponential(&mut self) -> f32 {
        let uniform = (self.bits(30) + 1) as f32;
        (((1u32 << 30) as f32).to_bits() - uniform.to_bits()) as f32
            * (std::f32::consts::LN_2 / (1 << 23) as f32)
    }
}
