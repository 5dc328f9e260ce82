//! A body's statements as the user wrote them: what each can see, and where a step can follow it.

use rpds::List;
use rustc_hash::FxHashMap;

use crate::clight::{AnnotationId, Body, Program};
use crate::source::{FileId, Span};
use crate::syntax::c::tree::{Declaration, Item, ItemKind};

/// What gives names to values, the innermost first.
pub type Scope = List<Binding>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    /// An index into `Body::variables`.
    Variable(usize),
    Claim(AnnotationId),
    /// The invariant, if one is inferred, of the loop with this head.
    Inferred(Span),
    /// The step, if one is written, in the slot with this index.
    Slot(usize),
}

/// Picks some of a trace's states.
#[derive(Clone)]
pub enum Moment {
    /// Control enters this text.
    Into(Span),
    /// Control leaves this text, other than by the jumps listed.
    OutOf(Span, Vec<Span>),
    /// A pass starts of the loop with this head.
    Pass(Span),
}

#[derive(Clone)]
pub struct Place {
    pub moment: Moment,
    pub scope: Scope,
}

pub struct Statement {
    /// Its own text: for an `if`, a `switch` or a loop, the head.
    pub span: Span,
    pub before: Option<Place>,
    /// Where control runs on into the text that follows `span`, if there is only one such place.
    pub after: Option<Place>,
}

impl Statement {
    pub fn titled_places(&self) -> [(&'static str, Option<&Place>); 2] {
        let after = match &self.after {
            Some(Place { moment: Moment::Pass(_), .. }) => "At the start of each pass",
            Some(Place { moment: Moment::Into(_), .. }) => "On entry",
            _ => "After",
        };
        [("Before", self.before.as_ref()), (after, self.after.as_ref())]
    }
}

/// A position at which a step may be written.
pub struct Slot {
    pub place: Place,
    pub offset: usize,
    pub indent: String,
    /// For a branch without braces: where it starts, and the indentation of its closing brace.
    pub braces: Option<(usize, String)>,
    /// The user's own step stands here already.
    pub is_spare: bool,
}

pub struct Loop {
    pub head: Span,
    pub indent: String,
    /// What its invariant sees.
    pub scope: Scope,
}

#[derive(Default)]
pub struct Outline {
    /// In source order.
    pub statements: Vec<Statement>,
    pub slots: Vec<Slot>,
    pub loops: Vec<Loop>,
}

pub fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

/// `head` is the function's, and `items` are those between `braces`.
pub fn outline(
    text: &str,
    program: &Program,
    body: &Body,
    [head, braces]: [Span; 2],
    items: &[Item],
) -> Outline {
    let located = body.variables.iter().enumerate();
    let variables = located.map(|(index, (local, span))| ((*span, &*local.source_name), index));
    let first = program.annotations.iter().position(|raw| contains(braces, raw.span));
    let annotations = (first.unwrap_or(usize::MAX)..program.annotations.len())
        .take_while(|index| contains(braces, program.annotations[*index].span));
    let mut walk = Walk {
        text,
        program,
        variables: variables.collect(),
        annotations: annotations.map(AnnotationId).collect(),
        outline: Outline::default(),
    };
    let parameters: Scope = (0..body.parameters.len()).map(Binding::Variable).collect();
    let entry = Place { moment: Moment::Into(braces), scope: parameters.clone() };
    walk.outline.statements.push(Statement { span: head, before: None, after: Some(entry) });
    let (scope, _) = walk.block(items, braces, parameters, "");
    let end = Place { moment: Moment::Into(body.closing_brace), scope };
    let end = Statement { span: body.closing_brace, before: Some(end), after: None };
    walk.outline.statements.push(end);
    walk.outline.statements.sort_by_key(|statement| statement.span);
    walk.outline
}

struct Walk<'a> {
    text: &'a str,
    program: &'a Program,
    variables: FxHashMap<(Span, &'a str), usize>,
    annotations: Vec<AnnotationId>,
    outline: Outline,
}

/// Each `break` and `continue` that leaves a statement, and whether it is a `break`.
type Escapes = Vec<(Span, bool)>;

impl Walk<'_> {
    /// The scope at the end of the block, and the jumps out of it.
    fn block(
        &mut self,
        items: &[Item],
        whole: Span,
        scope: Scope,
        outer: &str,
    ) -> (Scope, Escapes) {
        let indent = items.first().map_or(String::new(), |first| self.indent(first.span, outer));
        let mut scope = scope;
        let starts_with_label = items.first().is_some_and(is_label);
        if self.is_written(whole, '{', '}') && !starts_with_label && !self.starts_with_step(items) {
            self.slot(Moment::Into(whole), whole.start + 1, &indent, &mut scope);
        }
        self.items(items, scope, outer, None)
    }

