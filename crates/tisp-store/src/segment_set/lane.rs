//! Offsets within a block, in the narrowest integer that holds them.

/// An offset from a block's first tick. It is biased by `MIN`, since AVX2 only compares signed.
pub trait Lane: bytemuck::Pod + Ord + Into<i64> {
    const MIN: Self;
    /// Fills the unused lanes. No segment can start there.
    const MAX: Self;

    fn from_offset(ticks: u64) -> Self;

    #[inline(always)]
    fn offset(self) -> u64 {
        self.into().wrapping_sub(Self::MIN.into()).cast_unsigned()
    }
}

macro_rules! impl_lane {
    ($($integer:ty),*) => {$(
        impl Lane for $integer {
            const MIN: Self = <$integer>::MIN;
            const MAX: Self = <$integer>::MAX;

            #[inline(always)]
            fn from_offset(ticks: u64) -> Self {
                ticks as Self ^ <$integer>::MIN
            }
        }
    )*};
}
impl_lane!(i16, i32, i64);

/// Evaluates `$body` with `$lane` as the lane type of a block that spans `$ticks`.
macro_rules! with_lane {
    ($ticks:expr, $lane:ident => $body:expr) => {{
        let ticks: u64 = $ticks;
        if ticks <= u16::MAX.into() {
            type $lane = i16;
            $body
        } else if ticks <= u32::MAX.into() {
            type $lane = i32;
            $body
        } else {
            type $lane = i64;
            $body
        }
    }};
}
pub(super) use with_lane;
