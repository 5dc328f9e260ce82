//! One self-contained page: the source, and a panel for each statement in it.

use handlebars::Handlebars;
use serde::Serialize;

use super::cases::{self, Cases};
use super::drawing::{Drawing, draw};
use super::heap::heap;
use super::outline::{Statement, contains};
use super::routine::{Routine, Subject};
use crate::export::CoqFile;
use crate::prover::Action;
use crate::source::{Diagnostic, FileId, Sources, Span};
use crate::verdict::{ItemKind, Status, Verdict};

/// Every page holds this, which tells it from a file of the user's.
pub const GENERATOR: &str = r#"<meta name="generator" content="wand2coq">"#;
/// A heap with more conjuncts would make no picture.
const MOST_DRAWN: usize = 40;
const MOST_COQ_LINES: usize = 200;

#[derive(Serialize)]
struct Page<'p> {
    generator: &'static str,
    style: &'static str,
    script: &'static str,
    name: &'p str,
    failures: usize,
    has_coq: bool,
    numbers: String,
    pieces: Vec<Piece<'p>>,
    panels: Vec<Panel>,
}

/// A stretch of the source.
#[derive(Serialize)]
struct Piece<'p> {
    text: &'p str,
    class: String,
    /// The `id` of its panel, which is never 0.
    panel: Option<usize>,
    line: usize,
}

#[derive(Default, Serialize)]
struct Panel {
    #[serde(skip)]
    span: Span,
    id: usize,
    owner: String,
    line: usize,
    remarks: Vec<Remark>,
    rules: Vec<Rule>,
    moments: Vec<Moment>,
    /// Why it has no assertion.
    excuse: Option<&'static str>,
    coq: Vec<CoqLines>,
}

#[derive(Serialize)]
struct Remark {
    severity: &'static str,
    message: String,
    notes: Vec<String>,
    help: Option<String>,
}

#[derive(Serialize, PartialEq)]
struct Rule {
    name: String,
    meaning: &'static str,
}

#[derive(Serialize)]
struct Moment {
    title: &'static str,
    is_open: bool,
    cases: Vec<Case>,
    omitted: usize,
}

#[derive(Serialize)]
struct Case {
    path: String,
    text: String,
    drawing: Option<Drawing>,
}

#[derive(Serialize)]
struct CoqLines {
    first: usize,
    text: String,
}

/// `coq` is there if all was proved. An error is a fault in a template.
pub fn page(
    subject: Subject,
    verdicts: &[Verdict],
    coq: Option<&CoqFile>,
) -> Result<String, String> {
    let (sources, routines) = (subject.sources, subject.routines(|_| true));
    let mut panels: Vec<Panel> = vec![];
    for routine in &routines {
        panels.extend(routine.outline.statements.iter().map(|it| panel(routine, it)));
    }
    let is_traced = |verdict: &&Verdict| {
        verdict.kind == ItemKind::Function
            && routines.iter().any(|it| it.function.name == verdict.name)
    };
    panels.extend(verdicts.iter().filter(|it| !is_traced(it)).map(declaration_panel));
    panels.retain(|panel| panel.span.file == FileId::default());
    panels.sort_by_key(|panel| panel.span);
    panels.dedup_by(|later, earlier| later.span.start < earlier.span.end);
    for (index, panel) in panels.iter_mut().enumerate() {
        (panel.id, panel.line) = (index + 1, sources.line_and_column(panel.span).0);
    }
    verdicts.iter().for_each(|verdict| add_remarks(sources, verdict, &mut panels));
    coq.into_iter().for_each(|coq| add_coq(coq, &mut panels));
    let numbers = (1..=subject.text().lines().count()).map(|number| format!("{number}\n"));
    render(&Page {
        generator: GENERATOR,
        style: include_str!("../../templates/html/page.css"),
        script: include_str!("../../templates/html/page.js"),
        name: sources.file(FileId::default()).name.rsplit('/').next().unwrap_or_default(),
        failures: verdicts.iter().filter(|it| matches!(it.status, Status::Failed(_))).count(),
        has_coq: coq.is_some(),
        numbers: numbers.collect(),
        pieces: pieces(subject, &panels),
        panels,
    })
}

