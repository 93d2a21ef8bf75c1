//! Checks a recipe, so that its machine code stays within its frames and wires whatever file it came from.

use super::Recipe;
use super::program::{Function, Instr, Kind, LimbOp, Reg};

/// Each call takes a little of the machine's stack.
const MAX_CALL_DEPTH: usize = 20_000;

/// Of all the lists in one function. Each takes 32 bytes of its frame.
const MAX_LIMBS_IN_FRAME: usize = 1 << 26;

type Check<T = ()> = Result<T, &'static str>;

/// What checking a function finds out about it.
pub struct Shape {
    /// Of each instruction's value, if it has one.
    pub kinds: Vec<Option<Kind>>,
    pub results: Vec<Kind>,
    depth: usize,
}

fn require(holds: bool, why: &'static str) -> Check {
    if holds { Ok(()) } else { Err(why) }
}

pub fn check(recipe: &Recipe) -> Check<Vec<Shape>> {
    let mut shapes = Vec::with_capacity(recipe.functions.len());
    for function in &recipe.functions {
        let mut checker = Checker {
            function,
            earlier: &recipe.functions,
            shapes: &shapes,
            kinds: vec![],
            called: None,
            depth: 1,
        };
        require(!function.params.iter().any(|kind| matches!(kind, Kind::Limbs(_))), "a parameter is a list")?;
        let mut limbs = 0;
        for instr in &function.body {
            let kind = checker.instr(instr)?;
            if let Some(Kind::Limbs(length)) = kind {
                limbs += length as usize;
                require(limbs <= MAX_LIMBS_IN_FRAME, "there are too many limbs")?;
            }
            checker.kinds.push(kind);
        }
        let results = function.results.iter().map(|&reg| checker.kind(reg)).collect::<Check<_>>()?;
        let Checker { kinds, depth, .. } = checker;
        require(depth <= MAX_CALL_DEPTH, "calls nest too deeply")?;
        shapes.push(Shape { kinds, results, depth });
    }
    let main = recipe.functions.last().ok_or("there is no function")?;
    let wires = main.wires as usize;
    require(recipe.kept.len() == wires.div_ceil(64), "the list of wires has the wrong length")?;
    let spare =
        recipe.kept.last().filter(|_| !wires.is_multiple_of(64)).map_or(0, |last| last >> (wires % 64));
    require(spare == 0, "a wire that does not exist is kept")?;
    Ok(shapes)
}

struct Checker<'a> {
    function: &'a Function,
    earlier: &'a [Function],
    shapes: &'a [Shape],
    kinds: Vec<Option<Kind>>,
    called: Option<&'a Shape>,
    depth: usize,
}

