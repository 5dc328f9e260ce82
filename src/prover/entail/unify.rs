//! Finding values for unknowns from the facts that they must satisfy. A fact is proved once it
//! has none left, so a wrong value here costs time and nothing else.

use super::shapes::{constructor_of, is_newer, plain_body};
use crate::logic::{Binder, Node, Op, Sort, Term, Var};
use crate::prover::address::{Linear, distance};
use crate::prover::pure::Facts;

#[derive(Clone, Debug, Default)]
pub struct Bindings(Vec<(Var, Term)>);

fn as_unknown(term: &Term) -> Option<&Var> {
    match term.node() {
        Node::Unknown(var) => Some(var),
        _ => None,
    }
}

pub fn unknowns_of(term: &Term, found: &mut Vec<Var>) {
    term.walk(&mut |part| {
        found.extend(as_unknown(part).filter(|var| !found.contains(var)).cloned());
        part.has_unknowns()
    });
}

impl Bindings {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn bind(&mut self, unknown: &Var, value: Term) {
        self.0.push((unknown.clone(), value));
    }

    pub fn resolve(&self, term: &Term) -> Term {
        term.replace(&mut |part| match as_unknown(part) {
            Some(unknown) => {
                self.0.iter().find(|(var, _)| var == unknown).map(|(_, value)| self.resolve(value))
            }
            None => (!part.has_unknowns()).then(|| part.clone()),
        })
    }

    /// Makes the two terms identical, if values for their unknowns can.
    pub fn match_exactly(&mut self, first: &Term, second: &Term) -> bool {
        let (first, second) = (self.resolve(first), self.resolve(second));
        match (first.node(), second.node()) {
            _ if first == second => true,
            (Node::Unknown(unknown), _) => self.assign(unknown, &second),
            (_, Node::Unknown(unknown)) => self.assign(unknown, &first),
            (Node::App(op, xs), Node::App(other, ys)) => {
                op == other && xs.iter().zip(ys).all(|(x, y)| self.match_exactly(x, y))
            }
            (Node::Bind(binder, _, sort, x), Node::Bind(other, _, same, y)) => {
                binder == other && sort == same && self.match_exactly(x, y)
            }
            _ => false,
        }
    }

    /// An unknown may not hold itself, nor a variable that came into scope after it.
    fn assign(&mut self, unknown: &Var, value: &Term) -> bool {
        let fits = value.loose_binders() == 0
            && *value.sort() == unknown.sort
            && !is_newer(value, unknown)
            && !value.any(&mut |part| as_unknown(part) == Some(unknown));
        if fits {
            self.bind(unknown, value.clone());
        }
        fits
    }
}

pub struct Unifier<'u, 'a> {
    pub facts: &'u Facts<'a>,
    pub bindings: Bindings,
}

impl Unifier<'_, '_> {
    /// Draws the conclusions that `fact` forces. False if it cannot hold.
    pub fn narrow(&mut self, fact: &Term) -> bool {
        match fact.as_app() {
            _ if !fact.has_unknowns() => true,
            Some((Op::And, parts)) => parts.iter().all(|part| self.narrow(part)),
            Some((Op::Eq, [left, right])) => self.narrow_equation(left, right),
            _ => true,
        }
    }

    fn narrow_equation(&mut self, left: &Term, right: &Term) -> bool {
        let (left, right) = (self.bindings.resolve(left), self.bindings.resolve(right));
        if left == right {
            return true;
        }
        let sides = match (as_unknown(&left), as_unknown(&right)) {
            (Some(older), Some(newer)) if older.id < newer.id => [(&right, &left), (&left, &right)],
            _ => [(&left, &right), (&right, &left)],
        };
        if sides.iter().any(|(pattern, value)| self.solve(pattern, value)) {
            return true;
        }
        let is_built = |side: &Term| matches!(side.op(), Some(Op::Construct(_)));
        if (is_built(&left) || is_built(&right))
            && let (Some(left), Some(right)) =
                (constructor_of(self.facts, &left), constructor_of(self.facts, &right))
        {
            let mut fields = left.arguments().iter().zip(right.arguments());
            return left.op() == right.op()
                && fields.all(|(x, y)| {
                    !(x.has_unknowns() || y.has_unknowns()) || self.narrow_equation(x, y)
                });
        }
        true
    }

