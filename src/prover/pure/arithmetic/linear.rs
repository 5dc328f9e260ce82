//! Linear forms with integer coefficients.

use std::ops::{Add, Mul};

use dashu_int::IBig;
use dashu_int::ops::{DivEuclid, Gcd, UnsignedAbs};
use num_bigint::BigInt;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// Sorted by variable, with no zero coefficient.
    pub terms: Vec<(usize, IBig)>,
    pub constant: IBig,
}

impl Linear {
    pub fn constant(constant: IBig) -> Linear {
        Linear { terms: vec![], constant }
    }

    pub fn variable(variable: usize) -> Linear {
        Linear { terms: vec![(variable, IBig::ONE)], constant: IBig::ZERO }
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn coefficient(&self, variable: usize) -> Option<&IBig> {
        coefficient(&self.terms, variable)
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: &IBig, other: &Linear) -> Linear {
        Linear {
            terms: combine(&self.terms, factor, &other.terms),
            constant: &self.constant + factor * &other.constant,
        }
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.plus(&IBig::NEG_ONE, other)
    }

    pub fn scaled(&self, factor: &IBig) -> Linear {
        Linear::default().plus(factor, self)
    }

    pub fn negated(&self) -> Linear {
        self.scaled(&IBig::NEG_ONE)
    }

    pub fn shifted(mut self, by: impl Into<IBig>) -> Linear {
        self.constant += by.into();
        self
    }

    /// The form with coprime coefficients that is at most zero exactly when this one is, and
    /// whether the two are also zero together.
    pub fn tightened(mut self) -> (Linear, bool) {
        let mut magnitudes = self.terms.iter().map(|(_, factor)| factor.unsigned_abs());
        let Some(first) = magnitudes.next() else { return (self, true) };
        let divisor = IBig::from(magnitudes.fold(first, |divisor, next| divisor.gcd(next)));
        if divisor.is_one() {
            return (self, true);
        }
        let exact = (&self.constant % &divisor).is_zero();
        self.terms.iter_mut().for_each(|(_, factor)| *factor /= &divisor);
        self.constant = -(-self.constant).div_euclid(divisor);
        (self, exact)
    }
}

pub fn coefficient<N>(terms: &[(usize, N)], variable: usize) -> Option<&N> {
    terms.binary_search_by_key(&variable, |term| term.0).ok().map(|at| &terms[at].1)
}

/// `left + factor * right`, for sorted sparse vectors.
pub fn combine<N>(left: &[(usize, N)], factor: &N, right: &[(usize, N)]) -> Vec<(usize, N)>
where
    N: Clone + Default + PartialEq,
    for<'n> &'n N: Add<Output = N> + Mul<Output = N>,
{
    let mut sum = Vec::with_capacity(left.len() + right.len());
    let mut left = left.iter().peekable();
    for (variable, value) in right {
        while let Some(earlier) = left.next_if(|term| term.0 < *variable) {
            sum.push(earlier.clone());
        }
        let mut value = factor * value;
        if let Some((_, same)) = left.next_if(|term| term.0 == *variable) {
            value = same + &value;
        }
        if value != N::default() {
            sum.push((*variable, value));
        }
    }
    sum.extend(left.cloned());
    sum
}

/// The solver computes with `IBig`, which keeps machine integers off the heap.
pub fn from_literal(value: &BigInt) -> IBig {
    i128::try_from(value)
        .map_or_else(|_| IBig::from_le_bytes(&value.to_signed_bytes_le()), IBig::from)
}

pub fn to_literal(value: &IBig) -> BigInt {
    i128::try_from(value)
        .map_or_else(|_| BigInt::from_signed_bytes_le(&value.to_le_bytes()), BigInt::from)
}
