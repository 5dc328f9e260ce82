//! One function under contract, with its outline and the trace of its proof.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{self, Moment, Outline, contains};
use crate::clight::{Body, Function, Implementation, Program};
use crate::logic::{Contract, Module};
use crate::prover::{self, Action, Move, State, Trace};
use crate::source::{Diagnostic, FileId, Sources, Span};
use crate::syntax;
use crate::syntax::c::tree::External;
use crate::syntax::c::{TranslationUnit, parse_unit};
use crate::syntax::preprocess::preprocess;
use crate::verdict::{Status, Verdict};

/// How to read a file.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub path: &'a Path,
    pub options: &'a syntax::Options,
    pub read_header: fn(&Path) -> Option<Vec<u8>>,
}

impl Origin<'_> {
    /// The syntax of `text`, whose spans agree with those of an analysis of it.
    pub fn parse(&self, text: &str, sources: &mut Sources) -> Result<TranslationUnit, Diagnostic> {
        let read = &mut { self.read_header };
        parse_unit(preprocess(self.path, text.as_bytes(), self.options, read, sources)?.tokens)
    }
}

/// A well-formed file.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub origin: Origin<'a>,
    pub sources: &'a Sources,
    pub program: &'a Program,
    pub module: &'a Module,
}

pub struct Routine<'a> {
    pub subject: Subject<'a>,
    pub function: &'a Function,
    pub contract: &'a Contract,
    pub body: &'a Body,
    /// From its head to its closing brace.
    pub extent: Span,
    pub outline: Outline,
    pub verdict: Verdict,
    pub trace: Trace,
    /// The names that a new binder must not hide.
    pub used_names: FxHashSet<&'a str>,
    /// Each move's index by the place at which it starts, and each state's by that where it ends.
    departures: Vec<(Span, usize)>,
    arrivals: Vec<(Span, usize, usize)>,
}

impl<'a> Subject<'a> {
    pub fn text(&self) -> &'a str {
        &self.sources.file(FileId::default()).text
    }

    /// Proves and outlines each function of the file itself whose extent `is_wanted`.
    pub fn routines(self, is_wanted: impl Fn(Span) -> bool) -> Vec<Routine<'a>> {
        let Subject { program, module, .. } = self;
        let Ok(unit) = self.origin.parse(self.text(), &mut Sources::default()) else {
            return vec![];
        };
        let own = module.contracts.iter().filter(|contract| contract.name.is_none());
        let by_name: FxHashMap<&str, &Contract> =
            own.map(|contract| (&*program.functions[contract.function].name, contract)).collect();
        let outlined = |external: &External| {
            let External::Definition(head, tokens) = external else { return None };
            let name = head.declarators.first()?.declarator.name.as_ref()?;
            let contract = *by_name.get(&*name.name)?;
            let function = &program.functions[contract.function];
            let Implementation::Body(body) = &function.implementation else { return None };
            let braces = unit.tokens[tokens.start].span.to(body.closing_brace);
            let extent = head.span.to(braces);
            let files = [head.span.file, braces.file, body.closing_brace.file];
            if files != [FileId::default(); 3] || !is_wanted(extent) {
                return None;
            }
            let items = unit.parse_body(tokens.clone()).ok()?;
            let line = Span { end: unit.tokens[tokens.start - 1].span.end, ..extent };
            let outline = outline::is_in_main_file(&items)
                .then(|| outline::outline(self.text(), program, body, [line, braces], &items))?;
            Some((contract, (function, &**body, extent, outline)))
        };
        let (contracts, found): (Vec<_>, Vec<_>) =
            unit.externals.iter().filter_map(outlined).unzip();
        let proofs = prover::trace(program, module, &contracts, true);
        let routines = contracts.into_iter().zip(found).zip(proofs);
        routines
            .map(|((contract, (function, body, extent, outline)), (verdict, trace))| {
                let moves = trace.moves.iter().enumerate();
                let mut departures: Vec<_> =
                    moves.clone().map(|(index, step)| (step.before.at, index)).collect();
                let mut arrivals = vec![];
                for (index, step) in moves {
                    let states = step.after.iter().enumerate();
                    arrivals.extend(states.map(|(case, state)| (state.at, index, case)));
                }
                departures.sort();
                arrivals.sort();
                let used_names = self.used_names([contract.span, extent]);
                Routine {
                    subject: self,
                    function,
                    contract,
                    body,
                    extent,
                    outline,
                    verdict,
                    trace,
                    used_names,
                    departures,
                    arrivals,
                }
            })
            .collect()
    }

    fn used_names(&self, spans: [Span; 2]) -> FxHashSet<&'a str> {
        let is_separator = |c: char| !c.is_alphanumeric() && !matches!(c, '_' | '\'');
        let words = spans.into_iter().flat_map(|span| self.sources.text(span).split(is_separator));
        let constructors = self.module.datatypes.iter().flat_map(|it| &it.constructors);
        words
            .chain(constructors.map(|constructor| &*constructor.name))
            .chain(self.module.definitions.iter().map(|definition| &*definition.symbol.name))
            .chain(self.program.globals.iter().map(|global| &*global.name))
            .collect()
    }
}

impl Routine<'_> {
    pub fn failure(&self) -> Option<&Diagnostic> {
        match &self.verdict.status {
            Status::Failed(failure) => Some(failure),
            _ => None,
        }
    }

    /// Why a statement has no state.
    pub fn why_unreached(&self) -> &'static str {
        match self.failure() {
            Some(_) => "The proof fails before it gets here.",
            None => "No path comes here, or nothing is run here.",
        }
    }

    /// The moves that start within `span`, in the order of their execution.
    pub fn moves(&self, span: Span) -> Vec<&Move> {
        let first = self.departures.partition_point(|(at, _)| *at < Span { end: 0, ..span });
        let later = self.departures[first..].iter().take_while(|(at, _)| at.start <= span.end);
        let mut indices: Vec<usize> =
            later.filter(|(at, _)| contains(span, *at)).map(|(_, index)| *index).collect();
        indices.sort_unstable();
        indices.into_iter().map(|index| &self.trace.moves[index]).collect()
    }

    /// One state for each path that passes `moment`.
    pub fn states(&self, moment: &Moment) -> Vec<&State> {
        match moment {
            Moment::Into(span) => {
                let first =
                    self.arrivals.partition_point(|(at, ..)| *at < Span { end: 0, ..*span });
                let later = self.arrivals[first..].iter();
                let enters = |(at, index, _): &&(Span, usize, usize)| {
                    contains(*span, *at) && !contains(*span, self.trace.moves[*index].before.at)
                };
                let within = later.take_while(|(at, ..)| at.start <= span.end).filter(enters);
                within.map(|(_, index, case)| &self.trace.moves[*index].after[*case]).collect()
            }
            Moment::OutOf(span, jumps) => {
                let moves = self.moves(*span).into_iter();
                let plain = moves.filter(|step| !jumps.contains(&step.before.at));
                let states = plain.flat_map(|step| &step.after);
                states.filter(|state| !contains(*span, state.at)).collect()
            }
            Moment::Pass(head) => {
                let moves = self.moves(*head).into_iter();
                let entries = moves.filter(|step| step.action == Action::Loop);
                entries.flat_map(|step| &step.after).collect()
            }
        }
    }
}
