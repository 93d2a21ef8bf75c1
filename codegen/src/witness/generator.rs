//! Compiles a recipe to machine code, and runs it.

use ark_ff::{AdditiveGroup, Field as _, batch_inversion};
use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, UserFuncName, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Linkage, Module};
use zksc_base::Field;

use super::frame::{Frame, PIECE};
use super::support::{self, Data, Slot, State};
use super::translate::{Linker, Piece};
use crate::jit::{self, Effort, Jit};
use zksc_witness::program::Kind;
use zksc_witness::{Recipe, validate};

/// Every function takes the run's state, its frame, its first wire and the field constants.
type Entry = unsafe extern "C" fn(*mut State, *mut Slot, *mut Field, *const Field);

/// Ample for the code of one instruction, or for passing one value.
const BYTES_PER_STEP: usize = 160;

/// A recipe as machine code.
pub struct Generator {
    /// Owns the code that `entry` points into.
    _jit: Jit,
    entry: Entry,
    data: Data,
    params: Vec<Kind>,
    slots: usize,
    wires: usize,
    kept: Vec<u64>,
}

impl Generator {
    pub fn compile(recipe: &Recipe) -> Result<Generator, String> {
        let (Linker { mut jit, entries, data, .. }, slots) = Assembler::run(recipe, &mut |_, _| {})?;
        jit.finalize_definitions().map_err(|error| error.to_string())?;
        let code = jit.get_finalized_function(entries[entries.len() - 1].0);
        // SAFETY: `Assembler::define` gave the function this signature, in the platform's C convention.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(code) };
        let main = recipe.main();
        let (params, wires, kept) = (main.params.clone(), main.wires as usize, recipe.kept.clone());
        Ok(Self { _jit: jit, entry, data, params, slots, wires, kept })
    }

    /// Every wire's value, from the circuit's flattened inputs. It never fails: inputs that make the predicate false
    /// give a witness that breaks a constraint.
    pub fn run(&self, inputs: &[Field]) -> Vec<Field> {
        assert_eq!(inputs.len(), self.params.len(), "one value for each input");
        let mut frames = vec![Slot { field: Field::ZERO }; self.slots];
        for ((slot, input), kind) in frames.iter_mut().zip(inputs).zip(&self.params) {
            match kind {
                Kind::Int => slot.int = support::int_of(input),
                Kind::Field | Kind::Limbs(_) => slot.field = *input,
            }
        }
        let first = 1 + inputs.len();
        let mut witness = Vec::with_capacity(first + self.wires);
        witness.push(Field::ONE);
        witness.extend(inputs);
        witness.resize(first + self.wires, Field::ZERO);

        let mut state = State { data: &self.data, inverses: vec![] };
        // SAFETY: the recipe was validated, so the code writes only `slots` slots and `wires` wires, and reads only
        // those and its constants. `inverses` points into `witness`, which is not touched otherwise meanwhile.
        unsafe {
            let wires = witness.as_mut_ptr().add(first);
            (self.entry)(&raw mut state, frames.as_mut_ptr(), wires, self.data.fields.as_ptr());
            let mut values: Vec<Field> = state.inverses.iter().map(|wire| wire.read()).collect();
            if !values.is_empty() {
                batch_inversion(&mut values);
            }
            state.inverses.iter().zip(values).for_each(|(wire, value)| wire.write(value));
        }

        let mut end = first;
        for wire in (0..self.wires).filter(|wire| self.kept[wire / 64] >> (wire % 64) & 1 == 1) {
            witness[end] = witness[first + wire];
            end += 1;
        }
        witness.truncate(end);
        witness
    }
}

/// The Cranelift IR that [`Generator::compile`] compiles, verified.
pub fn clif(recipe: &Recipe) -> Result<String, String> {
    let symbols = support::symbols().into_iter().enumerate();
    let mut text: String = symbols.map(|(index, (name, ..))| format!("; u0:{index} is {name}\n")).collect();
    let isa = jit::isa(Effort::Quick)?;
    Assembler::run(recipe, &mut |name, context| {
        context.verify(&*isa).expect("the translation is well formed");
        text += &format!("\n; {name}\n{}", context.func.display());
    })?;
    Ok(text)
}

