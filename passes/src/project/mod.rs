//! Splits `zk` into `compute` and `prove`: the paper's two projections.
//!
//! Before: a verified module with a `zk` part. After: a `compute` part with what `main` and the tests reach, and a
//! `prove` part with a function for each predicate and what those reach. Each keeps the operations that run on its
//! side, in order. A side that cannot see a condition takes the first arm, which the verifier has shown to be as good
//! as the second.
//!
//! ```text
//! zk                                   compute                        prove
//! scf.execute_region {                                                func @"prove:root"(%y, %x) {
//!   zk.begin "root"            C       compute.begin "root"
//!   %in = zk.declare 0         CP      %in = compute.declare 0
//!   %x = zk.bind 1, %n         CP
//!   %r = call @isqrt(%x)       C       %r = call @isqrt(%n)
//!   zk.supply %in, %r          C       compute.supply %in, %r
//!   %y = zk.read_input %in     P
//!   %0 = zk.mul %y, %y         P                                        %0 = prove.mul %y, %y
//!   %1 = zk.eq %0, %x          P                                        %1 = prove.eq %0, %x
//!   zk.assert %1               P                                        prove.assert %1
//!   %p = zk.prove %in, %x      C       %p = compute.prove %in, %n       return
//! }                                                                   }
//! ```

mod body;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use zksc_base::{Diagnostic, Label, PredicateId, Type};
use zksc_ir::view::{
    Dialect, End, Function, FunctionId, FunctionKind, GlobalId, MethodId, Op, OpKind, ValueInfo, View,
};
use zksc_ir::{Builder, Header, Module, Names, Site};

use self::body::Body;
use crate::unroll::is_verifier;

pub fn project(module: Module) -> Result<Module, Diagnostic> {
    let view = module.read(Dialect::Zk)?;
    for function in view.functions.iter().filter(|function| function.entry) {
        if !function.label.covers(Label::C) || function.kind != FunctionKind::Ordinary {
            let error =
                Diagnostic::error("a public function must be an ordinary one that the compute side can run");
            return Err(error.at(function.span, ""));
        }
    }
    Ok(module.rebuild(&view.schema, |builder| {
        builder.part(Dialect::Compute, names(view), |builder| Side::new(builder, view, Label::C).compute());
        builder.part(Dialect::Prove, names(view), |builder| Side::new(builder, view, Label::P).prove());
    }))
}

fn names(view: &View) -> Names {
    Names {
        functions: view.functions.iter().map(|function| function.name.clone()).collect(),
        globals: view.globals.iter().map(|global| global.name.clone()).collect(),
        methods: view.methods.iter().map(|method| (method.class, method.name.clone())).collect(),
    }
}

/// One projection. Each definition is copied when something first refers to it.
struct Side<'a, 'c> {
    builder: &'a mut Builder<'c>,
    view: &'a View,
    label: Label,
    functions: FxHashSet<FunctionId>,
    globals: FxHashSet<GlobalId>,
    methods: FxHashSet<MethodId>,
    pending: VecDeque<FunctionId>,
}

impl<'a, 'c> Side<'a, 'c> {
    fn new(builder: &'a mut Builder<'c>, view: &'a View, label: Label) -> Self {
        let (functions, globals, methods, pending) = Default::default();
        Self { builder, view, label, functions, globals, methods, pending }
    }

    fn compute(mut self) {
        for (index, _) in self.view.functions.iter().enumerate().filter(|(_, function)| function.entry) {
            self.reach_function(FunctionId::new(index));
        }
        self.finish();
    }

    fn prove(mut self) {
        let mut proofs = vec![];
        for function in &self.view.functions {
            function.body.walk(&mut |op| {
                if let OpKind::Proof(id) = op.kind {
                    proofs.push((id, function, op));
                }
            });
        }
        proofs.sort_by_key(|proof| proof.0);
        proofs.into_iter().for_each(|(id, function, proof)| self.predicate(id, function, proof));
        for (index, _) in self.view.functions.iter().enumerate().filter(|(_, function)| is_verifier(function))
        {
            self.reach_function(FunctionId::new(index));
        }
        self.finish();
    }

    fn finish(&mut self) {
        while let Some(id) = self.pending.pop_front() {
            self.function(&self.view.functions[id.index()]);
        }
    }

    fn function(&mut self, function: &'a Function) {
        let site = Site { label: self.label, span: function.span };
        let (body, end) = Body::new(self, function, vec![]).region(&function.body, &[], site.span);
        let entry = function.entry && self.label == Label::C;
        let header =
            Header { name: &function.name, kind: function.kind, entry, result: &function.result, site };
        self.builder.define_function(header, body, end);
    }

    fn predicate(&mut self, id: PredicateId, holder: &'a Function, proof: &'a Op) {
        let predicate = self.view.schema.predicate(id);
        let infos: Vec<_> = predicate
            .inputs
            .iter()
            .map(|input| ValueInfo { ty: input.ty.clone(), label: Label::P })
            .collect();
        let inputs = self.builder.open(&infos, predicate.span);
        let end = match Body::new(self, holder, inputs).block(&proof.regions[0], &[]) {
            End::Yield(_) => End::Return(None),
            end => end,
        };
        let (name, body) = (format!("prove:{}", predicate.name), self.builder.close());
        let (kind, site) = (FunctionKind::Predicate(id), Site { label: Label::P, span: proof.span });
        self.builder.define_function(
            Header { name: &name, kind, entry: true, result: &Type::Void, site },
            body,
            end,
        );
    }

    /// Sees to it that whatever an operation of this kind names is defined.
    fn reach(&mut self, kind: &OpKind) {
        let view = self.view;
        match *kind {
            OpKind::Call(id) => self.reach_function(id),
            OpKind::Global(id) if self.globals.insert(id) => {
                let global = &view.globals[id.index()];
                self.builder.define_global(id, &global.ty, &global.value);
            }
            OpKind::Dispatch(id) if self.methods.insert(id) => {
                let targets = &view.methods[id.index()].targets;
                self.builder.define_method(id, targets);
                targets.iter().for_each(|target| self.reach_function(*target));
            }
            _ => {}
        }
    }

    fn reach_function(&mut self, id: FunctionId) {
        if self.functions.insert(id) {
            self.pending.push_back(id);
        }
    }
}