    /// Solves `pattern == value` where that has just one sensible solution.
    fn solve(&mut self, pattern: &Term, value: &Term) -> bool {
        if let Some(unknown) = as_unknown(pattern) {
            let value = self.older(value, unknown, &[]);
            return self.bindings.assign(unknown, &value);
        }
        if value.has_unknowns() || !pattern.has_unknowns() {
            return false;
        }
        match pattern.as_app() {
            Some((Op::Apply, _)) => self.solve_pattern(pattern, value),
            Some((Op::Offset(_), [base, bytes])) if !base.has_unknowns() => {
                distance(self.facts, value, base).is_some_and(|gap| self.solve_linear(bytes, &gap))
            }
            Some((Op::Offset(_), [base, bytes])) if !bytes.has_unknowns() => {
                let aliases = [value.clone()].into_iter().chain(self.facts.equals_of(value));
                aliases.into_iter().any(|alias| match alias.as_app() {
                    Some((Op::Offset(_), [root, same])) if same == bytes => self.solve(base, root),
                    _ => false,
                })
            }
            _ => *pattern.sort() == Sort::Int && self.solve_linear(pattern, &Linear::of(value)),
        }
    }

    /// `?P(s) == value`, where `s` is a variable that came after `?P`.
    fn solve_pattern(&mut self, pattern: &Term, value: &Term) -> bool {
        let (mut head, mut parameters) = (pattern, vec![]);
        while let Some((Op::Apply, [function, argument])) = head.as_app() {
            let Some(parameter) = argument.as_var() else { return false };
            parameters.insert(0, parameter.clone());
            head = function;
        }
        let Some(unknown) = as_unknown(head) else { return false };
        let body = self.older(value, unknown, &parameters);
        parameters.iter().all(|parameter| parameter.id > unknown.id)
            && self.bindings.assign(unknown, &Term::bind_all(Binder::Lambda, &parameters, body))
    }

    fn solve_linear(&mut self, pattern: &Term, value: &Linear) -> bool {
        let mut known = Linear::of(pattern);
        let open: Vec<_> = known.parts.extract_if(.., |(part, _)| part.has_unknowns()).collect();
        let [(part, factor)] = &open[..] else { return false };
        let (quotient, rest) = value.clone().plus(&known, -1).divided(factor);
        as_unknown(part).is_some() && rest.is_zero() && self.solve(part, &quotient.term())
    }

    /// The term, with known equals in place of the parts that are too new for `limit`.
    pub fn older(&self, term: &Term, limit: &Var, allowed: &[Var]) -> Term {
        let is_too_new = |term: &Term| {
            term.any(&mut |part| {
                part.as_var().is_some_and(|var| var.id > limit.id && !allowed.contains(var))
            })
        };
        term.replace(&mut |part| {
            if !is_too_new(part) {
                return Some(part.clone());
            }
            let is_ground = !part.has_unknowns() && part.loose_binders() == 0;
            let equals = if is_ground { self.facts.equals_of(part) } else { vec![] };
            equals.into_iter().filter(|equal| !is_too_new(equal)).min_by_key(Term::size)
        })
    }

    /// Values that may satisfy `fact`, the likeliest first.
    pub fn guesses(&self, fact: &Term) -> Vec<Bindings> {
        let mut found = vec![];
        self.guess(fact, &mut found);
        found.retain(|bindings| bindings.count() > self.bindings.count());
        found
    }

    fn aligned(&self, left: &Term, right: &Term) -> Option<Bindings> {
        let mut trial = Unifier { facts: self.facts, bindings: self.bindings.clone() };
        trial.align(left, right, ALIGNMENT_DEPTH).then_some(trial.bindings)
    }

    fn guess(&self, fact: &Term, found: &mut Vec<Bindings>) {
        if !fact.has_unknowns() {
            return;
        }
        if let Some((Op::Eq, [left, right])) = fact.as_app() {
            found.extend(self.aligned(left, right));
        }
        for known in self.facts.list().iter().rev() {
            let (mut conjuncts, last) = known.spine(&Op::And);
            conjuncts.push(last);
            let alike = conjuncts.iter().filter(|conjunct| conjunct.op() == fact.op());
            found.extend(alike.filter_map(|conjunct| self.aligned(fact, conjunct)));
        }
        let next = |term: &Term| Term::app(Op::Add, [term.clone(), Term::int(1)]);
        match fact.as_app() {
            Some((Op::And | Op::Or | Op::Implies | Op::Ite, parts)) => {
                parts.iter().for_each(|part| self.guess(part, found));
            }
            Some((Op::Le, [left, right])) => found.extend(self.aligned(left, right)),
            Some((Op::Lt, [left, right])) => found.extend(self.aligned(&next(left), right)),
            Some((Op::Not, [equation])) if equation.is(&Op::Eq) => {
                if let [left, right] = equation.arguments()
                    && *left.sort() == Sort::Int
                {
                    found.extend(self.aligned(left, &next(right)));
                }
            }
            _ => plain_body(self.facts.theory(), fact)
                .iter()
                .for_each(|body| self.guess(body, found)),
        }
    }

