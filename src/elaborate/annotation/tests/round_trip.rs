//! Printing a term and reading it gives the term back.

use std::sync::Arc;

use fastrand::Rng;

use super::{PRELUDE, accepted, examples, on_deep_stack};
use crate::clight::{IntType, Program, Type};
use crate::logic::{Binder, Layout, Module, Op, Role, Sort, Term, Var, sort_text};

/// Names that clash with each other, with keywords and with declarations.
const NAMES: [&str; 9] = ["x", "x", "x1", "y", "if", "size", "rep", "length", "counter"];

const STRUCT_VALUES: &str = "//@ function declares(u: shape) = u;\n";

struct Generator<'a> {
    random: Rng,
    program: &'a Program,
    module: &'a Module,
    scope: Vec<Var>,
}

fn point() -> Type {
    Type::Struct("point".into())
}

fn tree() -> Sort {
    Sort::Data("tree".into())
}

fn value_sorts() -> Vec<Sort> {
    vec![
        Sort::Int,
        Sort::Bool,
        tree(),
        Sort::POINTER,
        Sort::pointer_to(&Type::Int(IntType::I32)),
        Sort::pointer_to(&Type::Struct("node".into())),
        Sort::of_type(&point()),
        Sort::Struct("shape'".into()),
        Sort::list(Sort::Int),
        Sort::list(Sort::list(tree())),
        Sort::Option(Arc::new(tree())),
    ]
}

