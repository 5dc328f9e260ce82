//! A body as a graph of points. Coq walks the same statements, with sequences flattened.

use crate::clight::{AnnotationId, Expr, Stmt, StmtKind};
use crate::source::Span;

/// Points count down to the end of the body, so control only ever moves to a smaller one.
pub type Point = usize;

#[derive(Debug)]
pub struct Item<'a> {
    pub kind: ItemKind<'a>,
    pub span: Span,
    pub next: Point,
    /// Which list of statements it stands in.
    pub block: usize,
    /// How many statements of that list Coq has yet to run, this one included.
    pub left: usize,
}

#[derive(Debug)]
pub enum ItemKind<'a> {
    /// An assignment, a call, a `return` or a failed `assert`.
    Simple(&'a StmtKind),
    If {
        test: &'a Expr,
        yes: Point,
        no: Point,
    },
    /// Its own points lie between `end` and itself.
    Loop {
        invariant: Option<AnnotationId>,
        entry: Point,
        end: Point,
        repeats: bool,
    },
    Switch {
        value: &'a Expr,
        cases: Vec<(Option<u32>, Point)>,
    },
    Break,
    Continue,
    Annotation(AnnotationId),
    /// The start of an `if` or `switch` whose branches meet at the `Join` at this point.
    Fork(Point),
    Join(AnnotationId),
    LoopEnd,
    BodyEnd,
}

#[derive(Clone, Copy)]
struct Exits {
    normal: Point,
    on_break: Point,
    on_continue: Point,
}

/// The points of one list of statements, as far as they are made from its end.
struct Tail {
    block: usize,
    left: usize,
    exits: Exits,
}

#[derive(Debug)]
pub struct Control<'a> {
    pub items: Vec<Item<'a>>,
    pub entry: Point,
    blocks: usize,
}

impl<'a> Control<'a> {
    pub fn new(body: &'a Stmt, closing_brace: Span) -> Control<'a> {
        let mut control = Control { items: vec![], entry: 0, blocks: 0 };
        let end = control.terminal(ItemKind::BodyEnd, closing_brace);
        control.entry = control.block(body, Exits { normal: end, on_break: end, on_continue: end });
        control
    }

    fn tail(&mut self, exits: Exits) -> Tail {
        self.blocks += 1;
        Tail { block: self.blocks, left: 0, exits }
    }

    fn terminal(&mut self, kind: ItemKind<'a>, span: Span) -> Point {
        self.items.push(Item { kind, span, next: 0, block: 0, left: 0 });
        self.items.len() - 1
    }

    fn block(&mut self, statement: &'a Stmt, exits: Exits) -> Point {
        let mut tail = self.tail(exits);
        self.prepend(statement, &mut tail);
        tail.exits.normal
    }

    fn push(&mut self, kind: ItemKind<'a>, span: Span, tail: &mut Tail) {
        let next = match kind {
            ItemKind::Break => tail.exits.on_break,
            ItemKind::Continue => tail.exits.on_continue,
            _ => tail.exits.normal,
        };
        if !matches!(kind, ItemKind::Annotation(_) | ItemKind::Fork(_) | ItemKind::Join(_)) {
            tail.left += 1;
        }
        self.items.push(Item { kind, span, next, block: tail.block, left: tail.left });
        tail.exits.normal = self.items.len() - 1;
    }

    fn prepend(&mut self, statement: &'a Stmt, tail: &mut Tail) {
        let exits = tail.exits;
        let kind = match &statement.kind {
            StmtKind::Skip => return,
            StmtKind::Sequence(first, second) => {
                self.prepend(second, tail);
                return self.prepend(first, tail);
            }
            StmtKind::Joined(branches, step) => {
                self.push(ItemKind::Join(*step), statement.span, tail);
                let join = tail.exits.normal;
                self.prepend(branches, tail);
                ItemKind::Fork(join)
            }
            StmtKind::If(test, yes, no) => {
                let no = self.block(no, exits);
                ItemKind::If { test, yes: self.block(yes, exits), no }
            }
            StmtKind::Loop { invariant, body, step } => {
                let end = self.terminal(ItemKind::LoopEnd, statement.span);
                let leaving = Exits { normal: end, on_break: exits.normal, on_continue: end };
                let repeats = !matches!(step.kind, StmtKind::Break);
                let step = self.block(step, leaving);
                let entry = self.block(body, Exits { normal: step, on_continue: step, ..leaving });
                ItemKind::Loop { invariant: *invariant, entry, end, repeats }
            }
            StmtKind::Switch(value, cases) => {
                let mut inside = self.tail(Exits { on_break: exits.normal, ..exits });
                let mut entries = vec![];
                for case in cases.iter().rev() {
                    self.prepend(&case.body, &mut inside);
                    entries.push((case.label, inside.exits.normal));
                }
                entries.reverse();
                ItemKind::Switch { value, cases: entries }
            }
            StmtKind::Break => ItemKind::Break,
            StmtKind::Continue => ItemKind::Continue,
            StmtKind::Annotation(id) => ItemKind::Annotation(*id),
            simple => ItemKind::Simple(simple),
        };
        self.push(kind, statement.span, tail);
    }
}
