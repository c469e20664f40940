//! As many single-precision numbers as the processor works on at once, with ordinary arithmetic.
//!
//! Everything that uses them must be `#[inline(always)]`, and not a closure, or it is built without AVX2.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2};
use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

/// No processor has more.
pub const MOST_LANES: usize = 16;
/// Adding this to a number leaves the nearest whole number in the last bits.
const ROUNDER: f32 = 1.5 * (1 << 23) as f32;

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(S, S::f32s);

/// Lanes, or one number for all of them.
pub trait Operand<S: Simd>: Copy {
    fn spread(self, simd: S) -> S::f32s;
}

impl<S: Simd> Operand<S> for f32 {
    #[inline(always)]
    fn spread(self, simd: S) -> S::f32s {
        simd.splat_f32s(self)
    }
}

impl<S: Simd> Operand<S> for Lanes<S> {
    #[inline(always)]
    fn spread(self, _: S) -> S::f32s {
        self.1
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd, T: Operand<S>> $name<T> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.spread(self.0)))
            }
        }
    };
}

operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);
operator!(Div, div, div_f32s);

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn all(simd: S, value: f32) -> Self {
        Self(simd, simd.splat_f32s(value))
    }

    /// Another number in as many lanes.
    #[inline(always)]
    pub fn like(self, value: f32) -> Self {
        Self::all(self.0, value)
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[f32], start: usize) -> Self {
        Self(simd, S::as_simd_f32s(&values[start..start + S::F32_LANES]).0[0])
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f32], start: usize) {
        S::as_mut_simd_f32s(&mut values[start..start + S::F32_LANES]).0[0] = self.1;
    }

    #[inline(always)]
    pub fn each(self) -> [f32; MOST_LANES] {
        let mut values = [0.0; MOST_LANES];
        self.store(&mut values, 0);
        values
    }

    #[inline(always)]
    pub fn least(self) -> f32 {
        self.0.reduce_min_f32s(self.1)
    }

    /// `self × factor + term`
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<S>, term: impl Operand<S>) -> Self {
        Self(self.0, self.0.mul_add_e_f32s(self.1, factor.spread(self.0), term.spread(self.0)))
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<S>) -> Self {
        Self(self.0, self.0.min_f32s(self.1, other.spread(self.0)))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<S>) -> Self {
        Self(self.0, self.0.max_f32s(self.1, other.spread(self.0)))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, self.0.abs_f32s(self.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f32s(self.1))
    }

    /// To the nearest whole number, which must be under four million.
    #[inline(always)]
    pub fn round(self) -> Self {
        self + ROUNDER - ROUNDER
    }

    /// `under` where this is under `limit`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_under(
        self,
        limit: impl Operand<S>,
        under: impl Operand<S>,
        otherwise: impl Operand<S>,
    ) -> Self {
        let simd = self.0;
        let mask = simd.less_than_f32s(self.1, limit.spread(simd));
        Self(simd, simd.select_f32s(mask, under.spread(simd), otherwise.spread(simd)))
    }

    /// The natural logarithm of a positive number, as the power of two and a series for the rest.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let simd = self.0;
        let root = simd.splat_u32s(FRAC_1_SQRT_2.to_bits());
        let one = simd.splat_u32s(1f32.to_bits());
        let bits = simd.add_u32s(simd.transmute_u32s_f32s(self.1), simd.sub_u32s(one, root));
        let exponent = simd.wrapping_dyn_shr_u32s(bits, simd.splat_u32s(23));
        let power =
            self.of_bits(simd.or_u32s(exponent, simd.splat_u32s(ROUNDER.to_bits()))) - (ROUNDER + 127.0);
        let rest = self.of_bits(simd.add_u32s(simd.and_u32s(bits, simd.splat_u32s((1 << 23) - 1)), root));
        let t = (rest - 1.0) / (rest + 1.0);
        let square = t * t;
        let series = square.mul_add(2.0 / 7.0, 2.0 / 5.0).mul_add(square, 2.0 / 3.0).mul_add(square, 2.0);
        power.mul_add(LN_2, series * t)
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        let simd = self.0;
        let x = self.max(-80.0).min(80.0);
        let power = (x * (1.0 / LN_2)).round();
        let rest = power.mul_add(-LN_2, x);
        let series =
            rest.mul_add(1.0 / 720.0, 1.0 / 120.0).mul_add(rest, 1.0 / 24.0).mul_add(rest, 1.0 / 6.0);
        let exponent = simd.transmute_u32s_f32s((power + (ROUNDER + 127.0)).1);
        series.mul_add(rest, 0.5).mul_add(rest, 1.0).mul_add(rest, 1.0)
            * self.of_bits(simd.wrapping_dyn_shl_u32s(exponent, simd.splat_u32s(23)))
    }

    #[inline(always)]
    fn of_bits(self, bits: S::u32s) -> Self {
        Self(self.0, self.0.transmute_f32s_u32s(bits))
    }
}
