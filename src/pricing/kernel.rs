//! Rows of 16 values, in scalar code and for each vector instruction set.
//!
//! All versions do the same operations in the same order, without fused multiply-add, so their
//! results are the same to the last bit.

use serde::Serialize;

pub(super) const LANES: usize = 16;

/// The values of one row's states: `i32` or `f32`, as bits.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Row(pub [u32; LANES]);

impl Row {
    pub fn floats(&self) -> [f32; LANES] {
        self.0.map(f32::from_bits)
    }
}

/// The instructions that the passes over the automaton use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kernel {
    /// Plain Rust, for any processor.
    Scalar,
    /// 256-bit vectors on x86-64.
    Avx2,
    /// 512-bit vectors on x86-64.
    Avx512,
}

impl Kernel {
    /// Whether this processor can run it.
    pub fn is_available(self) -> bool {
        match self {
            Self::Scalar => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => is_x86_feature_detected!("avx512f"),
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        }
    }

    pub(crate) fn fastest() -> Self {
        [Self::Avx512, Self::Avx2].into_iter().find(|k| k.is_available()).unwrap_or(Self::Scalar)
    }

    pub(super) fn run<J: Routine>(self, routine: J) -> J::Output {
        assert!(self.is_available());
        match self {
            // SAFETY: the assertion above has just found the instruction set.
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => unsafe { x86::with_avx2(routine) },
            // SAFETY: likewise.
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => unsafe { x86::with_avx512(routine) },
            _ => routine.run::<Row>(),
        }
    }
}

/// Work that is written once for any [`Vector`].
pub(super) trait Routine {
    type Output;
    fn run<V: Vector>(self) -> Self::Output;
}

/// A [`Row`] in registers.
pub(super) trait Vector: Copy {
    fn load(row: &Row) -> Self;
    fn store(self) -> Row;
    fn add_ints(self, other: Self) -> Self;
    fn max_ints(self, other: Self) -> Self;
    fn add_floats(self, other: Self) -> Self;
    fn mul_floats(self, other: Self) -> Self;
    /// Lane `i` of the result is lane `from[i]`.
    fn permute(self, from: Self) -> Self;

    #[inline(always)]
    fn splat(bits: u32) -> Self {
        Self::load(&Row([bits; LANES]))
    }
}

macro_rules! lanewise {
    ($($name:ident: |$a:ident, $b:ident| $lane:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            Self(std::array::from_fn(|lane| {
                let ($a, $b) = (self.0[lane], other.0[lane]);
                $lane
            }))
        }
    )*};
}

impl Vector for Row {
    #[inline(always)]
    fn load(row: &Row) -> Self {
        *row
    }

    #[inline(always)]
    fn store(self) -> Row {
        self
    }

    lanewise! {
        add_ints: |a, b| a.wrapping_add(b);
        max_ints: |a, b| (a as i32).max(b as i32) as u32;
        add_floats: |a, b| (f32::from_bits(a) + f32::from_bits(b)).to_bits();
        mul_floats: |a, b| (f32::from_bits(a) * f32::from_bits(b)).to_bits();
    }

    #[inline(always)]
    fn permute(self, from: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[from.0[lane] as usize % LANES]))
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    //! The two vector types are private here, and only the two `with_` functions name them. So
    //! their methods run only where the instruction set is known to exist.

    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Routine, Row, Vector};

    #[target_feature(enable = "avx2")]
    pub fn with_avx2<J: Routine>(routine: J) -> J::Output {
        routine.run::<Avx2>()
    }

    #[target_feature(enable = "avx512f")]
    pub fn with_avx512<J: Routine>(routine: J) -> J::Output {
        routine.run::<Avx512>()
    }

    macro_rules! vector {
        ($type:ident($inner:ty); $($name:ident: |$a:pat_param, $b:pat_param| $body:expr;)*) => {
            #[derive(Clone, Copy)]
            struct $type($inner);

            impl Vector for $type {
                #[inline(always)]
                fn load(row: &Row) -> Self {
                    // SAFETY: both types are 64 bytes for which any bits are valid.
                    Self(unsafe { transmute::<Row, $inner>(*row) })
                }

                #[inline(always)]
                fn store(self) -> Row {
                    // SAFETY: as in `load`.
                    unsafe { transmute::<$inner, Row>(self.0) }
                }

                $(#[inline(always)]
                fn $name(self, other: Self) -> Self {
                    let ($a, $b) = (self.0, other.0);
                    // SAFETY: see the module's comment; these instructions touch no memory.
                    Self(unsafe { $body })
                })*
            }
        };
    }

    vector! {
        Avx512(__m512);
        add_ints: |a, b| _mm512_castsi512_ps(
            _mm512_add_epi32(_mm512_castps_si512(a), _mm512_castps_si512(b)));
        max_ints: |a, b| _mm512_castsi512_ps(
            _mm512_max_epi32(_mm512_castps_si512(a), _mm512_castps_si512(b)));
        add_floats: |a, b| _mm512_add_ps(a, b);
        mul_floats: |a, b| _mm512_mul_ps(a, b);
        permute: |a, from| _mm512_permutexvar_ps(_mm512_castps_si512(from), a);
    }

    macro_rules! on_ints {
        ($op:ident, $a:expr, $b:expr) => {
            _mm256_castsi256_ps($op(_mm256_castps_si256($a), _mm256_castps_si256($b)))
        };
    }

    /// Picks from each half by the low three bits, then between the halves by the fourth.
    macro_rules! pick {
        ($low:expr, $high:expr, $from:expr) => {{
            let from = _mm256_castps_si256($from);
            _mm256_blendv_ps(
                _mm256_permutevar8x32_ps($low, from),
                _mm256_permutevar8x32_ps($high, from),
                _mm256_castsi256_ps(_mm256_slli_epi32::<28>(from)),
            )
        }};
    }

    vector! {
        Avx2([__m256; 2]);
        add_ints: |[a, b], [c, d]|
            [on_ints!(_mm256_add_epi32, a, c), on_ints!(_mm256_add_epi32, b, d)];
        max_ints: |[a, b], [c, d]|
            [on_ints!(_mm256_max_epi32, a, c), on_ints!(_mm256_max_epi32, b, d)];
        add_floats: |[a, b], [c, d]| [_mm256_add_ps(a, c), _mm256_add_ps(b, d)];
        mul_floats: |[a, b], [c, d]| [_mm256_mul_ps(a, c), _mm256_mul_ps(b, d)];
        permute: |[a, b], [c, d]| [pick!(a, b, c), pick!(a, b, d)];
    }
}
