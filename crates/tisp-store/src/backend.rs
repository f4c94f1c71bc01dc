//! The choice of instruction set, made once at run time.
#![allow(unsafe_code)]

use std::sync::LazyLock;

/// The instructions that searches use. Every back end gives the same answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// Safe code for any processor.
    Portable,
    /// 256-bit vectors.
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
}

impl Backend {
    /// The fastest back end that this processor has.
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
            return Self::Avx2(Avx2(()));
        }
        Self::Portable
    }

    /// Runs `work`, compiling whatever is inlined into it for this back end.
    ///
    /// Outside of this the stores work the same, but each vector operation costs a call.
    #[inline(always)]
    pub fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx2(_) = self {
            #[inline]
            #[target_feature(enable = "avx2,popcnt")]
            fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: this variant exists only where both features were detected.
            return unsafe { with_avx2(work) };
        }
        work()
    }

    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
        }
    }
}

impl Default for Backend {
    /// The best one, unless the environment variable `TISP_NO_SIMD` is set to other than `0`.
    fn default() -> Self {
        static CHOSEN: LazyLock<Backend> =
            LazyLock::new(|| match std::env::var_os("TISP_NO_SIMD") {
                Some(value) if !value.is_empty() && value != "0" => Backend::Portable,
                _ => Backend::best(),
            });
        *CHOSEN
    }
}

/// Proof that the processor has AVX2 and POPCNT: only [`Backend::best`] makes one.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx2(());

/// Asks for the cache line that holds `place`. It changes nothing but timing.
#[inline(always)]
pub(crate) fn prefetch<T>(place: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch reads nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(place).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}
