//! A state as an assertion, in the names that the user has at that place.

use rustc_hash::{FxHashMap, FxHashSet};

use super::heap::{pointers, position, wand_ends};
use super::outline::{Binding, Scope};
use super::routine::Routine;
use crate::clight::{Local, Type};
use crate::logic::{
    Annotation, Claim, Op, Printed, RESERVED, Sort, Spelling, Term, Var, sort_text,
};
use crate::prover::State;

/// Of the facts that bind nothing, only so many of the latest are repeated.
const MOST_FACTS: usize = 12;

/// The variables that the step in each slot binds, with their names.
pub type Bound = FxHashMap<usize, Vec<(Var, String)>>;

/// `EX binders, facts && held`.
pub struct Assertion<'r> {
    routine: &'r Routine<'r>,
    pub binders: Vec<(Var, String)>,
    pub facts: Vec<Term>,
    pub held: Vec<Term>,
    /// The C variables in scope, each with its value.
    pub variables: Vec<(String, Term)>,
    /// The values whose only name is that of a C variable, and which lose it at its next change.
    pub fleeting: Vec<Var>,
    names: Names,
    /// Whether to print the types and casts that leave a reader no choice.
    pub is_exact: bool,
}

#[derive(Default)]
struct Names {
    spellings: FxHashMap<Term, Spelling>,
    /// Those of logical variables, which hide C variables.
    logical: FxHashSet<String>,
}

impl Names {
    /// The first name that a value is given stays.
    fn give(&mut self, value: &Term, text: String, sort: Option<Sort>) {
        self.spellings.entry(value.clone()).or_insert(Spelling { text, sort });
    }

    /// Binders come innermost first, so a later one of the same name is hidden.
    fn bind(&mut self, binder: &Var, value: &Term) {
        if self.logical.insert(binder.name.to_string()) && value.as_var().is_some() {
            self.give(value, binder.name.to_string(), Some(binder.sort.clone()));
        }
    }

    fn c_name(&self, name: &str) -> String {
        let is_hidden = self.logical.contains(name) || RESERVED.contains(&name);
        if is_hidden { format!("[[{name}]]") } else { name.to_string() }
    }

    fn has(&self, var: &Var) -> bool {
        var.sort == Sort::Globals || self.spellings.contains_key(&var.term())
    }
}

fn variables_of<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Vec<Var> {
    let (mut found, mut seen) = (vec![], FxHashSet::default());
    for term in terms {
        term.walk(&mut |part| {
            found.extend(part.as_var().filter(|var| seen.insert(var.id)).cloned());
            true
        });
    }
    found
}

fn temp(local: &Local) -> Term {
    Term::constant(Op::Temp(local.name.clone(), Sort::of_type(&local.ty)))
}

fn address_sort(local: &Local) -> Option<Sort> {
    Some(Sort::pointer_to(if let Type::Array(element, _) = &local.ty {
        element
    } else {
        &local.ty
    }))
}

impl<'r> Routine<'r> {
    fn claim(&self, binding: &Binding) -> Option<&Claim> {
        match binding {
            Binding::Claim(id) => match self.subject.module.annotations.get(id)? {
                Annotation::Claim(claim) => Some(claim),
                Annotation::Using { .. } => None,
            },
            Binding::Inferred(head) => {
                self.trace.inferred.iter().find(|(span, _)| span == head).map(|(_, claim)| claim)
            }
            _ => None,
        }
    }

    /// The C variables that `scope` lets an annotation name, outermost first.
    fn locals(&self, scope: &Scope) -> Vec<&Local> {
        let mut seen = FxHashSet::default();
        let declared = scope.iter().filter_map(|binding| match binding {
            Binding::Variable(index) => Some((*index, &self.body.variables[*index].0)),
            _ => None,
        });
        let mut visible: Vec<_> = declared.filter(|(_, it)| seen.insert(&it.source_name)).collect();
        visible.sort_by_key(|(index, _)| *index);
        visible.into_iter().map(|(_, local)| local).collect()
    }

