//! A heap laid out as a forest: what an object points to stands below it.

use serde::Serialize;

use super::heap::{Arrow, Field, Heap, Object, Shape};

/// The width of a character of the page's 12-pixel monospace font, rounded up.
const CHARACTER: f32 = 7.3;
const LONGEST_LABEL: usize = 64;
const LONGEST_CONTENT: usize = 24;
const ROW: f32 = 104.0;
const GAP: f32 = 18.0;
const CELL: f32 = 40.0;
const TRIANGLE: f32 = 48.0;
const REGION: f32 = 62.0;
/// Trees are set side by side up to this width.
const BAND: f32 = 680.0;

/// What templates/html/case.hbs shows as SVG.
#[derive(Default, Serialize)]
pub struct Drawing {
    width: f32,
    height: f32,
    paths: Vec<Path>,
    labels: Vec<Label>,
}

#[derive(Serialize)]
struct Path {
    class: &'static str,
    data: String,
}

#[derive(Serialize)]
struct Label {
    class: &'static str,
    x: f32,
    y: f32,
    text: String,
}

fn shortened(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.into(),
    }
}

fn width(text: &str, length: usize) -> f32 {
    (shortened(text, length).chars().count() as f32 * CHARACTER).ceil()
}

fn field_width(field: &Field) -> f32 {
    let content = field.content.as_deref().unwrap_or_default();
    width(&field.name, LONGEST_CONTENT).max(width(content, LONGEST_CONTENT)).max(28.0) + 12.0
}

fn body_width(object: &Object) -> f32 {
    match &object.shape {
        Shape::Record(fields) => fields.iter().map(field_width).sum(),
        Shape::Array(text) => width(text, LONGEST_LABEL) + 56.0,
        Shape::Predicate(text, _) => width(text, LONGEST_LABEL).max(2.0 * TRIANGLE),
        Shape::Wand(text, _, hole) => {
            width(text, LONGEST_LABEL).max(2.0 * width(hole, LONGEST_CONTENT) + 120.0) + 28.0
        }
        Shape::Other(text) => width(text, LONGEST_LABEL) + 20.0,
    }
}

fn caption(object: &Object) -> String {
    if object.variables.is_empty() { object.caption.clone() } else { object.variables.join(", ") }
}

/// The room for the caption, to the left of the body. A triangle has some beside its apex.
fn margin(object: &Object) -> f32 {
    let needed = if object.caption.is_empty() {
        0.0
    } else {
        width(&caption(object), LONGEST_CONTENT) + 30.0
    };
    match object.shape {
        Shape::Predicate(..) => (needed + 10.0 - body_width(object) / 2.0).max(0.0),
        _ => needed,
    }
}

struct Layout<'h> {
    heap: &'h Heap,
    children: Vec<Vec<usize>>,
    /// The top left corner of each body.
    corners: Vec<(f32, f32)>,
    drawing: Drawing,
}

pub fn draw(heap: &Heap) -> Drawing {
    let count = heap.objects.len();
    let (children, corners) = (vec![vec![]; count], vec![(0.0, 0.0); count]);
    let mut layout = Layout { heap, children, corners, drawing: Drawing::default() };
    let mut order: Vec<usize> = (0..count).collect();
    // In a cycle, start with what no cell points to.
    order.sort_by_key(|index| {
        let arriving = heap.arrows.iter().filter(|arrow| arrow.to.0 == *index);
        arriving.map(|arrow| arrow.from.1.is_some()).max()
    });
    let (mut is_placed, mut left, mut top) = (vec![false; count], GAP, GAP);
    for root in order {
        if std::mem::replace(&mut is_placed[root], true) {
            continue;
        }
        layout.adopt(root, &mut is_placed);
        let width = layout.tree_width(root);
        if left > GAP && left + width > BAND {
            (left, top) = (GAP, layout.drawing.height + GAP);
        }
        layout.place(root, left, top);
        left += width + 2.0 * GAP;
        layout.drawing.width = layout.drawing.width.max(left - GAP);
    }
    (0..count).for_each(|index| layout.object(index));
    heap.arrows.iter().for_each(|arrow| layout.arrow(arrow));
    layout.drawing
}

