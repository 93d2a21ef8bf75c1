//! Reads a circuit's text form as it is written, without folding anything.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use zksc_base::limits::MAX_WIDE_BITS;
use zksc_base::{BinaryOp, Diagnostic, FailureKind, Field, FileId, IntType, Modulus, Type, UnaryOp, big};

use super::print::{BINARY_NAMES, FAILURE_NAMES, ROLE_NAMES};
use super::scan::{Parsed, Scanner};
use super::verify::{result_type, verify};
use super::{Circuit, Graph, Input, Node, NodeId, Op, Origin, OriginId, Scalar, Template, TemplateId};

/// A few characters can ask for this many parameters or bits.
const MAX_SCALARS: usize = 1 << 22;

/// Each node's origin is its text.
pub fn parse(text: &str, file: FileId) -> Result<Circuit, Diagnostic> {
    let parser = Parser {
        scanner: Scanner::new(text, file),
        templates: vec![],
        origins: vec![],
        name: String::new(),
        graph: Graph::default(),
        names: FxHashMap::default(),
        constants: FxHashMap::default(),
    };
    let circuit = parser.file()?;
    verify(&circuit)?;
    Ok(circuit)
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    templates: Vec<Template>,
    origins: Vec<Origin>,
    name: String,
    graph: Graph,
    /// The first node of each name, and how many it covers.
    names: FxHashMap<String, (usize, usize)>,
    constants: FxHashMap<(Op, Scalar), NodeId>,
}

