//! The trees of expressions and patterns, and the precedence of the operators.

use std::sync::LazyLock;

use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::reader::{Pair, Parsed, Parts, Reader, Rule};
use super::tree::*;
use crate::logic::Binder;
use crate::source::Diagnostic;

/// From loosest to tightest.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    use Rule::*;
    let on_left = |rule| Op::infix(rule, Assoc::Left);
    let on_right = |rule| Op::infix(rule, Assoc::Right);
    PrattParser::new()
        .op(on_right(entails) | on_right(equivalent))
        .op(Op::prefix(quantifier) | Op::prefix(lambda) | Op::prefix(condition))
        .op(on_right(wand) | on_right(implies))
        .op(on_right(or))
        .op(on_right(and))
        .op(on_right(star))
        .op(on_left(points_to))
        .op(on_left(equal)
            | on_left(unequal)
            | on_left(less)
            | on_left(at_most)
            | on_left(greater)
            | on_left(at_least))
        .op(on_right(cons) | on_right(append))
        .op(on_left(bit_or))
        .op(on_left(bit_xor))
        .op(on_left(bit_and))
        .op(on_left(shift_left) | on_left(shift_right))
        .op(on_left(plus) | on_left(minus))
        .op(on_left(times) | on_left(quotient) | on_left(remainder))
        .op(Op::prefix(not)
            | Op::prefix(complement)
            | Op::prefix(negative)
            | Op::prefix(address)
            | Op::prefix(dereference)
            | Op::prefix(size_of_value)
            | Op::prefix(cast))
        .op(Op::postfix(arguments)
            | Op::postfix(field)
            | Op::postfix(arrow_field)
            | Op::postfix(index))
});

impl<'a> Reader<'a> {
    pub(super) fn expression(&self, pair: Pair<'a>, depth: usize) -> Parsed<Expr> {
        let mut parts = self.parts(pair);
        let depth = parts.deepen(depth)?;
        PRECEDENCE
            .map_primary(|atom| self.atom(atom, depth))
            .map_prefix(|operator, operand| self.prefixed(operator, operand?, depth))
            .map_postfix(|operand, operator| self.postfixed(operand?, operator, depth))
            .map_infix(|left, operator, right| Ok(self.joined(left?, &operator, right?)))
            .parse(parts.rest().collect::<Vec<_>>().into_iter())
    }

    pub(super) fn expressions(&self, parts: &mut Parts<'a>, depth: usize) -> Parsed<Vec<Expr>> {
        let depth = parts.deepen(depth)?;
        parts.all(Rule::expression).into_iter().map(|part| self.expression(part, depth)).collect()
    }

    fn boxed(&self, pair: Pair<'a>, depth: usize) -> Parsed<Box<Expr>> {
        self.expression(pair, depth).map(Box::new)
    }

    fn atom(&self, pair: Pair<'a>, depth: usize) -> Parsed<Expr> {
        let mut parts = self.parts(pair.clone());
        let kind = match pair.as_rule() {
            Rule::number | Rule::character => ExprKind::Number(self.number(&pair)?),
            Rule::name => ExprKind::Name(pair.as_str().into()),
            Rule::c_variable => ExprKind::CVariable(parts.next()?.as_str().into()),
            Rule::size_of_type => ExprKind::SizeOfType(self.c_type(parts.next()?)?),
            Rule::list => ExprKind::List(self.expressions(&mut parts, depth)?),
            Rule::struct_value => {
                let ty = self.c_type(parts.next()?)?;
                ExprKind::StructValue(ty, self.expressions(&mut parts, depth)?)
            }
            Rule::cases => {
                let values = self.expressions(&mut parts, depth)?;
                let depth = parts.deepen(depth)?;
                let arms = parts.rest().map(|arm| self.arm(arm, depth)).collect::<Parsed<_>>()?;
                ExprKind::Match(values, arms)
            }
            _ => {
                let inner = self.boxed(parts.next()?, depth)?;
                match parts.optional(Rule::sort) {
                    Some(sort) => ExprKind::Ascription(inner, self.sort(sort, depth)?),
                    None => ExprKind::Group(inner),
                }
            }
        };
        Ok(Expr { kind, span: parts.span })
    }

    fn prefixed(&self, operator: Pair<'a>, operand: Expr, depth: usize) -> Parsed<Expr> {
        let rule = operator.as_rule();
        let mut parts = self.parts(operator);
        let span = parts.span.to(operand.span);
        let operand = Box::new(operand);
        let kind = match rule {
            Rule::quantifier | Rule::lambda => {
                let binder = match parts.optional(Rule::exists_word) {
                    Some(_) => Binder::Exists,
                    None => parts.optional(Rule::all_word).map_or(Binder::Lambda, |_| Binder::All),
                };
                let parameters = self.parameters(&mut parts, depth)?;
                if parameters.is_empty() {
                    return Err(Diagnostic::new(parts.span, "this binds no variable"));
                }
                ExprKind::Bind(binder, parameters, operand)
            }
            Rule::condition => {
                let condition = self.boxed(parts.next()?, depth)?;
                ExprKind::If(condition, self.boxed(parts.next()?, depth)?, operand)
            }
            Rule::cast => ExprKind::Cast(self.c_type(parts.next()?)?, operand),
            Rule::negative => match operand.kind {
                ExprKind::Number(value) if value.sign() != num_bigint::Sign::Minus => {
                    ExprKind::Number(-value)
                }
                _ => ExprKind::Unary(Unary::Negative, operand),
            },
            Rule::not => ExprKind::Unary(Unary::Not, operand),
            Rule::complement => ExprKind::Unary(Unary::Complement, operand),
            Rule::address => ExprKind::Unary(Unary::Address, operand),
            Rule::dereference => ExprKind::Unary(Unary::Dereference, operand),
            _ => ExprKind::Unary(Unary::SizeOf, operand),
        };
        Ok(Expr { kind, span })
    }

