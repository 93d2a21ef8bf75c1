//! A digest of a predicate's source that is blind to comments, layout, messages, logs, compute-only code and the names
//! of variables and functions.
//!
//! Key folders store it, so what is written here for an existing construct may never change. For the same reason it
//! reads the typed tree and not the IR, and takes the standard library by name: both are free to improve.

use std::collections::HashMap;
use std::fmt::Write;
use std::hash::Hash;

use zksc_base::digest::checksum;
use zksc_base::{ClassId, Label, PredicateId, SourceMap, Type, Value, layout};

use crate::tree::{Expr, ExprKind, Function, FunctionId, LocalId, Place, Program, Root, Stmt, StmtKind};

pub fn fingerprint(program: &Program, sources: &SourceMap, predicate: PredicateId) -> String {
    if let Some(&key) = program.imported_keys.get(&predicate) {
        return checksum(sources.text(key).as_bytes());
    }
    let mut writer = Writer {
        program,
        sources,
        text: "zksc predicate 1".into(),
        locals: Numbering::default(),
        functions: Numbering::default(),
        classes: Numbering::default(),
    };
    writer.predicate(predicate);
    checksum(writer.text.as_bytes())
}

/// Numbers things in the order in which they are first met.
struct Numbering<T> {
    numbers: HashMap<T, usize>,
    met: Vec<T>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { numbers: HashMap::new(), met: Vec::new() }
    }
}

impl<T: Copy + Eq + Hash> Numbering<T> {
    fn of(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with(|| {
            self.met.push(item);
            self.met.len() - 1
        })
    }
}

struct Writer<'a> {
    program: &'a Program,
    sources: &'a SourceMap,
    text: String,
    locals: Numbering<LocalId>,
    functions: Numbering<FunctionId>,
    classes: Numbering<ClassId>,
}

/// Appends one word.
macro_rules! word {
    ($writer:ident, $($format:tt)*) => {{
        let word = format!($($format)*);
        let _ = write!($writer.text, " {word}");
    }};
}

