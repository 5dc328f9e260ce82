//! Random well-typed C, in which no result depends on the order of evaluation.

use fastrand::Rng;

pub const FUNCTIONS: usize = 10;

const PRELUDE: &str = "
struct cell { short key; unsigned long weight; struct cell *next; signed char bytes[4]; };
long global;
int pure(int a, long b) { return a; }
void effect(struct cell *c, unsigned char n) { c->key = n; }
";

const TYPES: [&str; 9] = [
    "_Bool",
    "char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "unsigned long",
];
const OPERATORS: [&str; 10] = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"];
const VARIABLES: [&str; 5] = ["a", "b", "c", "d", "global"];

pub fn program(seed: u64) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed) };
    let function = |index| {
        let [a, b, c, d, result] = [(); 5].map(|()| generator.pick(&TYPES));
        let body: String = (0..6).map(|_| generator.statement(3, false) + "\n  ").collect();
        let head = format!("{result} f{index}({a} a, {b} b, struct cell *p)");
        format!("{head} {{\n  {c} c; {d} d = a; struct cell s;\n  {body}\n}}\n")
    };
    PRELUDE.to_owned() + &(0..FUNCTIONS).map(function).collect::<String>()
}

struct Generator {
    random: Rng,
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn pointer(&mut self, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match self.random.u32(..if depth == 0 { 2 } else { 6 }) {
            0 => "p".into(),
            1 => "(&s)".into(),
            2 => format!("{}->next", self.pointer(below)),
            3 => format!("({} + {})", self.pointer(below), self.pure(below)),
            4 => format!("({} ? {} : p)", self.pure(below), self.pointer(below)),
            _ => format!("(&{}[{}])", self.pointer(below), self.pure(below)),
        }
    }

    fn object(&mut self, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match self.random.u32(..if depth == 0 { 4 } else { 8 }) {
            0..4 => self.pick(&VARIABLES).into(),
            4 => format!("{}->{}", self.pointer(below), self.pick(&["key", "weight"])),
            5 => format!("{}->bytes[{}]", self.pointer(below), self.pure(below)),
            6 => format!("(*&{})", self.object(below)),
            _ => format!("(&{})[0]", self.object(below)),
        }
    }

    fn pure(&mut self, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match self.random.u32(..if depth == 0 { 3 } else { 12 }) {
            0 => self.pick(&["0", "1", "7u", "0L", "256", "0xffffffff", "'a'", "sizeof s"]).into(),
            1 | 2 => self.object(depth),
            3 | 4 => {
                format!("({} {} {})", self.pure(below), self.pick(&OPERATORS), self.pure(below))
            }
            5 => {
                let operator = self.pick(&["<", "<=", "==", "!=", ">", ">="]);
                format!("({} {operator} {})", self.pure(below), self.pure(below))
            }
            6 => format!("({} {})", self.pick(&["-", "~", "!", "+"]), self.pure(below)),
            7 => format!("(({}) {})", self.pick(&TYPES), self.pure(below)),
            8 => format!("pure({}, {})", self.pure(below), self.pure(below)),
            9 => {
                format!("({} {})", self.pointer(below), self.pick(&["== 0", "< p", "- p", "&& 1"]))
            }
            _ => self.choice(below, Generator::pure),
        }
    }

    fn choice(&mut self, depth: u32, operand: fn(&mut Generator, u32) -> String) -> String {
        let (first, second) = (operand(self, depth), operand(self, depth));
        match self.pick(&["&&", "||", "?"]) {
            "?" => format!("({first} ? {second} : {})", operand(self, depth)),
            operator => format!("({first} {operator} {second})"),
        }
    }

    /// It may have effects, each between sequence points.
    fn value(&mut self, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match self.random.u32(..if depth == 0 { 2 } else { 6 }) {
            0 => self.pure(depth),
            1 => self.change(depth),
            2 => format!("({}, {})", self.effect(below), self.value(below)),
            3 => format!("(({}) {})", self.pick(&TYPES), self.value(below)),
            _ => self.choice(below, Generator::value),
        }
    }

    fn change(&mut self, depth: u32) -> String {
        let object = self.object(depth);
        match self.random.u32(..5) {
            0 => format!("({object}{})", self.pick(&["++", "--"])),
            1 => format!("({}{object})", self.pick(&["++", "--"])),
            2 => format!("({object} {}= {})", self.pick(&OPERATORS), self.pure(depth)),
            _ => format!("({object} = {})", self.pure(depth)),
        }
    }

    fn effect(&mut self, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match self.random.u32(..if depth == 0 { 4 } else { 7 }) {
            0 => format!("effect({}, {})", self.pointer(depth), self.pure(depth)),
            1 => format!("(void) {}", self.pick(&["a", "&c", "0"])),
            2 | 3 => self.change(depth),
            4 => format!(
                "({} {} {})",
                self.value(below),
                self.pick(&["&&", "||"]),
                self.change(below)
            ),
            5 => format!("(p = {})", self.pointer(depth)),
            _ => {
                let (yes, no) = (self.effect(below), self.effect(below));
                format!("({} ? (void) ({yes}) : (void) ({no}))", self.value(below))
            }
        }
    }

    fn block(&mut self, depth: u32, in_loop: bool) -> String {
        let length = self.random.u32(..4);
        let items: String = (0..length).map(|_| self.statement(depth, in_loop) + " ").collect();
        let local = format!("{} {} = {};", self.pick(&TYPES), self.pick(&VARIABLES), self.pure(1));
        let local = if self.random.u32(..4) == 0 { &local } else { "" };
        format!("{{ {local} {items}{} }}", self.pick(&["", "", "/*@ { emp } @*/"]))
    }

    fn statement(&mut self, depth: u32, in_loop: bool) -> String {
        let below = depth.saturating_sub(1);
        let ghost = self.pick(&["", "", "", "/*@ { emp } @*/ "]);
        let statement = match self.random.u32(..if depth == 0 { 5 } else { 13 }) {
            0 => ";".into(),
            1 if in_loop => self.pick(&["break;", "continue;"]).into(),
            2 => format!("return {};", self.value(2)),
            1..5 => format!("{};", self.effect(2)),
            5 => self.block(below, in_loop),
            6 => format!("if ({}) {{ {} a++; }}", self.value(2), self.statement(below, in_loop)),
            7 => {
                let (test, yes) = (self.value(2), self.block(below, in_loop));
                format!("if ({test}) {yes} else {{ b = 0; {} }}", self.statement(below, in_loop))
            }
            8 => format!("while ({}) {}", self.value(1), self.block(below, true)),
            9 => format!("do {} while ({});", self.block(below, true), self.value(1)),
            10 | 11 => {
                let mut head = [self.effect(1), self.value(1), self.effect(1)];
                head.iter_mut().filter(|_| self.random.u32(..3) == 0).for_each(String::clear);
                format!("for ({}) {}", head.join("; "), self.block(below, true))
            }
            _ => {
                let [x, y, z] = [(); 3].map(|()| self.statement(below, in_loop));
                format!(
                    "switch ((short) {}) {{ case -1: {x} default: {y} case 2: {z} break; }}",
                    self.value(1)
                )
            }
        };
        format!("{ghost}{statement}")
    }
}
