//! Mutated annotations get located errors or well-sorted terms, and never a panic.

use fastrand::Rng;

use super::{PRELUDE, examples, on_deep_stack, run};
use crate::logic::{Annotation, Binder, Module, Node, Op, Sort, Term};

#[rustfmt::skip]
const TOKENS: [&str; 64] = [
    "(", ")", "[", "]", "[[", "]]", "{", "}", ",", ";", ":", ":=", "=", "=>", "->", "|", ".", "_",
    "*", "**", "-*", "|->", "|--", "&&", "||", "==", "==>", "<", "::", "++", "+", "-", "&", "!",
    "EX", "ALL", "fun", "if", "then", "else", "match", "with", "end", "by", "sizeof", "old", "'",
    "0", "true", "NULL", "emp", "[]", "None", "Some", "Z", "bool", "prop", "mpred", "int",
    "result", "(void *)", "∗", "é", "//",
];

/// `usual`, times `WAND2COQ_FUZZ` for a long run.
pub fn rounds(usual: u64) -> u64 {
    usual * std::env::var("WAND2COQ_FUZZ").map_or(1, |factor| factor.parse().unwrap())
}

/// The words and the other characters in the `/*@ ... @*/` comments of `text`, as ranges.
fn tokens(text: &str) -> Vec<std::ops::Range<usize>> {
    let mut tokens: Vec<std::ops::Range<usize>> = Vec::new();
    for (start, _) in text.match_indices("/*@") {
        let inside = &text[start + 3..];
        let mut in_word = false;
        for (offset, character) in inside[..inside.find("@*/").unwrap_or(0)].char_indices() {
            let at = start + 3 + offset;
            let is_word = character.is_alphanumeric() || character == '_';
            match tokens.last_mut() {
                Some(last) if in_word && is_word => last.end = at + character.len_utf8(),
                _ if character.is_whitespace() => {}
                _ => tokens.push(at..at + character.len_utf8()),
            }
            in_word = is_word;
        }
    }
    tokens
}

fn mutated(text: &str, random: &mut Rng) -> String {
    let tokens = tokens(text);
    if tokens.is_empty() {
        return text.to_string();
    }
    let index = random.usize(..tokens.len());
    let nearby = random.usize(index.saturating_sub(30)..(index + 30).min(tokens.len()));
    let (old, foreign) = (&text[tokens[index].clone()], TOKENS[random.usize(..TOKENS.len())]);
    let new = match random.u32(..6) {
        0 => String::new(),
        1 => format!(" {foreign} {old}"),
        2 => format!(" {foreign} "),
        _ => text[tokens[nearby].clone()].to_string(),
    };
    [&text[..tokens[index].start], &new, &text[tokens[index].end..]].concat()
}

/// The sorts that the arguments of `term` must have, given those that any sort may be.
fn argument_sorts(op: &Op, arguments: &[Term]) -> Vec<Sort> {
    use Op::*;
    use Sort::{Heap, Int, Prop};
    let own = |index: usize| arguments[index].sort().clone();
    let item = |index| match own(index) {
        Sort::List(item) => (*item).clone(),
        other => panic!("{other} is no list"),
    };
    let pointer = Sort::POINTER;
    match (op, arguments.first().map(Term::sort)) {
        (Add | Sub | Mul | Quot | Rem | Lt | Le, _) => vec![Int, Int],
        (BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight, _) => vec![Int, Int],
        (Neg | Wrap(_) | InRange(_), _) => vec![Int],
        (True | False | Null | Emp | Temp(..) | StackAddress(_), _) => vec![],
        (Eq, Some(sort)) if ![Prop, Heap].contains(sort) => vec![own(0), own(0)],
        (Not, _) => vec![Prop],
        (And | Or | Implies, _) => vec![Prop, Prop],
        (Entails | Star | Wand | Either, _) => vec![Heap, Heap],
        (Guard, _) => vec![Prop, Heap],
        (Ite, _) if is_decidable(&arguments[0]) => vec![Prop, own(1), own(1)],
        (Apply, Some(Sort::Function(from, _))) => vec![own(0), (**from).clone()],
        (UpdateFunction, _) => vec![Sort::function(own(1), own(2)), own(1), own(2)],
        (Call(symbol), _) => symbol.parameters.clone(),
        (Construct(constructor), _) => constructor.fields.clone(),
        (Match(constructors), _) => {
            let result = Term::app(op.clone(), arguments).sort().clone();
            let arm = |fields: &[Sort]| {
                fields.iter().rfold(result.clone(), |to, from| Sort::function(from.clone(), to))
            };
            let arms = constructors.iter().map(|constructor| arm(&constructor.fields));
            std::iter::once(constructors[0].sort.clone()).chain(arms).collect()
        }
        (Global(_), _) => vec![Sort::Globals],
        (BlockOf | Position | IsAddress | Blank(_), _) => vec![pointer],
        (Offset(_) | Blanks(_) | MallocBlock | CallocBlock | Token(_), _) => vec![pointer, Int],
        (Length | Reverse, _) => vec![Sort::list(item(0))],
        (Append, _) => vec![Sort::list(item(0)); 2],
        (Nth, _) => vec![Sort::list(item(0)), Int],
        (UpdateList, _) => vec![own(0), Int, item(0)],
        (Sublist, _) => vec![Int, Int, Sort::list(item(2))],
        (Repeat, _) => vec![own(0), Int],
        (Cell(scalar), _) => vec![pointer, crate::logic::Layout::Scalar(*scalar).value_sort()],
        (Array(layout), _) => vec![pointer, Sort::list(layout.value_sort())],
        (Partial, Some(Sort::Function(value, _))) => {
            let value = || (**value).clone();
            let rep = Sort::function(value(), Sort::function(pointer.clone(), Heap));
            vec![rep, Sort::function(value(), value()), pointer.clone(), pointer]
        }
        _ => panic!("{op:?} cannot take {arguments:?}"),
    }
}

