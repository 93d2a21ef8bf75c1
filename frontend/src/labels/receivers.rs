//! Which classes an object may have, and so which overrides a call can reach.

use zksc_base::{ClassId, Diagnostic, Schema, Span, Type, Value};

use crate::tree::{Builtin, Expr, ExprKind, FunctionId, Program, Stmt, StmtKind};
use crate::visit::{Node, Proofs, walk};

/// The classes of which an object can exist, be it one that a dishonest prover chose.
pub struct Receivers(Census);

impl Receivers {
    pub fn new(program: &Program) -> Self {
        let mut census = Census::of_native_code(program);
        proof_inputs(program).into_iter().for_each(|(_, ty, _)| census.admit(&program.schema, ty));
        Self(census)
    }

    /// The class of the object's type, and the others that it may have.
    pub fn classes(&self, schema: &Schema, object: &Expr) -> Vec<ClassId> {
        let (class, is_exact) = (static_class(object), matches!(receiver(object).kind, ExprKind::New(..)));
        schema
            .family(class)
            .filter(|member| *member == class || !is_exact && self.0.made[member.index()])
            .collect()
    }

    /// What this very node may call, unless it is a dual call.
    pub fn targets(&self, program: &Program, call: &Expr) -> Vec<FunctionId> {
        match &call.kind {
            ExprKind::Call(function, _) => vec![*function],
            ExprKind::Dispatch(method, args) => {
                let method = &program.methods[method.index()];
                let classes = self.classes(&program.schema, &args[0]).into_iter();
                let mut targets: Vec<_> =
                    classes.map(|class| method.targets[class.index() - method.class.index()]).collect();
                targets.sort();
                targets.dedup();
                targets
            }
            _ => vec![],
        }
    }
}

/// The object, before it is converted to a parent class.
pub fn receiver(mut object: &Expr) -> &Expr {
    while let ExprKind::Upcast(inner) = &object.kind {
        object = inner;
    }
    object
}

pub fn static_class(object: &Expr) -> ClassId {
    let Type::Class(class) = receiver(object).ty else { unreachable!("only objects have methods") };
    class
}

/// Warns of each proof input that a dishonest prover could give a subclass of which the program has no object.
pub fn never_made_inputs(program: &Program) -> Vec<Diagnostic> {
    let (schema, honest) = (&program.schema, Census::of_native_code(program));
    let strangers: Vec<_> = (0..schema.classes.len())
        .map(ClassId::new)
        .filter(|&class| {
            schema.class(class).parent.is_some()
                && !schema.family(class).any(|member| honest.made[member.index()])
        })
        .collect();
    if strangers.is_empty() {
        return vec![];
    }
    let warnings = proof_inputs(program).into_iter().filter_map(|(name, ty, span)| {
        let mut allowed = Census::empty(schema);
        allowed.admit(schema, ty);
        let is_choice = |class: ClassId| {
            allowed.made[class.index()]
                && schema.class(class).parent.is_some_and(|parent| {
                    allowed.made[parent.index()]
                        && schema.family(parent).any(|member| honest.made[member.index()])
                })
        };
        let stranger = &schema.class(*strangers.iter().find(|class| is_choice(**class))?).name;
        Some(
            Diagnostic::warning(format!("`{name}` may hold a `{stranger}`, which the program never makes"))
                .at(span, "a dishonest prover can choose that class, and with it its overrides")
                .help("remove the class, or give this input a type that leaves it out"),
        )
    });
    warnings.collect()
}

fn proof_inputs(program: &Program) -> Vec<(&str, &Type, Span)> {
    let declared = program.schema.predicates.iter().flat_map(|predicate| &predicate.inputs);
    let mut inputs: Vec<_> = declared.map(|input| (&input.name[..], &input.ty, input.span)).collect();
    for function in &program.functions {
        walk(&function.body, Proofs::Enter, &mut |node| {
            if let Node::Stmt(Stmt { kind: StmtKind::Witness { local, .. }, .. }) = node {
                let local = &function.locals[local.index()];
                inputs.push((&local.name, &local.ty, local.span));
            }
        });
    }
    inputs
}

struct Census {
    made: Vec<bool>,
    /// The classes of which any value may come from outside.
    admitted: Vec<bool>,
}

impl Census {
    fn empty(schema: &Schema) -> Self {
        Self { made: vec![false; schema.classes.len()], admitted: vec![false; schema.classes.len()] }
    }

    fn of_native_code(program: &Program) -> Self {
        let (schema, mut census) = (&program.schema, Self::empty(&program.schema));
        program.constants.iter().for_each(|constant| census.value(&constant.value));
        for function in &program.functions {
            walk(&function.body, Proofs::Enter, &mut |node| match node {
                Node::Expr(Expr { kind: ExprKind::New(class, _), .. }) => census.made[class.index()] = true,
                Node::Expr(Expr {
                    kind: ExprKind::Builtin(Builtin::Load, _) | ExprKind::Claim(..),
                    ty,
                    ..
                }) => census.admit(schema, ty),
                _ => {}
            });
        }
        for (_, entry) in program.entries() {
            program.functions[entry.index()].parameters().iter().for_each(|(_, ty)| census.admit(schema, ty));
        }
        census
    }

    fn value(&mut self, value: &Value) {
        if let Value::Object(class, _) = value {
            self.made[class.index()] = true;
        }
        if let Value::Object(_, parts) | Value::Array(parts) = value {
            parts.iter().for_each(|part| self.value(part));
        }
    }

    fn admit<'t>(&mut self, schema: &'t Schema, ty: &'t Type) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            pending.extend(ty.element());
            let Type::Class(class) = *ty else { continue };
            if self.admitted[class.index()] {
                continue;
            }
            for member in schema.family(class) {
                (self.made[member.index()], self.admitted[member.index()]) = (true, true);
                pending.extend(schema.class(member).fields.iter().map(|field| &field.ty));
            }
        }
    }
}