    fn items(
        &mut self,
        items: &[Item],
        mut scope: Scope,
        outer: &str,
        braces: Option<(usize, String)>,
    ) -> (Scope, Escapes) {
        let (mut escapes, mut invariant, mut branching) = (vec![], None, None);
        let (start, mut label_indent) = (scope.clone(), outer.to_string());
        for (index, item) in items.iter().enumerate() {
            let (rest, extent) = (&items[index + 1..], self.extent(item));
            let indent = self.indent(item.span, &label_indent);
            let joined: Option<Moment> = branching.take();
            let before = Place { moment: Moment::Into(extent), scope: scope.clone() };
            match &item.kind {
                ItemKind::Annotation(_) => {
                    let last = self.annotation(item.span, joined, &mut scope, &mut invariant);
                    if let Some(moment) = last.filter(|_| !self.starts_with_step(rest)) {
                        let slot = self.slot(moment, extent.end, &indent, &mut scope);
                        slot.is_spare = true;
                    }
                    continue;
                }
                ItemKind::Case(_) | ItemKind::Label => {
                    // A jump to here passes the steps before it.
                    let is_kept = |binding: &&Binding| matches!(binding, Binding::Variable(_));
                    let declared = scope.iter().take(scope.len() - start.len()).filter(is_kept);
                    scope = declared.chain(&start).copied().collect();
                    self.case(item.span, rest, &indent, &mut scope);
                    label_indent = indent;
                    continue;
                }
                ItemKind::Declaration(declaration) => self.declare(declaration, &mut scope),
                _ => {}
            }
            // One use of a macro may make several statements, and then the last stands for all.
            if rest.first().is_some_and(|next| next.span.start < extent.end) {
                continue;
            }
            let is_compound = self.has_written_parts(item);
            let leaving = match item.kind {
                ItemKind::Break => vec![(extent, true)],
                ItemKind::Continue => vec![(extent, false)],
                _ if is_compound => self.compound(item, &before, &indent, invariant.take()),
                _ => vec![],
            };
            let moment = Moment::OutOf(extent, leaving.iter().map(|(span, _)| *span).collect());
            escapes.extend(leaving);
            let runs_on =
                !matches!(item.kind, ItemKind::Break | ItemKind::Continue | ItemKind::Return(_));
            if !is_compound {
                let after = runs_on.then(|| Place { moment: moment.clone(), scope: scope.clone() });
                self.outline.statements.push(Statement {
                    span: extent,
                    before: Some(before),
                    after,
                });
            }
            let is_branching = matches!(item.kind, ItemKind::If(..) | ItemKind::Switch(..));
            branching = is_branching.then(|| moment.clone());
            // The steps inside say all that a step after the last `if` or block would.
            let is_redundant = is_compound
                && (matches!(item.kind, ItemKind::Block(_))
                    || rest.is_empty() && (is_branching || braces.is_some()));
            let is_closed = self.text[..extent.end as usize].ends_with([';', '}']);
            if runs_on && is_closed && !is_redundant && !self.starts_with_step(rest) {
                self.slot(moment, extent.end, &indent, &mut scope).braces = braces.clone();
            }
        }
        (scope, escapes)
    }

