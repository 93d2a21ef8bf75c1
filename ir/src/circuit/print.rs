//! Writes a circuit's text form, which `docs/circuit-graph.md` describes.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashSet;
use zksc_base::{BinaryOp, FailureKind, Type, UnaryOp};

use super::{Circuit, Graph, Input, NodeId, Op, Role, Scalar};
use crate::arith::Word;

pub const BINARY_NAMES: [(BinaryOp, &str); 21] = {
    use BinaryOp::*;
    [
        (Add, "add"),
        (Sub, "sub"),
        (Mul, "mul"),
        (Div, "div"),
        (Rem, "rem"),
        (WrappingAdd, "wrapping_add"),
        (WrappingSub, "wrapping_sub"),
        (WrappingMul, "wrapping_mul"),
        (And, "and"),
        (Or, "or"),
        (Xor, "xor"),
        (Shl, "shl"),
        (Shr, "shr"),
        (Rotl, "rotl"),
        (Rotr, "rotr"),
        (Eq, "eq"),
        (Ne, "ne"),
        (Lt, "lt"),
        (Le, "le"),
        (Gt, "gt"),
        (Ge, "ge"),
    ]
};

pub(super) const ROLE_NAMES: [(Role, &str); 4] = [
    (Role::Public, "public"),
    (Role::Secret, "secret"),
    (Role::Witness { free: false }, "witness"),
    (Role::Witness { free: true }, "free"),
];

/// The failures without a message that can happen on the prove side.
pub(super) const FAILURE_NAMES: [(FailureKind, &str); 7] = [
    (FailureKind::Overflow, "overflow"),
    (FailureKind::DivisionByZero, "division_by_zero"),
    (FailureKind::ShiftCount, "shift_count"),
    (FailureKind::DoesNotFit, "does_not_fit"),
    (FailureKind::Downcast, "downcast"),
    (FailureKind::Index, "index"),
    (FailureKind::Null, "null"),
];

fn name_in<T: PartialEq>(table: &[(T, &'static str)], item: &T) -> Option<&'static str> {
    table.iter().find(|(candidate, _)| candidate == item).map(|(_, name)| *name)
}

pub(super) fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '.')
}

fn quoted(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if character.is_control() => character.escape_unicode().to_string(),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// The name as it is written, with a suffix if it is taken. Numbers are kept for nodes.
fn unique(name: &str, taken: &mut FxHashSet<String>) -> String {
    let mut label = name.to_owned();
    while label.bytes().all(|byte| byte.is_ascii_digit()) || !taken.insert(label.clone()) {
        label = format!("{label}.{}", taken.len());
    }
    if label.chars().all(is_name_character) { label } else { quoted(&label) }
}

impl Display for Scalar {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("bool"),
            Self::Int(int) => int.fmt(f),
            Self::Field => f.write_str("field"),
            Self::Wide(bits @ ..=64) => write!(f, "w{bits}"),
            Self::Wide(bits) => write!(f, "u{bits}"),
            Self::Mod(modulus) => write!(f, "mod<{}>", modulus.value()),
        }
    }
}

impl Display for Circuit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut taken = FxHashSet::default();
        let templates: Vec<String> =
            self.templates.iter().map(|each| unique(&each.name, &mut taken)).collect();
        for (template, name) in self.templates.iter().zip(&templates) {
            let graph = &template.graph;
            let params: Vec<String> = (0..graph.params.len()).map(|index| format!("%p{index}")).collect();
            let header: Vec<String> =
                params.iter().zip(&graph.params).map(|(p, ty)| format!("{p}: {ty}")).collect();
            writeln!(
                f,
                "template @{name}({}) {{\n{}}}\n",
                header.join(", "),
                Body::new(graph, &params, &templates)
            )?;
        }
        let (mut taken, mut params, mut header) = (FxHashSet::default(), vec![], vec![]);
        for input in &self.inputs {
            let name = unique(&input.name, &mut taken);
            let scalars = &self.main.params[params.len()..][..input.width];
            header.push(declare(input, &name, scalars, &mut params));
        }
        let name = unique(&self.name, &mut FxHashSet::default());
        writeln!(
            f,
            "circuit @{name}({}) {{\n{}}}",
            header.join(", "),
            Body::new(&self.main, &params, &templates)
        )
    }
}

/// The input's declaration. The names of its scalars are added to `params`.
fn declare(input: &Input, name: &str, scalars: &[Scalar], params: &mut Vec<String>) -> String {
    let role = name_in(&ROLE_NAMES, &input.role).expect("every role has a name");
    let ty = match scalars {
        [only] if !matches!(input.ty, Type::Array(..)) => {
            params.push(format!("%{name}"));
            return format!("{role} %{name}: {only}");
        }
        [first, rest @ ..] if rest.iter().all(|ty| ty == first) => format!("{first}[{}]", scalars.len()),
        _ => format!("({})", scalars.iter().map(Scalar::to_string).collect::<Vec<_>>().join(", ")),
    };
    params.extend((0..scalars.len()).map(|index| format!("%{name}[{index}]")));
    format!("{role} %{name}: {ty}")
}

