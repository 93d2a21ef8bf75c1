//! The compute projection as machine code, through Cranelift. `docs/native.md` describes the design.

mod calls;
mod ownership;
mod stubs;
mod translate;
mod unit;

use cranelift_codegen::Context;
use cranelift_module::{FuncId, Linkage, Module, ModuleReloc};
use rustc_hash::FxHashMap;
use zksc_base::{Diagnostic, Failure, Host, Span, Type, Value};
use zksc_ir::view::View;
use zksc_runtime::native::{self, Image, Static};

use crate::jit::{self, Effort, Jit};
use unit::{Symbol, Unit};

/// Functions start on a cache line, so that the speed of one does not depend on the size of another.
const CODE_ALIGNMENT: usize = 64;

/// The compute projection as machine code.
pub struct Executable {
    jit: Jit,
    image: Image,
    entries: FxHashMap<String, Entry>,
}

struct Entry {
    stub: FuncId,
    params: Vec<Type>,
    span: Span,
}

impl Executable {
    /// Compiles `main`, the tests, and what they can reach.
    ///
    /// With `trace`, the code reports its events to the host's tracer.
    pub fn compile(compute: &View, trace: bool) -> Result<Executable, Diagnostic> {
        let mut unit = Unit::translate(compute, trace).map_err(refusal)?;
        let jit = link(&mut unit).map_err(refusal)?;
        for &(slot, symbol) in &unit.dispatch_slots {
            let address = jit.get_finalized_function(FuncId::from_u32(symbol));
            unit.image.statics[slot] = Static::Code(address.addr());
        }
        let entries = unit.symbols.iter().zip(0..).filter_map(|(symbol, index)| {
            let Symbol::Entry(id) = symbol else { return None };
            let function = &compute.functions[id.index()];
            let params =
                function.body.params.iter().map(|id| function.values[id.index()].ty.clone()).collect();
            Some((
                function.name.clone(),
                Entry { stub: FuncId::from_u32(index), params, span: function.span },
            ))
        });
        Ok(Executable { entries: entries.collect(), jit, image: unit.image })
    }

    /// Runs `main` or a test, on a heap of its own. The arguments must be of the parameters' types.
    pub fn run(&self, function: &str, arguments: &[Value], host: &mut dyn Host) -> Result<(), Failure> {
        let entry =
            self.entries.get(function).unwrap_or_else(|| panic!("`{function}` is not an entry point"));
        assert_eq!(arguments.len(), entry.params.len(), "one argument for each parameter");
        let arguments: Vec<_> = entry.params.iter().zip(arguments).collect();
        let stub = self.jit.get_finalized_function(entry.stub);
        // SAFETY: the stub was generated with this image, and stays mapped while `self` is borrowed.
        unsafe { native::run(&self.image, stub, &arguments, entry.span, host) }
    }
}

/// The Cranelift IR that [`Executable::compile`] starts from.
pub fn clif(compute: &View) -> Result<String, Diagnostic> {
    let unit = Unit::translate(compute, false).map_err(refusal)?;
    let mut text = String::new();
    for (_, body) in &unit.bodies {
        // Cranelift knows a symbol by its number, as `u0:7`.
        let body = body.display().to_string();
        let mut pieces = body.split("u0:");
        text.extend(pieces.next());
        for piece in pieces {
            let rest = piece.trim_start_matches(|character: char| character.is_ascii_digit());
            let index: usize = piece[..piece.len() - rest.len()].parse().expect("a symbol's number");
            text += &format!("%{}{rest}", unit.symbols[index].name(compute));
        }
        text.push('\n');
    }
    Ok(text)
}

fn refusal(why: String) -> Diagnostic {
    Diagnostic::error(format!("cannot generate native code: {why}"))
}

/// Compiles every body before it maps any, so that the module reserves only the memory that it needs.
fn link(unit: &mut Unit) -> Result<Jit, String> {
    let isa = jit::isa(Effort::Optimised)?;
    let mut context = Context::new();
    let mut compiled = vec![];
    for (symbol, body) in std::mem::take(&mut unit.bodies) {
        let id = FuncId::from_u32(symbol);
        context.clear();
        context.func = body;
        if cfg!(debug_assertions) {
            context.verify(&*isa).unwrap_or_else(|errors| panic!("{errors}\n{}", context.func.display()));
        }
        context.compile(&*isa, &mut Default::default()).map_err(|error| error.inner.to_string())?;
        let code = context.take_compiled_code().expect("it has just been compiled");
        let relocations = code.buffer.relocs().iter();
        let relocations = relocations.map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, id));
        compiled.push((id, code.code_buffer().to_vec(), relocations.collect::<Vec<_>>()));
    }

    // Where calls have a short range, each may need a veneer.
    let bytes =
        compiled.iter().map(|(_, code, relocations)| code.len() + (relocations.len() + 1) * CODE_ALIGNMENT);
    let helpers = unit.symbols.iter().filter_map(|symbol| match symbol {
        Symbol::Helper(helper) => Some((helper.name(), helper.address())),
        _ => None,
    });
    let mut jit = Jit::new(Effort::Optimised, bytes.sum::<usize>() + CODE_ALIGNMENT, helpers)?;
    for (index, &symbol) in unit.symbols.iter().enumerate() {
        let (name, linkage) = match symbol {
            Symbol::Helper(helper) => (helper.name().to_owned(), Linkage::Import),
            _ => (format!("{}#{index}", symbol.name(unit.view)), Linkage::Local),
        };
        jit.declare_function(&name, linkage, &unit.signature(symbol)).map_err(|error| error.to_string())?;
    }
    for (id, code, relocations) in &compiled {
        jit.define_function_bytes(*id, CODE_ALIGNMENT as u64, code, relocations)
            .map_err(|error| error.to_string())?;
    }
    jit.finalize_definitions().map_err(|error| error.to_string())?;
    Ok(jit)
}
