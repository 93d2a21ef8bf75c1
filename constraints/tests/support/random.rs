//! Makes random graphs.

use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use zksc_base::{IntType, UnaryOp};
use zksc_ir::circuit::{BINARY_NAMES, Graph, Template, TemplateId};

use super::*;

struct Maker<'a> {
    random: &'a mut StdRng,
    types: &'a [Scalar],
    templates: &'a [Template],
    graph: Graph,
    /// The values that may be read here: those made under a guard are forgotten when it ends.
    visible: Vec<NodeId>,
    guard: Option<NodeId>,
}

pub fn value(random: &mut StdRng, ty: Scalar) -> Field {
    let Some((low, high)) = ty.bounds() else {
        return match random.gen_range(0..3) {
            0 => random.gen_range(-3..9).into(),
            1 => Field::from(random.r#gen::<u64>()),
            _ => Field::from(random.r#gen::<u128>()).pow([3]),
        };
    };
    let any = random.gen_range(low..=high);
    let choices = [
        low,
        high,
        any,
        any,
        any >> random.gen_range(0..64),
        random.gen_range(-2..9),
        random.gen_range(1..4),
    ];
    Field::from(choices.choose(random).expect("there are choices").to_owned().clamp(low, high))
}

impl Maker<'_> {
    fn push(&mut self, op: Op, ty: Scalar) -> NodeId {
        let guard = self.guard.filter(|_| self.graph.can_fail(&op, ty));
        let (id, gives_value) = (NodeId::new(self.graph.nodes.len()), op.gives_value());
        self.graph.nodes.push(Node { op, ty, guard, origin: OriginId(0) });
        self.visible.extend(gives_value.then_some(id));
        id
    }

    fn ty(&mut self) -> Scalar {
        *self.types.choose(self.random).expect("there are types")
    }

    fn constant(&mut self, ty: Scalar) -> NodeId {
        let constant = Op::Const(value(self.random, ty));
        let id = self.push(constant, ty);
        self.visible.pop();
        id
    }

    fn pick(&mut self, ty: Scalar) -> NodeId {
        let fitting: Vec<_> = self.visible.iter().copied().filter(|&id| self.graph[id].ty == ty).collect();
        let recent = if self.random.gen_bool(0.5) { fitting.len().saturating_sub(3) } else { 0 };
        match fitting[recent..].choose(self.random) {
            Some(&id) if self.random.gen_bool(0.85) => id,
            _ => self.constant(ty),
        }
    }

    fn any(&mut self) -> (NodeId, Scalar) {
        let recent = if self.random.gen_bool(0.5) { self.visible.len().saturating_sub(3) } else { 0 };
        let id = *self.visible[recent..].choose(self.random).expect("the parameters are visible");
        (id, self.graph[id].ty)
    }

    fn binary(&mut self, choices: &[BinaryOp]) -> NodeId {
        use BinaryOp::*;
        let (left, ty) = self.any();
        let op = *match ty {
            Scalar::Bool => &[And, Or, Xor, Eq, Ne][..],
            Scalar::Field if choices.contains(&Add) => &[Add, Sub, Mul, Mul, Div, Eq],
            Scalar::Field => &[Eq, Ne],
            _ => choices,
        }
        .choose(self.random)
        .expect("there are operators");
        let right = match ty {
            Scalar::Int(int) if matches!(op, Shl | Shr | Rotl | Rotr) && self.random.gen_bool(0.6) => {
                let count = Op::Const(self.random.gen_range(0..int.bits).into());
                let count = self.push(count, Scalar::Int(IntType::U8));
                self.visible.pop();
                count
            }
            _ => self.pick(ty),
        };
        let result = if matches!(op, Eq | Ne | Lt | Le | Gt | Ge) { Scalar::Bool } else { ty };
        self.push(Op::Binary(op, left, right), result)
    }

    fn condition(&mut self) -> NodeId {
        use BinaryOp::*;
        self.binary(&[Eq, Ne, Ne, Lt, Le, Le, Gt, Ge])
    }

    fn step(&mut self, depth: usize) {
        use BinaryOp::*;
        let ((operand, ty), other) = (self.any(), self.ty());
        match self.random.gen_range(0..20) {
            0..=4 => _ = self.binary(&BINARY_NAMES.iter().map(|&(op, _)| op).collect::<Vec<_>>()),
            5..=10 => _ = self.binary(&[And, Or, Xor, Xor, Rotl, Shr, WrappingAdd, WrappingAdd, WrappingSub]),
            11 => {
                let negates = ty == Scalar::Field || ty != Scalar::Bool && self.random.gen_bool(0.2);
                self.push(Op::Unary(if negates { UnaryOp::Neg } else { UnaryOp::Not }, operand), ty);
            }
            12 | 13 if other != Scalar::Bool => _ = self.push(Op::Cast(operand), other),
            14 => {
                let condition = self.condition();
                self.push(Op::Assert(condition, Box::new(FailureKind::Assertion(None))), Scalar::Bool);
            }
            15 => self.index(operand, other),
            16 if ty == Scalar::Field => self.bits(operand),
            17 if !self.templates.is_empty() => self.call(),
            18 if depth < 2 => self.branch(depth),
            _ => {
                let (condition, otherwise) = (self.pick(Scalar::Bool), self.pick(ty));
                self.push(Op::Select(condition, operand, otherwise), ty);
            }
        }
    }

    fn index(&mut self, operand: NodeId, ty: Scalar) {
        let (length, index_type) = (self.random.gen_range(1..10), Scalar::Int(IntType::unsigned(4)));
        let index = self.push(Op::Below(operand, length), index_type);
        let constants = self.random.gen_bool(0.3);
        let options =
            (0..length).map(|_| if constants { self.constant(ty) } else { self.pick(ty) }).collect();
        let table = self.push(Op::Table(options), ty);
        self.push(Op::Lookup(index, table), ty);
        for case in 0..self.random.gen_range(0..=length) {
            let case = self.push(Op::Const(case.into()), index_type);
            let (chosen, new, old) = (
                self.push(Op::Binary(BinaryOp::Eq, index, case), Scalar::Bool),
                self.pick(ty),
                self.pick(ty),
            );
            self.push(Op::Select(chosen, new, old), ty);
        }
    }

    fn bits(&mut self, operand: NodeId) {
        let is_wide = self.types.contains(&Scalar::Int(IntType::U64));
        let counts = if is_wide { &[3, 64, 125, 126, 129, 253, 254, 254, 260][..] } else { &[2, 3] };
        let count = *counts.choose(self.random).expect("there are counts");
        let whole = self.push(Op::ToBits(operand, count), Scalar::Bool);
        let visible = self.visible.len();
        let mut parts: Vec<_> =
            (0..count).map(|part| self.push(Op::Part(whole, part), Scalar::Bool)).collect();
        self.visible.truncate(visible + 2);
        parts.rotate_left(1);
        self.push(Op::FromBits(parts.into()), Scalar::Field);
    }

    fn call(&mut self) {
        let template = self.random.gen_range(0..self.templates.len());
        let callee = &self.templates[template].graph;
        let guard = self.guard.unwrap_or_else(|| self.push(Op::Const(Field::ONE), Scalar::Bool));
        let arguments =
            [guard].into_iter().chain(callee.params[1..].iter().map(|&ty| self.pick(ty))).collect();
        let call = self.push(Op::Call(TemplateId::new(template), arguments), Scalar::Bool);
        (callee.results.iter().zip(0..))
            .for_each(|(&result, part)| _ = self.push(Op::Part(call, part), callee[result].ty));
    }

    fn branch(&mut self, depth: usize) {
        let (condition, outer) = (self.condition(), self.guard);
        self.guard =
            Some(outer.map_or(condition, |outer| {
                self.push(Op::Binary(BinaryOp::And, outer, condition), Scalar::Bool)
            }));
        let visible = self.visible.len();
        (0..self.random.gen_range(1..4)).for_each(|_| self.step(depth + 1));
        let then = self.visible[self.visible.len() - 1];
        self.visible.truncate(visible);
        self.guard = outer;
        let (ty, otherwise) = (self.graph[then].ty, self.pick(self.graph[then].ty));
        self.push(Op::Select(condition, then, otherwise), ty);
    }
}

/// A template's first parameter is its guard.
fn graph(
    random: &mut StdRng,
    types: &[Scalar],
    templates: &[Template],
    params: Vec<Scalar>,
    steps: usize,
    guarded: bool,
) -> Graph {
    let graph = Graph { params: params.clone(), ..Graph::default() };
    let mut maker = Maker { random, types, templates, graph, visible: vec![], guard: None };
    params.into_iter().zip(0..).for_each(|(ty, index)| _ = maker.push(Op::Param(index), ty));
    maker.guard = guarded.then_some(NodeId(0));
    (0..steps).for_each(|_| maker.step(0));
    let last = maker.visible[maker.visible.len() - 1];
    maker.graph.results = vec![last, maker.any().0, maker.any().0];
    maker.graph
}

pub fn circuit(random: &mut StdRng, ints: &[IntType], steps: usize) -> Circuit {
    let mut types: Vec<_> = ints.iter().copied().map(Scalar::Int).collect();
    let favourite = *types.choose(random).expect("there are types");
    types.extend([favourite, favourite, Scalar::Bool, Scalar::Field]);
    let mut params = || vec![favourite, favourite, *types.choose(random).expect("there are types")];
    let (first, second, inputs) = (params(), params(), params());
    let mut circuit = parse("circuit @t(secret %a: field, secret %b: field, secret %c: field) { }");
    for (name, params) in [("first", first), ("second", second)] {
        let graph =
            graph(random, &types, &circuit.templates, [vec![Scalar::Bool], params].concat(), steps / 3, true);
        circuit.templates.push(Template { name: name.into(), graph });
    }
    circuit.main = graph(random, &types, &circuit.templates, inputs, steps, false);
    circuit::verify(&circuit).expect("the graph is well typed");
    circuit
}

pub const WIDE: &[IntType] = &[IntType::U8, IntType::U32, IntType::U64, IntType::INT];
