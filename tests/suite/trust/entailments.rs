//! Entailments with wands, built by sound rules with an occasional slip. Those proved go to Coq.

use fastrand::Rng;

use super::judge::Judge;
use super::outline::verify_what_holds;

const QUICK: usize = 40;
const PER_FILE: usize = 8;

const DEFINITIONS: &str = "#include <stddef.h>
struct list { int head; struct list *tail; };
/*@
predicate list_rep(l: list<Z>, p: struct list *) =
  match l with
  | [] => p == NULL
  | h :: t => EX q, p.head |-> h ** p.tail |-> q ** list_rep(t, q)
  end;
predicate lseg(l: list<Z>, p: struct list *, q: struct list *) =
  ALL rest, list_rep(rest, q) -* list_rep(l ++ rest, p);
";

const PARAMETERS: &str = "A: mpred, B: mpred, P: Z -> mpred, Q: Z -> mpred, m: Z, n: Z, \
    a: list<Z>, b: list<Z>, p: struct list *, q: struct list *, r: struct list *, c: int *";

/// In a rule `#0` and `#1` are numbers, `#2` and `#3` lists, `#4` to `#6` nodes and `#7` a fact.
const ATOMS: &[&str] = &[
    "A",
    "B",
    "emp",
    "P(#0)",
    "Q(#0)",
    "c |-> #0",
    "c + #1 |-> #0",
    "#4.head |-> #0",
    "#4.tail |-> #5",
    "#4 |-> _",
    "list_rep(#2, #4)",
    "lseg(#2, #4, #5)",
    "array(c, #2)",
];

const AXIOMS: &[&str] = &[
    "c |-> #0 |-- c |-> _",
    "#4.head |-> #0 ** #4.tail |-> #5 |-- #4 |-> _",
    "#4.head |-> #0 ** #4.tail |-> #5 |-- lseg([#0], #4, #5)",
    "#4.head |-> #0 ** #4.tail |-> #5 ** list_rep(#2, #5) |-- list_rep(#0 :: #2, #4)",
    "list_rep(#0 :: #2, #4) |-- EX z, #4.head |-> #0 ** #4.tail |-> z ** list_rep(#2, z)",
    "list_rep(#2, NULL) |-- #2 == [] && emp",
    "emp |-- lseg([], #4, #4)",
    "lseg(#2, #4, #5) ** lseg(#3, #5, #6) |-- lseg(#2 ++ #3, #4, #6)",
    "lseg(#2, #4, #5) ** list_rep(#3, #5) |-- list_rep(#2 ++ #3, #4)",
    "array(c, #2 ++ #3) |-- array(c, #2) ** array(c + length(#2), #3)",
    "array(c, #0 :: #2) |-- c |-> #0 ** (ALL z, c |-> z -* array(c, z :: #2))",
    "array(c, #2) |-- array_(c, length(#2))",
    "c |-> #0 ** c |-> #1 |-- A",
    "#4.head |-> #0 ** #5.head |-> #1 |-- #4 != #5 && #4.head |-> #0 ** #5.head |-> #1",
    "#0 == #1 && P(#0) |-- P(#1)",
    "P(#0) |-- EX z, P(z + 1)",
    "emp |-- partialT(list_rep, fun z => z, #4, #4)",
];

/// Each takes `$0 |-- $1` and `$2 |-- $3` as premises.
const RULES: &[&str] = &[
    "$0 ** $2 |-- $1 ** $3",
    "$0 ** $2 |-- $3 ** $1",
    "$0 ** ($1 -* $2) |-- $3",
    "($1 -* $2) ** $0 |-- $3",
    "$0 |-- $2 -* $1 ** $3",
    "$1 -* $2 |-- $0 -* $3",
    "(A -* $0) ** ($1 -* $2) |-- A -* $3",
    "(A -* $0) ** (B -* $2) |-- A ** B -* $1 ** $3",
    "A ** $1 -* $2 |-- A -* $0 -* $3",
    "$0 || $2 |-- $3 || $1",
    "$0 |-- $3 || $1",
    "#7 && $0 |-- $1",
    "#7 && $0 |-- #7 && $1",
    "if #7 then $0 else $2 |-- if #7 then $1 else $3",
    "if #7 then $0 else $2 |-- $1 || $3",
    "#7 && $0 |-- if #7 then $1 else $3",
];

/// Here the premises may mention the bound number `%`. `^N` is `$N` with `#0` in its place.
const BINDING_RULES: &[&str] = &[
    "EX (%: Z), $0 |-- EX (%: Z), $1",
    "^0 |-- EX (%: Z), $1",
    "ALL (%: Z), $0 |-- ^1",
    "^0 ** (ALL (%: Z), $1 -* $2) |-- ^3",
    "^0 |-- ALL (%: Z), $2 -* $3 ** ^1",
    "ALL (%: Z), $1 -* $2 |-- ALL (%: Z), $0 -* $3",
    "(ALL (%: Z), P(%) -* $0) ** (ALL (%: Z), $1 -* $2) |-- ALL (%: Z), P(%) -* $3",
];

pub fn run(judge: &mut Judge) {
    let file = |lemmas: &[String]| format!("{DEFINITIONS}{}@*/\n", lemmas.concat());
    let mut proved = Vec::new();
    for index in 0..judge.quota(QUICK) {
        let depth = judge.rng.usize(1..=3);
        let [left, right] = Maker { rng: &mut judge.rng, bound: Vec::new() }.entailment(depth);
        let lemma = [format!("lemma e{index}({PARAMETERS}):\n  {left}\n  |-- {right};\n")];
        judge.count("entailments", 1);
        // Alone at first, since a false lemma would prove those after it.
        match judge.check(&file(&lemma)) {
            Some(verdicts) if verdicts.failed.is_empty() => proved.extend(lemma),
            Some(_) => {}
            None => judge.fault(&file(&lemma), "a well-formed lemma gets no verdict"),
        }
    }
    for lemmas in proved.chunks(PER_FILE) {
        verify_what_holds(judge, &file(lemmas));
    }
}