    /// The names of the user's logical variables, whose values `value_of` gives.
    fn logical_names(&self, scope: &Scope, value_of: impl Fn(&Var) -> Option<Term>) -> Names {
        let mut names = Names::default();
        let claims = scope.iter().filter_map(|binding| self.claim(binding));
        for binder in claims.flat_map(|claim| claim.binders.iter().rev()) {
            names.bind(binder, &value_of(binder).unwrap_or_else(|| binder.term()));
        }
        self.contract.ghosts.iter().for_each(|ghost| names.bind(ghost, &ghost.term()));
        names
    }

    fn name_parameters(&self, names: &mut Names) {
        for (var, (local, _)) in self.contract.parameters.iter().zip(&self.body.variables) {
            let name = &*local.source_name;
            let name = if RESERVED.contains(&name) { names.c_name(name) } else { name.into() };
            names.give(&var.term(), format!("old({name})"), None);
        }
    }

    /// The invariant that was inferred for a loop, whose own binders `scope` lacks.
    pub fn invariant(&'r self, claim: &Claim, scope: &Scope) -> Assertion<'r> {
        let mut names = self.logical_names(scope, |_| None);
        let mut binders = vec![];
        for binder in &claim.binders {
            names.logical.insert(binder.name.to_string());
            names.give(&binder.term(), binder.name.to_string(), None);
            binders.push((binder.clone(), binder.name.to_string()));
        }
        for local in self.locals(scope) {
            let name = names.c_name(&local.source_name);
            let address = Term::constant(Op::StackAddress(local.name.clone()));
            names.give(&address, format!("&{name}"), address_sort(local));
            names.give(&temp(local), name, None);
        }
        self.name_parameters(&mut names);
        let (facts, held) = claim.assertion.facts_and_conjuncts();
        let (variables, fleeting) = (vec![], vec![]);
        Assertion {
            routine: self,
            binders,
            facts,
            held,
            variables,
            fleeting,
            names,
            is_exact: false,
        }
    }

    /// `bound` has the names that earlier steps gave. `kept` are values to name for later ones.
    pub fn assertion(
        &'r self,
        state: &State,
        scope: &Scope,
        bound: &Bound,
        kept: &[Var],
    ) -> Assertion<'r> {
        let value_of = |binder: &Var| {
            state.bindings.iter().rfind(|(var, _)| var == binder).map(|(_, value)| value.clone())
        };
        let mut names = self.logical_names(scope, value_of);
        let (mut variables, mut equations, mut fleeting) = (vec![], vec![], vec![]);
        for local in self.locals(scope) {
            let name = names.c_name(&local.source_name);
            let values = if local.in_memory { &state.stack } else { &state.temps };
            let Some((_, value)) = values.iter().find(|(temp, _)| *temp == local.name) else {
                continue;
            };
            if local.in_memory {
                names.give(value, format!("&{name}"), address_sort(local));
                continue;
            }
            variables.push((local.source_name.to_string(), value.clone()));
            let is_address = state.stack.iter().any(|(_, address)| address == value);
            match value.as_var().filter(|var| !names.has(var) && !is_address) {
                Some(var) => {
                    names.give(value, name, Some(Sort::of_type(&local.ty)));
                    fleeting.push(var.clone());
                }
                None => {
                    names.give(&temp(local), name, None);
                    equations.push(Term::equal(temp(local), value.clone()));
                }
            }
        }
        self.name_parameters(&mut names);
        fleeting.retain(|var| !self.contract.parameters.contains(var));
        let mut assertion = Assertion {
            routine: self,
            binders: vec![],
            facts: state.facts.iter().flat_map(Term::readable_parts).collect(),
            held: state.held.clone(),
            variables,
            fleeting,
            names,
            is_exact: false,
        };
        assertion.omit_hidden_locals(state, &mut equations);
        assertion.drop_aliases(&mut equations);
        assertion.drop_dead_facts(&equations);
        assertion.facts.append(&mut equations);
        assertion.bind(scope, bound, kept);
        assertion.sort_heap();
        assertion
    }
}