impl Parser<'_> {
    fn file(mut self) -> Parsed<Circuit> {
        while self.scanner.eat("template") {
            self.name = self.scanner.name("@")?;
            self.list(Self::parameter)?;
            let graph = self.body()?;
            self.templates.push(Template { name: self.name.clone(), graph });
        }
        self.scanner.expect("circuit")?;
        self.name = self.scanner.name("@")?;
        let inputs = self.list(Self::input)?;
        let main = self.body()?;
        if !self.scanner.at_end() {
            return Err(self.scanner.expected("the end of the file"));
        }
        Ok(Circuit { name: self.name, inputs, templates: self.templates, main, origins: self.origins })
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.scanner.expect("(")?;
        let mut items = vec![];
        while !self.scanner.eat(")") {
            if !items.is_empty() {
                self.scanner.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn input(&mut self) -> Parsed<Input> {
        let start = self.scanner.position;
        let role = self.scanner.keyword(&ROLE_NAMES);
        let role = role.ok_or_else(|| self.scanner.expected("`public`, `secret`, `witness` or `free`"))?;
        let (name, ty, width) = self.parameter()?;
        Ok(Input { name, ty, width, role, span: self.scanner.since(start) })
    }

    fn parameter(&mut self) -> Parsed<(String, Type, usize)> {
        let start = self.scanner.position;
        let name = self.scanner.name("%")?;
        self.scanner.expect(":")?;
        let (ty, scalars) = self.shape()?;
        self.define(name.clone(), self.graph.nodes.len(), scalars.len(), start)?;
        let origin = self.origin(start);
        for &ty in &scalars {
            let op = Op::Param(self.graph.params.len() as u32);
            self.graph.params.push(ty);
            self.push(Node { op, ty, guard: None, origin });
        }
        Ok((name, ty, scalars.len()))
    }

    fn shape(&mut self) -> Parsed<(Type, Vec<Scalar>)> {
        if self.scanner.peek() == "(" {
            let scalars = self.list(Self::scalar)?;
            return Ok((Type::array(Type::Field, scalars.len()), scalars));
        }
        let scalar = self.scalar()?;
        let ty = match scalar {
            Scalar::Bool => Type::Bool,
            Scalar::Int(int) => Type::Int(int),
            Scalar::Field => Type::Field,
            Scalar::Wide(bits) => Type::Wide(bits),
            Scalar::Mod(modulus) => Type::Mod(modulus),
        };
        if !self.scanner.eat("[") {
            return Ok((ty, vec![scalar]));
        }
        let length = self.count()?;
        self.scanner.expect("]")?;
        Ok((Type::array(ty, length), vec![scalar; length]))
    }

    fn count(&mut self) -> Parsed<usize> {
        let start = self.scanner.position;
        match self.scanner.number::<usize>()? {
            count if count <= MAX_SCALARS.saturating_sub(self.graph.params.len()) => Ok(count),
            _ => Err(self.scanner.error(start, format!("the text form is limited to {MAX_SCALARS} scalars"))),
        }
    }

    fn scalar(&mut self) -> Parsed<Scalar> {
        if self.scanner.eat("mod") {
            self.scanner.expect("<")?;
            let modulus = self.natural(|value| value.bit(0) && big::is_prime(value), "an odd prime")?;
            self.scanner.expect(">")?;
            return Ok(Scalar::Mod(Modulus::new(modulus)));
        }
        let scalar = match self.scanner.peek() {
            "bool" => Some(Scalar::Bool),
            "field" => Some(Scalar::Field),
            "int" => Some(Scalar::Int(IntType::INT)),
            word => match word
                .split_at_checked(1)
                .and_then(|(letter, bits)| Some((letter, bits.parse().ok()?)))
            {
                Some(("i", bits @ 1..=64)) => Some(Scalar::Int(IntType { bits: bits as u8, signed: true })),
                Some(("u", bits @ 1..=MAX_WIDE_BITS)) => Some(Scalar::unsigned(bits)),
                Some(("w", bits @ 1..=64)) => Some(Scalar::Wide(bits as u16)),
                _ => None,
            },
        };
        let scalar = scalar.ok_or_else(|| self.scanner.expected("a type"))?;
        self.scanner.take();
        Ok(scalar)
    }

    fn body(&mut self) -> Parsed<Graph> {
        self.scanner.expect("{")?;
        while !matches!(self.scanner.peek(), "}" | "return") {
            self.statement()?;
        }
        let mut more = self.scanner.eat("return");
        while more {
            let result = self.operand()?;
            self.graph.results.push(result);
            more = self.scanner.eat(",");
        }
        self.scanner.expect("}")?;
        self.names.clear();
        self.constants.clear();
        Ok(std::mem::take(&mut self.graph))
    }

    fn statement(&mut self) -> Parsed<()> {
        let start = self.scanner.position;
        let name = (self.scanner.peek() == "%").then(|| self.scanner.name("%")).transpose()?;
        if name.is_some() {
            self.scanner.expect("=")?;
        }
        let op = self.operation()?;
        let stated = self.scanner.eat(":").then(|| self.scalar()).transpose()?;
        let guard = self.scanner.eat("if").then(|| self.operand()).transpose()?;
        let mut node = Node { op, ty: stated.unwrap_or(Scalar::Bool), guard, origin: self.origin(start) };
        let inferred = result_type(&self.graph, &node, &self.templates);
        node.ty = stated.or(inferred.ok()).unwrap_or(Scalar::Bool);
        let id = self.push(node);
        name.map_or(Ok(()), |name| self.define(name, id.index(), 1, start))
    }

    fn operation(&mut self) -> Parsed<Op> {
        if let Some(op) = self.scanner.keyword::<BinaryOp>(&BINARY_NAMES) {
            return Ok(Op::Binary(op, self.leading()?, self.operand()?));
        }
        let start = self.scanner.position;
        Ok(match self.scanner.take() {
            "neg" => Op::Unary(UnaryOp::Neg, self.operand()?),
            "not" => Op::Unary(UnaryOp::Not, self.operand()?),
            "cast" => Op::Cast(self.operand()?),
            "select" => Op::Select(self.leading()?, self.leading()?, self.operand()?),
            "below" => Op::Below(self.leading()?, self.scanner.number()?),
            "table" => Op::Table(self.list(Self::operand)?.into()),
            "lookup" => Op::Lookup(self.leading()?, self.table()?),
            "memory" => Op::Memory(self.list(Self::table)?.into()),
            "load" => Op::Load([self.leading()?, self.leading()?, self.operand()?]),
            "store" => Op::Store([self.leading()?, self.leading()?], self.list(Self::operand)?.into()),
            "assert" => Op::Assert(self.operand()?, Box::new(self.failure()?)),
            "to_bits" => Op::ToBits(self.leading()?, self.count()? as u32),
            "from_bits" => Op::FromBits(self.list(Self::operand)?.into()),
            "call" => Op::Call(self.template()?, self.list(Self::operand)?.into()),
            "concat" => Op::Concat(self.list(Self::operand)?.into()),
            "slice" => Op::Slice(self.leading()?, self.scanner.number()?),
            "mul_mod" => Op::MulMod([self.leading()?, self.leading()?, self.operand()?]),
            "inv_mod" => Op::InvMod(self.leading()?, self.operand()?),
            "quotient" => Op::Quotient(self.leading()?, self.operand()?),
            "part" => Op::Part(self.leading()?, self.scanner.number()?),
            _ => return Err(self.scanner.error(start, "expected an operation")),
        })
    }

    /// A table by name, or its cells in place.
    fn table(&mut self) -> Parsed<NodeId> {
        if self.scanner.peek() != "(" {
            return self.operand();
        }
        let start = self.scanner.position;
        let cells = self.list(Self::operand)?;
        let (ty, origin) =
            (cells.first().map_or(Scalar::Bool, |&cell| self.graph[cell].ty), self.origin(start));
        Ok(self.push(Node { op: Op::Table(cells.into()), ty, guard: None, origin }))
    }

    fn template(&mut self) -> Parsed<TemplateId> {
        let start = self.scanner.position;
        let name = self.scanner.name("@")?;
        let position = self.templates.iter().position(|template| template.name == name);
        position
            .map(TemplateId::new)
            .ok_or_else(|| self.scanner.error(start, format!("no earlier template is `@{name}`")))
    }

    fn failure(&mut self) -> Parsed<FailureKind> {
        if !self.scanner.eat(",") {
            return Ok(FailureKind::Assertion(None));
        }
        Ok(match self.scanner.keyword(&FAILURE_NAMES) {
            Some(kind) => kind,
            None if self.scanner.eat("fail") => FailureKind::Fail(self.scanner.string()?),
            None => FailureKind::Assertion(Some(self.scanner.string()?)),
        })
    }

    /// An operand and the comma after it.
    fn leading(&mut self) -> Parsed<NodeId> {
        let operand = self.operand()?;
        self.scanner.expect(",")?;
        Ok(operand)
    }

    fn operand(&mut self) -> Parsed<NodeId> {
        if self.scanner.peek() != "%" {
            return self.constant();
        }
        let start = self.scanner.position;
        let name = self.scanner.name("%")?;
        let mut index = 0;
        if self.scanner.eat("[") {
            index = self.scanner.number()?;
            self.scanner.expect("]")?;
        }
        match self.names.get(&name) {
            Some(&(first, count)) if index < count => Ok(NodeId::new(first + index)),
            _ => Err(self.scanner.error(start, "this value is not defined")),
        }
    }

    fn constant(&mut self) -> Parsed<NodeId> {
        let start = self.scanner.position;
        let (ty, op) = match self.scanner.keyword(&[(true, "true"), (false, "false")]) {
            Some(truth) => (Scalar::Bool, Op::Const(truth.into())),
            None => match self.scalar().map_err(|_| self.scanner.expected("a value"))? {
                ty if ty.is_big() => (ty, Op::Big(self.natural(|_| true, "a number in range")?)),
                ty => (ty, Op::Const(self.element()?)),
            },
        };
        if let Some(&known) = self.constants.get(&(op.clone(), ty)) {
            return Ok(known);
        }
        let origin = self.origin(start);
        let id = self.push(Node { op: op.clone(), ty, guard: None, origin });
        self.constants.insert((op, ty), id);
        Ok(id)
    }

    fn element(&mut self) -> Parsed<Field> {
        let negative = self.scanner.eat("-");
        let value = Field::from(self.natural(|size| *size <= Scalar::Field.highest(), "a number below p")?);
        Ok(if negative { -value } else { value })
    }

    fn natural(&mut self, suits: impl Fn(&BigUint) -> bool, what: &str) -> Parsed<BigUint> {
        let digits = Some(self.scanner.peek()).filter(|digits| digits.len() <= MAX_WIDE_BITS / 3);
        let value = digits.and_then(|digits| digits.parse::<BigUint>().ok());
        let value = value.filter(|value| value.bits() as usize <= MAX_WIDE_BITS && suits(value));
        let value = value.ok_or_else(|| self.scanner.expected(what))?;
        self.scanner.take();
        Ok(value)
    }

    fn define(&mut self, name: String, first: usize, count: usize, start: usize) -> Parsed<()> {
        match self.names.insert(name, (first, count)) {
            Some(_) => Err(self.scanner.error(start, "this name is defined twice")),
            None => Ok(()),
        }
    }

    fn origin(&mut self, start: usize) -> OriginId {
        self.origins.push(Origin {
            span: self.scanner.since(start),
            function: self.name.clone(),
            caller: None,
        });
        OriginId::new(self.origins.len() - 1)
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.graph.nodes.push(node);
        NodeId::new(self.graph.nodes.len() - 1)
    }
}