impl Generator<'_> {
    fn pick<T>(&mut self, mut choices: Vec<T>) -> T {
        choices.swap_remove(self.random.usize(..choices.len()))
    }

    fn app(&mut self, op: Op, sorts: &[Sort], depth: u32) -> Term {
        Term::app(op, sorts.iter().map(|sort| self.term(sort, depth)).collect::<Vec<_>>())
    }

    fn bind(&mut self, binder: Binder, sorts: &[Sort], body: &Sort, depth: u32) -> Term {
        let vars: Vec<Var> =
            sorts.iter().map(|it| Var::fresh(self.pick(NAMES.into()), it.clone())).collect();
        self.scope.extend(vars.clone());
        let body = self.term(body, depth);
        self.scope.truncate(self.scope.len() - vars.len());
        Term::bind_all(binder, &vars, body)
    }

    fn term(&mut self, sort: &Sort, depth: u32) -> Term {
        let Some(depth) = depth.checked_sub(self.random.u32(1..3)) else {
            let variables = self.scope.iter().filter(|var| var.sort == *sort).map(Var::term);
            return self.pick(variables.collect());
        };
        let defined = self.module.definitions.iter().map(|definition| definition.symbol.clone());
        let defined: Vec<_> = defined
            .filter(|it| it.result == *sort && !it.parameters.contains(&Sort::Globals))
            .filter(|it| it.role != Role::User || &*it.name != "declares")
            .collect();
        match self.random.u32(..12) {
            0 => Term::ite(self.condition(depth), self.term(sort, depth), self.term(sort, depth)),
            1 => {
                let matched = self.pick(value_sorts());
                let constructors = self.module.constructors(&matched);
                let value = self.term(&matched, depth);
                if constructors.is_empty() {
                    return self.term(sort, depth);
                }
                let arms = constructors
                    .iter()
                    .map(|it| self.bind(Binder::Lambda, &it.fields, sort, depth));
                let arguments: Vec<Term> = std::iter::once(value).chain(arms).collect();
                Term::app(Op::Match(constructors.into()), arguments)
            }
            2 | 3 if !defined.is_empty() => {
                let symbol = self.pick(defined);
                self.app(Op::Call(symbol.clone()), &symbol.parameters, depth)
            }
            _ => self.own_form(sort, depth),
        }
    }

    fn own_form(&mut self, sort: &Sort, depth: u32) -> Term {
        use Sort::Int;
        let same = || sort.clone();
        match (sort, self.random.u32(..8)) {
            (Sort::Prop, _) => self.fact(depth),
            (Sort::Heap, _) => self.assertion(depth),
            (Sort::Pointer(_), _) => self.pointer(depth),
            (Int, 0) => Term::int(self.random.i32(-3..4)),
            (Int, 1) => {
                let op = self.pick(vec![Op::Neg, Op::Wrap(IntType::U8), Op::Wrap(IntType::I64)]);
                self.app(op, &[Int], depth)
            }
            (Int, 2) => self.app(Op::Length, &[Sort::list(Sort::list(tree()))], depth),
            (Int, 3) => self.app(Op::Nth, &[Sort::list(Int), Int], depth),
            (Int, 4) => {
                let function = self.term(&Sort::function(Int, Int), 0);
                let [key, value, argument] = [(); 3].map(|_| self.term(&Int, depth));
                Term::apply(Term::app(Op::UpdateFunction, [function, key, value]), argument)
            }
            (Int, _) => {
                use Op::*;
                let ops =
                    vec![Add, Sub, Mul, Quot, Rem, BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight];
                let op = self.pick(ops);
                self.app(op, &[Int, Int], depth)
            }
            (Sort::List(_), 0) => self.app(Op::Append, &[same(), same()], depth),
            (Sort::List(_), 1) => self.app(Op::Sublist, &[Int, Int, same()], depth),
            (Sort::List(item), 2) => self.app(Op::Repeat, &[(**item).clone(), Int], depth),
            (Sort::List(item), 3) => {
                self.app(Op::UpdateList, &[same(), Int, (**item).clone()], depth)
            }
            (Sort::Function(from, to), _) => {
                self.bind(Binder::Lambda, &[(**from).clone()], to, depth)
            }
            _ => {
                let constructor = self.pick(self.module.constructors(sort));
                self.app(Op::Construct(constructor.clone()), &constructor.fields, depth)
            }
        }
    }

    fn pointer(&mut self, depth: u32) -> Term {
        let base = self.term(&Sort::POINTER, depth);
        match self.random.u32(..5) {
            0 => Term::constant(Op::Null),
            1 => Term::element(base, self.pick(vec![1, 4, 24]), self.term(&Sort::Int, depth)),
            2 => Term::offset(base, self.term(&Sort::Int, depth)),
            _ => {
                let tag = self.pick(vec!["node", "point", "shape'"]);
                let Layout::Struct(layout) = self.layout(&Type::Struct(tag.into())) else {
                    panic!()
                };
                layout.address(base, self.pick(layout.fields.iter().collect()))
            }
        }
    }

    fn layout(&self, ty: &Type) -> Layout {
        Layout::of_type(self.program, ty).unwrap()
    }

    fn condition(&mut self, depth: u32) -> Term {
        let inner = depth.saturating_sub(1);
        match self.random.u32(..if depth == 0 { 3 } else { 5 }) {
            0 => {
                let sort = self.pick(value_sorts());
                self.app(Op::Eq, &[sort.clone(), sort], inner)
            }
            1 => self.app(Op::Lt, &[Sort::Int, Sort::Int], inner),
            2 => self.app(Op::Le, &[Sort::Int, Sort::Int], inner),
            3 => Term::negation(self.condition(inner)),
            _ => {
                let op = self.pick(vec![Op::And, Op::Or, Op::Implies]);
                Term::app(op, [self.condition(inner), self.condition(inner)])
            }
        }
    }

    fn quantified(&mut self, body: &Sort, depth: u32) -> Term {
        let (binder, sort) =
            (self.pick(vec![Binder::All, Binder::Exists]), self.pick(value_sorts()));
        self.bind(binder, &[sort], body, depth)
    }

    fn fact(&mut self, depth: u32) -> Term {
        match self.random.u32(..7) {
            0 => self.quantified(&Sort::Prop, depth),
            1 => self.app(Op::Not, &[Sort::Prop], depth),
            2 => Term::constant(self.pick(vec![Op::True, Op::False])),
            3 | 4 => self.condition(depth),
            _ => {
                let op = self.pick(vec![Op::And, Op::Or, Op::Implies]);
                self.app(op, &[Sort::Prop, Sort::Prop], depth)
            }
        }
    }

    fn assertion(&mut self, depth: u32) -> Term {
        let cell = Type::Pointer(Arc::new(Type::Void));
        let ty = self.pick(vec![Type::Int(IntType::I32), Type::Int(IntType::U8), cell, point()]);
        let (layout, pointer) = (self.layout(&ty), Sort::POINTER);
        match self.random.u32(..12) {
            0 => self.quantified(&Sort::Heap, depth),
            1 => Term::constant(Op::Emp),
            2 | 3 => self.app(Op::Guard, &[Sort::Prop, Sort::Heap], depth),
            4 => {
                layout.points_to(self.term(&pointer, depth), self.term(&layout.value_sort(), depth))
            }
            5 => layout.blank(self.term(&pointer, depth)),
            6 => self.app(
                Op::Array(self.layout(&Type::Int(IntType::I64))),
                &[pointer, Sort::list(Sort::Int)],
                depth,
            ),
            7 => self.app(Op::Token(layout), &[pointer, Sort::Int], depth),
            8 => {
                let rep = self.bind(Binder::Lambda, &[tree(), pointer.clone()], &Sort::Heap, depth);
                let context = self.bind(Binder::Lambda, &[tree()], &tree(), depth);
                Term::app(
                    Op::Partial,
                    [rep, context, self.term(&pointer, depth), self.term(&pointer, depth)],
                )
            }
            _ => {
                let op = self.pick(vec![Op::Star, Op::Star, Op::Wand, Op::Either]);
                self.app(op, &[Sort::Heap, Sort::Heap], depth)
            }
        }
    }
}

