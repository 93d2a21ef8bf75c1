//! A program's enums, classes and predicates: all that is needed to make sense of its values.

use crate::{Span, Type, Value};

crate::id!(EnumId);
crate::id!(
    /// Classes are numbered in preorder, siblings by name, so a class's descendants directly follow it.
    ClassId
);
crate::id!(PredicateId);

#[derive(Clone, Debug, Default)]
pub struct Schema {
    pub enums: Vec<Enum>,
    pub classes: Vec<Class>,
    pub predicates: Vec<Predicate>,
}

#[derive(Clone, Debug)]
pub struct Enum {
    pub name: String,
    pub variants: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    pub parent: Option<ClassId>,
    /// How many classes extend this one, directly or not.
    pub descendants: u32,
    /// Every field, inherited ones first.
    pub fields: Vec<ClassField>,
    pub context_aware: bool,
}

#[derive(Clone, Debug)]
pub struct ClassField {
    pub name: String,
    pub ty: Type,
    pub mutable: bool,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: String,
    /// Computed public, `with pub`, computed secret, then `with priv` inputs, each group as written.
    pub inputs: Vec<Input>,
    /// It is known only by a verification key, and has no body.
    pub imported: bool,
    /// The name, where it is declared.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    pub ty: Type,
    pub public: bool,
    pub computed: bool,
    /// A computed input that the source marks `free`: several values are meant to satisfy the predicate.
    pub free: bool,
    /// For the bare name of a constant, the value that the signal is constrained to.
    pub constant: Option<Value>,
    pub span: Span,
}

impl Predicate {
    pub fn public_inputs(&self) -> &[Input] {
        &self.inputs[..self.inputs.partition_point(|input| input.public)]
    }
}

impl Schema {
    pub fn enumeration(&self, id: EnumId) -> &Enum {
        &self.enums[id.index()]
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[id.index()]
    }

    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }

    pub fn predicate_ids(&self) -> impl Iterator<Item = PredicateId> + use<> {
        (0..self.predicates.len()).map(PredicateId::new)
    }

    /// Those that are not imported.
    pub fn own_predicates(&self) -> impl Iterator<Item = PredicateId> {
        self.predicate_ids().filter(|&id| !self.predicate(id).imported)
    }

    pub fn find_predicate(&self, name: &str) -> Option<PredicateId> {
        self.predicates.iter().position(|predicate| predicate.name == name).map(PredicateId::new)
    }

    /// The class and its descendants, in the order of their tags.
    pub fn family(&self, id: ClassId) -> impl Iterator<Item = ClassId> + use<> {
        (id.0..=id.0 + self.class(id).descendants).map(ClassId)
    }

    /// Whether `class` is `ancestor` or extends it.
    pub fn is_subclass(&self, class: ClassId, ancestor: ClassId) -> bool {
        (ancestor.0..=ancestor.0 + self.class(ancestor).descendants).contains(&class.0)
    }

    /// The fields that the class declares itself.
    pub fn own_fields(&self, id: ClassId) -> &[ClassField] {
        let class = self.class(id);
        &class.fields[class.parent.map_or(0, |parent| self.class(parent).fields.len())..]
    }

    pub fn is_context_aware(&self, ty: &Type) -> bool {
        match ty {
            Type::List(_) | Type::Ref(_) | Type::String => true,
            Type::Array(element, _) => self.is_context_aware(element),
            Type::Class(id) => self.class(*id).context_aware,
            Type::Void
            | Type::Bool
            | Type::Int(_)
            | Type::Wide(_)
            | Type::Mod(_)
            | Type::Field
            | Type::Enum(_)
            | Type::Proof(_) => false,
        }
    }

    /// The type as the source writes it.
    pub fn type_name(&self, ty: &Type) -> String {
        let (mut base, mut suffix) = (ty, String::new());
        let name = loop {
            match base {
                Type::Array(element, length) => {
                    suffix += &format!("[{length}]");
                    base = element;
                }
                Type::List(element) => {
                    suffix += "[]";
                    base = element;
                }
                Type::Ref(target) if suffix.is_empty() => break format!("ref {}", self.type_name(target)),
                Type::Ref(target) => break format!("(ref {})", self.type_name(target)),
                Type::Void => break "void".into(),
                Type::Bool => break "bool".into(),
                Type::Int(int) => break int.to_string(),
                Type::Wide(bits) => break format!("u{bits}"),
                Type::Mod(modulus) => break format!("mod<{modulus}>"),
                Type::Field => break "field".into(),
                Type::Enum(id) => break self.enumeration(*id).name.clone(),
                Type::Class(id) => break self.class(*id).name.clone(),
                Type::Proof(None) => break "proof".into(),
                Type::Proof(Some(id)) => break format!("proofOf[{}]", self.predicate(*id).name),
                Type::String => break "string".into(),
            }
        };
        name + &suffix
    }
}