impl Writer<'_> {
    fn predicate(&mut self, id: PredicateId) {
        let (program, block) = (self.program, self.program.block(id).1);
        let predicate = program.schema.predicate(id);
        word!(self, "{}", predicate.name);
        for (input, bound) in predicate.inputs.iter().zip(&block.inputs) {
            word!(self, "input {} {} {}", input.name, input.public, self.locals.of(bound.local));
            self.ty(&input.ty);
            input.constant.iter().for_each(|value| self.value(value));
        }
        self.body(&block.body);
        // Both lists grow while they are read.
        let mut next = 0;
        while let Some(&function) = self.functions.met.get(next) {
            self.function(&program.functions[function.index()]);
            next += 1;
        }
        next = 0;
        while let Some(&class) = self.classes.met.get(next) {
            self.class(class);
            next += 1;
        }
    }

    fn function(&mut self, function: &Function) {
        self.locals = Numbering::default();
        word!(self, "function");
        for &param in
            function.params.iter().filter(|param| function.locals[param.index()].label.covers(Label::P))
        {
            self.local(param);
            self.ty(&function.locals[param.index()].ty);
        }
        self.ty(&function.result);
        let (sources, span) = (self.sources, function.span);
        match crate::library_module(sources, span.file) {
            Some(module) => word!(self, "std {module} {}", &sources.text(span.file)[span.range()]),
            None => self.body(&function.body),
        }
    }

    fn class(&mut self, id: ClassId) {
        let schema = &self.program.schema;
        word!(self, "class {} {}", schema.class(id).name, schema.class(id).descendants);
        // `==` compares such objects by identity. A `mut` field says so already.
        if schema.class(id).context_aware && layout::slots(schema, id).all(|(_, field)| !field.mutable) {
            word!(self, "identity");
        }
        for (owner, field) in layout::slots(schema, id) {
            word!(self, "{} {}", self.classes.of(owner), field.mutable);
            self.ty(&field.ty);
        }
        schema.family(id).for_each(|member| word!(self, "{}", self.classes.of(member)));
    }

    fn ty(&mut self, ty: &Type) {
        let schema = &self.program.schema;
        word!(self, ":{}", schema.type_name(ty));
        match ty.innermost() {
            Type::Class(id) => word!(self, "{}", self.classes.of(*id)),
            Type::Enum(id) => word!(self, "{}", schema.enumeration(*id).variants.join(",")),
            _ => {}
        }
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Bool(value) => word!(self, "{value}"),
            Value::Int(value) => word!(self, "{value}"),
            Value::Big(value) => word!(self, "{value}"),
            Value::Field(value) => word!(self, "{value}"),
            Value::Enum(position) => word!(self, "{position}"),
            Value::Array(parts) => parts.iter().for_each(|part| self.value(part)),
            Value::Object(class, parts) => {
                word!(self, "object {}", self.classes.of(*class));
                parts.iter().for_each(|part| self.value(part));
            }
            Value::Void | Value::Null | Value::String(_) | Value::Proof(_) => word!(self, "_"),
        }
    }

    fn local(&mut self, local: LocalId) {
        word!(self, "%{}", self.locals.of(local));
    }

    fn body(&mut self, body: &[Stmt]) {
        word!(self, "{{");
        self.statements(body);
        word!(self, "}}");
    }

    fn statements(&mut self, statements: &[Stmt]) {
        statements.iter().filter(|stmt| stmt.label.covers(Label::P)).for_each(|stmt| self.statement(stmt));
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(local, value) => {
                word!(self, "let");
                self.local(*local);
                self.expr(value);
            }
            StmtKind::Assign { place, op, value } => {
                word!(self, "assign {op:?}");
                self.place(place);
                self.expr(value);
            }
            StmtKind::Supply { .. } | StmtKind::Log(_) => {}
            StmtKind::Witness { local, site, value, .. } => {
                word!(self, "witness {site}");
                self.local(*local);
                self.ty(&value.ty);
            }
            StmtKind::Expr(expr) => self.expr(expr),
            // The prove side of every arm is the same.
            StmtKind::If { condition, then, .. } if condition.label == Label::C => self.statements(then),
            StmtKind::Switch { scrutinee, default, .. } if scrutinee.label == Label::C => self.body(default),
            StmtKind::If { condition, then, otherwise } => self.branch("if", condition, [then, otherwise]),
            StmtKind::Loop { condition, body, step } => self.branch("loop", condition, [body, step]),
            StmtKind::Switch { scrutinee, arms, default } => {
                for arm in arms {
                    word!(self, "case");
                    arm.values.iter().for_each(|value| self.value(value));
                }
                self.branch("switch", scrutinee, arms.iter().map(|arm| &arm.body).chain([default]));
            }
            StmtKind::Break => word!(self, "break"),
            StmtKind::Continue => word!(self, "continue"),
            StmtKind::Return(value) => {
                word!(self, "return {}", value.is_some());
                value.iter().for_each(|value| self.expr(value));
            }
            StmtKind::Assert { condition, .. } => self.branch("assert", condition, []),
            StmtKind::Fail(_) => word!(self, "fail"),
        }
    }

    fn branch<'b>(&mut self, name: &str, condition: &Expr, bodies: impl IntoIterator<Item = &'b Vec<Stmt>>) {
        word!(self, "{name}");
        self.expr(condition);
        bodies.into_iter().for_each(|body| self.body(body));
    }

    fn place(&mut self, place: &Place) {
        word!(self, "[");
        match &place.root {
            Root::Local(local) | Root::Computed(local) => self.local(*local),
            Root::Constant(id) => self.value(&self.program.constants[id.index()].value),
            Root::Temporary(_) => word!(self, "temporary"),
            Root::Deref(_) => word!(self, "deref"),
            Root::Field(_, index) => word!(self, "field {index}"),
            Root::Element(..) => word!(self, "element"),
        }
        self.ty(&place.root_ty);
        place.operands().into_iter().for_each(|operand| self.expr(operand));
        word!(self, "]");
    }

    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Read(place) = &expr.kind {
            return self.place(place);
        }
        word!(self, "(");
        self.head(&expr.kind);
        self.ty(&expr.ty);
        let visible = expr.operands().into_iter().filter(|operand| operand.label.covers(Label::P));
        visible.for_each(|operand| self.expr(operand));
        word!(self, ")");
    }

    fn head(&mut self, kind: &ExprKind) {
        let program = self.program;
        match kind {
            ExprKind::Literal(value) => self.value(value),
            ExprKind::Unary(op, _) => word!(self, "{op:?}"),
            ExprKind::Binary(op, ..) => word!(self, "{op:?}"),
            ExprKind::And(..) => word!(self, "&&"),
            ExprKind::Or(..) => word!(self, "||"),
            ExprKind::Conditional(..) => word!(self, "?:"),
            // The types on both sides say which conversion it is.
            ExprKind::Cast(_) | ExprKind::Upcast(_) | ExprKind::Downcast(_) => word!(self, "cast"),
            ExprKind::InstanceOf(_, class) => word!(self, "instanceof {}", self.classes.of(*class)),
            ExprKind::Array(_) => word!(self, "array"),
            ExprKind::Repeat(_) => word!(self, "repeat"),
            ExprKind::New(class, _) => word!(self, "new {}", self.classes.of(*class)),
            ExprKind::NewRef(_) => word!(self, "ref"),
            ExprKind::Length(_) => word!(self, "length"),
            ExprKind::Call(function, _) => word!(self, "call {}", self.functions.of(*function)),
            ExprKind::DualCall { function, site, .. } => {
                word!(self, "dual {site} {}", self.functions.of(*function))
            }
            ExprKind::Dispatch(method, _) => {
                word!(self, "dispatch");
                for &target in &program.methods[method.index()].targets {
                    word!(self, "{}", self.functions.of(target));
                }
            }
            ExprKind::Builtin(builtin, _) => word!(self, "{builtin:?}"),
            ExprKind::Verify { predicate, .. } => {
                word!(self, "verify {}", program.schema.predicate(*predicate).name)
            }
            ExprKind::Read(_) => unreachable!("a place has no head"),
            ExprKind::NewList(_)
            | ExprKind::Push(..)
            | ExprKind::Pop(_)
            | ExprKind::Proof(_)
            | ExprKind::Claim(..) => {
                unreachable!("the front end keeps these off the prove side")
            }
        }
    }
}
