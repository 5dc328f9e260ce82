//! The grammar's pairs to syntax trees. Nothing here can fail.

use std::ops::Range;
use std::sync::LazyLock;

use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::parser::{Input, Rule};
use super::tree::*;
use crate::clight::{BinaryOp, UnaryOp};
use crate::source::Span;
use crate::syntax::token::Token;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;

static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    use Rule::*;
    let loosest =
        PrattParser::new().op(Op::infix(assign, Assoc::Right)).op(Op::infix(choice, Assoc::Right));
    [or, and, bit_or, bit_xor, bit_and, equality, order, shift, sum, product]
        .into_iter()
        .fold(loosest, |table, rule| table.op(Op::infix(rule, Assoc::Left)))
        .op(Op::prefix(unary) | Op::prefix(cast) | Op::prefix(size_of_value))
        .op(Op::postfix(arrow)
            | Op::postfix(field)
            | Op::postfix(index)
            | Op::postfix(call)
            | Op::postfix(increment))
});

fn binary_operator(spelling: &str) -> Option<BinaryOp> {
    Some(match spelling {
        "+" => BinaryOp::Add,
        "-" => BinaryOp::Sub,
        "*" => BinaryOp::Mul,
        "/" => BinaryOp::Div,
        "%" => BinaryOp::Mod,
        "&" => BinaryOp::And,
        "|" => BinaryOp::Or,
        "^" => BinaryOp::Xor,
        "<<" => BinaryOp::Shl,
        ">>" => BinaryOp::Shr,
        "==" => BinaryOp::Eq,
        "!=" => BinaryOp::Ne,
        "<" => BinaryOp::Lt,
        ">" => BinaryOp::Gt,
        "<=" => BinaryOp::Le,
        ">=" => BinaryOp::Ge,
        _ => return None,
    })
}

fn step_of(operator: &Token) -> BinaryOp {
    if operator.is("++") { BinaryOp::Add } else { BinaryOp::Sub }
}

fn all<'a>(pairs: &Pairs<'a>, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
    pairs.clone().filter(move |pair| pair.as_rule() == rule)
}

fn optional<'a>(pairs: &Pairs<'a>, rule: Rule) -> Option<Pair<'a>> {
    all(pairs, rule).next()
}

fn required<'a>(pairs: &Pairs<'a>, rule: Rule) -> Pair<'a> {
    optional(pairs, rule).expect("the grammar requires this part")
}

pub struct Builder<'a> {
    pub input: &'a Input<'a>,
}

impl<'a> Builder<'a> {
    fn range(&self, pair: &Pair) -> Range<usize> {
        let span = pair.as_span();
        self.input.index_at(span.start())..self.input.index_at(span.end())
    }

