//! Euclid's algorithm.

/// The greatest common divisor. That of 0 and `b` is `b`.
#[inline]
pub fn gcd<T: Copy + Default + PartialEq + std::ops::Rem<Output = T>>(mut a: T, mut b: T) -> T {
    while b != T::default() {
        (a, b) = (b, a % b);
    }
    a
}
