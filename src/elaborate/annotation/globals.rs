//! What a contract takes from the rest of the file: the table of globals, and earlier lemmas.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ContractNeeds;
use super::environment::Environment;
use crate::clight::{AnnotationId, Body, Expr, ExprKind, Implementation, StmtKind};
use crate::logic::{Module, Sort, Var};
use crate::source::{FileId, Name, Span};

pub fn fresh_table() -> Var {
    Var::fresh("gv", Sort::Globals)
}

/// Fills in `Contract::globals` and `Contract::visible_lemmas`.
pub fn finish(
    mut environment: Environment,
    contracts: Vec<ContractNeeds>,
    own_contracts: &FxHashMap<usize, usize>,
) -> Module {
    let order = LemmaOrder::new(&environment);
    let mut users = vec![Vec::new(); contracts.len()];
    let mut needy = Vec::new();
    for (index, needs) in contracts.iter().enumerate() {
        let contract = &mut environment.module.contracts[index];
        let mut used = needs.used.clone();
        let mut mentions_globals = needs.mentions_globals;
        let implementation = &environment.program.functions[contract.function].implementation;
        if contract.name.is_some() {
            used.extend(own_contracts.get(&contract.function));
        } else if let Implementation::Body(body) = implementation {
            let uses = Uses::of(body);
            mentions_globals |= uses.globals;
            let callees =
                uses.callees.iter().filter_map(|name| environment.functions.get(&***name));
            used.extend(callees.filter_map(|callee| own_contracts.get(callee)));
            contract.visible_lemmas = order.before(body.closing_brace);
        }
        used.into_iter().for_each(|used| users[used].push(index));
        needy.extend(mentions_globals.then_some(index));
    }
    let mut module = environment.module;
    while let Some(index) = needy.pop() {
        module.contracts[index].globals = Some(contracts[index].table.clone());
        needy.append(&mut users[index]);
    }
    module
}

/// Where the lemmas stand among the annotations.
struct LemmaOrder {
    annotations: FxHashMap<FileId, Vec<(Span, AnnotationId)>>,
    lemmas: Vec<AnnotationId>,
}

impl LemmaOrder {
    fn new(environment: &Environment) -> LemmaOrder {
        let mut annotations: FxHashMap<FileId, Vec<_>> = FxHashMap::default();
        for (index, raw) in environment.program.annotations.iter().enumerate() {
            annotations.entry(raw.span.file).or_default().push((raw.span, AnnotationId(index)));
        }
        let mut lemmas: Vec<_> = environment.lemmas.entries().map(|(id, _)| id).collect();
        lemmas.sort_unstable();
        LemmaOrder { annotations, lemmas }
    }

    /// How many lemmas precede the first annotation after `place` in its file.
    fn before(&self, place: Span) -> usize {
        let in_file = self.annotations.get(&place.file).map_or(&[][..], |all| all);
        match in_file.get(in_file.partition_point(|(span, _)| span.start < place.start)) {
            Some((_, next)) => self.lemmas.partition_point(|lemma| lemma < next),
            None => self.lemmas.len(),
        }
    }
}

/// What the code of a body refers to.
struct Uses<'a> {
    globals: bool,
    callees: Vec<&'a Name>,
}

impl Uses<'_> {
    fn of(body: &Body) -> Uses<'_> {
        let mut callees = Vec::new();
        let mut expressions: Vec<&Expr> = Vec::new();
        for statement in body.statement.parts() {
            match &statement.kind {
                StmtKind::Set(_, value)
                | StmtKind::Return(Some(value))
                | StmtKind::If(value, ..)
                | StmtKind::Switch(value, _) => expressions.push(value),
                StmtKind::Assign(place, value) => expressions.extend([place, value]),
                StmtKind::Call { callee, arguments, .. } => {
                    callees.push(callee);
                    expressions.extend(arguments);
                }
                _ => {}
            }
        }
        Uses { globals: mention_a_global(expressions, body), callees }
    }
}

fn mention_a_global(mut expressions: Vec<&Expr>, body: &Body) -> bool {
    let stack: FxHashSet<&Name> = body.stack.iter().map(|(name, _)| name).collect();
    while let Some(expression) = expressions.pop() {
        match &expression.kind {
            ExprKind::Var(name) if !stack.contains(name) => return true,
            ExprKind::Deref(operand)
            | ExprKind::AddressOf(operand)
            | ExprKind::Unary(_, operand)
            | ExprKind::Cast(operand)
            | ExprKind::Field(operand, _) => expressions.push(operand),
            ExprKind::Binary(_, left, right) => expressions.extend([&**left, right]),
            ExprKind::Var(_) | ExprKind::Constant(_) | ExprKind::Temp(_) | ExprKind::SizeOf(_) => {}
        }
    }
    false
}