impl Checker<'_> {
    fn any_kind(&self, reg: Reg) -> Check<Kind> {
        self.kinds.get(reg.index()).copied().flatten().ok_or("an operand is not an earlier value")
    }

    /// Of an integer or a field.
    fn kind(&self, reg: Reg) -> Check<Kind> {
        let kind = self.any_kind(reg)?;
        require(!matches!(kind, Kind::Limbs(_)), "an operand is of the wrong kind").map(|()| kind)
    }

    fn length(&self, reg: Reg) -> Check<usize> {
        let Kind::Limbs(length) = self.any_kind(reg)? else { return Err("an operand is of the wrong kind") };
        Ok(length as usize)
    }

    fn limbs(&self, op: &LimbOp, operands: &[Reg]) -> Check<Kind> {
        let length = |&reg: &Reg| {
            if *op == LimbOp::Pack { self.expect(&[reg], Kind::Field).map(|()| 1) } else { self.length(reg) }
        };
        let length = op.length(&operands.iter().map(length).collect::<Check<Vec<_>>>()?);
        length
            .and_then(|length| length.try_into().ok())
            .map(Kind::Limbs)
            .ok_or("a list is of the wrong length")
    }

    fn expect(&self, regs: &[Reg], kind: Kind) -> Check {
        regs.iter().try_for_each(|&reg| require(self.kind(reg)? == kind, "an operand is of the wrong kind"))
    }

    fn alike(&self, a: Reg, b: Reg) -> Check<Kind> {
        let kind = self.kind(a)?;
        self.expect(&[b], kind).map(|()| kind)
    }

    fn owns(&self, first: u32, count: usize) -> Check {
        require(first as usize + count <= self.function.wires as usize, "a wire is out of range")
    }

    fn instr(&mut self, instr: &Instr) -> Check<Option<Kind>> {
        use Kind::{Field, Int};
        if let Some((first, count)) = instr.stores() {
            self.owns(first, count)?;
        }
        let (operands, result) = match *instr {
            Instr::Param(index) => {
                (Ok(()), Some(*self.function.params.get(index as usize).ok_or("there is no such parameter")?))
            }
            Instr::Int(_) => (Ok(()), Some(Int)),
            Instr::Field(_) => (Ok(()), Some(Field)),
            Instr::Arith(_, a, b) => (Ok(()), Some(self.alike(a, b)?)),
            Instr::Word(_, a, b) => (self.expect(&[a, b], Int), Some(Int)),
            Instr::Extract { value, from, bits, .. } => {
                let fits = (1..=64).contains(&bits) && u32::from(from) + u32::from(bits) <= 128;
                require(fits, "bits are out of range")?;
                (self.expect(&[value], Int), Some(Int))
            }
            Instr::IsZero(value) => (self.kind(value).map(drop), Some(Int)),
            Instr::Select(condition, a, b) => (self.expect(&[condition], Int), Some(self.alike(a, b)?)),
            Instr::ToField(value) | Instr::Table(value, _) => (self.expect(&[value], Int), Some(Field)),
            Instr::ToInt(value) | Instr::Half(value, _) => (self.expect(&[value], Field), Some(Int)),
            Instr::Inverse(value) => (self.expect(&[value], Field), Some(Field)),
            Instr::Call { function, wire, ref arguments } => (self.call(function, wire, arguments), None),
            Instr::Result(index) => {
                let kind = self.called.and_then(|callee| callee.results.get(index as usize));
                (Ok(()), Some(*kind.ok_or("there is no such result")?))
            }
            Instr::Store { value, .. } | Instr::StoreInverse { value, .. } => {
                (self.expect(&[value], Field), None)
            }
            Instr::StoreBits { value, .. } => (self.expect(&[value], Int), None),
            Instr::StoreLanes { words, ref lanes, .. } => {
                require(
                    lanes.iter().flat_map(|lane| lane.positions).all(|bit| bit < 64),
                    "bits are out of range",
                )?;
                (self.expect(&words, Int), None)
            }
            Instr::Limbs(ref op, ref operands) => (Ok(()), Some(self.limbs(op, operands)?)),
            Instr::Limb(list, index) => {
                (require((index as usize) < self.length(list)?, "there is no such limb"), Some(Field))
            }
            Instr::Zeros(length) => {
                (require(length > 0, "a list is of the wrong length"), Some(Kind::Limbs(length)))
            }
            Instr::Get(list, index) => (self.length(list).and(self.expect(&[index], Int)), Some(Field)),
            Instr::Put(list, index, value) => {
                (self.length(list).and(self.expect(&[index], Int)).and(self.expect(&[value], Field)), None)
            }
            Instr::StoreList { list, from, count, .. } => (
                require(
                    u64::from(from) + u64::from(count) <= self.length(list)? as u64,
                    "there is no such limb",
                ),
                None,
            ),
        };
        operands.map(|()| result)
    }

    fn call(&mut self, function: u32, wire: u32, arguments: &[Reg]) -> Check {
        let shape = self.shapes.get(function as usize).ok_or("a function may call only earlier ones")?;
        let callee = &self.earlier[function as usize];
        self.owns(wire, callee.wires as usize)?;
        require(arguments.len() == callee.params.len(), "a call has the wrong number of arguments")?;
        self.called = Some(shape);
        self.depth = self.depth.max(shape.depth + 1);
        arguments.iter().zip(&callee.params).try_for_each(|(&reg, &kind)| self.expect(&[reg], kind))
    }
}
