//! Vector instructions, chosen at run time.

/// Runs `work`, compiled for AVX2 if the processor has it. The baseline of x86-64 cannot compare
/// 64-bit numbers side by side. Only what is inlined into `work` gains.
#[inline(always)]
pub(crate) fn simd_dispatch<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has the feature.
        return unsafe { with_avx2(work) };
    }
    work()
}
