//! The laws of products, division and wrapping.

use dashu_int::IBig;
use num_bigint::BigInt;

use super::RISKY;
use crate::logic::{Op, Term};
use crate::prover::pure::arithmetic::{Linear, Side, to_literal};
use crate::prover::pure::clause::Kind;
use crate::prover::pure::graph::NodeId;
use crate::prover::pure::proof::{Step, law};
use crate::prover::pure::state::{Done, State};
use crate::prover::pure::terms::*;

/// How many constraints on each factor of a product are multiplied.
const CONSTRAINTS_PER_FACTOR: usize = 10;

impl State<'_> {
    /// The literal in the class of an argument of `node`.
    fn literal(&self, node: NodeId, argument: usize) -> Option<BigInt> {
        let members = self.graph.structured_members(self.graph.node(node).children[argument]);
        members.into_iter().find_map(|member| self.graph.term(member).as_int().cloned())
    }

    pub(super) fn expand_integer(&mut self, node: NodeId, op: &Op, arguments: &[Term]) {
        if let (Op::Mul, [a, b]) = (op, arguments)
            && a == b
        {
            self.learn(law::square_sign(a));
        }
        if self.arithmetic.is_sum(self.graph.term(node)) {
            return;
        }
        let literals: Vec<Option<BigInt>> =
            (0..arguments.len()).map(|at| self.literal(node, at)).collect();
        // Arguments that are known take their places, which makes the laws linear.
        let known = arguments.iter().zip(&literals);
        let known = known.map(|(argument, literal)| literal.clone().map_or(argument.clone(), int));
        let closer = Term::app(op.clone(), known.collect::<Vec<_>>());
        let values: Option<Vec<BigInt>> = literals.into_iter().collect();
        if let Some(result) = values.and_then(|values| compute(op, &values)) {
            self.learn(Step::trivial(eq(closer, int(result))));
            return;
        }
        self.node(&closer);
        match (op, closer.arguments()) {
            (Op::Wrap(ty), [z]) if self.first_time(node) => {
                self.learn(law::wrap_fits(*ty, z));
                self.add_clause(Kind::Shortcut, &law::wrap_same(*ty, z));
            }
            (Op::Quot | Op::Rem, [a, b]) if !self.done.contains(&Done::Late(node)) => {
                self.expand_division(a, b)
            }

            (Op::Mul | Op::Quot | Op::Rem, _) => {}
            (_, [a, b]) => self.expand_bits(node, op, a, b),
            _ => {}
        }
    }

    fn expand_division(&mut self, a: &Term, b: &Term) {
        if self.learn(law::quot_rem(a, b)) {
            self.learn_all([law::rem_by_positive(a, b), law::rem_by_negative(a, b)]);
            self.learn_all([law::rem_of_positive(a, b), law::rem_of_negative(a, b)]);
            if b.as_int().is_none() {
                self.learn_all([law::quot_positive(a, b), law::quot_negative(a, b)]);
            }
        }
    }

    pub(super) fn late_integer_laws(
        &mut self,
        node: NodeId,
        op: &Op,
        arguments: &[Term],
    ) -> Vec<Step> {
        let term = self.graph.term(node).clone();
        if self.arithmetic.is_sum(&term) || self.is_computed(&term) {
            return vec![];
        }
        // An argument that is pinned to one value meets that literal.
        let open: Vec<&Term> = arguments.iter().filter(|it| it.as_int().is_none()).collect();
        let pinned: Vec<Step> = open.iter().filter_map(|argument| self.pinned(argument)).collect();
        // If all are, the term will be computed. Laws would only bring unknowns.
        if pinned.len() == open.len()
            && pinned.iter().any(|it| self.proof_of(it.conclusion()).is_none())
        {
            return pinned;
        }
        let mut laws = match (op, arguments) {
            (Op::Wrap(ty), [z]) => {
                // The quotient only names the carry. The laws of division would add nothing.
                let carry = self.graph.add(&law::carry(*ty, z), self.age);
                self.done.add(Done::Late(carry));
                return vec![law::wrap_carry(*ty, z)];
            }
            (Op::Quot | Op::Rem, _) if self.done.contains(&Done::Late(node)) => return vec![],
            (Op::Quot | Op::Rem, [_, b]) if b.as_int().is_some() => vec![],
            (Op::Quot | Op::Rem, [a, b]) => {
                let mut laws =
                    vec![law::quot_small(a, b), law::quot_once(a, b), law::quot_halves(a, b)];
                laws.extend(
                    (!b.is(&Op::Neg) && self.holds(&lt(b, int(0))) == Some(true))
                        .then(|| law::quot_opposite(a, b)),
                );
                laws.extend(self.multipliers(b).iter().map(|q| law::quot_unique(a, b, q)));
                laws
            }
            (Op::Mul, [a, b]) if self.graph.node(node).age.depth < 2 * RISKY => {
                self.product_laws(a, b)
            }
            (Op::Mul, _) => vec![],
            (_, [a, b]) => self.late_bit_laws(node, op, a, b),
            _ => vec![],
        };
        laws.extend(pinned);
        laws
    }

    /// That the term has the one value which the arithmetic allows it.
    fn pinned(&mut self, term: &Term) -> Option<Step> {
        let value = self.integer_value(term)?;
        self.arithmetic.entail(&eq(term, int(value)))
    }

    /// The caller's variables that multiply `divisor`, each of which may be a quotient by it.
    fn multipliers(&self, divisor: &Term) -> Vec<Term> {
        let products = self.graph.with_head(&Op::Mul).map(|id| self.graph.node(id));
        let products = products.filter(|product| product.age.round == 0);
        let others = products.filter_map(|product| match product.term.arguments() {
            [a, b] | [b, a] if a == divisor && b.as_var().is_some() => Some(b.clone()),
            _ => None,
        });
        others.take(2).collect()
    }

    pub fn integer_value(&self, term: &Term) -> Option<BigInt> {
        self.value(term).filter(|value| value.is_int()).map(|value| to_literal(value.numerator()))
    }

    /// Whether the model gives the term the value that its operator does.
    fn is_computed(&self, term: &Term) -> bool {
        let values: Option<Vec<BigInt>> =
            term.arguments().iter().map(|part| self.integer_value(part)).collect();
        let computed = term.op().zip(values).and_then(|(op, values)| compute(op, &values));
        computed.is_some() && computed == self.integer_value(term)
    }

    /// The products of constraints on the two factors that the model violates.
    fn product_laws(&mut self, a: &Term, b: &Term) -> Vec<Step> {
        let (left, right) = (self.nonnegatives(a), self.nonnegatives(b));
        self.budget.spend(left.len() * right.len() / 4);
        let mut laws = vec![];
        for (p, q) in left.iter().flat_map(|p| right.iter().map(move |q| (p, q))) {
            if self.arithmetic.has_product(p, q) {
                let (p, q) = (self.arithmetic.term_of(p), self.arithmetic.term_of(q));
                let product = mul(&p, &q);
                self.arithmetic.form(&product);
                if self.holds(&lt(product, int(0))) == Some(true)
                    && let Some(first) = self.arithmetic.entail(&le(int(0), &p))
                    && let Some(second) = self.arithmetic.entail(&le(int(0), &q))
                {
                    laws.push(law::product_sign(&p, &q).apply(&first).apply(&second));
                }
            }
        }
        // An equation that defines a factor is multiplied by the other, even if products are new.
        for (forms, other) in [(&left, b), (&right, a)] {
            let is_equation = |(at, p): &(usize, &Linear)| forms[..*at].contains(&p.negated());
            for (_, p) in forms.iter().enumerate().filter(is_equation).take(2) {
                let p = self.arithmetic.term_of(p);
                let zero = self.arithmetic.entail(&eq(&p, int(0)));
                laws.extend(zero.map(|zero| law::both_times(other, &p, &int(0)).apply(&zero)));
            }
        }
        laws
    }

    /// Forms that are known to be at least zero and hold the atom `factor`.
    fn nonnegatives(&mut self, factor: &Term) -> Vec<Linear> {
        let form = self.arithmetic.form(factor);
        let [(variable, _)] = form.terms[..] else { return vec![] };
        let mut forms = vec![];
        for (side, sign) in [(Side::Lower, IBig::ONE), (Side::Upper, IBig::NEG_ONE)] {
            let extreme = self.arithmetic.extreme(factor, side);
            forms.extend(extreme.map(|bound| (*form).clone().shifted(-bound).scaled(&sign)));
        }
        let relations = self.arithmetic.nonnegative_with(variable).into_iter();
        forms.extend(relations.filter(|form| form.terms.len() > 1).take(CONSTRAINTS_PER_FACTOR));
        forms
    }

    /// The operations that are not linear and to which the model gives a wrong value.
    pub fn miscomputed(&self) -> Vec<Term> {
        use Op::*;
        let heads = [Mul, ShiftLeft, ShiftRight, BitAnd, BitOr, BitXor, Quot, Rem];
        let nodes = heads.iter().flat_map(|head| self.graph.with_head(head));
        let nodes = nodes.filter(|node| !self.done.contains(&Done::Late(*node)));
        let wrong = |term: &Term| !self.arithmetic.is_sum(term) && !self.is_computed(term);
        nodes.map(|node| self.graph.term(node).clone()).filter(wrong).collect()
    }

    /// A comparison on which to split, for an operation that the model gets wrong and whose
    /// argument has an unknown sign or few values.
    pub fn undecided_operand(&mut self) -> Option<Term> {
        const FEW: u8 = 64;
        let mut narrowest: Option<(IBig, Term)> = None;
        for term in self.miscomputed() {
            for operand in term.arguments() {
                let [low, high] = Side::BOTH.map(|side| self.arithmetic.extreme(operand, side));
                let spans_zero = low.as_ref().is_none_or(|low| *low < IBig::ZERO)
                    && high.as_ref().is_none_or(|high| *high >= IBig::ZERO);
                if spans_zero && term.is(&Op::Mul) {
                    return Some(lt(operand, int(0)));
                } else if low == Some(IBig::ZERO) && high != low && term.is(&Op::Mul) {
                    return Some(le(operand, int(0)));
                } else if let Some((low, high)) = low.zip(high) {
                    let width = &high - &low;
                    let best = narrowest.as_ref().map_or(FEW.into(), |(width, _)| width.clone());
                    if width > IBig::ZERO && width < best {
                        let middle = to_literal(&(low + &width / 2));
                        narrowest = Some((width, le(operand, int(middle))));
                    }
                }
            }
        }
        narrowest.map(|(_, comparison)| comparison)
    }
}