impl Layout<'_> {
    fn adopt(&mut self, parent: usize, is_placed: &mut [bool]) {
        let targets = self.heap.arrows.iter().filter(|arrow| arrow.from.0 == parent);
        let targets = targets.map(|arrow| arrow.to.0);
        self.children[parent] =
            targets.filter(|child| !std::mem::replace(&mut is_placed[*child], true)).collect();
        for child in self.children[parent].clone() {
            self.adopt(child, is_placed);
        }
    }

    fn children_width(&self, parent: usize) -> f32 {
        self.children[parent].iter().map(|child| self.tree_width(*child) + GAP).sum::<f32>() - GAP
    }

    fn tree_width(&self, root: usize) -> f32 {
        let object = &self.heap.objects[root];
        (margin(object) + body_width(object)).max(self.children_width(root))
    }

    fn place(&mut self, root: usize, left: f32, top: f32) {
        let (object, room) = (&self.heap.objects[root], self.tree_width(root));
        let centred = ((room - body_width(object)) / 2.0).max(margin(object));
        self.corners[root] = ((left + centred).round(), top);
        let is_low = matches!(object.shape, Shape::Record(_) | Shape::Array(_) | Shape::Other(_));
        let row = if is_low { ROW - REGION + CELL } else { ROW };
        self.drawing.height = self.drawing.height.max(top + row - GAP);
        let mut next = left + (room - self.children_width(root)) / 2.0;
        for child in self.children[root].clone() {
            self.place(child, next, top + row);
            next += self.tree_width(child) + GAP;
        }
    }

    fn path(&mut self, class: &'static str, data: String) {
        self.drawing.paths.push(Path { class, data });
    }

    fn label(&mut self, class: &'static str, (x, y): (f32, f32), text: &str, length: usize) {
        self.drawing.labels.push(Label { class, x, y, text: shortened(text, length) });
    }

    fn rectangle(&mut self, class: &'static str, (x, y): (f32, f32), width: f32) {
        self.path(class, format!("M{x} {y}h{width}v{CELL}h-{width}z"));
    }

    fn object(&mut self, index: usize) {
        let (object, (x, y)) = (&self.heap.objects[index], self.corners[index]);
        let width = body_width(object);
        let middle = x + width / 2.0;
        match &object.shape {
            Shape::Record(fields) => self.fields(index, fields),
            Shape::Array(text) => {
                self.rectangle("cell", (x, y), width);
                let ticks = [x + 10.0, x + 20.0, x + width - 20.0, x + width - 10.0];
                self.path("tick", ticks.map(|at| format!("M{at} {y}v{CELL}")).concat());
                self.label("content", (middle, y + 24.0), text, LONGEST_LABEL);
            }
            Shape::Predicate(text, _) => {
                let side = TRIANGLE * 0.8;
                self.path("predicate", format!("M{middle} {y}l{side} {TRIANGLE}h-{}z", 2.0 * side));
                self.label("content", (middle, y + TRIANGLE + 15.0), text, LONGEST_LABEL);
            }
            Shape::Wand(text, _, hole) => {
                let (half, side) = (width / 2.0 - 22.0, REGION - 10.0);
                let data = format!(
                    "M{} {y}H{}q10 0 10 10v{side}h-{half}l-22 -28l-22 28h-{half}v-{side}q0 -10 10 -10z",
                    x + 10.0,
                    x + width - 10.0,
                );
                self.path("wand", data);
                self.label("content", (middle, y + 21.0), text, LONGEST_LABEL);
                let hole = format!("hole {hole}");
                self.label("hole", (middle + 26.0, y + REGION - 8.0), &hole, LONGEST_CONTENT + 5);
            }
            Shape::Other(text) => {
                self.rectangle("other", (x, y), width);
                self.label("content", (middle, y + 24.0), text, LONGEST_LABEL);
            }
        }
        let (edge, level) = match object.shape {
            Shape::Predicate(..) => (middle - 12.0, y + 12.0),
            _ => (x, y + 20.0),
        };
        if object.variables.is_empty() {
            self.label("address", (edge - 6.0, level + 4.0), &object.caption, LONGEST_CONTENT);
        } else {
            self.label("variable", (edge - 28.0, level + 4.0), &caption(object), LONGEST_CONTENT);
            self.path("arrow", format!("M{} {level}h18", edge - 24.0));
            self.path("head", format!("M{edge} {level}l-8 -4v8z"));
        }
    }

    fn fields(&mut self, index: usize, fields: &[Field]) {
        let (mut x, y) = self.corners[index];
        for (at, field) in fields.iter().enumerate() {
            let width = field_width(field);
            let middle = x + width / 2.0;
            self.rectangle(if field.content.is_some() { "cell" } else { "lent" }, (x, y), width);
            self.label("field", (middle, y + 13.0), &field.name, LONGEST_CONTENT);
            let points = self.heap.arrows.iter().any(|arrow| arrow.from == (index, Some(at)));
            if let Some(content) = field.content.as_ref().filter(|_| !points) {
                let level = if field.name.is_empty() { 24.0 } else { 31.0 };
                self.label("content", (middle, y + level), content, LONGEST_CONTENT);
            }
            x += width;
        }
    }

    /// The middle of the top edge of an object or of its field.
    fn anchor(&self, (index, field): (usize, Option<usize>)) -> (f32, f32) {
        let (object, (x, y)) = (&self.heap.objects[index], self.corners[index]);
        match (&object.shape, field) {
            (Shape::Record(fields), Some(at)) => {
                let before: f32 = fields[..at].iter().map(field_width).sum();
                (x + before + field_width(&fields[at]) / 2.0, y)
            }
            // In the middle it would seem to point to a field.
            (Shape::Record(fields), None) if fields.len() > 1 => (x + 6.0, y),
            _ => (x + body_width(object) / 2.0, y),
        }
    }

    fn arrow(&mut self, arrow: &Arrow) {
        let ((x, top), (to_x, to_y)) = (self.anchor(arrow.from), self.anchor(arrow.to));
        // An object that starts at an address is tied to it; only a stored pointer is an arrow.
        let (depth, is_pointer) = match (&self.heap.objects[arrow.from.0].shape, arrow.from.1) {
            (Shape::Record(fields), Some(at)) if fields[at].name.is_empty() => (20.0, true),
            (Shape::Record(fields), Some(at)) => (27.0, fields[at].content.is_some()),
            (Shape::Wand(..), _) => (REGION - 20.0, false),
            _ => (TRIANGLE + 22.0, false),
        };
        let (y, end) = (top + depth, if is_pointer { to_y - 7.0 } else { to_y });
        let curve = if to_y > y {
            let bend = (end - y) * 0.6;
            format!("M{x} {y}C{x} {} {to_x} {} {to_x} {end}", y + bend, end - bend.min(24.0))
        } else if is_pointer {
            // Back up, around all that stands in between.
            let placed = self.heap.objects.iter().zip(&self.corners);
            let between = placed.filter(|(_, (_, level))| (to_y..=top).contains(level));
            let edge = between.map(|(it, (left, _))| left + body_width(it)).fold(x, f32::max);
            format!("M{x} {y}V{}H{}V{}H{to_x}V{end}", top + CELL + 8.0, edge + 10.0, to_y - 15.0)
        } else {
            // Its label names that address, and a line would cross the rest.
            return;
        };
        self.path(if is_pointer { "arrow" } else { "tie" }, curve);
        if is_pointer {
            self.path("head", format!("M{to_x} {to_y}l-4 -8h8z"));
            self.path("head", format!("M{} {y}a3 3 0 1 0 6 0a3 3 0 1 0 -6 0", x - 3.0));
        }
    }
}
