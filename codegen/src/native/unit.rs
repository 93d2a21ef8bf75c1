//! One program's symbols and tables, which grow as its functions are translated.

use std::rc::Rc;

use cranelift_codegen::ir::{self, AbiParam, Signature, types::I64};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashMap;
use zksc_base::{Type, Value};
use zksc_ir::view::{FunctionId, GlobalId, MethodId, View};
use zksc_runtime::native::{Helper, Image, Static};

use super::calls::CallGraph;
use super::ownership::Ownership;
use super::stubs;
use super::translate::{self, word_count};
use crate::jit::{self, Effort};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// Takes the machine and its parameters' words. Returns a status, which is zero unless it failed, and its result.
    Function(FunctionId),
    /// Calls a function for Rust, with arguments from a buffer.
    Entry(FunctionId),
    Helper(Helper),
    /// Calls a helper and preserves every register, so that a rare call costs the code round it nothing.
    Slow(Helper),
}

impl Symbol {
    pub fn name(self, view: &View) -> String {
        let source = |id: FunctionId| view.functions[id.index()].name.escape_default().to_string();
        match self {
            Self::Function(id) => source(id),
            Self::Entry(id) => format!("entry:{}", source(id)),
            Self::Helper(helper) => format!("runtime:{}", helper.name()),
            Self::Slow(helper) => format!("slow:{}", helper.name()),
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
enum StaticKey {
    Global(GlobalId),
    String(String),
    Method(MethodId),
}

pub struct Unit<'a> {
    pub view: &'a View,
    pub calls: CallGraph,
    pub image: Image,
    /// Cranelift knows a symbol by its position here.
    pub symbols: Vec<Symbol>,
    pub bodies: Vec<(u32, ir::Function)>,
    /// The statics that are to hold a symbol's address.
    pub dispatch_slots: Vec<(usize, u32)>,
    isa: OwnedTargetIsa,
    symbol_numbers: FxHashMap<Symbol, u32>,
    type_numbers: FxHashMap<Type, usize>,
    static_numbers: FxHashMap<StaticKey, usize>,
    ownerships: FxHashMap<FunctionId, Rc<Ownership>>,
}

impl<'a> Unit<'a> {
    /// Translates the entry points, and then each symbol that something has named.
    pub fn translate(view: &'a View, trace: bool) -> Result<Self, String> {
        let mut unit = Unit {
            view,
            calls: CallGraph::new(view),
            image: Image::new(view.schema.clone(), trace),
            symbols: vec![],
            bodies: vec![],
            dispatch_slots: vec![],
            isa: jit::isa(Effort::Optimised)?,
            symbol_numbers: FxHashMap::default(),
            type_numbers: FxHashMap::default(),
            static_numbers: FxHashMap::default(),
            ownerships: FxHashMap::default(),
        };
        for id in (0..view.functions.len()).map(FunctionId::new) {
            if unit.is_entry_point(id) {
                unit.symbol(Symbol::Entry(id));
            }
        }
        let mut context = FunctionBuilderContext::new();
        let mut next = 0;
        while let Some(&symbol) = unit.symbols.get(next as usize) {
            let body = unit.define(symbol, next, &mut context);
            unit.bodies.extend(body.map(|body| (next, body)));
            next += 1;
        }
        Ok(unit)
    }

    /// A test takes nothing, gives nothing and is never called.
    fn is_entry_point(&self, id: FunctionId) -> bool {
        let function = &self.view.functions[id.index()];
        let like_a_test = function.body.params.is_empty() && function.result == Type::Void;
        function.entry || function.name == "main" || (like_a_test && !self.calls.summary(id).is_called)
    }

    fn define(
        &mut self,
        symbol: Symbol,
        number: u32,
        context: &mut FunctionBuilderContext,
    ) -> Option<ir::Function> {
        if matches!(symbol, Symbol::Helper(_)) {
            return None;
        }
        let mut body =
            ir::Function::with_name_signature(ir::UserFuncName::user(0, number), self.signature(symbol));
        let mut builder = FunctionBuilder::new(&mut body, context);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let params = builder.block_params(entry).to_vec();
        match symbol {
            Symbol::Function(id) => translate::function(self, &mut builder, id, &params),
            Symbol::Entry(id) => stubs::entry(self, &mut builder, id, &params),
            Symbol::Slow(helper) | Symbol::Helper(helper) => stubs::slow(self, &mut builder, helper, &params),
        }
        builder.seal_all_blocks();
        builder.finalize(self.isa.frontend_config());
        Some(body)
    }

    pub fn signature(&self, symbol: Symbol) -> Signature {
        let (call_conv, params, returns) = match symbol {
            Symbol::Function(id) => {
                let function = &self.view.functions[id.index()];
                let params =
                    function.body.params.iter().map(|id| word_count(&function.values[id.index()].ty));
                // Of the conventions, this one returns the most words in registers.
                (CallConv::Tail, params.sum(), 1 + word_count(&function.result))
            }
            Symbol::Entry(_) => (self.isa.default_call_conv(), 1, 0),
            Symbol::Helper(helper) => (self.isa.default_call_conv(), helper.arity(), 1),
            Symbol::Slow(helper) => (CallConv::PreserveAll, helper.arity(), 0),
        };
        let words = |count| vec![AbiParam::new(I64); count];
        Signature { params: words(1 + params), returns: words(returns), call_conv }
    }

    fn symbol(&mut self, symbol: Symbol) -> u32 {
        *self.symbol_numbers.entry(symbol).or_insert_with(|| {
            self.symbols.push(symbol);
            self.symbols.len() as u32 - 1
        })
    }

    /// Lets `body` call the symbol.
    pub fn import(&mut self, body: &mut ir::Function, symbol: Symbol) -> ir::FuncRef {
        let name = body.declare_imported_user_function(ir::UserExternalName::new(0, self.symbol(symbol)));
        let signature = body.import_signature(self.signature(symbol));
        let colocated = !matches!(symbol, Symbol::Helper(_));
        body.import_function(ir::ExtFuncData {
            name: ir::ExternalName::user(name),
            signature,
            colocated,
            patchable: false,
        })
    }

    pub fn ownership(&mut self, id: FunctionId) -> Rc<Ownership> {
        let analyse = || Rc::new(Ownership::new(self.view, &self.calls, &self.view.functions[id.index()]));
        self.ownerships.entry(id).or_insert_with(analyse).clone()
    }

    pub fn type_number(&mut self, ty: &Type) -> usize {
        *self.type_numbers.entry(ty.clone()).or_insert_with(|| {
            self.image.types.push(ty.clone());
            self.image.types.len() - 1
        })
    }

    /// The static that points to a constant.
    pub fn constant(&mut self, ty: &Type, value: &Value) -> usize {
        match value {
            Value::String(text) => {
                self.once(StaticKey::String(text.clone()), |unit| unit.add_constant(ty, value))
            }
            _ => self.add_constant(ty, value),
        }
    }

    pub fn global(&mut self, id: GlobalId) -> usize {
        let global = &self.view.globals[id.index()];
        self.once(StaticKey::Global(id), |unit| unit.add_constant(&global.ty, &global.value))
    }

    /// The first of the statics that hold a method's targets.
    pub fn dispatch_table(&mut self, id: MethodId) -> usize {
        self.once(StaticKey::Method(id), |unit| {
            let first = unit.image.statics.len();
            for &target in &unit.view.methods[id.index()].targets {
                let symbol = unit.symbol(Symbol::Function(target));
                unit.dispatch_slots.push((unit.image.statics.len(), symbol));
                unit.image.statics.push(Static::Code(0));
            }
            first
        })
    }

    fn add_constant(&mut self, ty: &Type, value: &Value) -> usize {
        self.image.statics.push(Static::Constant(ty.clone(), value.clone()));
        self.image.statics.len() - 1
    }

    fn once(&mut self, key: StaticKey, add: impl FnOnce(&mut Self) -> usize) -> usize {
        let number = self.static_numbers.get(&key).copied().unwrap_or_else(|| add(self));
        self.static_numbers.insert(key, number);
        number
    }
}