    fn postfixed(&self, operand: Expr, operator: Pair<'a>, depth: usize) -> Parsed<Expr> {
        let rule = operator.as_rule();
        let mut parts = self.parts(operator);
        let span = operand.span.to(parts.span);
        let operand = Box::new(operand);
        let kind = match rule {
            Rule::arguments => ExprKind::Call(operand, self.expressions(&mut parts, depth)?),
            Rule::field => ExprKind::Field(operand, self.word(&parts.next()?)),
            Rule::arrow_field => ExprKind::Arrow(operand, self.word(&parts.next()?)),
            _ => {
                let key = self.boxed(parts.next()?, depth)?;
                match parts.optional(Rule::expression) {
                    Some(value) => ExprKind::Update(operand, key, self.boxed(value, depth)?),
                    None => ExprKind::Index(operand, key),
                }
            }
        };
        Ok(Expr { kind, span })
    }

    fn joined(&self, left: Expr, operator: &Pair, right: Expr) -> Expr {
        let (span, at) = (left.span.to(right.span), self.span(operator));
        let kind = match comparison(operator.as_rule()) {
            Some(kind) => {
                let (first, mut links) = match left.kind {
                    ExprKind::Chain(first, links) => (first, links),
                    _ => (Box::new(left), vec![]),
                };
                links.push((Operator { kind, span: at }, right));
                ExprKind::Chain(first, links)
            }
            None => {
                let operator = Operator { kind: binary(operator.as_rule()), span: at };
                ExprKind::Binary(operator, Box::new(left), Box::new(right))
            }
        };
        Expr { kind, span }
    }

    fn arm(&self, pair: Pair<'a>, depth: usize) -> Parsed<Arm> {
        let mut parts = self.parts(pair);
        let patterns = self.patterns(&mut parts, depth)?;
        Ok(Arm { patterns, body: self.expression(parts.next()?, depth)? })
    }

    fn patterns(&self, parts: &mut Parts<'a>, depth: usize) -> Parsed<Vec<Pattern>> {
        let depth = parts.deepen(depth)?;
        parts.all(Rule::pattern).into_iter().map(|part| self.pattern(part, depth)).collect()
    }

    fn pattern(&self, pair: Pair<'a>, depth: usize) -> Parsed<Pattern> {
        let rule = pair.as_rule();
        let mut parts = self.parts(pair);
        let kind = match rule {
            Rule::number_pattern => {
                let sign = if parts.optional(Rule::negative).is_some() { -1 } else { 1 };
                PatternKind::Number(self.number(&parts.next()?)? * sign)
            }
            Rule::named_pattern => {
                PatternKind::Named(self.word(&parts.next()?), self.patterns(&mut parts, depth)?)
            }
            Rule::list_pattern => PatternKind::List(self.patterns(&mut parts, depth)?),
            Rule::struct_pattern => {
                PatternKind::Struct(self.c_type(parts.next()?)?, self.patterns(&mut parts, depth)?)
            }
            _ => {
                let depth = parts.deepen(depth)?;
                let mut last = self.pattern(parts.next()?, depth)?;
                let mut heads = Vec::new();
                while parts.optional(Rule::cons).is_some() {
                    heads.push(std::mem::replace(&mut last, self.pattern(parts.next()?, depth)?));
                }
                return Ok(heads.into_iter().rfold(last, |tail, head| Pattern {
                    span: head.span.to(tail.span),
                    kind: PatternKind::Cons(Box::new(head), Box::new(tail)),
                }));
            }
        };
        Ok(Pattern { kind, span: parts.span })
    }
}

fn comparison(rule: Rule) -> Option<Comparison> {
    Some(match rule {
        Rule::equal => Comparison::Equal,
        Rule::unequal => Comparison::Unequal,
        Rule::less => Comparison::Less,
        Rule::at_most => Comparison::AtMost,
        Rule::greater => Comparison::Greater,
        Rule::at_least => Comparison::AtLeast,
        _ => return None,
    })
}

fn binary(rule: Rule) -> Binary {
    match rule {
        Rule::equivalent => Binary::Equivalent,
        Rule::entails => Binary::Entails,
        Rule::wand => Binary::Wand,
        Rule::implies => Binary::Implies,
        Rule::or => Binary::Or,
        Rule::and => Binary::And,
        Rule::star => Binary::Star,
        Rule::points_to => Binary::PointsTo,
        Rule::cons => Binary::Cons,
        Rule::append => Binary::Append,
        Rule::bit_or => Binary::BitOr,
        Rule::bit_xor => Binary::BitXor,
        Rule::bit_and => Binary::BitAnd,
        Rule::shift_left => Binary::ShiftLeft,
        Rule::shift_right => Binary::ShiftRight,
        Rule::plus => Binary::Plus,
        Rule::minus => Binary::Minus,
        Rule::times => Binary::Times,
        Rule::quotient => Binary::Quotient,
        _ => Binary::Remainder,
    }
}