    fn tokens(&self, pair: &Pair) -> &'a [Token] {
        &self.input.tokens()[self.range(pair)]
    }

    fn first_token(&self, pair: &Pair) -> &'a Token {
        &self.input.tokens()[self.input.index_at(pair.as_span().start())]
    }

    /// An empty declarator takes the span of the token before it.
    fn span(&self, pair: &Pair) -> Span {
        let (range, tokens) = (self.range(pair), self.input.tokens());
        let last = tokens[range.end.saturating_sub(1)].span;
        if range.is_empty() { last } else { tokens[range.start].span.to(last) }
    }

    fn identifier(&self, pair: Pair) -> Identifier {
        let token = self.first_token(&pair);
        Identifier { name: token.text.clone(), span: token.span }
    }

    pub fn whole_declaration(&self, pairs: Pairs) -> Declaration {
        self.declaration(required(&pairs, Rule::declaration))
    }

    pub fn whole_expression(&self, pairs: Pairs) -> Expr {
        self.expression(required(&pairs, Rule::expression))
    }

    pub fn whole_type(&self, pairs: Pairs) -> TypeName {
        self.type_name(required(&pairs, Rule::type_name))
    }

    pub fn body(&self, pairs: Pairs) -> Vec<Item> {
        self.items(required(&pairs, Rule::block))
    }

    pub fn head(&self, pairs: Pairs) -> Declaration {
        let pair = required(&pairs, Rule::declarator);
        let tokens = self.range(&pair);
        let declarator = self.declarator(pair);
        let specifiers = match optional(&pairs, Rule::specifiers) {
            Some(pair) => self.specifiers(pair),
            None => Specifiers { span: declarator.span, ..Specifiers::default() },
        };
        let span = specifiers.span.to(declarator.span);
        let only = InitDeclarator { declarator, is_bit_field: false, initializer: None, tokens };
        Declaration { specifiers, declarators: vec![only], span }
    }

    fn declaration(&self, pair: Pair) -> Declaration {
        let span = self.span(&pair);
        let has_attribute = self.tokens(&pair).iter().any(|token| token.after_attribute);
        let parts = pair.into_inner();
        let specifiers = self.specifiers(required(&parts, Rule::specifiers));
        let declarators = all(&parts, Rule::init_declarator).map(|pair| {
            let tokens = self.range(&pair);
            let parts = pair.into_inner();
            InitDeclarator {
                declarator: self.declarator(required(&parts, Rule::declarator)),
                is_bit_field: optional(&parts, Rule::bit_width).is_some(),
                initializer: optional(&parts, Rule::assignment).map(|pair| self.assignment(pair)),
                tokens,
            }
        });
        let specifiers = Specifiers { has_attribute, ..specifiers };
        Declaration { specifiers, declarators: declarators.collect(), span }
    }

    fn specifiers(&self, pair: Pair) -> Specifiers {
        let (span, tokens) = (self.span(&pair), self.range(&pair));
        let mut specifiers = Specifiers { span, tokens, ..Specifiers::default() };
        for part in pair.into_inner() {
            let named = match part.as_rule() {
                Rule::typedef_name => NamedType::Typedef(self.identifier(part)),
                Rule::record => NamedType::Record(self.record(part)),
                Rule::enumeration => NamedType::Enum(self.enumeration(part)),
                Rule::typeof_ => NamedType::TypeOf,
                _ => {
                    specifiers.keywords.push(self.first_token(&part).text.clone());
                    continue;
                }
            };
            specifiers.named.push(named);
        }
        specifiers
    }

    fn record(&self, pair: Pair) -> Record {
        let (keyword, tokens) = (self.first_token(&pair), self.range(&pair));
        let parts = pair.into_inner();
        let tag = optional(&parts, Rule::name).map(|pair| self.identifier(pair));
        let members = optional(&parts, Rule::members).map(|members| {
            all(&members.into_inner(), Rule::declaration).map(|m| self.declaration(m)).collect()
        });
        let span = tag.as_ref().map_or(keyword.span, |tag| keyword.span.to(tag.span));
        Record { is_union: keyword.is("union"), tag, members, span, tokens }
    }

    fn enumeration(&self, pair: Pair) -> Enum {
        let tokens = self.range(&pair);
        let parts = pair.into_inner();
        let members = all(&parts, Rule::enumerators)
            .flat_map(|list| all(&list.into_inner(), Rule::enumerator))
            .map(|member| {
                let parts = member.into_inner();
                let value = optional(&parts, Rule::assignment).map(|pair| self.assignment(pair));
                (self.identifier(required(&parts, Rule::name)), value)
            });
        let tag = optional(&parts, Rule::name).map(|pair| self.identifier(pair));
        Enum { tag, members: members.collect(), tokens }
    }

    fn declarator(&self, pair: Pair) -> Declarator {
        let span = self.span(&pair);
        let (mut derivations, mut suffixes) = (Vec::new(), Vec::new());
        let mut inner = Declarator::default();
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::pointer => {
                    let qualifiers = self.tokens(&part)[1..].iter().map(|token| token.text.clone());
                    derivations.push(Derivation::Pointer(qualifiers.collect()));
                }
                Rule::name => inner.name = Some(self.identifier(part)),
                Rule::declarator => inner = self.declarator(part),
                Rule::array => {
                    let length = optional(&part.into_inner(), Rule::assignment);
                    suffixes.push(Derivation::Array(length.map(|pair| self.assignment(pair))));
                }
                Rule::parameters => {
                    let parts = part.into_inner();
                    suffixes.push(Derivation::Function(Parameters {
                        list: all(&parts, Rule::type_name).map(|p| self.type_name(p)).collect(),
                        is_variadic: optional(&parts, Rule::ellipsis).is_some(),
                        is_old_style: optional(&parts, Rule::old_style).is_some(),
                    }));
                }
                _ => {}
            }
        }
        derivations.extend(suffixes.into_iter().rev().chain(inner.derivations));
        Declarator { name: inner.name, derivations, span }
    }

    fn type_name(&self, pair: Pair) -> TypeName {
        let span = self.span(&pair);
        let parts = pair.into_inner();
        TypeName {
            specifiers: self.specifiers(required(&parts, Rule::specifiers)),
            declarator: self.declarator(required(&parts, Rule::declarator)),
            span,
        }
    }

    fn type_in(&self, parts: &Pairs) -> Box<TypeName> {
        Box::new(self.type_name(required(parts, Rule::type_name)))
    }

    fn items(&self, pair: Pair) -> Vec<Item> {
        let is_brace = |pair: &Pair| matches!(pair.as_rule(), Rule::open_brace | Rule::close_brace);
        pair.into_inner().filter(|pair| !is_brace(pair)).map(|pair| self.item(pair)).collect()
    }

    fn item(&self, pair: Pair) -> Item {
        let (mut span, first) = (self.span(&pair), self.first_token(&pair));
        let parts = pair.clone().into_inner();
        let value = |parts: &Pairs| optional(parts, Rule::expression).map(|e| self.expression(e));
        let condition = || self.whole_expression(required(&parts, Rule::condition).into_inner());
        let mut branches = all(&parts, Rule::branch);
        let mut branch = || branches.next().map(|pair| self.items(pair)).unwrap_or_default();
        let head_to = |rule| first.span.to(self.span(&required(&parts, rule)));
        let kind = match pair.as_rule() {
            Rule::annotation => ItemKind::Annotation(Comment { text: first.text.clone(), span }),
            Rule::case_label | Rule::default_label => {
                ItemKind::Case(optional(&parts, Rule::assignment).map(|pair| self.assignment(pair)))
            }
            Rule::named_label => ItemKind::Label,
            Rule::declaration => ItemKind::Declaration(self.declaration(pair)),
            Rule::block => ItemKind::Block(self.items(pair)),
            Rule::if_ | Rule::while_ | Rule::switch => {
                span = head_to(Rule::condition);
                match pair.as_rule() {
                    Rule::if_ => ItemKind::If(condition(), branch(), branch()),
                    Rule::while_ => ItemKind::While(condition(), branch()),
                    _ => ItemKind::Switch(condition(), branch()),
                }
            }
            Rule::do_ => {
                span = first.span;
                let [keyword, test] = [Rule::closing_while, Rule::condition]
                    .map(|rule| self.span(&required(&parts, rule)));
                ItemKind::Do(branch(), condition(), keyword.to(test))
            }
            Rule::for_ => {
                span = head_to(Rule::close_paren);
                let start = optional(&parts, Rule::declaration);
                let start = start.unwrap_or_else(|| required(&parts, Rule::simple));
                let test = all(&parts, Rule::simple).last();
                ItemKind::For {
                    start: Box::new(self.item(start)),
                    test: test.and_then(|test| value(&test.into_inner())),
                    step: value(&parts),
                    body: branch(),
                }
            }
            Rule::return_ => ItemKind::Return(value(&parts)),
            Rule::break_ => ItemKind::Break,
            Rule::continue_ => ItemKind::Continue,
            _ => ItemKind::Simple(value(&parts)),
        };
        Item { kind, span }
    }

    fn expression(&self, pair: Pair) -> Expr {
        let span = self.span(&pair);
        let operands: Vec<_> = pair.into_inner().map(|pair| self.assignment(pair)).collect();
        match <[Expr; 1]>::try_from(operands) {
            Ok([only]) => only,
            Err(operands) => Expr { kind: ExprKind::Comma(operands), span },
        }
    }

    fn assignment(&self, pair: Pair) -> Expr {
        PRECEDENCE
            .map_primary(|pair| self.primary(pair))
            .map_prefix(|operator, operand| self.prefix(operator, operand))
            .map_postfix(|operand, operator| self.postfix(operand, operator))
            .map_infix(|left, operator, right| self.infix(left, operator, right))
            .parse(pair.into_inner())
    }

    fn primary(&self, pair: Pair) -> Expr {
        let (span, first) = (self.span(&pair), self.first_token(&pair));
        let kind = match pair.as_rule() {
            Rule::variable => ExprKind::Variable(first.text.clone()),
            Rule::number => ExprKind::Number(first.text.clone()),
            Rule::character => ExprKind::Character(first.text.clone()),
            Rule::string => {
                ExprKind::String(self.tokens(&pair).iter().map(|part| part.text.clone()).collect())
            }
            Rule::parenthesized => self.whole_expression(pair.into_inner()).kind,
            Rule::size_of_type if first.is("sizeof") => {
                ExprKind::SizeOfType(self.type_in(&pair.into_inner()))
            }
            Rule::size_of_type => ExprKind::AlignOf,
            Rule::offset_of => {
                let parts = pair.into_inner();
                ExprKind::OffsetOf(self.type_in(&parts), self.designators(parts))
            }
            _ => {
                let elements = all(&pair.into_inner(), Rule::element).map(|element| {
                    let parts = element.into_inner();
                    let value = self.assignment(required(&parts, Rule::assignment));
                    Element { designators: self.designators(parts), value }
                });
                ExprKind::Braces(elements.collect())
            }
        };
        Expr { kind, span }
    }

    fn designators(&self, parts: Pairs) -> Vec<Designator> {
        let designator = |part: Pair| match part.as_rule() {
            Rule::field => Some(Designator::Field(self.member(part))),
            Rule::index => Some(Designator::Index(self.whole_expression(part.into_inner()))),
            _ => None,
        };
        parts.filter_map(designator).collect()
    }

    fn member(&self, access: Pair) -> Identifier {
        self.identifier(required(&access.into_inner(), Rule::name))
    }

    fn prefix(&self, operator: Pair, operand: Expr) -> Expr {
        let token = self.first_token(&operator);
        let span = token.span.to(operand.span);
        let operand = Box::new(operand);
        let kind = match token.spelling() {
            "*" => ExprKind::Deref(operand),
            "&" => ExprKind::AddressOf(operand),
            "+" => ExprKind::Plus(operand),
            "-" => ExprKind::Unary(UnaryOp::Neg, operand),
            "!" => ExprKind::Unary(UnaryOp::NotBool, operand),
            "~" => ExprKind::Unary(UnaryOp::NotInt, operand),
            "sizeof" => ExprKind::SizeOfValue(operand),
            "(" => ExprKind::Cast(self.type_in(&operator.into_inner()), operand),
            _ => ExprKind::PreIncrement(step_of(token), operand),
        };
        Expr { kind, span }
    }

    fn postfix(&self, operand: Expr, operator: Pair) -> Expr {
        let span = operand.span.to(self.span(&operator));
        let operand = Box::new(operand);
        let kind = match operator.as_rule() {
            Rule::arrow => ExprKind::Arrow(operand, self.member(operator)),
            Rule::field => ExprKind::Field(operand, self.member(operator)),
            Rule::index => {
                ExprKind::Index(operand, Box::new(self.whole_expression(operator.into_inner())))
            }
            Rule::call => {
                let arguments = all(&operator.into_inner(), Rule::assignment);
                ExprKind::Call(operand, arguments.map(|pair| self.assignment(pair)).collect())
            }
            _ => ExprKind::PostIncrement(step_of(self.first_token(&operator)), operand),
        };
        Expr { kind, span }
    }

    fn infix(&self, left: Expr, operator: Pair, right: Expr) -> Expr {
        let span = left.span.to(right.span);
        let (left, right) = (Box::new(left), Box::new(right));
        let spelling = self.first_token(&operator).spelling();
        let kind = match (operator.as_rule(), binary_operator(spelling)) {
            (_, Some(op)) => ExprKind::Binary(op, left, right),
            (Rule::and, _) => ExprKind::And(left, right),
            (Rule::or, _) => ExprKind::Or(left, right),
            (Rule::choice, _) => {
                let middle = self.whole_expression(operator.into_inner());
                ExprKind::Conditional(left, Box::new(middle), right)
            }
            _ => ExprKind::Assign(binary_operator(spelling.trim_end_matches('=')), left, right),
        };
        Expr { kind, span }
    }
}
