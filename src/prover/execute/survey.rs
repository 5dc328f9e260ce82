//! What can be told of a body before it runs.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::clight::{Expr, ExprKind, StmtKind};
use crate::prover::kernel::{Control, Item, ItemKind, Point};
use crate::source::Name;

/// Merging loses precision, so paths stay apart unless this much work lies ahead of them.
const WORTH_MERGING: usize = 40;
const BRANCH_WORK: usize = 10;

pub struct Survey {
    /// Whether paths may part or meet at each point.
    pub is_boundary: Vec<bool>,
    /// A measure of the longest way from each point to the end of its loop or body.
    work: Vec<usize>,
    /// The last point that reads each of the lowering's own temporaries.
    last_reads: FxHashMap<Name, Point>,
}

pub fn is_made_up(temp: &str) -> bool {
    temp.contains('\'')
}

impl Survey {
    pub fn new(control: &Control) -> Survey {
        let items = &control.items;
        let mut work: Vec<usize> = vec![];
        let mut starts = vec![true; items.len()];
        let mut last_reads = FxHashMap::default();
        for (point, item) in items.iter().enumerate() {
            work.push(match &item.kind {
                ItemKind::BodyEnd | ItemKind::LoopEnd | ItemKind::Simple(StmtKind::Return(_)) => 1,
                ItemKind::If { yes, no, .. } => BRANCH_WORK + work[*yes].max(work[*no]),
                ItemKind::Loop { entry, .. } => BRANCH_WORK + work[*entry],
                ItemKind::Switch { cases, .. } => {
                    BRANCH_WORK + cases.iter().map(|(_, entry)| work[*entry]).max().unwrap_or(0)
                }
                _ => 1 + work[item.next],
            });
            if items[item.next].block == item.block && items[item.next].span == item.span {
                starts[item.next] = false;
            }
            for expression in expressions(item) {
                reads(expression, &mut |temp| {
                    last_reads.entry(temp.clone()).or_insert(point);
                });
            }
        }
        let is_heavy = |point: Point| work[point] >= WORTH_MERGING + work[items[point].next];
        let is_boundary: Vec<bool> = (0..items.len())
            .map(|point| items[point].block != 0 && (starts[point] || is_heavy(point)))
            .collect();
        Survey { work, is_boundary, last_reads }
    }

    /// Paths that have been merged before are merged again while any branch lies ahead.
    pub fn is_worth_merging(&self, point: Point, again: bool) -> bool {
        self.work[point] >= if again { BRANCH_WORK } else { WORTH_MERGING }
    }

    /// The user's own variables never are, since an annotation may speak of them.
    pub fn is_dead(&self, temp: &Name, point: Point) -> bool {
        is_made_up(temp) && self.last_reads.get(temp).is_none_or(|last| *last > point)
    }
}

/// The temporaries that the statements at these points may set.
pub fn assigned(control: &Control, points: Range<Point>) -> FxHashSet<Name> {
    let target = |item: &Item| match item.kind {
        ItemKind::Simple(StmtKind::Set(temp, _) | StmtKind::Call { target: Some(temp), .. }) => {
            Some(temp.clone())
        }
        _ => None,
    };
    control.items[points].iter().filter_map(target).collect()
}

fn expressions<'a>(item: &Item<'a>) -> Vec<&'a Expr> {
    match item.kind {
        ItemKind::If { test: value, .. } | ItemKind::Switch { value, .. } => vec![value],
        ItemKind::Simple(StmtKind::Set(_, value) | StmtKind::Return(Some(value))) => vec![value],
        ItemKind::Simple(StmtKind::Assign(place, value)) => vec![place, value],
        ItemKind::Simple(StmtKind::Call { arguments, .. }) => arguments.iter().collect(),
        _ => vec![],
    }
}

fn reads(expression: &Expr, visit: &mut impl FnMut(&Name)) {
    match &expression.kind {
        ExprKind::Temp(temp) => visit(temp),
        ExprKind::Deref(inner)
        | ExprKind::AddressOf(inner)
        | ExprKind::Unary(_, inner)
        | ExprKind::Cast(inner)
        | ExprKind::Field(inner, _) => reads(inner, visit),
        ExprKind::Binary(_, left, right) => {
            [left, right].into_iter().for_each(|side| reads(side, visit))
        }
        ExprKind::Constant(_) | ExprKind::Var(_) | ExprKind::SizeOf(_) => {}
    }
}
