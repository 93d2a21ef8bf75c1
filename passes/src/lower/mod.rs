//! Lowers the typed tree to the `zk` dialect.
//!
//! Before: a tree that obeys every typing, label and projection rule. After: SSA values in place of locals, `scf`
//! in place of statements, explicit index checks and array copies, and a call path for each dual function.
//!
//! ```text
//! int sum = 0;                 %0 = zk.constant 0
//! while (sum < n)              %1 = scf.while (%sum = %0) {
//!   sum += 2;                    %2 = zk.lt %sum, %n
//!                                scf.condition(%2) %sum
//!                              } do { ^bb0(%sum):
//!                                %3 = zk.constant 2
//!                                %4 = zk.add %sum, %3
//!                                scf.yield %4
//!                              }
//! ```

mod control;
mod expression;
mod log;
mod place;
mod proof;
mod statement;
mod survey;
#[cfg(test)]
mod tests;
mod variables;

use rustc_hash::FxHashSet;
use zksc_base::{Label, SourceMap, Type, Value};
use zksc_frontend::tree::{self, ConstantId, Program};
use zksc_ir::view::{Dialect, End, FunctionId, FunctionKind, MethodId, OpKind, ValueId, ValueInfo};
use zksc_ir::{Builder, Header, Module, Names, Site};

use self::control::Target;
use self::survey::Survey;
use self::variables::{Variable, Variables};

pub fn lower(program: &Program, sources: &SourceMap) -> Module {
    let names = Names {
        functions: program.functions.iter().map(|function| function.name.clone()).collect(),
        globals: program.constants.iter().map(|constant| constant.name.clone()).collect(),
        methods: program.methods.iter().map(|method| (method.class, method.name.clone())).collect(),
    };
    let entries: FxHashSet<_> = program.tests.iter().map(|test| test.function).chain(program.main).collect();
    Module::build(sources, &program.schema, |builder| {
        builder.part(Dialect::Zk, names, |builder| {
            for (index, method) in program.methods.iter().enumerate() {
                let targets: Vec<_> = method.targets.iter().map(|target| FunctionId(target.0)).collect();
                builder.define_method(MethodId::new(index), &targets);
            }
            let mut globals = FxHashSet::default();
            for (index, function) in program.functions.iter().enumerate() {
                let entry = entries.contains(&tree::FunctionId::new(index));
                Lowering::new(builder, program, &mut globals, function).function(entry);
            }
        });
    })
}

/// `Err` is the end of a block that control has left, so `?` skips the rest of it.
type Flow<T = ()> = Result<T, End>;

/// The state of one function's lowering.
struct Lowering<'a, 'c> {
    builder: &'a mut Builder<'c>,
    program: &'a Program,
    /// The constants that have been defined as globals.
    globals: &'a mut FxHashSet<ConstantId>,
    function: &'a tree::Function,
    holds_proof: bool,
    variables: Variables,
    /// The enclosing loops and scopes, innermost last.
    targets: Vec<Target>,
    /// Present in a proof's body and in a dual function.
    path: Option<CallPath>,
}

/// What a witness's name is made from.
#[derive(Default)]
struct CallPath {
    /// A dual function's first parameter. A proof's body starts with the empty path.
    prefix: Option<ValueId>,
    /// The iteration counter of each enclosing loop, outermost first.
    counters: Vec<Variable>,
}

impl<'a, 'c> Lowering<'a, 'c> {
    fn new(
        builder: &'a mut Builder<'c>,
        program: &'a Program,
        globals: &'a mut FxHashSet<ConstantId>,
        function: &'a tree::Function,
    ) -> Self {
        let survey = Survey::default().statements(&function.body);
        let variables = Variables::new(&function.locals, &survey.assigned);
        Self {
            builder,
            program,
            globals,
            function,
            holds_proof: survey.proof,
            variables,
            targets: vec![],
            path: None,
        }
    }

    fn function(mut self, entry: bool) {
        let function = self.function;
        let path = function.dual.then_some(ValueInfo { ty: Type::String, label: Label::CP });
        let declared = function.params.iter().map(|param| self.variables.info((*param).into()).clone());
        let infos: Vec<_> = path.into_iter().chain(declared).collect();
        let mut params = self.builder.open(&infos, function.span).into_iter();
        if function.dual {
            self.path = Some(CallPath { prefix: params.next(), counters: vec![] });
        }
        for (&param, value) in function.params.iter().zip(params) {
            let local = &function.locals[param.index()];
            self.bind(
                param,
                (value, expression::Owner::Steady),
                Site { label: local.label, span: local.span },
            );
        }
        let end = match self.statements(&function.body) {
            Err(end) => end,
            Ok(()) if function.result == Type::Void => End::Return(None),
            Ok(()) => End::Unreachable,
        };
        let kind = match function.native {
            Some(hash) => FunctionKind::Hash(hash),
            None if function.dual => FunctionKind::Dual,
            None => FunctionKind::Ordinary,
        };
        let (body, site) = (self.builder.close(), Site { label: function.label, span: function.span });
        self.builder.define_function(
            Header { name: &function.name, kind, entry, result: &function.result, site },
            body,
            end,
        );
    }

    fn emit(&mut self, kind: OpKind, operands: &[ValueId], result: &Type, site: Site) -> ValueId {
        self.builder.op(&kind, operands, result, site).expect("only a call can be `void`")
    }

    fn effect(&mut self, kind: OpKind, operands: &[ValueId], site: Site) {
        self.builder.op(&kind, operands, &Type::Void, site);
    }

    fn constant(&mut self, value: Value, ty: &Type, site: Site) -> ValueId {
        self.emit(OpKind::Constant(value), &[], ty, site)
    }
}

fn site_of(expr: &tree::Expr) -> Site {
    Site { label: expr.label, span: expr.span }
}
