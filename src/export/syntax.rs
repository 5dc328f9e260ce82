//! Coq's terms and tactics as trees, and their layout. Parentheses come from precedence alone.

use pretty::{Arena, DocAllocator, DocBuilder};

use crate::source::Name;

/// No line is wider, unless one word is.
pub const WIDTH: usize = 99;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// Coq's levels: a term may stand bare wherever its level is allowed.
type Level = u8;
const ATOM: Level = 0;
const APPLICATION: Level = 10;
const LOOSEST: Level = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Times,
    Plus,
    Minus,
    Cons,
    Append,
    Equal,
    Unequal,
    Less,
    AtMost,
    And,
    Or,
    Arrow,
    Star,
    Guard,
    Either,
    Wand,
    Entails,
    /// `x : T` in a list of binders.
    HasType,
}

impl Infix {
    /// The symbol, its level, and the levels of its operands. Some operands are held tighter
    /// than Coq asks, where the bare form would mislead.
    fn shape(self) -> (&'static str, Level, Level, Level) {
        match self {
            Infix::Times => ("*", 40, 40, 39),
            Infix::Plus => ("+", 50, 50, 49),
            Infix::Minus => ("-", 50, 50, 49),
            Infix::Cons => ("::", 60, 59, 60),
            Infix::Append => ("++", 60, 59, 60),
            Infix::Equal => ("=", 70, 64, 64),
            Infix::Unequal => ("<>", 70, 64, 64),
            Infix::Less => ("<", 70, 64, 64),
            Infix::AtMost => ("<=", 70, 64, 64),
            Infix::And => ("/\\", 80, 79, 80),
            Infix::Or => ("\\/", 85, 84, 85),
            Infix::Arrow => ("->", 99, 98, LOOSEST),
            Infix::Star => ("**", 41, 39, 41),
            Infix::Guard => ("&&", 40, 39, 39),
            Infix::Either => ("||", 50, 49, 49),
            Infix::Wand => ("-*", 60, 59, 60),
            Infix::Entails => ("|--", 99, 79, 79),
            Infix::HasType => (":", 100, 0, LOOSEST),
        }
    }