    /// Makes two terms equal part by part, as if every function were injective.
    fn align(&mut self, left: &Term, right: &Term, depth: usize) -> bool {
        let (left, right) = (self.bindings.resolve(left), self.bindings.resolve(right));
        let (pattern, value) = if left.has_unknowns() { (left, right) } else { (right, left) };
        if pattern.sort() != value.sort() {
            return false;
        }
        if pattern.loose_binders() > 0
            || value.loose_binders() > 0
            || pattern.as_app().is_none()
                && as_unknown(&pattern).is_none()
                && pattern.has_unknowns()
        {
            return self.bindings.match_exactly(&pattern, &value);
        }
        if !pattern.has_unknowns() {
            return pattern == value || self.facts.equal(&pattern, &value);
        }
        if self.solve(&pattern, &value) || self.solve(&value, &pattern) {
            return true;
        }
        if let Some((Op::Apply, [function, argument])) = pattern.as_app()
            && let Some(unknown) = as_unknown(function).filter(|_| !argument.has_unknowns())
        {
            let hole = Var::fresh("s", argument.sort().clone());
            let body = value.replace(&mut |part| (part == argument).then(|| hole.term()));
            return self.bindings.assign(unknown, &Term::bind(Binder::Lambda, &hole, &body));
        }
        let may_look_further = depth > 0 && !value.has_unknowns() && *value.sort() != Sort::Prop;
        let aliases = if may_look_further { self.facts.equals_of(&value) } else { vec![] };
        let before = self.bindings.clone();
        for (index, alias) in [value].into_iter().chain(aliases).enumerate() {
            let depth = if index == 0 { depth } else { depth - 1 };
            if matches!(pattern.sort(), Sort::List(_)) && self.align_lists(&pattern, &alias, depth)
            {
                return true;
            }
            self.bindings = before.clone();
            let mut pairs = pattern.arguments().iter().zip(alias.arguments());
            if pattern.op().is_some()
                && pattern.op() == alias.op()
                && pairs.all(|(x, y)| self.align(x, y, depth))
            {
                return true;
            }
            self.bindings = before.clone();
        }
        false
    }

    /// Cancels segments at both ends, and gives what is left to a single one with unknowns.
    fn align_lists(&mut self, left: &Term, right: &Term, depth: usize) -> bool {
        let (mut xs, mut ys) = (segments(left), segments(right));
        if xs.len() == 1 && xs[0] == *left && as_unknown(left).is_none() {
            return false;
        }
        for _ in 0..2 {
            while let (Some(x), Some(y)) = (xs.last(), ys.last()) {
                let is_single = |segment: &Term| matches!(segment.op(), Some(Op::Construct(_)));
                let cancels = if is_single(x) && is_single(y) {
                    self.align(&x.arguments()[0], &y.arguments()[0], depth)
                } else {
                    !x.has_unknowns() && !y.has_unknowns() && self.align(x, y, 0)
                };
                if !cancels {
                    break;
                }
                xs.pop();
                ys.pop();
            }
            xs.reverse();
            ys.reverse();
        }
        let joined = |parts: &[Term]| concatenation(parts, left.sort());
        match (&xs[..], &ys[..]) {
            ([], []) => true,
            ([x], rest) | (rest, [x]) if as_unknown(x).is_some() => self.solve(x, &joined(rest)),
            ([x], [y]) => !matches!(x.op(), Some(Op::Construct(_))) && self.align(x, y, depth),
            _ => {
                xs.len() == ys.len()
                    && xs.iter().zip(&ys).all(|(x, y)| self.solve(x, y) || self.solve(y, x))
            }
        }
    }
}

/// How many known equations one guess may go through.
const ALIGNMENT_DEPTH: usize = 2;

/// The parts of a list between its `++`s, with each element of a `::` as a list of its own.
pub fn segments(list: &Term) -> Vec<Term> {
    match list.as_app() {
        Some((Op::Append, halves)) => halves.iter().flat_map(segments).collect(),
        Some((Op::Construct(_), [])) => vec![],
        Some((Op::Construct(_), [head, tail])) => {
            let single = Term::cons(head.clone(), Term::nil(head.sort().clone()));
            [single].into_iter().chain(segments(tail)).collect()
        }
        _ => vec![list.clone()],
    }
}

pub fn concatenation(parts: &[Term], sort: &Sort) -> Term {
    let join = |rest: Term, part: Term| match part.as_app() {
        Some((Op::Construct(_), [head, _])) => Term::cons(head.clone(), rest),
        _ => Term::app(Op::Append, [part, rest]),
    };
    let empty = || Term::constant(Op::Construct(sort.builtin_constructors().swap_remove(0)));
    parts.iter().cloned().rev().reduce(join).unwrap_or_else(empty)
}
