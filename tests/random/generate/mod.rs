//! Writes random well-typed source programs.
//!
//! Every expression is written with exactly the type asked for, and every statement is on lines of its own, which is
//! what the shrinker relies on. An operation that can fail is usually guarded or masked so that it does not, and now
//! and then left bare.

mod access;
mod block;
mod expr;
mod forms;
mod items;
mod modular;
mod numbers;
mod stmt;
mod types;

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use zksc_base::{Label, Schema, Type};

pub use forms::COMPUTE_SIDE_TAG;
use items::Callable;

pub fn program(seed: u64) -> String {
    let mut generator = Generator {
        rng: StdRng::seed_from_u64(seed),
        schema: Schema::default(),
        palette: vec![],
        aliased: None,
        constants: vec![],
        callables: vec![],
        listed: vec![],
        variables: vec![],
        context: Context::plain(Label::C),
        daring: 0.0,
        names: 0,
        spent: 0,
        asserted: false,
        needs_prover: false,
    };
    generator.daring = generator.pick(&[0.0, 0.06, 0.12, 0.2, 0.3]);
    indent(&generator.items())
}

struct Generator {
    rng: StdRng,
    /// The generator's own numbering, which need not be the compiler's.
    schema: Schema,
    /// The few scalar types that this program mostly uses, so that its values meet.
    palette: Vec<Type>,
    /// The one of them that mostly goes by another name.
    aliased: Option<Type>,
    constants: Vec<Variable>,
    callables: Vec<Callable>,
    /// The element types of the program's lists.
    listed: Vec<Type>,
    variables: Vec<Variable>,
    context: Context,
    /// How often an operation that can fail is left bare.
    daring: f64,
    names: usize,
    /// Roughly how many operations the current function or block unrolls to.
    spent: usize,
    /// Whether the current function can reach an `assert` or a `fail`.
    asserted: bool,
    /// Whether it can reach a P function.
    needs_prover: bool,
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    label: Label,
    assignable: bool,
    /// It belongs to more sides than can see it here, so what it refers to may only be read.
    borrowed: bool,
    /// For a proof input, the inputs that hold its public values.
    claims: Vec<String>,
}

impl Variable {
    fn fixed(name: &str, ty: &Type, label: Label) -> Self {
        Self { name: name.into(), ty: ty.clone(), label, assignable: false, borrowed: false, claims: vec![] }
    }

    fn local(name: &str, ty: &Type, label: Label) -> Self {
        Self { assignable: true, ..Self::fixed(name, ty, label) }
    }
}

/// What may be written at the current position.
#[derive(Clone)]
struct Context {
    side: Label,
    /// In a block or a dual function, where the sides can part.
    dual: bool,
    /// The text will be used more than once, perhaps on each side alone, so it leaves shared state as it is.
    repeated: bool,
    calls: bool,
    asserting_calls: bool,
    proofs: bool,
    in_loop: bool,
    /// The type to return, where a `return` is allowed.
    result: Option<Type>,
    /// How much deeper expressions, and statements, may nest.
    depth: usize,
    nesting: usize,
    /// How many times the enclosing loops run.
    trips: usize,
    budget: usize,
}

impl Context {
    fn plain(side: Label) -> Self {
        Self {
            side,
            dual: false,
            repeated: false,
            calls: true,
            asserting_calls: true,
            proofs: false,
            in_loop: false,
            result: None,
            depth: 3,
            nesting: 2,
            trips: 1,
            budget: 40,
        }
    }

    /// Moves to one side of a block. Control cannot leave from there, since the other side would not follow.
    fn narrow(&mut self, side: Label) {
        if side != self.side {
            (self.side, self.in_loop, self.result) = (side, false, None);
            self.asserting_calls &= side != Label::C;
        }
    }
}

impl Generator {
    fn chance(&mut self, probability: f64) -> bool {
        self.rng.gen_bool(probability)
    }

    fn below(&mut self, limit: usize) -> usize {
        self.rng.gen_range(0..limit)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        self.try_pick(options).expect("there is an option")
    }

    fn try_pick<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        options.choose(&mut self.rng).cloned()
    }

    /// Whether to leave an operation bare. The prove side alone dares more, as the compute side fails first elsewhere.
    fn dares(&mut self) -> bool {
        self.chance(if self.context.side == Label::P { self.daring * 2.5 } else { self.daring / 2.0 })
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn spend(&mut self, operations: usize) {
        self.spent += operations * self.context.trips;
    }

    fn affords(&self, operations: usize) -> bool {
        self.spent + operations * self.context.trips <= self.context.budget
    }

    fn within<T>(&mut self, change: impl FnOnce(&mut Context), write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.clone();
        change(&mut self.context);
        let written = write(self);
        self.context = outer;
        written
    }

    fn on<T>(&mut self, side: Label, write: impl FnOnce(&mut Self) -> T) -> T {
        self.within(|context| context.narrow(side), write)
    }

    /// Forgets the variables that `write` declares.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.variables.clone();
        let written = write(self);
        self.variables = outer;
        written
    }

    fn name_of(&self, ty: &Type) -> String {
        let name = self.schema.type_name(ty);
        match ty.innermost() {
            base if Some(base) == self.aliased.as_ref() => {
                name.replacen(&self.schema.type_name(base), "Alias", 1)
            }
            _ => name,
        }
    }
}

fn indent(text: &str) -> String {
    let (mut indented, mut depth) = (String::new(), 0);
    for line in text.lines() {
        depth -= usize::from(line.starts_with('}'));
        indented += &format!("{}{line}\n", "  ".repeat(depth));
        depth += usize::from(line.ends_with('{'));
    }
    indented
}