    /// The moment after the comment, if it ends in a step.
    fn annotation(
        &mut self,
        comment: Span,
        mut joined: Option<Moment>,
        scope: &mut Scope,
        invariant: &mut Option<AnnotationId>,
    ) -> Option<Moment> {
        let mut last = None;
        for id in self.parts(comment) {
            let (raw, joined) = (&self.program.annotations[id.0], joined.take());
            if raw.text.starts_with("invariant") {
                (*invariant, last) = (Some(id), None);
                continue;
            }
            let is_step = raw.text.starts_with('{');
            let joined = joined.filter(|_| is_step);
            let before = Place { moment: Moment::Into(raw.span), scope: scope.clone() };
            let before = joined.is_none().then_some(before);
            scope.push_front_mut(Binding::Claim(id));
            let moment = joined.unwrap_or(Moment::OutOf(raw.span, vec![]));
            last = is_step.then(|| moment.clone());
            let after = Some(Place { moment, scope: scope.clone() });
            self.outline.statements.push(Statement { span: raw.span, before, after });
        }
        last
    }

    fn case(&mut self, label: Span, rest: &[Item], outer: &str, scope: &mut Scope) {
        let own = &rest[..rest.iter().position(is_label).unwrap_or(rest.len())];
        if let (Some(first), Some(last)) = (own.first(), own.last())
            && self.text[..label.end as usize].ends_with(':')
            && !matches!(first.kind, ItemKind::Block(_))
            && !self.starts_with_step(own)
        {
            let moment = Moment::Into(first.span.to(self.extent(last)));
            self.slot(moment, label.end, &self.indent(first.span, outer), scope);
        }
    }

    fn compound(
        &mut self,
        item: &Item,
        before: &Place,
        indent: &str,
        invariant: Option<AnnotationId>,
    ) -> Escapes {
        let (head, mut scope) = (item.span, before.scope.clone());
        let tested = Statement { span: head, before: Some(before.clone()), after: None };
        let body = match &item.kind {
            ItemKind::Block(items) => return self.block(items, head, scope, indent).1,
            ItemKind::If(_, yes, no) => {
                self.outline.statements.push(tested);
                return [yes, no].map(|branch| self.branch(branch, &scope, indent)).concat();
            }
            ItemKind::Switch(_, body) => {
                self.outline.statements.push(tested);
                let escapes = self.branch(body, &scope, indent).into_iter();
                return escapes.filter(|(_, is_break)| !is_break).collect();
            }
            ItemKind::For { start, body, .. } => {
                if let ItemKind::Declaration(declaration) = &start.kind {
                    self.declare(declaration, &mut scope);
                }
                body
            }
            ItemKind::While(_, body) | ItemKind::Do(body, ..) => body,
            _ => return vec![],
        };
        self.outline.loops.push(Loop { head, indent: indent.into(), scope: scope.clone() });
        scope.push_front_mut(invariant.map_or(Binding::Inferred(head), Binding::Claim));
        let pass = Some(Place { moment: Moment::Pass(head), scope: scope.clone() });
        let written = invariant.map(|id| self.program.annotations[id.0].span);
        for span in written.into_iter().chain([head]) {
            let before = Some(before.clone());
            self.outline.statements.push(Statement { span, before, after: pass.clone() });
        }
        if let ItemKind::Do(.., span) = item.kind {
            let before = Some(Place { moment: Moment::Into(span), scope: scope.clone() });
            self.outline.statements.push(Statement { span, before, after: None });
        }
        self.branch(body, &scope, indent);
        vec![]
    }

    fn branch(&mut self, items: &[Item], scope: &Scope, outer: &str) -> Escapes {
        let Some(first) = items.first() else { return vec![] };
        // A block, and the `if` of an `else if`, line up with what governs them.
        let follows = !self.starts_line(first.span);
        match &first.kind {
            ItemKind::Block(inner) => self.block(inner, first.span, scope.clone(), outer).1,
            ItemKind::If(..) if follows && self.has_written_parts(first) => {
                let before =
                    Place { moment: Moment::Into(self.extent(first)), scope: scope.clone() };
                self.compound(first, &before, outer, None)
            }
            _ => {
                let braces = Some((first.span.start as usize, outer.to_string()));
                self.items(items, scope.clone(), outer, braces).1
            }
        }
    }

