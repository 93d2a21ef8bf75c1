//! Types, values, spans and the schema, as MLIR's types and attributes.

use rustc_hash::FxHashMap;
use zksc_base::schema::{ClassField, Input};
use zksc_base::{ClassId, Label, PredicateId, Schema, Span, Type, Value};

use super::locate::Sources;
use super::raw::{Attr, Context, Draft, Loc, NewOp, Ty};
use super::spelling::{LABELS, name_in};

pub type Attributes<'c> = Vec<(&'static str, Attr<'c>)>;

pub struct Encoder<'c> {
    pub context: &'c Context,
    pub schema: &'c Schema,
    /// The type of an `operand` operation.
    pub wrapped: Ty<'c>,
    /// Absent in a pass, whose spans all come from the module that it reads.
    sources: Option<Sources<'c>>,
    types: FxHashMap<Type, Ty<'c>>,
}

impl<'c> Encoder<'c> {
    pub fn new(context: &'c Context, schema: &'c Schema, sources: Option<Sources<'c>>) -> Self {
        let wrapped = context.parse_type("!zk.wrapped").expect("the dialects are loaded");
        Self { context, schema, wrapped, sources, types: FxHashMap::default() }
    }

    pub fn location(&mut self, span: Span) -> Loc<'c> {
        let context = self.context;
        context.location_of(span).unwrap_or_else(|| match &mut self.sources {
            Some(sources) => sources.locate(context, span),
            None => context.unknown_location(),
        })
    }

    pub fn ty(&mut self, ty: &Type) -> Ty<'c> {
        if let Some(known) = self.types.get(ty) {
            return *known;
        }
        let made = self.context.parse_type(&self.type_text(ty)).expect("every type has a spelling");
        self.types.insert(ty.clone(), made);
        made
    }

    fn type_text(&self, ty: &Type) -> String {
        let named = |kind: &str, name: &str| format!("!zk.{kind}<{}>", self.context.string(name).to_text());
        match ty {
            Type::Void => "none".into(),
            Type::Bool => "i1".into(),
            Type::Int(int) => format!("{}{}", if int.signed { "si" } else { "ui" }, int.bits),
            Type::Wide(bits) => format!("ui{bits}"),
            Type::Mod(modulus) => named("mod", &modulus.to_string()),
            Type::Field => "!zk.field".into(),
            Type::String => "!zk.string".into(),
            Type::Array(element, length) => format!("!zk.array<{}, {length}>", self.type_text(element)),
            Type::List(element) => format!("!zk.list<{}>", self.type_text(element)),
            Type::Ref(target) => format!("!zk.ref<{}>", self.type_text(target)),
            Type::Enum(id) => named("enum", &self.schema.enumeration(*id).name),
            Type::Class(id) => named("class", &self.schema.class(*id).name),
            Type::Proof(None) => "!zk.proof".into(),
            Type::Proof(Some(id)) => named("proof_of", &self.schema.predicate(*id).name),
        }
    }

    pub fn value(&mut self, ty: &Type, value: &Value) -> Attr<'c> {
        let (context, schema) = (self.context, self.schema);
        match (ty, value) {
            (_, Value::Null) => context.unit(),
            (_, Value::Bool(value)) => context.boolean(*value),
            (_, Value::Int(value)) => self.ty(ty).integer(*value as i64),
            (_, Value::Big(value)) => context.string(&value.to_string()),
            (_, Value::Field(value)) => context.string(&value.to_string()),
            (_, Value::String(text)) => context.string(text),
            (Type::Enum(id), Value::Enum(position)) => {
                context.string(&schema.enumeration(*id).variants[*position as usize])
            }
            (Type::Array(element, _), Value::Array(items)) => {
                let word = |item: &Value| if let Value::Int(word) = item { Some(*word as i64) } else { None };
                match items.iter().map(word).collect::<Option<Vec<_>>>() {
                    Some(words) => context.words(&words),
                    None => context.array(items.iter().map(|item| self.value(element, item))),
                }
            }
            (_, Value::Object(class, values)) => {
                let fields = schema.class(*class).fields.iter().zip(values);
                let fields = context.array(fields.map(|(field, value)| self.value(&field.ty, value)));
                context.dictionary(&[("class", self.class(*class)), ("fields", fields)])
            }
            _ => unreachable!("a constant has its type, and holds no proof"),
        }
    }

    pub fn label(&self, label: Label) -> Attr<'c> {
        self.context.string(name_in(&LABELS, label))
    }

    pub fn class(&self, id: ClassId) -> Attr<'c> {
        self.context.string(&self.schema.class(id).name)
    }

    pub fn predicate(&self, id: PredicateId) -> Attr<'c> {
        self.context.string(&self.schema.predicate(id).name)
    }

    /// A unit attribute for each flag that is set.
    pub fn flags(&self, flags: &[(&'static str, bool)]) -> Attributes<'c> {
        flags.iter().filter(|flag| flag.1).map(|flag| (flag.0, self.context.unit())).collect()
    }

    pub fn define_schema(&mut self, block: &Draft<'c>) {
        let (context, schema) = (self.context, self.schema);
        let define = |op: &str, name: &str, location, mut attributes: Attributes<'c>| {
            attributes.push(("name", context.string(name)));
            block.append(context, NewOp { attributes: &attributes, ..NewOp::new(op, location) });
        };
        for enumeration in &schema.enums {
            let variants = context.array(enumeration.variants.iter().map(|name| context.string(name)));
            define(
                "zk.define_enum",
                &enumeration.name,
                context.unknown_location(),
                vec![("variants", variants)],
            );
        }
        for (index, class) in schema.classes.iter().enumerate() {
            let mut attributes = self.flags(&[("context_aware", class.context_aware)]);
            let fields = schema.own_fields(ClassId::new(index)).iter().map(|field| self.field(field));
            attributes.push(("fields", context.array(fields)));
            attributes.extend(class.parent.map(|parent| ("extends", self.class(parent))));
            define("zk.define_class", &class.name, context.unknown_location(), attributes);
        }
        for predicate in &schema.predicates {
            let inputs = context.array(predicate.inputs.iter().map(|input| self.input(input)));
            let mut attributes = self.flags(&[("imported", predicate.imported)]);
            attributes.push(("inputs", inputs));
            define("zk.define_predicate", &predicate.name, self.location(predicate.span), attributes);
        }
    }

    fn field(&mut self, field: &ClassField) -> Attr<'c> {
        let entries = self.flags(&[("mutable", field.mutable)]);
        self.member(&field.name, &field.ty, entries)
    }

    fn input(&mut self, input: &Input) -> Attr<'c> {
        let mut entries =
            self.flags(&[("public", input.public), ("computed", input.computed), ("free", input.free)]);
        entries.push(("at", self.location(input.span).to_attribute()));
        entries.extend(input.constant.as_ref().map(|value| ("constant", self.value(&input.ty, value))));
        self.member(&input.name, &input.ty, entries)
    }

    fn member(&mut self, name: &str, ty: &Type, mut entries: Attributes<'c>) -> Attr<'c> {
        entries.extend([("name", self.context.string(name)), ("type", self.ty(ty).to_attribute())]);
        self.context.dictionary(&entries)
    }
}
