//! Seeded random numbers that are the same on every platform.

use rand::{Rng as _, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) type Rng = Xoshiro256PlusPlus;

/// Folds `value` into `hash` so that every input bit reaches every output bit.
pub(crate) fn mix(hash: u64, value: u64) -> u64 {
    let product = u128::from(hash ^ value ^ 0x2545_f491_4f6c_dd1d) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).wrapping_add(hash.rotate_left(23))
}

/// The generator numbered `stream` under `seed`.
pub(crate) fn stream(seed: u64, stream: u64) -> Rng {
    Rng::seed_from_u64(mix(mix(0, seed), stream))
}

/// A number in `0..bound`. One multiplication; the bias is far below anything a search can feel.
#[inline(always)]
pub(crate) fn below(rng: &mut Rng, bound: usize) -> usize {
    ((u128::from(rng.next_u64()) * bound as u128) >> 64) as usize
}

/// A number strictly between 0 and 1.
#[inline(always)]
pub(crate) fn unit(rng: &mut Rng) -> f32 {
    ((rng.next_u64() >> 41) as f32 + 0.5) / (1 << 23) as f32
}
