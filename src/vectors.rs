//! Lets the compiler use wider vectors where the processor has them. The operations and their order
//! stay the same, and so do the results.

/// Runs `task`, which must be inlined with all that it calls to gain from this.
#[inline(always)]
pub(crate) fn widely<T>(task: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(task: impl FnOnce() -> T) -> T {
            task()
        }
        // SAFETY: the processor has just been found to have AVX2.
        return unsafe { with_avx2(task) };
    }
    task()
}

/// An array that the compiler can make with vector instructions.
#[inline(always)]
pub(crate) fn lanes<const N: usize>(lane: impl Fn(usize) -> f64) -> [f64; N] {
    let mut lanes = [0.0; N];
    for (index, value) in lanes.iter_mut().enumerate() {
        *value = lane(index);
    }
    lanes
}

/// The greater of two numbers, as one instruction. Neither may be NaN.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7])) + rest
}

/// The point `reach` of the way from `from` to `to`.
pub(crate) fn towards(from: &[f64], to: &[f64], reach: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| from + reach * (to - from)).collect()
}
