//! The paper's trace events, one a line. Only the compute side emits them.
//!
//! A cell is a `ref` or a `mut` field. Cells are numbered in the order of their allocation, so the lines do not
//! depend on where an engine keeps them.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::{ClassId, Schema, Value};

/// An engine's own name for a cell, such as its address. It may be reused once the cell is dead.
pub type CellKey = usize;

/// A value as the trace shows it: whatever has an identity is named, not followed.
#[derive(Clone, Debug)]
pub enum Traced {
    /// A scalar, string, proof or null, or any whole value that is not context-aware.
    Plain(Value),
    Array(Vec<Traced>),
    Ref(CellKey),
    /// A context-aware object, by its dynamic class.
    Object(ClassId),
    List,
}

#[derive(Debug)]
pub struct Tracer {
    schema: Schema,
    cells: FxHashMap<CellKey, usize>,
    allocated: usize,
    lines: String,
}

impl Tracer {
    pub fn new(schema: Schema) -> Self {
        Self { schema, cells: FxHashMap::default(), allocated: 0, lines: String::new() }
    }

    /// `ref(e)`, or one `mut` field of a `new`, in the order of the fields. A value read from JSON allocates its
    /// cells as the expression that builds it would: operands first.
    pub fn alloc(&mut self, cell: CellKey, value: &Traced) {
        self.cells.insert(cell, self.allocated);
        let line = format!("alloc #{} {}", self.allocated, self.show_traced(value));
        self.allocated += 1;
        self.push(&line);
    }

    /// A write to a cell, or to the part of its array that `indices` select.
    pub fn set(&mut self, cell: CellKey, indices: &[usize], value: &Traced) {
        let line = format!("set {}{} {}", self.cell(cell), subscripts(indices), self.show_traced(value));
        self.push(&line);
    }

    /// The start of a block, for each computed input in the schema's order.
    pub fn alloc_input(&mut self, name: &str) {
        self.push(&format!("alloc {name} _"));
    }

    /// A `<-`. For a `witness`, `name` has the call path.
    pub fn set_input(&mut self, name: &str, indices: &[usize], value: &Value) {
        let line = format!("set {name}{} {}", subscripts(indices), self.show(value));
        self.push(&line);
    }

    pub fn generate(&mut self, predicate: &str, public: &[Value], secret: &[Value]) {
        let line = format!("gen {predicate} {} {}", self.show_all(public), self.show_all(secret));
        self.push(&line);
    }

    pub fn verify(&mut self, predicate: &str, public: &[Value], accepted: bool) {
        let line = format!("verif {predicate} {} {accepted}", self.show_all(public));
        self.push(&line);
    }

    pub fn text(&self) -> &str {
        &self.lines
    }

    fn push(&mut self, line: &str) {
        self.lines.push_str(line);
        self.lines.push('\n');
    }

    fn cell(&self, cell: CellKey) -> String {
        format!("#{}", self.cells.get(&cell).expect("an engine reports a cell before it uses it"))
    }

    fn show_traced(&self, value: &Traced) -> String {
        match value {
            Traced::Plain(value) => self.show(value),
            Traced::Array(items) => bracketed(items.iter().map(|item| self.show_traced(item))),
            Traced::Ref(cell) => self.cell(*cell),
            Traced::Object(class) => format!("<{}>", self.schema.class(*class).name),
            Traced::List => "<list>".into(),
        }
    }

    fn show_all(&self, values: &[Value]) -> String {
        bracketed(values.iter().map(|value| self.show(value)))
    }

    fn show(&self, value: &Value) -> String {
        match value {
            Value::Void => "()".into(),
            Value::Bool(value) => value.to_string(),
            Value::Int(value) => value.to_string(),
            Value::Big(value) => value.to_string(),
            Value::Field(value) => value.to_string(),
            Value::Enum(position) => position.to_string(),
            Value::Array(items) => self.show_all(items),
            Value::Object(class, fields) => {
                format!("{}{}", self.schema.class(*class).name, self.show_all(fields))
            }
            Value::Null => "null".into(),
            Value::String(text) => serde_json::Value::from(text.as_str()).to_string(),
            Value::Proof(proof) => {
                format!(
                    "proof:{}{}",
                    self.schema.predicate(proof.predicate).name,
                    self.show_all(&proof.public)
                )
            }
        }
    }
}

fn bracketed(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

fn subscripts(indices: &[usize]) -> String {
    indices.iter().fold(String::new(), |mut text, index| {
        let _ = write!(text, "[{index}]");
        text
    })
}