struct Body<'a> {
    graph: &'a Graph,
    params: &'a [String],
    templates: &'a [String],
    /// Parameters, constants and assertions take no number.
    numbers: Vec<u32>,
}

impl<'a> Body<'a> {
    fn new(graph: &'a Graph, params: &'a [String], templates: &'a [String]) -> Self {
        let mut next = 0;
        let number = |node: &super::Node| {
            let number = next;
            next += u32::from(!matches!(node.op, Op::Param(_) | Op::Const(_) | Op::Big(_) | Op::Assert(..)));
            number
        };
        Self { graph, params, templates, numbers: graph.nodes.iter().map(number).collect() }
    }

    fn operand(&self, id: NodeId) -> String {
        let node = &self.graph[id];
        match node.op {
            Op::Param(index) => self.params[index as usize].clone(),
            Op::Const(value) => match Word::Field(value).to_int() {
                Some(number) if node.ty == Scalar::Bool => (number != 0).to_string(),
                Some(number) => format!("{} {number}", node.ty),
                None => format!("{} {value}", node.ty),
            },
            Op::Big(ref value) => format!("{} {value}", node.ty),
            _ => format!("%{}", self.numbers[id.index()]),
        }
    }

    fn list(&self, ids: &[NodeId]) -> String {
        ids.iter().map(|&id| self.operand(id)).collect::<Vec<_>>().join(", ")
    }

    fn operation(&self, op: &Op) -> Option<String> {
        let operands = self.list(&op.operands());
        Some(match op {
            Op::Param(_) | Op::Const(_) | Op::Big(_) => return None,
            Op::Unary(UnaryOp::Neg, _) => format!("neg {operands}"),
            Op::Unary(UnaryOp::Not, _) => format!("not {operands}"),
            Op::Binary(op, ..) => format!("{} {operands}", name_in(&BINARY_NAMES, op)?),
            Op::Cast(_) => format!("cast {operands}"),
            Op::Select(..) => format!("select {operands}"),
            Op::Below(_, limit) => format!("below {operands}, {limit}"),
            Op::Table(_) => format!("table ({operands})"),
            Op::Lookup(..) => format!("lookup {operands}"),
            Op::Memory(_) => format!("memory ({operands})"),
            Op::Load(_) => format!("load {operands}"),
            Op::Store(steps, row) => format!("store {}, ({})", self.list(steps), self.list(row)),
            Op::Assert(_, kind) => format!("assert {operands}{}", failure(kind)),
            Op::ToBits(_, count) => format!("to_bits {operands}, {count}"),
            Op::FromBits(_) => format!("from_bits ({operands})"),
            Op::Call(template, _) => format!("call @{}({operands})", self.templates[template.index()]),
            Op::Concat(_) => format!("concat ({operands})"),
            Op::Slice(_, from) => format!("slice {operands}, {from}"),
            Op::MulMod(_) => format!("mul_mod {operands}"),
            Op::InvMod(..) => format!("inv_mod {operands}"),
            Op::Quotient(..) => format!("quotient {operands}"),
            Op::Part(_, position) => format!("part {operands}, {position}"),
        })
    }
}

fn failure(kind: &FailureKind) -> String {
    match (kind, name_in(&FAILURE_NAMES, kind)) {
        (_, Some(name)) => format!(", {name}"),
        (FailureKind::Assertion(None), _) => String::new(),
        (FailureKind::Assertion(Some(message)), _) => format!(", {}", quoted(message)),
        (FailureKind::Fail(message), _) => format!(", fail {}", quoted(message)),
        _ => format!(", fail {}", quoted(&kind.to_string())),
    }
}

impl Display for Body<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (node, number) in self.graph.nodes.iter().zip(&self.numbers) {
            let Some(operation) = self.operation(&node.op) else { continue };
            match node.op {
                Op::Assert(..) => write!(f, "  {operation}")?,
                _ if node.op.gives_value() => write!(f, "  %{number} = {operation} : {}", node.ty)?,
                _ => write!(f, "  %{number} = {operation}")?,
            }
            match node.guard {
                Some(guard) => writeln!(f, " if {}", self.operand(guard))?,
                None => writeln!(f)?,
            }
        }
        if !self.graph.results.is_empty() {
            writeln!(f, "  return {}", self.list(&self.graph.results))?;
        }
        Ok(())
    }
}
