//! Which classes an object may have, and so which overrides a call can reach.

use zksc_base::{ClassId, Schema, Span, Type, Value};

use crate::tree::{Builtin, Expr, ExprKind, Function, FunctionId, Program, Stmt, StmtKind};
use crate::visit::{Node, Proofs, walk};

/// The classes of which an object can exist, be it in a test, or one that a dishonest prover chose.
pub struct Receivers(Census);

impl Receivers {
    pub fn new(program: &Program) -> Self {
        let (schema, mut census) = (&program.schema, Census::empty(&program.schema));
        program.constants.iter().for_each(|constant| census.value(&constant.value));
        for function in &program.functions {
            proof_inputs(schema, function).into_iter().for_each(|(_, ty, _)| census.admit(schema, ty));
            walk(&function.body, Proofs::Enter, &mut |node| match node {
                Node::Expr(Expr { kind: ExprKind::New(class, _), .. }) => census.make(*class),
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

/// The proof inputs and witnesses that a function declares.
pub fn proof_inputs<'p>(schema: &'p Schema, function: &'p Function) -> Vec<(&'p str, &'p Type, Span)> {
    let mut inputs = vec![];
    walk(&function.body, Proofs::Enter, &mut |node| match node {
        Node::Stmt(Stmt { kind: StmtKind::Witness { local, .. }, .. }) => {
            let local = &function.locals[local.index()];
            inputs.push((&local.name[..], &local.ty, local.span));
        }
        Node::Expr(Expr { kind: ExprKind::Proof(block), .. }) => {
            let declared = &schema.predicate(block.predicate).inputs;
            inputs.extend(declared.iter().map(|input| (&input.name[..], &input.ty, input.span)));
        }
        _ => {}
    });
    inputs
}

/// A set of classes of which there are objects.
pub struct Census {
    pub made: Vec<bool>,
    /// The same, in the order in which they were found.
    pub found: Vec<ClassId>,
    /// The classes of which any value may come from outside.
    admitted: Vec<bool>,
}

impl Census {
    pub fn empty(schema: &Schema) -> Self {
        Self {
            made: vec![false; schema.classes.len()],
            found: vec![],
            admitted: vec![false; schema.classes.len()],
        }
    }

    pub fn make(&mut self, class: ClassId) {
        if !std::mem::replace(&mut self.made[class.index()], true) {
            self.found.push(class);
        }
    }

    pub fn value(&mut self, value: &Value) {
        if let Value::Object(class, _) = value {
            self.make(*class);
        }
        if let Value::Object(_, parts) | Value::Array(parts) = value {
            parts.iter().for_each(|part| self.value(part));
        }
    }

    pub fn admit<'t>(&mut self, schema: &'t Schema, ty: &'t Type) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            pending.extend(ty.element());
            let Type::Class(class) = *ty else { continue };
            if self.admitted[class.index()] {
                continue;
            }
            for member in schema.family(class) {
                self.make(member);
                self.admitted[member.index()] = true;
                pending.extend(schema.class(member).fields.iter().map(|field| &field.ty));
            }
        }
    }
}