/// A definition with `body` as it prints.
fn definition(name: &str, parameters: &[Var], body: &Term, program: &Program) -> String {
    let sort = |sort| sort_text(sort, Some(program));
    let written = parameters.iter().filter(|var| var.sort != Sort::Globals);
    let declared: Vec<_> =
        written.map(|var| format!("{}: {}", var.name, sort(&var.sort))).collect();
    let spell = |part: &Term| part.as_var().map(|var| var.name.to_string().into());
    let text = body.display_with(spell).exact(program);
    format!("//@ function {name}({}): {} = {text};\n", declared.join(", "), sort(body.sort()))
}

/// Reads all `terms` back after `prelude`, each as a function of its variables.
fn assert_read_back(prelude: &str, program: &Program, terms: &[(Vec<Var>, Term)]) {
    let lines = terms.iter().enumerate().map(|(index, (parameters, body))| {
        definition(&format!("read_back_{index}"), parameters, body, program)
    });
    let lines: Vec<String> = lines.collect();
    let (_, module) = accepted(&format!("{prelude}\n{}", lines.concat()));
    let read = module.definitions.iter().filter(|it| it.symbol.name.starts_with("read_back_"));
    assert_eq!(read.clone().count(), terms.len());
    for ((read, (parameters, body)), line) in read.zip(terms).zip(&lines) {
        let counterpart =
            |var: &Var| parameters.iter().find(|it| it.name == var.name).unwrap().term();
        let values: Vec<Term> = read.parameters.iter().map(counterpart).collect();
        let read = read.body.substitute(&read.parameters, &values);
        assert!(read == *body, "{line}came back as {}", read.display_with(|_| None).exact(program));
    }
}

#[test]
fn generated_terms_read_back() {
    on_deep_stack(|| {
        let prelude = format!("{PRELUDE}{STRUCT_VALUES}");
        let (program, module) = accepted(&prelude);
        let others =
            [Sort::Prop, Sort::Heap, Sort::list(tree()), Sort::function(Sort::Int, Sort::Int)];
        let sorts = value_sorts().into_iter().chain(others).enumerate();
        let scope: Vec<Var> =
            sorts.map(|(index, sort)| Var::fresh(format!("v{index}"), sort)).collect();
        for seed in 0..super::fuzz::rounds(4) {
            let random = Rng::with_seed(seed);
            let mut generator =
                Generator { random, program: &program, module: &module, scope: scope.clone() };
            let terms = (0..100).map(|_| (scope.clone(), generator.term(&Sort::Heap, 7)));
            assert_read_back(&prelude, &program, &terms.collect::<Vec<_>>());
        }
    });
}

/// A `with` variable may have the name of a parameter.
fn with_distinct_names((variables, term): (Vec<Var>, Term)) -> (Vec<Var>, Term) {
    let rename = |(index, var): (usize, &Var)| match var.sort {
        Sort::Globals => var.clone(),
        _ => Var::fresh(format!("{}_{index}", var.name), var.sort.clone()),
    };
    let renamed: Vec<Var> = variables.iter().enumerate().map(rename).collect();
    let term = term.substitute(&variables, &renamed.iter().map(Var::term).collect::<Vec<_>>());
    (renamed, term)
}

#[test]
fn the_examples_read_back() {
    on_deep_stack(|| {
        for text in examples() {
            let (program, module) = accepted(&text);
            let definitions = module.definitions.iter().filter(|it| it.symbol.role == Role::User);
            let mut terms: Vec<_> =
                definitions.map(|it| (it.parameters.clone(), it.body.clone())).collect();
            for contract in &module.contracts {
                let all =
                    contract.globals.iter().chain(&contract.ghosts).chain(&contract.parameters);
                let variables: Vec<Var> = all.chain(&contract.result).cloned().collect();
                terms.extend(
                    [&contract.requires, &contract.ensures]
                        .map(|it| (variables.clone(), it.clone())),
                );
            }
            terms.retain(|(_, term)| {
                !term.any(&mut |part| matches!(part.op(), Some(Op::InRange(_))))
            });
            let terms: Vec<_> = terms.into_iter().map(with_distinct_names).collect();
            assert_read_back(&text, &program, &terms);
        }
    });
}