struct Assembler<'a> {
    linker: Linker,
    context: Context,
    scratch: FunctionBuilderContext,
    observe: &'a mut dyn FnMut(&str, &Context),
}

fn signature(jit: &Jit, arguments: usize) -> Signature {
    Signature { params: vec![AbiParam::new(I64); arguments], ..jit.make_signature() }
}

impl<'a> Assembler<'a> {
    /// Defines every function, and says how many slots their frames need.
    fn run(recipe: &Recipe, observe: &'a mut dyn FnMut(&str, &Context)) -> Result<(Linker, usize), String> {
        let shapes = validate::check(recipe)?;
        let linker = linker(recipe)?;
        let (context, scratch) = (linker.jit.make_context(), FunctionBuilderContext::new());
        let mut assembler = Self { linker, context, scratch, observe };
        let mut frames = vec![];
        for (index, (function, shape)) in recipe.functions.iter().zip(&shapes).enumerate() {
            let frame = Frame::new(function, shape, &frames);
            let mut pieces = vec![];
            for start in (0..function.body.len().max(1)).step_by(PIECE) {
                let positions = start..function.body.len().min(start + PIECE);
                pieces.push(assembler.define(
                    &format!("witness{index}_{start}"),
                    |linker, builder, arguments| {
                        Piece::new(linker, builder, arguments, (function, shape, &frame))
                            .translate(positions);
                    },
                )?);
            }
            let entry = assembler.join(index, &pieces)?;
            assembler.linker.entries.push((entry, function.params.len()));
            frames.push(frame);
        }
        Ok((assembler.linker, frames[frames.len() - 1].total))
    }

    fn join(&mut self, index: usize, pieces: &[FuncId]) -> Result<FuncId, String> {
        if let [only] = *pieces {
            return Ok(only);
        }
        self.define(&format!("witness{index}"), |linker, builder, arguments| {
            for &piece in pieces {
                let piece = linker.jit.declare_func_in_func(piece, builder.func);
                builder.ins().call(piece, &arguments);
            }
        })
    }

    fn define(
        &mut self,
        name: &str,
        body: impl FnOnce(&mut Linker, &mut FunctionBuilder, [Value; 4]),
    ) -> Result<FuncId, String> {
        let signature = signature(&self.linker.jit, 4);
        let id =
            self.linker.jit.declare_function(name, Linkage::Local, &signature).map_err(|e| e.to_string())?;
        self.context.clear();
        self.context.func.signature = signature;
        self.context.func.name = UserFuncName::user(0, id.as_u32());
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let block = builder.create_block();
        builder.append_block_params_for_function_params(block);
        builder.switch_to_block(block);
        builder.seal_block(block);
        let arguments = std::array::from_fn(|index| builder.block_params(block)[index]);
        body(&mut self.linker, &mut builder, arguments);
        builder.ins().return_(&[]);
        builder.finalize(self.linker.jit.target_config());
        (self.observe)(name, &self.context);
        self.linker.jit.define_function(id, &mut self.context).map_err(|error| error.to_string())?;
        Ok(id)
    }
}

fn linker(recipe: &Recipe) -> Result<Linker, String> {
    let steps = recipe.functions.iter().map(|function| {
        let operands: usize = function.body.iter().map(|instr| instr.operands().len().max(1)).sum();
        2 + operands + function.results.len()
    });
    let capacity = (1 << 16) + steps.sum::<usize>() * BYTES_PER_STEP;
    let symbols = support::symbols();
    let mut jit = Jit::new(Effort::Quick, capacity, symbols.map(|(name, address, _)| (name, address)))?;
    let mut support = vec![];
    for (name, _, arguments) in symbols {
        let signature = signature(&jit, arguments);
        support.push(jit.declare_function(name, Linkage::Import, &signature).map_err(|e| e.to_string())?);
    }
    Ok(Linker { jit, support, entries: vec![], data: Data::default(), results: 0 })
}
