//! The laws of shifts and bitwise operators.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::logic::{Op, Term};
use crate::prover::pure::arithmetic::{Side, to_literal};
use crate::prover::pure::graph::NodeId;
use crate::prover::pure::proof::{Step, law};
use crate::prover::pure::state::State;
use crate::prover::pure::terms::*;

/// The depth that one run of equal bits in a mask adds, which limits the runs that are followed.
const RUN_DEPTH: u8 = 4;
/// How many other powers of two one is compared with.
const NEIGHBOURS: usize = 8;

/// Two to the power `k`, as a literal if `k` is one, and the proof that `1 << k` is that.
fn power(k: &Term) -> (Term, Step) {
    let shifted = shift_left(int(1), k);
    let literal = k.as_int().and_then(|k| compute(&Op::ShiftLeft, &[BigInt::one(), k.clone()]));
    let power = literal.map_or(shifted.clone(), int);
    (power.clone(), Step::trivial(eq(shifted, power)))
}

/// The `k` for which the literal is two to the power `k`.
fn logarithm(term: &Term) -> Option<u64> {
    term.as_int().filter(|value| value.magnitude().count_ones() == 1)?.trailing_zeros()
}

impl State<'_> {
    pub(super) fn expand_bits(&mut self, node: NodeId, op: &Op, a: &Term, b: &Term) {
        match op {
            Op::ShiftLeft if *a == int(1) => _ = self.learn(law::power_above(b)),
            Op::ShiftLeft => {
                let (p, definition) = power(b);
                self.learn(law::shift_left_product(a, b, &p).apply(&definition));
            }
            Op::ShiftRight => {
                let (p, definition) = power(b);
                self.learn(law::shift_right_floor(a, b, &p).apply(&definition));
                if b.as_int().is_none() {
                    self.learn_all([
                        law::shift_right_positive(a, b),
                        law::shift_right_negative(a, b),
                    ]);
                }
            }
            Op::BitOr => _ = self.learn(law::or_sum(a, b)),
            Op::BitXor => {
                self.learn_all([law::xor_sum(a, b), law::xor_swap(a, b)]);
                let laws = |_: &Self, _, member: &Term| match member.as_app() {
                    Some((Op::BitXor, [x, y])) => vec![law::xor_twice(x, y)],
                    _ => vec![],
                };
                self.for_members(node, 0, |_| super::RISKY * 4, laws);
            }
            _ => match b.as_int() {
                Some(mask) => self.expand_mask(a, mask),
                None if a.as_int().is_some() => _ = self.learn(law::and_swap(a, b)),
                None => self.learn_all([law::and_swap(a, b), law::and_positive(a, b)]),
            },
        }
    }

    /// Takes the lowest run of equal bits off a mask.
    fn expand_mask(&mut self, a: &Term, mask: &BigInt) {
        let ones = mask.bit(0);
        let Some(run) = (if ones { !mask } else { mask.clone() }).trailing_zeros() else {
            self.learn(if ones { law::and_all(a) } else { law::and_none(a) });
            return;
        };
        let (m, k, h) = (int(mask.clone()), int(run), int(mask >> run));
        let (p, definition) = power(&k);
        let peel = if ones { law::and_low_ones } else { law::and_low_zeros };
        let law = peel(a, &m, &h, &k, &p).apply(&definition);
        self.at_age(self.age.deeper(RUN_DEPTH), |state| state.learn(law));
        self.learn(if mask.is_negative() {
            law::and_negative(a, &m)
        } else {
            law::and_positive(a, &m)
        });
    }

    fn extremes(&mut self, term: &Term) -> [Option<BigInt>; 2] {
        Side::BOTH.map(|side| self.arithmetic.extreme(term, side).as_ref().map(to_literal))
    }

    /// The least `k` for which the term is known to fit in `k` bits and a sign.
    fn width(&mut self, term: &Term) -> Option<u64> {
        let bits = |bound: BigInt| if bound.is_negative() { !bound } else { bound }.bits();
        let [low, high] = self.extremes(term);
        Some(bits(low?).max(bits(high?)))
    }

    pub(super) fn late_bit_laws(&mut self, node: NodeId, op: &Op, a: &Term, b: &Term) -> Vec<Step> {
        let mut laws = vec![];
        match op {
            Op::ShiftLeft if *a == int(1) => {
                let is_near = |bound: &BigInt| bound.to_usize().is_some_and(|k| k < MAX_SHIFT);
                let [low, high] = self.extremes(b).map(|bound| bound.filter(is_near));
                laws.extend(
                    low.filter(|low| !low.is_zero()).map(|low| law::power_grows(&int(low - 1), b)),
                );
                laws.extend(high.map(|high| law::power_grows(b, &int(high + 1))));
                for other in
                    self.graph.with_head(op).filter(|other| *other != node).take(NEIGHBOURS)
                {
                    if let [one, k] = self.graph.term(other).arguments()
                        && one == a
                        && k.as_int().is_none()
                    {
                        laws.extend([law::power_grows(k, b), law::power_next(k, b)]);
                    }
                }
            }
            Op::BitAnd => {
                let width = self.width(a);
                if let Some(k) =
                    width.zip(self.width(b)).map(|(first, second)| int(first.max(second)))
                {
                    let (p, definition) = power(&k);
                    laws.push(law::bits_bounded(a, b, &k, &p).apply(&definition));
                }
                laws.push(law::and_negative(a, b));
                laws.extend((self.agree(a, b) == Some(true)).then(|| law::and_self(a)));
                for k in self.shifts_within(b) {
                    let (p, definition) = power(&k);
                    if self.agree(b, &sub(&p, int(1))) == Some(true) {
                        laws.push(law::and_low_ones(a, b, &int(0), &k, &p).apply(&definition));
                    } else if width
                        .is_some_and(|width| k.as_int().is_some_and(|k| *k >= width.into()))
                    {
                        laws.push(
                            law::and_low_zeros(a, b, &shift_right(b, &k), &k, &p)
                                .apply(&definition),
                        );
                    }
                }
            }
            _ => {}
        }
        laws
    }

    /// The distances by which the parts of a mask that is no literal have been shifted.
    fn shifts_within(&self, mask: &Term) -> Vec<Term> {
        let mut distances = vec![];
        let node = self.graph.id(mask).filter(|_| mask.as_int().is_none());
        for member in node.into_iter().flat_map(|node| self.graph.members(node)) {
            self.graph.term(member).walk(&mut |part| {
                match part.as_app() {
                    Some((Op::ShiftLeft, [_, k])) => distances.push(k.clone()),
                    Some((Op::Mul, factors)) => {
                        distances.extend(factors.iter().filter_map(logarithm).map(int))
                    }
                    _ => {}
                }
                matches!(part.op(), Some(Op::Wrap(_) | Op::Sub | Op::BitOr))
            });
        }
        distances
    }
}