impl Assertion<'_> {
    /// The memory of a local that is out of scope cannot be spoken of, and a step need not.
    fn omit_hidden_locals(&mut self, state: &State, equations: &mut Vec<Term>) {
        let addresses = state.stack.iter().filter_map(|(_, address)| address.as_var());
        let hidden: Vec<&Var> = addresses.filter(|var| !self.names.has(var)).collect();
        for terms in [&mut self.held, &mut self.facts, equations] {
            terms.retain(|term| !hidden.iter().any(|var| term.mentions(var)));
        }
    }

    /// A value without a name that equals a constant or another variable needs no binder.
    fn drop_aliases(&mut self, equations: &mut [Term]) {
        let alias = |names: &Names, fact: &Term| {
            let (Op::Eq, [left, right]) = fact.as_app()? else { return None };
            let is_alias = |(alias, value): &(&Term, &Term)| {
                value.size() == 1 && alias.as_var().is_some_and(|var| !names.has(var))
            };
            let (alias, value) = [(right, left), (left, right)].into_iter().find(is_alias)?;
            Some(([alias.as_var()?.clone()], [value.clone()])).filter(|_| alias != value)
        };
        for index in 0..self.facts.len() {
            let Some((alias, value)) = alias(&self.names, &self.facts[index]) else { continue };
            let values = self.variables.iter_mut().map(|(_, value)| value);
            let terms = self.facts.iter_mut().chain(&mut self.held).chain(&mut *equations);
            for term in terms.chain(values).filter(|term| term.mentions(&alias[0])) {
                *term = term.substitute(&alias, &value);
            }
        }
    }

    /// Drops what is trivial, and what is known only of values that nothing holds any more.
    fn drop_dead_facts(&mut self, equations: &[Term]) {
        let mut seen = FxHashSet::default();
        self.facts.retain(|fact| {
            let is_trivial = matches!(fact.as_app(), Some((Op::Eq, [a, b])) if a == b);
            !is_trivial && !matches!(fact.op(), Some(Op::InRange(_))) && seen.insert(fact.clone())
        });
        let is_unnamed = |var: &Var| !self.names.has(var);
        let mut live: FxHashSet<Var> = variables_of(self.held.iter().chain(equations))
            .into_iter()
            .filter(is_unnamed)
            .collect();
        live.extend(self.fleeting.iter().cloned());
        let mentioned: Vec<Vec<Var>> = self.facts.iter().map(|it| variables_of([it])).collect();
        let mut is_kept: Vec<bool> =
            mentioned.iter().map(|vars| !vars.is_empty() && !vars.iter().any(is_unnamed)).collect();
        // Later facts speak of later values, which earlier ones explain, so go backward.
        let next = |is_kept: &[bool], live: &FxHashSet<Var>| {
            let bears = |index: &usize| mentioned[*index].iter().any(|var| live.contains(var));
            (0..mentioned.len()).rev().filter(|index| !is_kept[*index]).find(bears)
        };
        while let Some(index) = next(&is_kept, &live) {
            is_kept[index] = true;
            live.extend(mentioned[index].iter().filter(|var| is_unnamed(var)).cloned());
        }
        let mut is_kept = is_kept.into_iter();
        self.facts.retain(|_| is_kept.next().unwrap_or_default());
    }

    fn bind(&mut self, scope: &Scope, bound: &Bound, kept: &[Var]) {
        let earlier = scope.iter().filter_map(|binding| match binding {
            Binding::Slot(index) => bound.get(index),
            _ => None,
        });
        let earlier: Vec<&(Var, String)> = earlier.flatten().collect();
        for (var, name) in &earlier {
            self.names.logical.insert(name.clone());
            self.names.give(&var.term(), name.clone(), None);
        }
        let mut spare = self.facts.len().saturating_sub(MOST_FACTS + self.variables.len());
        let names = &self.names;
        self.facts.retain(|fact| {
            let is_dropped = spare > 0 && variables_of([fact]).iter().all(|var| names.has(var));
            spare -= usize::from(is_dropped);
            !is_dropped
        });
        let mut unnamed = variables_of(self.facts.iter().chain(&self.held));
        unnamed.retain(|var| !self.names.has(var));
        unnamed.sort_by_key(|var| var.id);
        for var in unnamed {
            let name = self.new_name(&var);
            self.names.give(&var.term(), name.clone(), None);
            self.binders.push((var, name));
        }
        for var in kept.iter().filter(|var| !earlier.iter().any(|(known, _)| known == *var)) {
            let (name, copy) = (self.new_name(var), Var::fresh("", var.sort.clone()));
            self.names.give(&copy.term(), name.clone(), None);
            self.facts.push(Term::equal(var.term(), copy.term()));
            self.binders.push((var.clone(), name));
        }
    }

    /// The prover moves what it touches to the front. A reader wants each thing to keep its place.
    fn sort_heap(&mut self) {
        let module = self.routine.subject.module;
        self.held.sort_by_cached_key(|conjunct| {
            let address = pointers(conjunct).into_iter().next();
            let place = address.as_ref().map(position);
            let is_wand = wand_ends(module, conjunct).is_some();
            let is_token = matches!(conjunct.op(), Some(Op::Token(_)));
            (is_wand, place.map(|(root, bytes)| (root.as_var().map(|it| it.id), !is_token, bytes)))
        });
    }

    fn new_name(&mut self, var: &Var) -> String {
        let stem = var.name.trim_matches(|c: char| !c.is_ascii_alphabetic());
        let stem = if stem.is_empty() { "x" } else { stem };
        let numbered = (1..).map(|number| format!("{stem}{number}"));
        let is_free = |name: &String| {
            !self.routine.used_names.contains(&**name)
                && !RESERVED.contains(&&**name)
                && !self.names.logical.contains(name)
        };
        let name = [stem.to_string()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
        self.names.logical.insert(name.clone());
        name
    }

    fn printed<'t>(&'t self, term: &'t Term) -> Printed<'t> {
        let printed = term.display_with(|part| self.names.spellings.get(part).cloned());
        if self.is_exact { printed.exact(self.routine.subject.program) } else { printed }
    }

    pub fn text(&self, term: &Term) -> String {
        self.printed(term).to_string()
    }

    /// The text in pieces, between which a line may break.
    pub fn pieces(&self) -> Vec<String> {
        let program = self.routine.subject.program;
        let binder = |(var, name): &(Var, String)| match self.is_exact {
            true => format!("({name}: {})", sort_text(&var.sort, Some(program))),
            false => name.clone(),
        };
        let binders: Vec<String> = self.binders.iter().map(binder).collect();
        let mut pieces = vec![];
        pieces.extend((!binders.is_empty()).then(|| format!("EX {},", binders.join(" "))));
        for (index, term) in self.facts.iter().chain(&self.held).enumerate() {
            let operator = match index {
                0 => "",
                _ if index <= self.facts.len() => "&& ",
                _ => "** ",
            };
            pieces.push(format!("{operator}{}", self.printed(term).conjunct()));
        }
        pieces.extend((self.facts.is_empty() && self.held.is_empty()).then(|| "emp".into()));
        pieces
    }
}

/// Fills lines of at most `width` characters. If one is too few, the heap starts its own.
pub fn fill(pieces: &[String], width: usize) -> Vec<String> {
    let whole = pieces.join(" ");
    if whole.len() <= width {
        return vec![whole];
    }
    let heap = pieces.iter().position(|piece| piece.starts_with("** ")).map(|second| second - 1);
    let mut lines: Vec<String> = vec![];
    for (index, piece) in pieces.iter().enumerate() {
        let starts_heap = Some(index) == heap && piece.starts_with("&& ");
        match lines.last_mut() {
            Some(line) if !starts_heap && line.len() + piece.len() < width => {
                line.extend([" ", piece]);
            }
            _ => lines.push(piece.clone()),
        }
    }
    lines
}
