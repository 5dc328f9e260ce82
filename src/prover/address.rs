//! Addresses as a root and a linear count of bytes. This only guides the search: whatever it
//! suggests is then proved.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::pure::Facts;
use crate::logic::{Op, Term};

/// A sum of multiples of terms, and a constant.
#[derive(Clone, Debug, Default)]
pub struct Linear {
    pub parts: Vec<(Term, BigInt)>,
    pub constant: BigInt,
}

impl Linear {
    pub fn of(term: &Term) -> Linear {
        let mut sum = Linear::default();
        sum.add(term, &BigInt::one());
        sum
    }

    fn add(&mut self, term: &Term, factor: &BigInt) {
        if let Some(value) = term.as_int() {
            return self.constant += value * factor;
        }
        let length = |list: &Term| Term::app(Op::Length, [list.clone()]);
        match term.as_app() {
            Some((Op::Add, [a, b])) => [a, b].into_iter().for_each(|part| self.add(part, factor)),
            Some((Op::Sub, [a, b])) => {
                self.add(a, factor);
                self.add(b, &-factor);
            }
            Some((Op::Neg, [a])) => self.add(a, &-factor),
            Some((Op::Mul, [a, b])) => match (a.as_int(), b.as_int()) {
                (Some(by), _) => self.add(b, &(factor * by)),
                (_, Some(by)) => self.add(a, &(factor * by)),
                _ => self.add_part(term, factor.clone()),
            },
            Some((Op::Length, [list])) => match list.as_app() {
                Some((Op::Construct(_), [])) => {}
                Some((Op::Construct(_), [_, tail])) => {
                    self.constant += factor;
                    self.add(&length(tail), factor);
                }
                Some((Op::Append, halves)) => {
                    halves.iter().for_each(|half| self.add(&length(half), factor))
                }
                _ => self.add_part(term, factor.clone()),
            },
            _ => self.add_part(term, factor.clone()),
        }
    }

    fn add_part(&mut self, term: &Term, factor: BigInt) {
        match self.parts.iter_mut().find(|(part, _)| part == term) {
            Some((_, sum)) => *sum += factor,
            None => self.parts.push((term.clone(), factor)),
        }
        self.parts.retain(|(_, factor)| !factor.is_zero());
    }

    pub fn plus(mut self, other: &Linear, factor: i32) -> Linear {
        other.parts.iter().for_each(|(part, by)| self.add_part(part, by * factor));
        self.constant += &other.constant * factor;
        self
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        self.parts.is_empty().then_some(&self.constant)
    }

    pub fn is_zero(&self) -> bool {
        self.as_constant().is_some_and(BigInt::is_zero)
    }

    pub fn may_be_zero(&self) -> bool {
        let divisor = self.parts.iter().fold(BigInt::ZERO, |gcd, (_, factor)| gcd.gcd(factor));
        if divisor.is_zero() {
            self.constant.is_zero()
        } else {
            self.constant.is_multiple_of(&divisor)
        }
    }

    /// The whole multiples of `size` in it, and the rest.
    pub fn divided(&self, size: &BigInt) -> (Linear, Linear) {
        if size.is_zero() {
            return (Linear::default(), self.clone());
        }
        let (whole, rest): (Vec<_>, Vec<_>) =
            self.parts.iter().cloned().partition(|(_, factor)| factor.is_multiple_of(size));
        let parts = whole.into_iter().map(|(part, factor)| (part, factor / size)).collect();
        let (quotient, remainder) = self.constant.div_mod_floor(size);
        (Linear { parts, constant: quotient }, Linear { parts: rest, constant: remainder })
    }

    pub fn term(&self) -> Term {
        let constant = (!self.constant.is_zero()).then_some((None, &self.constant));
        let mut summands: Vec<(Option<&Term>, &BigInt)> =
            self.parts.iter().map(|(part, factor)| (Some(part), factor)).chain(constant).collect();
        summands.sort_by_key(|(_, factor)| factor.is_negative());
        let times = |part: Option<&Term>, factor: BigInt| match part {
            Some(part) if factor.is_one() => part.clone(),
            Some(part) => Term::app(Op::Mul, [Term::int(factor), part.clone()]),
            None => Term::int(factor),
        };
        let mut sum = None;
        for (part, factor) in summands {
            let op = if factor.is_negative() { Op::Sub } else { Op::Add };
            sum = Some(match sum {
                Some(sum) => Term::app(op, [sum, times(part, factor.abs())]),
                None => times(part, factor.clone()),
            });
        }
        sum.unwrap_or_else(|| Term::int(0))
    }
}

/// The term without its offsets, and their sum.
pub fn rooted(address: &Term) -> (Term, Linear) {
    let (mut root, mut bytes) = (address, Linear::default());
    while let Some((Op::Offset(_), [base, count])) = root.as_app() {
        bytes.add(count, &BigInt::one());
        root = base;
    }
    (root.clone(), bytes)
}

/// How often an address is followed through known equations, as in `p == a + i`.
const ALIAS_DEPTH: usize = 3;

/// The roots that an address is known to have, the one that it spells first.
fn roots(facts: &Facts, address: &Term) -> Vec<(Term, Linear)> {
    let mut found = vec![rooted(address)];
    let mut next = 0;
    while next < found.len().min(ALIAS_DEPTH) {
        let (root, bytes) = found[next].clone();
        for alias in
            facts.equals_of(&root).iter().filter(|alias| matches!(alias.op(), Some(Op::Offset(_))))
        {
            let (deeper, more) = rooted(alias);
            if !found.iter().any(|(known, _)| facts.equal(known, &deeper)) {
                found.push((deeper, more.plus(&bytes, 1)));
            }
        }
        next += 1;
    }
    found
}

/// How many bytes `address` lies after `start`, if they have one root.
pub fn distance(facts: &Facts, address: &Term, start: &Term) -> Option<Linear> {
    let ((root, bytes), (other, skipped)) = (rooted(address), rooted(start));
    if root == other || facts.equal(&root, &other) {
        return Some(bytes.plus(&skipped, -1));
    }
    let starts = roots(facts, start);
    roots(facts, address).into_iter().find_map(|(root, bytes)| {
        let (_, skipped) = starts.iter().find(|(other, _)| facts.equal(&root, other))?;
        Some(bytes.plus(skipped, -1))
    })
}