struct Maker<'a> {
    rng: &'a mut Rng,
    bound: Vec<String>,
}

impl Maker<'_> {
    fn entailment(&mut self, depth: usize) -> [String; 2] {
        let text = match self.rng.u8(..if depth == 0 { 24 } else { 100 }) {
            0 => format!("{} |-- {}", self.pick(ATOMS), self.pick(ATOMS)),
            1..16 => "$ |-- $".replace('$', self.pick(ATOMS)),
            16..24 => self.pick(AXIOMS).to_owned(),
            24..75 => {
                let rule = self.pick(RULES).to_owned();
                self.with_premises(rule, depth, "%")
            }
            _ => {
                let name = format!("x{depth}_");
                let rule = self.pick(BINDING_RULES).replace('%', &name);
                self.bound.push(name.clone());
                let text = self.with_premises(rule, depth, &name);
                self.bound.pop();
                text
            }
        };
        let text = self.with_terms(text);
        let (left, right) = text.split_once(" |-- ").unwrap();
        [left.to_owned(), right.to_owned()]
    }

    fn with_premises(&mut self, mut rule: String, depth: usize, bound: &str) -> String {
        let other_depth = self.rng.usize(..depth);
        let sides = [self.entailment(depth - 1), self.entailment(other_depth)];
        for (index, side) in sides.as_flattened().iter().enumerate() {
            rule = rule.replace(&format!("${index}"), &format!("({side})"));
            rule = rule.replace(&format!("^{index}"), &format!("({})", side.replace(bound, "#0")));
        }
        rule
    }

    fn with_terms(&mut self, mut text: String) -> String {
        let facts = ["#0 < #1", "#0 == #1", "#4 == NULL", "#4 != #5", "#2 == []", "0 < length(#2)"];
        text = text.replace("#7", self.pick(&facts));
        for index in 0..7 {
            let term = match index {
                0 | 1 if !self.bound.is_empty() && self.rng.u8(..3) > 0 => {
                    self.rng.choice(&self.bound).unwrap()
                }
                0 | 1 => self.pick(&["m", "n", "0", "1", "(m + 1)"]),
                2 | 3 => self.pick(&["a", "b", "a", "b", "[m]", "(a ++ b)", "(n :: a)", "rev(a)"]),
                _ => self.pick(&["p", "q", "r"]),
            };
            text = text.replace(&format!("#{index}"), term);
        }
        text
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        self.rng.choice(choices).unwrap()
    }
}
