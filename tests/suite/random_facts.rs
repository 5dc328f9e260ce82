//! Random lemmas: Coq accepts every proof that the prover finds. `RANDOM_FACTS=N` tries N of them
//! for each mixture of theories, and `RANDOM_FACTS_SEED` tries others.

use fastrand::Rng;
use libtest_mimic::Trial;
use predicates::str::contains;

use crate::support::{Sandbox, TARGETS, stderr, stdout, trial};

const DEFINITIONS: &str = "
#include <stddef.h>
struct pair { int first, second; };
/*@
datatype tree = E | T(tree, Z, tree);
function max(x: Z, y: Z): Z = if x < y then y else x;
function sum(l: list<Z>): Z = match l with | [] => 0 | h :: t => h + sum(t) end;
function member(l: list<Z>, x: Z): prop = match l with | [] => false | h :: t => h == x || member(t, x) end;
function size(t: tree): Z = match t with | E => 0 | T(l, _, r) => size(l) + 1 + size(r) end;
function ins(t: tree, x: Z): tree =
  match t with | E => T(E, x, E) | T(l, k, r) => if x < k then T(ins(l, x), k, r) else T(l, k, ins(r, x)) end;
function below(t: tree, n: Z): prop = match t with | E => true | T(l, k, r) => k < n && below(l, n) && below(r, n) end;
function zeros(l: list<Z>): prop = ALL i, 0 <= i < length(l) ==> l[i] == 0;
";

const PARAMETERS: &str = "x: Z, y: Z, z: Z, a: list<Z>, b: list<Z>, s: tree, t: tree, \
    p: int *, q: int *, f: Z -> Z, g: Z -> Z, u: struct pair, v: struct pair";

/// Each letter after `$` stands for a term of one sort: Int, List, Tree, Pointer, Function, Struct,
/// or a Condition that is decidable.
type Grammar = &'static [(char, &'static [&'static str])];

const LEAVES: Grammar = &[
    ('I', &["x", "y", "x", "y", "z", "0", "1", "2", "(-1)"]),
    ('L', &["a", "a", "b", "([]: list<Z>)"]),
    ('T', &["s", "t", "E"]),
    ('P', &["p", "q", "p", "q", "((int *) NULL)"]),
    ('F', &["f", "g"]),
    ('S', &["u", "v"]),
    ('C', &["x < y", "x == y", "y <= z", "0 < x"]),
];

const COMMON: Grammar = &[
    ('I', &["($I + $I)", "($I - $I)", "(if $C then $I else $I)"]),
    ('C', &["$I < $I", "$I <= $I", "$I == $I", "$I != $I"]),
    ('A', &["$C", "$C", "($A || $A)", "($A ==> $A)", "!($A && $A)"]),
];

const MIXTURES: [(&str, Grammar); 5] = [
    (
        "integers",
        &[(
            'I',
            &[
                "(3 * $I)",
                "(2 * $I)",
                "($I / 2)",
                "($I % 3)",
                "($I * $I)",
                "($I / $I)",
                "($I % $I)",
                "max($I, $I)",
                "((unsigned char) $I)",
                "((int) $I)",
                "((unsigned long) $I)",
            ],
        )],
    ),
    (
        "bits",
        &[(
            'I',
            &[
                "($I & $I)",
                "($I | $I)",
                "($I ^ $I)",
                "($I & 7)",
                "($I & 12)",
                "($I | 1)",
                "($I << 2)",
                "($I >> 1)",
                "(1 << $I)",
                "($I >> $I)",
                "($I % 8)",
                "(~$I)",
            ],
        )],
    ),
    (
        "lists",
        &[
            ('I', &["length($L)", "length($L)", "$L[$I]", "sum($L)"]),
            (
                'L',
                &[
                    "($I :: $L)",
                    "($L ++ $L)",
                    "rev($L)",
                    "$L[$I := $I]",
                    "sublist($I, $I, $L)",
                    "repeat($I, $I)",
                ],
            ),
            ('C', &["$L == $L", "$L != $L"]),
            (
                'A',
                &[
                    "member($L, $I)",
                    "zeros($L)",
                    "(ALL i, 0 <= i < $I ==> $L[i] < $I)",
                    "(EX i, $L[i] == $I)",
                ],
            ),
        ],
    ),
    (
        "data",
        &[
            (
                'I',
                &[
                    "size($T)",
                    "$F($I)",
                    "$S.first",
                    "(match $T with | E => $I | T(_, k, _) => k end)",
                ],
            ),
            ('T', &["T($T, $I, $T)", "ins($T, $I)", "(if $C then $T else $T)"]),
            ('F', &["$F[$I := $I]", "(fun (n: Z) => n + $I)"]),
            ('S', &["$S[first := $I]", "$S[second := $I]"]),
            ('C', &["$T == $T", "$T != $T", "$S == $S"]),
            ('A', &["below($T, $I)", "$F == $F", "(ALL n, $F(n) <= $I)"]),
        ],
    ),
    (
        "pointers",
        &[
            ('I', &["position($P)", "block_of($P)"]),
            ('P', &["($P + $I)", "($P - $I)", "(if $C then $P else $P)"]),
            ('C', &["$P == $P", "$P == $P", "$P != $P"]),
            ('A', &["is_address($P)", "is_address($P)"]),
        ],
    ),
];

pub fn trials() -> Vec<Trial> {
    let mut trials = vec![];
    for (name, grammar) in MIXTURES {
        for (target, needs) in TARGETS {
            let name = format!("random_facts::{target}::{name}");
            trials.push(trial(name, needs, move || coq_agrees(grammar, target)));
        }
    }
    trials
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

fn term(rng: &mut Rng, grammar: Grammar, sort: char, depth: u32) -> String {
    let forms = |grammars: &[Grammar]| -> Vec<&str> {
        let rules = grammars.iter().copied().flatten().filter(|rule| rule.0 == sort);
        rules.flat_map(|rule| rule.1).copied().collect()
    };
    let is_leaf = depth == 0 || (!"AC".contains(sort) && rng.u8(..5) < 2);
    let forms = if is_leaf { forms(&[LEAVES]) } else { forms(&[COMMON, grammar]) };
    let Some(form) = rng.choice(forms) else { return term(rng, grammar, 'C', 1) };
    let mut pieces = form.split('$');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let part = piece.chars().next().unwrap();
        text += &term(rng, grammar, part, depth - u32::from(part != 'C' || sort != 'A'));
        text += &piece[1..];
    }
    text
}

/// Half of the conclusions are a premise over again with one variable for another, since a
/// conclusion that is drawn afresh seldom follows.
fn statement(rng: &mut Rng, grammar: Grammar) -> String {
    let mut premises: Vec<String> =
        (0..rng.usize(1..5)).map(|_| term(rng, grammar, 'A', 3)).collect();
    let mut conclusion = term(rng, grammar, 'A', 3);
    if rng.bool() {
        let words = premises[0].split_inclusive(|c: char| !c.is_alphanumeric());
        let renamed = |word: &str| match word.strip_prefix('x') {
            Some(rest) if rest.len() <= 1 => format!("z{rest}"),
            _ => word.to_owned(),
        };
        conclusion = words.map(renamed).collect();
        premises.push("x <= z && z <= x".into());
    }
    format!("{} ==> {conclusion}", premises.join(" && "))
}

fn coq_agrees(grammar: Grammar, target: &str) {
    let mut rng = Rng::with_seed(setting("RANDOM_FACTS_SEED", 1));
    let count = setting("RANDOM_FACTS", 40);
    let lemma =
        |index| format!("lemma l{index}({PARAMETERS}): {};\n", statement(&mut rng, grammar));
    let lemmas: Vec<String> = (0..count).map(lemma).collect();

    // Each is tried alone, or a false one would help to prove the next.
    let sandbox = Sandbox::new();
    for (index, lemma) in lemmas.iter().enumerate() {
        sandbox.write(&format!("each/l{index}.wand"), &format!("{DEFINITIONS}{lemma}@*/\n"));
    }
    let run = sandbox.run(&["check", "--format", "short", "each"]);
    assert_eq!(run.get_output().status.code(), Some(1), "{}", stderr(&run));
    let report = stdout(&run);
    let is_proved =
        |(index, _): &(usize, &String)| report.contains(&format!("/l{index}.wand: proved"));
    let proved: Vec<&str> =
        lemmas.iter().enumerate().filter(is_proved).map(|(_, lemma)| &**lemma).collect();
    assert!(proved.len() * 4 >= lemmas.len(), "only {} lemmas were proved", proved.len());

    let all = format!("{DEFINITIONS}{}@*/\n", proved.concat());
    sandbox.write("all.wand", &all);
    let run = sandbox.run(&["verify", "--recheck", "--target", target, "all.wand"]);
    run.append_context("file", all).success().stdout(contains("Coq accepted 1 of 1"));
}
