//! What the unroller knows of a value: its shape always, and each scalar either outright or as a node.

use std::rc::Rc;

use num_bigint::BigUint;
use zksc_base::{ClassId, Field, IntType, Type};
use zksc_ir::arith::{self, Word};
use zksc_ir::circuit::{NodeId, Scalar};

use super::Unroller;
use super::array::Array;
use super::versions::VersionId;

/// The type of an enumerator's position.
pub const ORDINAL: IntType = IntType::U32;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Value {
    /// Stands where nothing will be read: a field that the object's class lacks, or a cell not yet allocated.
    #[default]
    Absent,
    Bool(bool),
    /// The low 64 bits.
    Int(IntType, u64),
    Field(Rc<Field>),
    /// A known wide or modular number.
    Big(Rc<(Scalar, BigUint)>),
    Secret(NodeId),
    Text(Rc<String>),
    Array(Rc<Array>),
    /// An array whose cells are in a memory.
    Memory(VersionId),
    /// An object that is not context-aware, or the contents of one that is. Its cases are classes.
    Object(Rc<Choice>),
    /// A reference or a context-aware object. Its cases are heap addresses, and it has no fields.
    Pointer(Rc<Choice>),
}

/// One of several cases, and the fields that any of them has.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Choice {
    /// Each case with the `bool` that says whether it is the one, in order. Exactly one holds on the current path.
    pub cases: Vec<(u32, Value)>,
    /// In order.
    pub fields: Vec<(Slot, Value)>,
}

/// A field: the class that declares it, and its position among all that class's fields.
pub type Slot = (ClassId, usize);

impl Choice {
    pub fn only(case: u32, fields: Vec<(Slot, Value)>) -> Rc<Self> {
        Rc::new(Self { cases: vec![(case, Value::Bool(true))], fields })
    }

    pub fn case(&self, case: u32) -> &Value {
        find(&self.cases, case).unwrap_or(&Value::Bool(false))
    }

    pub fn field(&self, slot: Slot) -> &Value {
        find(&self.fields, slot).unwrap_or(&Value::Absent)
    }

    pub fn size(&self) -> usize {
        self.cases.len() + self.fields.len()
    }
}

fn find<K: Ord + Copy>(entries: &[(K, Value)], key: K) -> Option<&Value> {
    entries.binary_search_by_key(&key, |entry| entry.0).ok().map(|position| &entries[position].1)
}

impl Value {
    pub fn known(word: Word, ty: Scalar) -> Self {
        match (word, ty) {
            (Word::Bool(value), _) => Self::Bool(value),
            (Word::Int(value), Scalar::Int(int)) => Self::Int(int, value as u64),
            _ => Self::Field(Rc::new(word.to_field())),
        }
    }

    pub fn big(value: BigUint, ty: Scalar) -> Self {
        Self::Big(Rc::new((ty, value)))
    }

    pub fn word(&self) -> Option<(Word, Scalar)> {
        match self {
            Self::Bool(value) => Some((Word::Bool(*value), Scalar::Bool)),
            Self::Int(int, bits) => Some((Word::Int(arith::wrap(*int, (*bits).into())), Scalar::Int(*int))),
            Self::Field(value) => Some((Word::Field(**value), Scalar::Field)),
            _ => None,
        }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Self::Bool(_) | Self::Int(..) | Self::Field(_) | Self::Big(_) | Self::Secret(_))
    }

    /// Whether it is plain data with no secret in it.
    pub fn is_known(&self) -> bool {
        let mut pending = vec![self];
        while let Some(value) = pending.pop() {
            match value {
                Self::Secret(_) | Self::Memory(_) | Self::Pointer(_) => return false,
                Self::Array(array) => pending.extend(array.branches.chunk_by(Self::is).map(|run| &run[0])),
                Self::Object(object) if object.cases.len() > 1 => return false,
                Self::Object(object) => pending.extend(object.fields.iter().map(|field| &field.1)),
                _ => {}
            }
        }
        true
    }

    /// Whether the two are plainly the same, found without looking inside either.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Array(a), Self::Array(b)) => Rc::ptr_eq(a, b),
            (Self::Object(a), Self::Object(b)) | (Self::Pointer(a), Self::Pointer(b)) => Rc::ptr_eq(a, b),
            _ => self == other,
        }
    }

    pub fn array(&self) -> &Array {
        match self {
            Self::Array(array) => array,
            _ => unreachable!("the verifier has checked that this is an array"),
        }
    }

    pub fn choice(&self) -> &Choice {
        match self {
            Self::Object(choice) | Self::Pointer(choice) => choice,
            _ => unreachable!("the verifier has checked that this is an object or a reference"),
        }
    }
}

/// How a scalar of the language is held in a circuit.
pub fn scalar(ty: &Type) -> Scalar {
    match ty {
        Type::Bool => Scalar::Bool,
        Type::Int(int) => Scalar::Int(*int),
        Type::Wide(bits) => Scalar::Wide(*bits),
        Type::Mod(modulus) => Scalar::Mod(*modulus),
        Type::Enum(_) => Scalar::Int(ORDINAL),
        Type::Field | Type::Proof(_) => Scalar::Field,
        _ => unreachable!("the verifier has checked that this is a scalar"),
    }
}

impl Unroller<'_> {
    /// The node of a scalar.
    pub(super) fn node(&mut self, value: &Value) -> NodeId {
        match (value, value.word()) {
            (Value::Secret(node), _) => *node,
            (Value::Big(big), _) => self.emit().big(big.1.clone(), big.0),
            (_, Some((word, ty))) => self.emit().constant(word, ty),
            _ => unreachable!("the verifier has checked that this is a scalar"),
        }
    }

    pub(super) fn nodes<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> Vec<NodeId> {
        values.into_iter().map(|value| self.node(value)).collect()
    }

    /// The scalar of a node, which is known if the builder has folded it.
    pub(super) fn lift(&self, node: NodeId) -> Value {
        let graph = self.scope.builder.graph();
        if let Some(value) = graph.big_constant(node) {
            return Value::big(value.clone(), graph[node].ty);
        }
        graph.constant(node).map_or(Value::Secret(node), |word| Value::known(word, graph[node].ty))
    }
}