    /// Whether a chain of `self` goes on, at the same indentation, with `next`.
    fn continues_with(self, next: Infix) -> bool {
        match self {
            Infix::Guard => matches!(next, Infix::Guard | Infix::Star),
            Infix::Star | Infix::And | Infix::Or | Infix::Arrow | Infix::Cons | Infix::Append => {
                self == next
            }
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Minus,
    Not,
    Fact,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Fun,
    Forall,
    Exists,
    HeapAll,
    HeapExists,
}

/// A name, and its type unless Coq is to infer it.
pub type Binding = (Name, Option<Expr>);

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Name(Name),
    /// In decimal, perhaps with a sign.
    Number(String),
    Apply(Box<Expr>, Vec<Expr>),
    Infix(Infix, Box<Expr>, Box<Expr>),
    /// `a <= b < c`.
    Between(Box<[Expr; 3]>, [Infix; 2]),
    Prefix(Prefix, Box<Expr>),
    Bind(Quantifier, Vec<Binding>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// The scrutinee, then each pattern with its arm.
    Match(Box<Expr>, Vec<(Expr, Expr)>),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    Cast(Box<Expr>, Box<Expr>),
    /// `(e)%key`.
    Scoped(Box<Expr>, &'static str),
    /// `ltac:(tactic)`.
    Ltac(Tactic),
}

impl From<&str> for Expr {
    fn from(name: &str) -> Expr {
        Expr::Name(name.into())
    }
}

impl From<Name> for Expr {
    fn from(name: Name) -> Expr {
        Expr::Name(name)
    }
}

impl Expr {
    pub fn hole() -> Expr {
        "_".into()
    }

    pub fn number(value: impl std::fmt::Display) -> Expr {
        Expr::Number(value.to_string())
    }

    pub fn natural(value: usize) -> Expr {
        Expr::Scoped(Box::new(Expr::number(value)), "nat")
    }

    pub fn call(function: impl Into<Expr>, more: impl IntoIterator<Item = Expr>) -> Expr {
        let (function, mut arguments) = match function.into() {
            Expr::Apply(function, arguments) => (*function, arguments),
            function => (function, vec![]),
        };
        arguments.extend(more);
        if arguments.is_empty() { function } else { Expr::Apply(Box::new(function), arguments) }
    }

    pub fn infix(left: Expr, operator: Infix, right: Expr) -> Expr {
        Expr::Infix(operator, Box::new(left), Box::new(right))
    }

    /// Directly nested uses of one quantifier are written as one.
    pub fn bind(quantifier: Quantifier, mut bindings: Vec<Binding>, body: Expr) -> Expr {
        match body {
            _ if bindings.is_empty() => body,
            Expr::Bind(inner, more, body) if inner == quantifier => {
                bindings.extend(more);
                Expr::Bind(quantifier, bindings, body)
            }
            _ => Expr::Bind(quantifier, bindings, Box::new(body)),
        }
    }

    /// `(self : ty)`.
    pub fn cast(self, ty: Expr) -> Expr {
        Expr::Cast(Box::new(self), Box::new(ty))
    }

    fn level(&self) -> Level {
        match self {
            Expr::Number(digits) if digits.starts_with('-') => 35,
            Expr::Name(name) if name.starts_with('@') => APPLICATION,
            Expr::Apply(..) => APPLICATION,
            Expr::Infix(operator, ..) => operator.shape().1,
            Expr::Between(..) => 70,
            Expr::Prefix(Prefix::Fact, _) => 15,
            Expr::Prefix(Prefix::Minus, _) => 35,
            Expr::Prefix(Prefix::Not, _) => 75,
            Expr::Bind(Quantifier::HeapAll | Quantifier::HeapExists, ..) => 65,
            Expr::Bind(..) | Expr::If(_) => LOOSEST,
            _ => ATOM,
        }
    }

    fn doc<'a>(&'a self, arena: &'a Arena<'a>, allowed: Level) -> Doc<'a> {
        let bare = self.bare(arena);
        if self.level() > allowed { bare.nest(1).parens() } else { bare }
    }

    fn bare<'a>(&'a self, arena: &'a Arena<'a>) -> Doc<'a> {
        let loose = |part: &'a Expr| part.doc(arena, LOOSEST);
        match self {
            Expr::Name(name) => arena.text(&**name),
            Expr::Number(digits) => arena.text(digits),
            Expr::Apply(function, arguments) => {
                let arguments = arguments.iter().map(|argument| argument.doc(arena, ATOM));
                function.doc(arena, APPLICATION).append(fill(arena, arguments).nest(2))
            }
            Expr::Infix(..) => self.chain(arena),
            Expr::Between(parts, [first, second]) => {
                let [low, middle, high] = parts.each_ref().map(|part| part.doc(arena, 64));
                let after = |operator: &Infix, part| arena.text(operator.shape().0) + " " + part;
                low.append(fill(arena, [after(first, middle), after(second, high)]).nest(2))
            }
            Expr::Prefix(prefix, operand) => {
                let (symbol, allowed) = match prefix {
                    Prefix::Minus => ("- ", APPLICATION),
                    Prefix::Not => ("~ ", APPLICATION),
                    Prefix::Fact => ("!! ", APPLICATION),
                };
                arena.text(symbol).append(operand.doc(arena, allowed).nest(2))
            }
            Expr::Bind(quantifier, bindings, body) => {
                let (keyword, separator, allowed) = match quantifier {
                    Quantifier::Fun => ("fun", " =>", LOOSEST),
                    Quantifier::Forall => ("forall", ",", LOOSEST),
                    Quantifier::Exists => ("exists", ",", LOOSEST),
                    Quantifier::HeapAll => ("ALL", ",", 65),
                    Quantifier::HeapExists => ("EX", ",", 65),
                };
                let head = arena.text(keyword) + binders(arena, bindings, true).nest(4) + separator;
                head.append((arena.line() + body.doc(arena, allowed)).nest(2)).group()
            }
            Expr::If(_) => self.conditional(arena).group(),
            Expr::Match(scrutinee, arms) => {
                let arms = arms.iter().map(|(pattern, arm)| {
                    let arm = (arena.line() + loose(arm)).nest(4).group();
                    arena.line() + "| " + loose(pattern).nest(4) + " =>" + arm
                });
                let head = arena.text("match ") + scrutinee.doc(arena, 98).nest(2) + " with";
                (head + arena.concat(arms) + arena.line() + "end").group()
            }
            Expr::List(items) => separated(arena, items, ";").brackets(),
            Expr::Tuple(items) => separated(arena, items, ",").parens(),
            Expr::Cast(term, ty) => {
                let ty = (arena.line() + loose(ty)).nest(2).group();
                (term.doc(arena, 98) + " :" + ty).nest(1).parens()
            }
            Expr::Scoped(term, key) => term.doc(arena, ATOM) + "%" + *key,
            Expr::Ltac(tactic) => arena.text("ltac:") + tactic.doc(arena).parens(),
        }
    }

    /// `!! P && (!! Q && (A ** B))` fills its lines, and does not drift to the right.
    fn chain<'a>(&'a self, arena: &'a Arena<'a>) -> Doc<'a> {
        let (mut links, mut rest, mut allowed, mut unclosed) = (vec![], self, LOOSEST, 0);
        let mut previous: Option<Infix> = None;
        while let Expr::Infix(operator, left, right) = rest
            && previous.is_none_or(|previous| previous.continues_with(*operator))
        {
            let (symbol, level, left_level, right_level) = operator.shape();
            let open = if level > allowed { "(" } else { "" };
            unclosed += open.len();
            links.push(arena.text(open) + left.doc(arena, left_level) + " " + symbol);
            // `A ** !! P && B` would parse, but hide how far `P` reaches.
            let hides_guard =
                *operator == Infix::Star && matches!(**right, Expr::Infix(Infix::Guard, ..));
            let right_level = if hides_guard { left_level } else { right_level };
            (rest, allowed, previous) = (right, right_level, Some(*operator));
        }
        links.push(rest.doc(arena, allowed) + ")".repeat(unclosed));
        let first = links.remove(0);
        first + fill(arena, links)
    }

    fn conditional<'a>(&'a self, arena: &'a Arena<'a>) -> Doc<'a> {
        let Expr::If(parts) = self else { return self.doc(arena, LOOSEST).nest(2) };
        let [condition, yes, no] = &**parts;
        let yes = (arena.line() + yes.doc(arena, 199)).nest(2).group();
        let head = arena.text("if ") + condition.doc(arena, 199).nest(3) + " then" + yes;
        head + arena.line() + "else " + no.conditional(arena)
    }
}