fn render(page: &Page) -> Result<String, String> {
    let mut templates = Handlebars::new();
    templates.set_strict_mode(true);
    templates.set_prevent_indent(true);
    let text = |error: &dyn std::error::Error| error.to_string();
    for (name, template) in [
        ("page", include_str!("../../templates/html/page.hbs")),
        ("panel", include_str!("../../templates/html/panel.hbs")),
        ("case", include_str!("../../templates/html/case.hbs")),
    ] {
        templates.register_template_string(name, template).map_err(|error| text(&error))?;
    }
    templates.render("page", page).map_err(|error| text(&error))
}

fn panel(routine: &Routine, statement: &Statement) -> Panel {
    let mut moments = vec![];
    for (title, place) in statement.titled_places().into_iter().rev() {
        let Cases { shown, omitted } = routine.cases(place);
        let drawn = |case: cases::Case| {
            let is_drawn = (1..=MOST_DRAWN).contains(&case.assertion.held.len());
            let drawing = is_drawn.then(|| draw(&heap(routine.subject.module, &case.assertion)));
            Case { path: case.path, text: case.text, drawing }
        };
        if !shown.is_empty() {
            let cases = shown.into_iter().map(drawn).collect();
            moments.push(Moment { title, is_open: moments.is_empty(), cases, omitted });
        }
    }
    let mut rules = vec![];
    let actions = routine.moves(statement.span).into_iter().map(|step| &step.action);
    let entry = (statement.span.start == routine.extent.start).then_some(&Action::Enter);
    for rule in entry.into_iter().chain(actions).filter_map(rule) {
        if !rules.contains(&rule) {
            rules.push(rule);
        }
    }
    let excuse = moments.is_empty().then(|| routine.why_unreached());
    let (span, owner) = (statement.span, routine.function.name.to_string());
    Panel { span, owner, rules, moments, excuse, ..Panel::default() }
}

/// For a lemma, a `spec`, or a function whose body is not run.
fn declaration_panel(verdict: &Verdict) -> Panel {
    let excuse = match verdict.status {
        Status::Proved => Some("Proved."),
        Status::Failed(_) => None,
        Status::Skipped => Some("Skipped: it has no contract."),
        Status::Assumed => Some("Assumed: it has a contract and no body."),
        Status::LeftToCoq => Some("Its proof is left to Coq."),
    };
    Panel { span: verdict.span, owner: verdict.name.to_string(), excuse, ..Panel::default() }
}

fn rule(action: &Action) -> Option<Rule> {
    let (name, meaning) = match action {
        Action::Enter => ("entry", "The precondition is held, with the memory of the locals."),
        Action::Set => ("assignment", "The expression is defined, and the variable has its value."),
        Action::Load => ("load", "The cell is held and initialised. All else is framed."),
        Action::Store => ("store", "The cell is held, and gets the value. All else is framed."),
        Action::Call(callee) => {
            let meaning = "Its precondition is traded for its postcondition. All else is framed.";
            return Some(Rule { name: format!("call of {callee}"), meaning });
        }
        Action::Return => ("return", "All that is held makes the postcondition."),
        Action::Branch => ("test", "Each branch goes on knowing how the test came out."),
        Action::Switch => ("switch", "Each case goes on knowing that its label was picked."),
        Action::Loop => ("loop", "The invariant holds on entry. What it omits is framed."),
        Action::Repeat => ("repeat", "The invariant holds again after each pass."),
        Action::Annotation => ("consequence", "What is written is proved of part of the state."),
        Action::Jump => ("jump", "The state goes unchanged to where control does."),
        Action::Pass => return None,
    };
    Some(Rule { name: name.into(), meaning })
}