fn is_decidable(fact: &Term) -> bool {
    match fact.op() {
        Some(Op::Not | Op::And | Op::Or | Op::Implies) => fact.arguments().iter().all(is_decidable),
        Some(Op::Eq) => !matches!(fact.arguments()[0].sort(), Sort::Function(..)),
        op => matches!(op, Some(Op::True | Op::False | Op::Lt | Op::Le)),
    }
}

fn assert_well_sorted(module: &Module) {
    let mut terms: Vec<(&Term, &Sort)> = Vec::new();
    terms.extend(module.definitions.iter().map(|it| (&it.body, &it.symbol.result)));
    terms.extend(module.lemmas.iter().map(|it| (&it.statement, &Sort::Prop)));
    let clauses = module.contracts.iter().flat_map(|it| [&it.requires, &it.ensures]);
    terms.extend(clauses.map(|clause| (clause, &Sort::Heap)));
    for annotation in module.annotations.values() {
        match annotation {
            Annotation::Claim(claim) => terms.push((&claim.assertion, &Sort::Heap)),
            Annotation::Using { values, .. } => {
                terms.extend(values.iter().map(|(var, value)| (value, &var.sort)))
            }
        }
    }
    for (term, sort) in terms {
        assert!(term.sort() == sort && term.loose_binders() == 0, "{term} is no {sort}");
        term.walk(&mut |part| {
            match part.node() {
                Node::App(op, arguments) => {
                    let sorts = argument_sorts(op, arguments);
                    assert!(arguments.iter().map(Term::sort).eq(&sorts), "{part} in {term}");
                }
                Node::Bind(Binder::All | Binder::Exists, .., body) => {
                    assert!([Sort::Prop, Sort::Heap].contains(body.sort()), "{part}");
                }
                _ => {}
            }
            true
        });
    }
}

/// Whether `text` is accepted.
fn check(text: &str) -> bool {
    let run = run(text);
    match &run.outcome {
        Ok((_, module)) => assert_well_sorted(module),
        Err(errors) => {
            assert!(!errors.is_empty());
            for error in errors {
                assert!(!run.sources.text(error.span).is_empty(), "{error:?} has no place");
                assert!(!error.message.contains("is not clear"));
            }
        }
    }
    run.outcome.is_ok()
}

fn is_accepted(text: &str) -> bool {
    std::panic::catch_unwind(|| check(text)).unwrap_or_else(|_| panic!("on this file:\n{text}"))
}

#[test]
fn mutated_examples() {
    on_deep_stack(|| {
        let examples = examples();
        let mutants = (0..rounds(80)).map(|seed| {
            let mut random = Rng::with_seed(seed);
            let example = examples[random.usize(..examples.len())].clone();
            (0..random.u32(1..3)).fold(example, |text, _| mutated(&text, &mut random))
        });
        assert!(examples.iter().all(|text| is_accepted(text)));
        assert!(mutants.filter(|text| !is_accepted(text)).count() > 0);
    });
}

/// Each `#` stands for an expression.
#[rustfmt::skip]
const FORMS: [&str; 46] = [
    "# ** #", "# && #", "# || #", "# ==> #", "# -* #", "# |-> #", "# |-> _", "# == #", "# == #",
    "# < #", "# + #", "# - #", "# * #", "# :: #", "# ++ #", "!#", "&#", "[#]", "#[#]", "#[# := #]",
    "#.key", "#.x", "#.sides", "#[corner.x := #]", "#(#)", "x(#)", "Some(#)", "length(#)",
    "EX x, #", "EX y, #", "ALL y, #", "fun x => #", "if # then # else #", "rep(#, #)", "rep(#)",
    "match # with | [] => # | x :: y => # end", "match # with | true => # | y => # end",
    "match # with | E => # | T(x, _, y) => # end", "array(#, #)", "malloc_token(#)", "small(#)",
    "is_leaf(#)", "(shape *) #", "(#: bool)", "(#: prop)", "it(#, #)",
];

#[rustfmt::skip]
const LEAVES: [&str; 18] = [
    "x", "x", "x", "y", "y", "y", "p", "u", "1", "true", "NULL", "emp", "[]", "E", "None", "table",
    "small", "u.corner",
];

/// The types of `x` and `y` are left to inference wherever `body` uses them.
fn definition(name: &str, body: &str) -> String {
    let is_used = |variable: &str| {
        body.split(|it: char| !it.is_alphabetic() && it != '.').any(|it| it == variable)
    };
    let [x, y] = ["x", "y"].map(|it| if is_used(it) { it.to_string() } else { format!("{it}: Z") });
    format!("/*@ function {name}({x}, {y}, p: struct node *, u: shape) = {body}; @*/\n")
}

/// Few random expressions are well typed, so each is made of parts that were.
#[test]
fn expressions_grown_from_accepted_parts() {
    on_deep_stack(|| {
        let mut random = Rng::with_seed(0);
        let mut parts = Vec::from(LEAVES.map(str::to_string));
        for _ in 0..rounds(300) {
            let mut pieces = FORMS[random.usize(..FORMS.len())].split('#');
            let mut body = pieces.next().unwrap().to_string();
            for piece in pieces {
                let choices = if random.bool() { LEAVES.len() } else { parts.len() };
                body = body + &parts[random.usize(..choices)] + piece;
            }
            if is_accepted(&format!("{PRELUDE}{}", definition("it", &body))) && body.len() < 200 {
                parts.push(format!("({body})"));
            }
        }
        assert!(parts.len() > 2 * LEAVES.len(), "too few were accepted");
    });
}
