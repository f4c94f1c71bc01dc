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
        /// Kept apart, so that the caller stays small.
        #[cfg_attr(target_arch = "x86_64", cold, inline(never))]
        fn portably<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        match self {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this variant exists only where both features were detected.
            Self::Avx2(_) => unsafe { with_avx2(work) },
            Self::Portable => portably(work),
        }
    }

    /// The same for `work` that is too large to compile twice, and so runs only on the best back
    /// end of the architecture. It gets that as a constant. Says whether it ran.
    #[inline(always)]
    pub fn enable_if_best(self, work: impl FnOnce(Self)) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Self::Avx2(proof) => unsafe {
                with_avx2(
                    #[inline(always)]
                    || work(Self::Avx2(proof)),
                );
            },
            Self::Portable if cfg!(target_arch = "x86_64") => return false,
            Self::Portable => work(Self::Portable),
        }
        true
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

#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Proof that the processor has AVX2 and POPCNT: only [`Backend::best`] makes one.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx2(());

/// Calls a function of the `avx2` or the `portable` module that is in scope, as `$backend` says. Those
/// of `avx2` must need nothing but AVX2 and POPCNT to be safe.
macro_rules! dispatch {
    ($backend:expr, $function:ident($($argument:expr),*)) => {
        match $backend {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this variant exists only where both features were detected.
            Backend::Avx2(_) => unsafe { avx2::$function($($argument),*) },
            Backend::Portable => portable::$function($($argument),*),
        }
    };
}
pub(crate) use dispatch;

/// The cache that a prefetch fills.
#[derive(Clone, Copy)]
pub(crate) enum Cache {
    First,
    /// It can wait for more lines at once, which counts when they come from main memory.
    Second,
}

/// Asks for the cache line that holds `place`. It changes nothing but timing.
#[inline(always)]
pub(crate) fn prefetch<T>(place: &T) {
    prefetch_into(Cache::First, place);
}

/// The same for a chosen `cache`.
#[inline(always)]
pub(crate) fn prefetch_into<T>(cache: Cache, place: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch reads nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        let address = std::ptr::from_ref(place).cast();
        match cache {
            Cache::First => _mm_prefetch::<_MM_HINT_T0>(address),
            Cache::Second => _mm_prefetch::<_MM_HINT_T1>(address),
        }
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: every 64-bit Arm processor has this instruction, which reads and writes nothing.
    unsafe {
        use std::arch::asm;
        let address = std::ptr::from_ref(place);
        match cache {
            Cache::First => {
                asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly))
            }
            Cache::Second => {
                asm!("prfm pldl2keep, [{}]", in(reg) address, options(nostack, readonly))
            }
        }
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = (cache, place);
}