/// The panel of the text at `span`, or else of the next text, or else the last.
fn panel_at(panels: &mut [Panel], span: Span) -> Option<&mut Panel> {
    let start = if span.file == FileId::default() { span.start } else { 0 };
    let index = panels.partition_point(|panel| panel.span.end <= start);
    panels.get_mut(index.min(panels.len().saturating_sub(1)))
}

fn add_remarks(sources: &Sources, verdict: &Verdict, panels: &mut [Panel]) {
    let failure = match &verdict.status {
        Status::Failed(failure) => Some(("error", &**failure)),
        _ => None,
    };
    let warnings = verdict.warnings.iter().map(|warning| ("warning", warning));
    for (severity, diagnostic) in failure.into_iter().chain(warnings) {
        let Diagnostic { span, message, labels, notes, help } = diagnostic.clone();
        let labels = labels
            .into_iter()
            .map(|(span, label)| format!("line {}: {label}", sources.line_and_column(span).0));
        let remark = Remark { severity, message, notes: labels.chain(notes).collect(), help };
        if let Some(panel) = panel_at(panels, span) {
            panel.remarks.push(remark);
        }
    }
}

fn add_coq(coq: &CoqFile, panels: &mut [Panel]) {
    let lines: Vec<&str> = coq.text.lines().collect();
    let ends = coq.origins.iter().skip(1).map(|(line, _)| *line).chain([lines.len() + 1]);
    for ((first, span), end) in coq.origins.iter().zip(ends) {
        let Some(panel) = panel_at(panels, *span).filter(|it| contains(it.span, *span)) else {
            continue;
        };
        // What follows the end of a proof or a definition is about something else.
        let own = lines.get(first - 1..end - 1).unwrap_or_default().iter().copied();
        let own: Vec<&str> = own.take_while(|line| !line.is_empty()).collect();
        let margin = own.iter().map(|line| line.len() - line.trim_start_matches(' ').len()).min();
        let shown = own.iter().take(MOST_COQ_LINES).map(|line| &line[margin.unwrap_or(0)..]);
        let more = (own.len() > MOST_COQ_LINES).then_some("…");
        let text = shown.chain(more).collect::<Vec<_>>().join("\n");
        if !text.starts_with("Qed") && !text.starts_with("Definition") {
            panel.coq.push(CoqLines { first: *first, text });
        }
    }
}

/// All the source, cut where a panel's text or an annotation starts or ends.
fn pieces<'p>(subject: Subject<'p>, panels: &[Panel]) -> Vec<Piece<'p>> {
    let (text, annotations) = (subject.text(), subject.program.annotations.iter());
    let mut annotations: Vec<Span> =
        annotations.map(|raw| raw.span).filter(|span| span.file == FileId::default()).collect();
    annotations.sort();
    let annotation_at =
        |offset: u32| annotations.get(annotations.partition_point(|it| it.end <= offset));
    let (mut pieces, mut start, mut panels) = (vec![], 0, panels.iter().peekable());
    while (start as usize) < text.len() {
        let annotation = annotation_at(start);
        let is_annotation = annotation.is_some_and(|span| span.start <= start);
        let mut classes = Vec::from_iter(is_annotation.then_some("annotation"));
        let panel = panels.next_if(|panel| panel.span.start <= start);
        let end = panel.map(|panel| panel.span.end).unwrap_or_else(|| {
            let edge = annotation.map(|span| if is_annotation { span.end } else { span.start });
            let next = panels.peek().map(|panel| panel.span.start);
            edge.into_iter().chain(next).min().unwrap_or(text.len() as u32)
        });
        classes.extend(panel.iter().flat_map(|it| &it.remarks).map(|remark| remark.severity));
        pieces.push(Piece {
            text: subject.sources.text(Span { file: FileId::default(), start, end }),
            class: classes.join(" "),
            panel: panel.map(|panel| panel.id),
            line: panel.map_or(0, |panel| panel.line),
        });
        start = end.max(start);
    }
    pieces
}