/// A very deep term stops moving right at half the width.
fn lay_out(doc: Doc, width: usize) -> String {
    let text = doc.pretty(width).to_string();
    let excess = |line: &str| (line.len() - line.trim_start().len()).saturating_sub(width / 2);
    text.lines().map(|line| &line[excess(line)..]).collect::<Vec<_>>().join("\n")
}

/// Each part after a space if it fits on the line whole, or else on a new line.
fn fill<'a>(arena: &'a Arena<'a>, parts: impl IntoIterator<Item = Doc<'a>>) -> Doc<'a> {
    arena.concat(parts.into_iter().map(|part| (arena.line() + part.group()).group()))
}

fn separated<'a>(arena: &'a Arena<'a>, items: &'a [Expr], separator: &'static str) -> Doc<'a> {
    let mut items = items.iter().enumerate().map(|(index, item)| {
        item.doc(arena, LOOSEST) + if index + 1 < items.len() { separator } else { "" }
    });
    (items.next().unwrap_or_else(|| arena.nil()) + fill(arena, items)).nest(1)
}

/// ` (x y : Z) (p : val)`. If `bare_alone`, a single group needs no parentheses.
fn binders<'a>(arena: &'a Arena<'a>, bindings: &'a [Binding], bare_alone: bool) -> Doc<'a> {
    let groups: Vec<&[Binding]> = bindings.chunk_by(|a, b| a.1 == b.1).collect();
    let parts = groups.iter().map(|group| {
        let names = group[1..].iter().map(|(name, _)| arena.text(&**name));
        let names = arena.text(&*group[0].0) + fill(arena, names);
        let Some(ty) = &group[0].1 else { return names };
        let typed = names + " : " + ty.doc(arena, LOOSEST);
        if bare_alone && groups.len() == 1 { typed } else { typed.nest(1).parens() }
    });
    fill(arena, parts.collect::<Vec<_>>())
}

/// A tactic or a command, without its final period: words and terms that fill lines.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tactic {
    pieces: Vec<Piece>,
}

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Word(String),
    /// Punctuation, with no space before it.
    Mark(&'static str),
    Argument(Expr),
    Open(Expr),
    Binders(Vec<Binding>),
    /// Clauses that share a line only if they all fit on it, in parentheses.
    Lines(Vec<Tactic>),
    /// `(a; b)`.
    Clause(Vec<Expr>),
    /// The brackets, and the alternatives between them.
    Group(&'static str, Vec<Tactic>, &'static str),
}

impl Tactic {
    pub fn new(words: impl AsRef<str>) -> Tactic {
        Tactic::default().word(words)
    }

    /// Keywords, names or patterns. A line may break at any space.
    pub fn word(mut self, words: impl AsRef<str>) -> Tactic {
        let words = words.as_ref().split_whitespace();
        self.pieces.extend(words.map(|word| Piece::Word(word.to_owned())));
        self
    }

