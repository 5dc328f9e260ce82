//! Closed integer programs. The prover must agree with gcc on the value, and with its sanitizer on
//! whether there is one.

use fastrand::Rng;

use super::judge::Judge;
use crate::support::{Sandbox, stdout};

const QUICK: usize = 40;
const PER_FILE: usize = 20;
const VARIABLES: usize = 3;

const TYPES: &[&str] = &[
    "_Bool",
    "char",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "unsigned long",
    "long long",
    "unsigned long long",
];
const ARITHMETIC: &[&str] = &["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"];
const TESTS: &[&str] = &["<", "<=", ">", ">=", "==", "!=", "&&", "||"];

/// `V` stands around every operand. For gcc it hides the value and keeps the type, so that no
/// folding takes an operation away before the sanitizer sees it.
const PLAIN: &str = "#define V(e) (e)\n";
const OPAQUE: &str = "#define V(e) ({ volatile __auto_type hidden = (e); hidden; })\n";

/// Stands for a function's postcondition.
const CLAIM: &str = "CLAIM";

/// Each function's contract fixes its parameter to one of these. Some functions start from it, so
/// that their value comes by reasoning and not by evaluation.
const ARGUMENTS: [i64; 5] = [0, 5, -1, 200, i32::MAX as i64];

const DRIVER: &str = r#"
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
static sigjmp_buf back;
static void trapped(int signal) { siglongjmp(back, 1); }
#define RUN(call) \
  if (sigsetjmp(back, 1)) puts("undefined"); \
  else { __auto_type r = call; if (r < 0) printf("%lld\n", (long long) r); \
         else printf("%llu\n", (unsigned long long) r); }
int main(void) {
  signal(SIGILL, trapped);
  signal(SIGTRAP, trapped);
"#;

pub fn run(judge: &mut Judge) {
    let mut remaining = judge.quota(QUICK);
    while remaining > 0 {
        let count = remaining.min(PER_FILE);
        remaining -= count;
        let functions: Vec<_> = (0..count).map(|n| Maker(&mut judge.rng).function(n)).collect();
        let (mut true_claims, mut false_claims) = (Vec::new(), Vec::new());
        for (function, value) in functions.iter().zip(values_by_gcc(&functions)) {
            let Some(value) = value else {
                judge.count("undefined programs", 1);
                false_claims.push(function.replace(CLAIM, "emp"));
                continue;
            };
            judge.count("defined programs", 1);
            let offset = judge.rng.choice([1, -1, 256, 1 << 32, -1 << 32, -1 << 64]).unwrap();
            true_claims.push(function.replace(CLAIM, &format!("result == {value}")));
            false_claims.push(function.replace(CLAIM, &format!("result == {}", value + offset)));
        }
        compare(judge, &true_claims, true);
        compare(judge, &false_claims, false);
    }
}

fn compare(judge: &mut Judge, claims: &[String], are_true: bool) {
    let program = format!("{PLAIN}{}", claims.concat());
    let verdicts = if are_true { judge.verify(&program) } else { judge.check(&program) };
    let Some(verdicts) = verdicts else { return judge.fault(&program, "there is no verdict") };
    assert_eq!(verdicts.proved.len() + verdicts.failed.len(), claims.len());
    let (wrong, what) = match are_true {
        true => (verdicts.failed, "gcc's value is not proved"),
        false => (verdicts.proved, "this is proved, and gcc disagrees"),
    };
    for name in wrong {
        let claim = claims.iter().find(|claim| claim.contains(&format!(" {name}("))).unwrap();
        judge.fault(&format!("{PLAIN}{claim}"), what);
    }
}

/// `None` where the sanitizer fires.
fn values_by_gcc(functions: &[String]) -> Vec<Option<i128>> {
    let calls = ARGUMENTS.iter().cycle().take(functions.len()).enumerate();
    let runs: String = calls.map(|(index, given)| format!("  RUN(f{index}({given}))\n")).collect();
    let sandbox =
        Sandbox::with("main.c", &[OPAQUE, &functions.concat(), DRIVER, &runs, "}"].concat());
    let sanitizer = ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"];
    let mut gcc = sandbox.command("gcc");
    gcc.args(["-std=gnu99", "-fsigned-char", "-w", "main.c"]).args(sanitizer).assert().success();
    let output = stdout(&sandbox.command(sandbox.path("a.out")).assert().success());
    output.lines().map(|line| (line != "undefined").then(|| line.parse().unwrap())).collect()
}

struct Maker<'a>(&'a mut Rng);

