//! `index.d.ts`. The program's names appear only as quoted keys, so none can clash with a word of TypeScript's.

use std::collections::BTreeSet;

use zksc_base::json::Json;
use zksc_base::{ClassId, IntType, Schema, Type};
use zksc_frontend::tree::{FunctionId, Program};

pub fn write(program: &Program, entries: &[(&str, FunctionId)]) -> String {
    let mut inputs = Types::new(&program.schema, Direction::In);
    let mut outputs = Types::new(&program.schema, Direction::Out);
    let mut methods = String::new();
    for &(name, id) in entries {
        let function = &program.functions[id.index()];
        let parameters = function.parameters();
        let keys: Vec<_> = parameters.iter().map(|(name, ty)| inputs.key(name, ty)).collect();
        let input = format!("input{}: {}", if keys.is_empty() { "?" } else { "" }, object(&keys));
        // No promise can give an object that has a `then`.
        let name = quoted(if name == "then" { "$then" } else { name });
        let result = outputs.of(&function.result);
        methods +=
            &format!("  readonly {name}: ({input}, options?: zksc.CallOptions) => Promise<{result}>;\n");
    }
    format!(
        r#"// Written by `zksc build`.
import type * as zksc from "zksc";

/** The forms in which each class is accepted. */
export interface Inputs {{
{}}}

/** The form in which each class is given back. */
export interface Outputs {{
{}}}

export interface App extends zksc.Handle {{
{methods}}}

export function load(options?: zksc.LoadOptions): Promise<App>;
"#,
        inputs.classes(),
        outputs.classes()
    )
}

fn quoted(name: &str) -> String {
    Json::from(name).to_string()
}

fn object(keys: &[String]) -> String {
    if keys.is_empty() { "Record<string, never>".into() } else { format!("{{ {} }}", keys.join("; ")) }
}

fn union(members: impl Iterator<Item = String>) -> String {
    members.reduce(|all, member| format!("{all} | {member}")).unwrap_or("never".into())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    In,
    Out,
}

struct Types<'a> {
    schema: &'a Schema,
    direction: Direction,
    /// The classes that have been named, and those of them that are still to be written.
    named: BTreeSet<ClassId>,
    pending: Vec<ClassId>,
}

impl<'a> Types<'a> {
    fn new(schema: &'a Schema, direction: Direction) -> Self {
        Self { schema, direction, named: BTreeSet::new(), pending: vec![] }
    }

    fn key(&mut self, name: &str, ty: &Type) -> String {
        format!("{}: {}", quoted(name), self.of(ty))
    }

    fn of(&mut self, ty: &Type) -> String {
        let (schema, is_input) = (self.schema, self.direction == Direction::In);
        match ty {
            Type::Void => "null".into(),
            Type::Bool => "boolean".into(),
            Type::Int(_) | Type::Wide(_) | Type::Field | Type::Mod(_) if is_input => "zksc.Numeric".into(),
            Type::Int(IntType { bits: ..=53, .. }) => "number".into(),
            Type::Int(_) | Type::Wide(_) => "number | string".into(),
            Type::Field | Type::Mod(_) | Type::String => "string".into(),
            Type::Enum(id) => union(schema.enumeration(*id).variants.iter().map(|name| quoted(name))),
            Type::Array(element, _) | Type::List(element) => match self.direction {
                Direction::In if **element == Type::Int(IntType::U8) => "zksc.Bytes".into(),
                Direction::In => format!("ReadonlyArray<{}>", self.of(element)),
                Direction::Out => format!("Array<{}>", self.of(element)),
            },
            Type::Ref(target) => self.of(target),
            Type::Class(id) => {
                self.pending.extend(self.named.insert(*id).then_some(*id));
                let (table, class) = (if is_input { "Inputs" } else { "Outputs" }, schema.class(*id));
                format!(
                    "{table}[{}]{}",
                    quoted(&class.name),
                    if class.context_aware { " | null" } else { "" }
                )
            }
            Type::Proof(predicate) => {
                let name = predicate.map_or("string".into(), |id| quoted(&schema.predicate(id).name));
                format!("zksc.Proof<{name}>{}", if is_input { " | null" } else { "" })
            }
        }
    }

    fn classes(mut self) -> String {
        let (schema, mut lines) = (self.schema, BTreeSet::new());
        while let Some(declared) = self.pending.pop() {
            let form = |id| {
                let class = schema.class(id);
                let tag = (schema.class(declared).descendants > 0)
                    .then(|| format!("$class: {}", quoted(&class.name)));
                let fields = class.fields.iter().map(|field| self.key(&field.name, &field.ty));
                object(&tag.into_iter().chain(fields).collect::<Vec<_>>())
            };
            let forms = union(schema.family(declared).map(form));
            lines.insert(format!("  {}: {forms};\n", quoted(&schema.class(declared).name)));
        }
        lines.into_iter().collect()
    }
}
