//! Reads the schema, and the types and values that depend on it.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use zksc_base::limits::MAX_TYPE_DEPTH;
use zksc_base::schema::{Class, ClassField, Enum, Input, Predicate};
use zksc_base::{ClassId, EnumId, Field, Modulus, PredicateId, Schema, Type, Value, big};

use super::{Decoded, Reader};
use crate::Module;
use crate::mlir::raw::{Attr, Ty};

pub struct Types<'c> {
    pub schema: Schema,
    module: &'c Module,
    enums: FxHashMap<&'c str, EnumId>,
    classes: FxHashMap<&'c str, ClassId>,
    predicates: FxHashMap<&'c str, PredicateId>,
    known: RefCell<FxHashMap<Ty<'c>, Type>>,
}

impl<'c> Types<'c> {
    pub(super) fn read(module: &'c Module, definitions: &[Reader<'c>]) -> Decoded<Self> {
        let (enums, classes, predicates, known) = Default::default();
        let mut types = Types { schema: Schema::default(), module, enums, classes, predicates, known };
        for definition in definitions {
            let name = || definition.attribute("name", Attr::as_str);
            match definition.op.name() {
                "zk.define_enum" => definition.enter(&mut types.enums, name()?, EnumId::new)?,
                "zk.define_class" => definition.enter(&mut types.classes, name()?, ClassId::new)?,
                "zk.define_predicate" => {
                    definition.enter(&mut types.predicates, name()?, PredicateId::new)?
                }
                _ => return Err(definition.misplaced()),
            }
        }
        let all = |kind: &'static str| definitions.iter().copied().filter(move |x| x.op.name() == kind);
        all("zk.define_enum").try_for_each(|definition| types.read_enum(definition))?;
        all("zk.define_class").try_for_each(|definition| types.read_class(definition))?;
        for (index, definition) in all("zk.define_class").enumerate() {
            types.check_awareness(definition, ClassId::new(index))?;
        }
        all("zk.define_predicate").try_for_each(|definition| types.read_predicate(definition))?;
        Ok(types)
    }

    fn read_enum(&mut self, definition: Reader<'c>) -> Decoded<()> {
        let variants =
            definition.attribute("variants", |names| each(names, |name| Some(name.as_str()?.into())))?;
        self.schema.enums.push(Enum { name: definition.attribute("name", Attr::as_str)?.into(), variants });
        Ok(())
    }

    fn read_class(&mut self, definition: Reader<'c>) -> Decoded<()> {
        let count = self.schema.classes.len();
        let parent = definition.optional("extends", |name| self.class(name))?;
        let mut fields = vec![];
        if let Some(parent) = parent {
            let class = self.schema.classes.get(parent.index());
            let class = class.filter(|class| parent.index() + class.descendants as usize + 1 == count);
            fields =
                class.ok_or_else(|| definition.error("classes must be defined in preorder"))?.fields.clone();
        }
        let field = |field: Attr<'c>| {
            let (name, ty) = self.member(field)?;
            Some(ClassField { name, ty, mutable: field.get("mutable").is_some() })
        };
        fields.extend(definition.attribute("fields", |fields| each(fields, field))?);
        let mut ancestor = parent;
        while let Some(class) = ancestor.map(|id| &mut self.schema.classes[id.index()]) {
            class.descendants += 1;
            ancestor = class.parent;
        }
        let (name, context_aware) =
            (definition.attribute("name", Attr::as_str)?, definition.flag("context_aware")?);
        self.schema.classes.push(Class { name: name.into(), parent, descendants: 0, fields, context_aware });
        Ok(())
    }

    fn check_awareness(&self, definition: Reader<'c>, id: ClassId) -> Decoded<()> {
        let schema = &self.schema;
        let mut fields = schema.family(id).flat_map(|member| &schema.class(member).fields);
        if schema.class(id).context_aware
            || !fields.any(|field| field.mutable || schema.is_context_aware(&field.ty))
        {
            return Ok(());
        }
        Err(definition.error("this class or a subclass reaches mutable state, so it must be `context_aware`"))
    }

    fn read_predicate(&mut self, definition: Reader<'c>) -> Decoded<()> {
        let span = definition.span()?;
        let input = |input: Attr<'c>| {
            let ((name, ty), flag) = (self.member(input)?, |name| input.get(name).is_some());
            let constant = match input.get("constant") {
                Some(value) => Some(self.value(&ty, value)?),
                None => None,
            };
            let span = input.get("at").map_or(Some(span), |at| self.module.span(at.as_location()?))?;
            Some(Input {
                name,
                ty,
                public: flag("public"),
                computed: flag("computed"),
                free: flag("free"),
                constant,
                span,
            })
        };
        let inputs = definition.attribute("inputs", |inputs| each(inputs, input))?;
        self.schema.predicates.push(Predicate {
            name: definition.attribute("name", Attr::as_str)?.into(),
            inputs,
            imported: definition.flag("imported")?,
            span,
        });
        Ok(())
    }

    fn member(&self, member: Attr<'c>) -> Option<(String, Type)> {
        Some((member.get("name")?.as_str()?.into(), self.ty(member.get("type")?.as_type()?)?))
    }

    pub fn class(&self, name: Attr<'c>) -> Option<ClassId> {
        self.classes.get(name.as_str()?).copied()
    }

    pub fn predicate(&self, name: Attr<'c>) -> Option<PredicateId> {
        self.predicates.get(name.as_str()?).copied()
    }

    pub fn ty(&self, ty: Ty<'c>) -> Option<Type> {
        if let Some(known) = self.known.borrow().get(&ty) {
            return Some(known.clone());
        }
        // Reading is quadratic in depth. A computed input's `ref` and a class's name each add a level.
        let text = Some(ty.to_text()).filter(|text| text.matches('<').count() <= MAX_TYPE_DEPTH + 2)?;
        let read = self.read_type(&text)?;
        self.known.borrow_mut().insert(ty, read.clone());
        Some(read)
    }

    /// The C API cannot read a type's parameters, but as text they make an array attribute, which it can.
    fn read_type(&self, text: &str) -> Option<Type> {
        let Some((kind, parameters)) = text.strip_suffix('>').and_then(|text| text.split_once('<')) else {
            return match text {
                "i1" => Some(Type::Bool),
                "!zk.field" => Some(Type::Field),
                "!zk.string" => Some(Type::String),
                "!zk.proof" => Some(Type::Proof(None)),
                "si64" => Some(Type::INT),
                _ => Type::number_named(&format!("u{}", text.strip_prefix("ui")?)),
            };
        };
        let parameters =
            self.module.tree.context().parse_attribute(&format!("[{parameters}]"))?.as_array()?;
        let inner = |ty: &Attr<'c>| self.ty(ty.as_type()?).map(Arc::new);
        Some(match (kind, parameters.as_slice()) {
            ("!zk.array", [element, length]) => Type::Array(inner(element)?, length.as_number()?),
            ("!zk.list", [element]) => Type::List(inner(element)?),
            ("!zk.ref", [target]) => Type::Ref(inner(target)?),
            ("!zk.mod", [modulus]) => Type::Mod(Modulus::checked(big::from_decimal(modulus.as_str()?)?)?),
            ("!zk.enum", [name]) => Type::Enum(*self.enums.get(name.as_str()?)?),
            ("!zk.class", [name]) => Type::Class(self.class(*name)?),
            ("!zk.proof_of", [name]) => Type::Proof(Some(self.predicate(*name)?)),
            _ => return None,
        })
    }

    /// Gives `None` unless the value is one of `ty`'s.
    pub fn value(&self, ty: &Type, value: Attr<'c>) -> Option<Value> {
        match ty {
            Type::Bool => value.as_bool().map(Value::Bool),
            Type::Int(int) => value.as_integer().filter(|value| int.contains(*value)).map(Value::Int),
            Type::Wide(bits) => big::from_decimal(value.as_str()?)
                .filter(|value| value.bits() <= (*bits).into())
                .map(Value::Big),
            Type::Mod(modulus) => {
                big::from_decimal(value.as_str()?).filter(|value| value < modulus.value()).map(Value::Big)
            }
            Type::Field => {
                let text = value.as_str().filter(|text| text.len() <= MAX_FIELD_DIGITS)?;
                text.parse::<Field>().ok().filter(|field| field.to_string() == text).map(Value::Field)
            }
            Type::String => Some(Value::String(value.as_str()?.into())),
            Type::Enum(id) => {
                let name = value.as_str()?;
                Some(
                    Value::Enum(self.schema.enumeration(*id).variants.iter().position(|x| x == name)? as u32),
                )
            }
            Type::Array(element, length) => {
                self.items(element, value).filter(|items| items.len() == *length).map(Value::Array)
            }
            Type::Class(id) if self.schema.class(*id).context_aware => value.is_unit().then_some(Value::Null),
            Type::Class(id) => {
                let class =
                    self.class(value.get("class")?).filter(|class| self.schema.is_subclass(*class, *id))?;
                let fields = &self.schema.class(class).fields;
                let values = value.get("fields")?.as_array().filter(|values| values.len() == fields.len())?;
                let values = fields.iter().zip(values).map(|(field, value)| self.value(&field.ty, value));
                Some(Value::Object(class, values.collect::<Option<_>>()?))
            }
            Type::Proof(_) => value.is_unit().then_some(Value::Null),
            Type::Void | Type::List(_) | Type::Ref(_) => None,
        }
    }

    fn items(&self, element: &Type, items: Attr<'c>) -> Option<Vec<Value>> {
        let Some(words) = items.as_words() else { return each(items, |item| self.value(element, item)) };
        let item = |word: i64| {
            let Type::Int(int) = element else { return None };
            let value = if int.signed { word.into() } else { (word as u64).into() };
            int.contains(value).then_some(Value::Int(value))
        };
        words.into_iter().map(item).collect()
    }
}

const MAX_FIELD_DIGITS: usize = 77;

pub fn each<'c, T>(array: Attr<'c>, read: impl FnMut(Attr<'c>) -> Option<T>) -> Option<Vec<T>> {
    array.as_array()?.into_iter().map(read).collect()
}