    fn declare(&self, declaration: &Declaration, scope: &mut Scope) {
        let names = declaration.declarators.iter().filter_map(|it| it.declarator.name.as_ref());
        for index in names.filter_map(|name| self.variables.get(&(name.span, &*name.name))) {
            scope.push_front_mut(Binding::Variable(*index));
        }
    }

    fn slot(&mut self, moment: Moment, offset: u32, indent: &str, scope: &mut Scope) -> &mut Slot {
        let (place, index) = (Place { moment, scope: scope.clone() }, self.outline.slots.len());
        scope.push_front_mut(Binding::Slot(index));
        let (offset, indent) = (offset as usize, indent.to_string());
        self.outline.slots.push(Slot { place, offset, indent, braces: None, is_spare: false });
        &mut self.outline.slots[index]
    }

    fn parts(&self, comment: Span) -> Vec<AnnotationId> {
        let span = |id: &AnnotationId| self.program.annotations[id.0].span;
        let first = self.annotations.partition_point(|id| span(id).start < comment.start);
        let later = self.annotations[first..].iter();
        later.take_while(|id| contains(comment, span(id))).copied().collect()
    }

    fn starts_with_step(&self, items: &[Item]) -> bool {
        let comment = items.first().filter(|item| matches!(item.kind, ItemKind::Annotation(_)));
        let first = comment.and_then(|comment| self.parts(comment.span).first().copied());
        first.is_some_and(|id| self.program.annotations[id.0].text.starts_with('{'))
    }

    /// Whether the statements inside `item` stand in the text, and not in a macro.
    fn has_written_parts(&self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Block(_) => self.is_written(item.span, '{', '}'),
            _ => last_part(item).is_some_and(|last| self.extent(last).end > item.span.end),
        }
    }

    fn is_written(&self, span: Span, open: char, close: char) -> bool {
        let text = self.text.get(span.start as usize..span.end as usize);
        text.is_some_and(|text| text.starts_with(open) && text.ends_with(close))
    }

    /// All the text of `item`.
    fn extent(&self, item: &Item) -> Span {
        let ItemKind::Do(.., test) = item.kind else {
            return last_part(item).map_or(item.span, |last| item.span.to(self.extent(last)));
        };
        let whole = item.span.to(test);
        match self.text[whole.end as usize..].trim_start().strip_prefix(';') {
            Some(rest) => Span { end: (self.text.len() - rest.len()) as u32, ..whole },
            None => whole,
        }
    }

    fn line_before(&self, span: Span) -> &str {
        self.text[..span.start as usize].rsplit('\n').next().unwrap_or_default()
    }

    fn starts_line(&self, span: Span) -> bool {
        self.line_before(span).trim().is_empty()
    }

    fn indent(&self, span: Span, outer: &str) -> String {
        if self.starts_line(span) { self.line_before(span).into() } else { format!("{outer}  ") }
    }
}

/// Whether all of `items` stand in the file under proof. An `#include` may bring in some.
pub fn is_in_main_file(items: &[Item]) -> bool {
    items.iter().all(|item| {
        item.span.file == FileId::default()
            && match &item.kind {
                ItemKind::If(_, yes, no) => is_in_main_file(yes) && is_in_main_file(no),
                _ => is_in_main_file(parts(item)),
            }
    })
}

fn is_label(item: &Item) -> bool {
    matches!(item.kind, ItemKind::Case(_) | ItemKind::Label)
}

/// The items inside `item`; for an `if`, those of its last branch.
fn parts(item: &Item) -> &[Item] {
    match &item.kind {
        ItemKind::If(_, yes, no) if no.is_empty() => yes,
        ItemKind::Block(body)
        | ItemKind::If(_, _, body)
        | ItemKind::While(_, body)
        | ItemKind::Do(body, ..)
        | ItemKind::For { body, .. }
        | ItemKind::Switch(_, body) => body,
        _ => &[],
    }
}

fn last_part(item: &Item) -> Option<&Item> {
    parts(item).last()
}