    pub fn words(self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Tactic {
        words.into_iter().fold(self, Tactic::word)
    }

    /// Punctuation that clings to what stands before it, such as `,`.
    pub fn mark(mut self, mark: &'static str) -> Tactic {
        self.pieces.push(Piece::Mark(mark));
        self
    }

    /// A term as one argument, in parentheses if it needs them.
    pub fn term(mut self, term: impl Into<Expr>) -> Tactic {
        // Ltac would read a bare numeral as one of its own integers.
        let term = match term.into() {
            number @ Expr::Number(_) => Expr::Scoped(Box::new(number), "Z"),
            term => term,
        };
        self.pieces.push(Piece::Argument(term));
        self
    }

    pub fn terms(self, terms: impl IntoIterator<Item = impl Into<Expr>>) -> Tactic {
        terms.into_iter().fold(self, Tactic::term)
    }

    /// A term without parentheses, where the grammar delimits it: after `:` or `:=`.
    pub fn open_term(mut self, term: Expr) -> Tactic {
        self.pieces.push(Piece::Open(term));
        self
    }

    /// `(x y : Z) (p : val)`.
    pub fn binders(mut self, bindings: Vec<Binding>) -> Tactic {
        self.pieces.push(Piece::Binders(bindings));
        self
    }

    /// `self (a; b)`, as after `PROP` and `SEP`.
    pub fn clause(mut self, items: Vec<Expr>) -> Tactic {
        self.pieces.push(Piece::Clause(items));
        self
    }

    /// `self (clause clause ...)`, with a line for each clause unless one holds them all.
    pub fn lines(mut self, clauses: Vec<Tactic>) -> Tactic {
        self.pieces.push(Piece::Lines(clauses));
        self
    }

    /// `self (inner)`.
    pub fn parenthesized(mut self, inner: Tactic) -> Tactic {
        self.pieces.push(Piece::Group("(", vec![inner], ")"));
        self
    }

    /// `self [a | b]`, for tactics or patterns.
    pub fn alternatives(mut self, branches: Vec<Tactic>) -> Tactic {
        self.pieces.push(Piece::Group("[", branches, "]"));
        self
    }

    /// `self; next`.
    pub fn then(self, next: Tactic) -> Tactic {
        self.mark(";").append(next)
    }

    /// `self by next`, with parentheses if `next` is compound.
    pub fn by(self, next: Tactic) -> Tactic {
        if next.pieces.contains(&Piece::Mark(";")) {
            self.word("by").parenthesized(next)
        } else {
            self.word("by").append(next)
        }
    }

    pub fn append(mut self, next: Tactic) -> Tactic {
        self.pieces.extend(next.pieces);
        self
    }

    fn doc<'a>(&'a self, arena: &'a Arena<'a>) -> Doc<'a> {
        let mut doc = arena.nil();
        for (index, piece) in self.pieces.iter().enumerate() {
            let part = match piece {
                Piece::Mark(mark) => {
                    doc += *mark;
                    continue;
                }
                Piece::Binders(bindings) => {
                    doc += binders(arena, bindings, false).nest(2);
                    continue;
                }
                Piece::Clause(items) => {
                    doc += arena.text(" ") + separated(arena, items, ";").parens().align();
                    continue;
                }
                Piece::Argument(named @ Expr::Cast(name, _)) if matches!(**name, Expr::Name(_)) => {
                    doc += arena.text(" ") + named.doc(arena, ATOM).nest(-1).group();
                    continue;
                }
                Piece::Lines(clauses) => {
                    let clauses = clauses.iter().map(|clause| clause.doc(arena).group());
                    arena.intersperse(clauses, arena.line()).nest(1).parens()
                }
                Piece::Word(word) => arena.text(word),
                Piece::Argument(term) => term.doc(arena, ATOM),
                Piece::Open(term) => term.doc(arena, LOOSEST),
                Piece::Group(open, branches, close) => {
                    let branches = branches.iter().map(|branch| branch.doc(arena));
                    let inside = arena.intersperse(branches, arena.line() + "| ");
                    inside.nest(1).group().enclose(*open, *close)
                }
            };
            doc += if index == 0 { part } else { fill(arena, [part]) };
        }
        doc.nest(2)
    }

    /// Without a period, in lines of at most `width` columns.
    pub fn text(&self, width: usize) -> String {
        lay_out(self.doc(&Arena::new()), width)
    }

    /// The sentence with its period, in lines of at most `width` columns.
    pub fn sentence(&self, width: usize) -> String {
        let arena = Arena::new();
        lay_out(self.doc(&arena) + ".", width)
    }
}