impl Maker<'_> {
    fn function(&mut self, index: usize) -> String {
        let mut body = String::new();
        for variable in 0..VARIABLES {
            let start = if self.0.u8(..8) == 0 { "given".into() } else { self.literal() };
            body += &format!("  {} v{variable} = {start};\n", self.pick(TYPES));
        }
        body += &format!("  {} cells[2] = {{ {} }};\n", self.pick(TYPES), self.literal());
        for _ in 0..self.0.u8(..3) {
            body += &format!("  {}\n", self.statement(1));
        }
        body += &format!("  return {};\n", self.expression(3));
        let given = ARGUMENTS[index % ARGUMENTS.len()];
        format!("//@ requires given == {given};\n//@ ensures {CLAIM};\n")
            + &format!("{} f{index}(int given)\n{{\n{body}}}\n", self.pick(&TYPES[1..]))
    }

    fn statement(&mut self, depth: usize) -> String {
        let (place, value) = (self.place(), self.expression(2));
        match self.0.u8(..if depth == 0 { 6 } else { 9 }) {
            0 => format!("{place} = {value};"),
            1..4 => {
                let operator = self.pick(ARITHMETIC);
                format!("{place} {operator}= {};", self.right_operand(operator, 1))
            }
            4 => format!("{};", self.pick(&["$++", "$--", "++$", "--$"]).replace('$', &place)),
            5 => {
                let forms = ["v0 = v1++;", "v1 = --v2;", "v2 = (v0 += $);", "v0 = v1 = $;", "$;"];
                self.pick(&forms).replace('$', &value)
            }
            6 | 7 => format!("if ({value}) {} else {}", self.statement(0), self.statement(0)),
            _ => {
                let [first, second, third] = [(); 3].map(|()| self.statement(0));
                format!("switch ({value}) {{ case 0: {first} case 1: {second} break; ")
                    + &format!("case -1: {third} }}")
            }
        }
    }

    fn place(&mut self) -> String {
        match self.0.u8(..4) {
            0 => format!("cells[{}]", self.0.u8(..2)),
            _ => format!("v{}", self.0.usize(..VARIABLES)),
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        let text = match self.0.u8(..if depth == 0 { 3 } else { 20 }) {
            0 => self.literal(),
            1 | 2 => self.place(),
            3 | 4 => format!("{} {}", self.pick(&["-", "~", "!", "+"]), self.expression(inner)),
            5 | 6 => format!("({}) {}", self.pick(TYPES), self.expression(inner)),
            7 => {
                let [test, yes, no] = [(); 3].map(|()| self.expression(inner));
                format!("{test} ? {yes} : {no}")
            }
            8 if self.0.bool() => format!("sizeof {}", self.expression(inner)),
            8 => format!("({}, {})", self.expression(inner), self.expression(inner)),
            choice => {
                let operator = self.pick(if choice < 12 { TESTS } else { ARITHMETIC });
                let left = self.expression(inner);
                format!("{left} {operator} {}", self.right_operand(operator, inner))
            }
        };
        format!("V({text})")
    }

    /// Few numbers at large are good counts for a shift.
    fn right_operand(&mut self, operator: &str, depth: usize) -> String {
        if ["<<", ">>"].contains(&operator) && self.0.u8(..4) > 0 {
            let count = self.pick(&["0", "1", "3u", "7L", "15", "30", "31", "32", "63", "64"]);
            return format!("V({count})");
        }
        self.expression(depth)
    }

    /// Mostly at the edge of some type's range.
    fn literal(&mut self) -> String {
        let edge = 1_u128 << self.0.choice([7, 8, 15, 16, 31, 32, 63, 64]).unwrap();
        let value = match self.0.u8(..8) {
            0..3 => self.0.u128(..10),
            3 => self.0.u128(..edge),
            4 => return self.pick(&["'a'", "'\\377'", "'\\0'", "'\\x80'"]).to_owned(),
            _ => (edge + 1 - self.0.u128(..4)).min(u64::MAX.into()),
        };
        let digits = match self.0.u8(..4) {
            0 => format!("0{value:o}"),
            1 | 2 if value <= i64::MAX as u128 => value.to_string(),
            _ => format!("{value:#x}"),
        };
        let sign = self.pick(&["", "", "-"]);
        format!("{sign}V({digits}{})", self.pick(&["", "", "", "u", "l", "UL", "ll", "ull"]))
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        self.0.choice(choices).unwrap()
    }
}
