//! Creates MLIR operations, from the inside out: a region is filled and closed, then given to its operation.

use zksc_base::{ClassId, Label, Span, Type, Value};

use super::encode::{Attributes, Encoder};
use super::raw::{Attr, Draft, Loc, NewOp, Op, Ty, Val};
use super::spelling::{HASHES, name_in, operation_name, wraps_operands};
use crate::view::{Dialect, End, FunctionId, FunctionKind, GlobalId, MethodId, OpKind, ValueId, ValueInfo};

/// What the ids given to a builder stand for. MLIR refers by name, so only those that are used need be defined.
#[derive(Default)]
pub struct Names {
    pub functions: Vec<String>,
    pub globals: Vec<String>,
    pub methods: Vec<(ClassId, String)>,
}

/// The sides on which an operation runs, and where it is in the source.
#[derive(Clone, Copy)]
pub struct Site {
    pub label: Label,
    pub span: Span,
}

/// A function without its parameters and body.
pub struct Header<'a> {
    pub name: &'a str,
    pub kind: FunctionKind,
    pub entry: bool,
    pub result: &'a Type,
    pub site: Site,
}

/// A block that is complete but for its end.
pub struct Region<'c> {
    draft: Draft<'c>,
    params: Vec<ValueId>,
}

impl Region<'_> {
    pub fn is_empty(&self) -> bool {
        self.draft.is_empty()
    }
}

/// Its value ids are its own: they mean nothing to a view.
pub struct Builder<'c> {
    encoder: Encoder<'c>,
    dialect: Dialect,
    names: Names,
    /// The module's block, the dialect's, and then the open regions, innermost last.
    open: Vec<Region<'c>>,
    values: Vec<(Val<'c>, ValueInfo)>,
}

const BALANCED: &str = "each region is closed once";

impl<'c> Builder<'c> {
    pub(super) fn run(mut encoder: Encoder<'c>, fill: impl FnOnce(&mut Builder<'_>)) -> Draft<'c> {
        let (draft, _) = Draft::new(&[], encoder.context.unknown_location());
        encoder.define_schema(&draft);
        let open = vec![Region { draft, params: vec![] }];
        let mut builder =
            Builder { encoder, dialect: Dialect::Zk, names: Names::default(), open, values: vec![] };
        fill(&mut builder);
        builder.close().draft
    }

    /// Adds the part of the module that is in `dialect`.
    pub fn part(&mut self, dialect: Dialect, names: Names, fill: impl FnOnce(&mut Self)) {
        (self.dialect, self.names) = (dialect, names);
        let context = self.encoder.context;
        self.open.push(Region { draft: Draft::new(&[], context.unknown_location()).0, params: vec![] });
        fill(self);
        let regions = vec![self.close().draft];
        let attributes = &[("sym_name", context.string(dialect.name()))];
        self.append(NewOp {
            attributes,
            regions,
            ..NewOp::new("builtin.module", context.unknown_location())
        });
    }

    /// May be called while a function is open.
    pub fn define_global(&mut self, id: GlobalId, ty: &Type, value: &Value) {
        let name = self.encoder.context.string(&self.names.globals[id.index()]);
        let (ty, value) = (self.encoder.ty(ty).to_attribute(), self.encoder.value(ty, value));
        self.define("define_global", &[("name", name), ("type", ty), ("value", value)]);
    }

    /// Defines a global that has no name in the source.
    pub fn add_global(&mut self, ty: &Type, value: &Value) -> GlobalId {
        let id = GlobalId::new(self.names.globals.len());
        self.names.globals.push(format!("literal.{}", id.0));
        self.define_global(id, ty, value);
        id
    }

    /// May be called while a function is open.
    pub fn define_method(&mut self, id: MethodId, targets: &[FunctionId]) {
        let context = self.encoder.context;
        let (class, name) = &self.names.methods[id.index()];
        let (class, name) = (self.encoder.class(*class), context.string(name));
        let targets = context.array(targets.iter().map(|target| self.symbol(*target)));
        self.define("define_method", &[("class", class), ("name", name), ("targets", targets)]);
    }

    fn define(&self, name: &str, attributes: &[(&str, Attr<'c>)]) {
        let (context, name) = (self.encoder.context, self.qualify(name));
        self.open[1]
            .draft
            .append(context, NewOp { attributes, ..NewOp::new(&name, context.unknown_location()) });
    }

    pub fn define_function(&mut self, header: Header<'_>, body: Region<'c>, end: End) {
        let (context, location) = (self.encoder.context, self.encoder.location(header.site.span));
        let params: Vec<_> = body.params.iter().map(|param| self.values[param.index()].0.ty()).collect();
        let results = Vec::from_iter((*header.result != Type::Void).then(|| self.encoder.ty(header.result)));
        let mut attributes = vec![
            ("sym_name", context.string(header.name)),
            ("function_type", context.function_type(&params, &results).to_attribute()),
        ];
        attributes.extend((!header.entry).then(|| ("sym_visibility", context.string("private"))));
        attributes.extend(match header.kind {
            FunctionKind::Ordinary => None,
            FunctionKind::Dual => Some(("dual", context.unit())),
            FunctionKind::Hash(hash) => Some(("hash", context.string(name_in(&HASHES, hash)))),
            FunctionKind::Predicate(id) => Some(("predicate", self.encoder.predicate(id))),
        });
        if self.dialect == Dialect::Zk {
            let labelled = |label| context.dictionary(&[("zk.label", self.encoder.label(label))]);
            let of_params = body.params.iter().map(|param| labelled(self.info(*param).label));
            attributes.extend([
                ("label", self.encoder.label(header.site.label)),
                ("arg_attrs", context.array(of_params)),
                ("res_attrs", context.array(results.iter().map(|_| labelled(header.site.label)))),
            ]);
        }
        let regions = vec![self.finish(body, end, "func.return", &results, location)];
        self.append(NewOp { attributes: &attributes, regions, ..NewOp::new("func.func", location) });
    }

    /// Starts a region, which takes the operations that follow, and gives its parameters.
    pub fn open(&mut self, params: &[ValueInfo], span: Span) -> Vec<ValueId> {
        let types = self.types(params);
        let (draft, values) = Draft::new(&types, self.encoder.location(span));
        let params = self.number(values.into_iter(), params);
        self.open.push(Region { draft, params: params.clone() });
        params
    }

    pub fn close(&mut self) -> Region<'c> {
        self.open.pop().expect(BALANCED)
    }

    pub fn info(&self, value: ValueId) -> &ValueInfo {
        &self.values[value.index()].1
    }

    /// An operation without regions. Its result has its label, and there is none if `result` is `void`.
    pub fn op(&mut self, kind: &OpKind, operands: &[ValueId], result: &Type, site: Site) -> Option<ValueId> {
        let location = self.encoder.location(site.span);
        let operands = self.operands(operands, wraps_operands(kind), location);
        let info = (*result != Type::Void).then(|| ValueInfo { ty: result.clone(), label: site.label });
        let results = self.types(info.as_slice());
        let (name, attributes) = (self.qualify(operation_name(kind)), self.attributes(kind, result, site));
        let op = NewOp {
            operands: &operands,
            results: &results,
            attributes: &attributes,
            ..NewOp::new(&name, location)
        };
        let op = self.append(op);
        self.number(op.results(), info.as_slice()).pop()
    }

    /// An `If`, `While`, `Scope`, `Attempt` or `Proof`.
    pub fn structured(
        &mut self,
        kind: &OpKind,
        operands: &[ValueId],
        results: &[ValueInfo],
        regions: Vec<(Region<'c>, End)>,
        site: Site,
    ) -> Vec<ValueId> {
        let (location, types) = (self.encoder.location(site.span), self.types(results));
        let finish = |(region, end)| self.finish(region, end, "scf.yield", &types, location);
        let regions = regions.into_iter().map(finish).collect();
        let mut attributes = self.attributes(kind, &Type::Void, site);
        if self.dialect == Dialect::Zk && !results.is_empty() {
            let labels = results.iter().map(|result| self.encoder.label(result.label));
            attributes.push(("labels", self.encoder.context.array(labels)));
        }
        let (name, operands) = (operation_name(kind), &self.operands(operands, false, location));
        let op = self.append(NewOp {
            name,
            location,
            operands,
            results: &types,
            attributes: &attributes,
            regions,
        });
        self.number(op.results(), results)
    }

    /// An IRDL operation cannot end a block. So an exit is a marker, and then a terminator that is never reached.
    fn finish(
        &mut self,
        region: Region<'c>,
        end: End,
        terminator: &str,
        types: &[Ty<'c>],
        at: Loc<'c>,
    ) -> Draft<'c> {
        self.open.push(region);
        let (name, operands) = match end {
            End::Yield(values) => (terminator, self.operands(&values, false, at)),
            End::Return(value) if terminator == "func.return" => {
                (terminator, self.operands(value.as_slice(), false, at))
            }
            End::Condition(condition, mut values) => {
                values.insert(0, condition);
                ("scf.condition", self.operands(&values, false, at))
            }
            End::Break { depth, values } => {
                let (values, depth) = (self.operands(&values, true, at), self.encoder.context.number(depth));
                (terminator, self.exit("break", &values, &[("depth", depth)], types, at))
            }
            End::Return(value) => {
                let value = self.operands(value.as_slice(), false, at);
                (terminator, self.exit("return", &value, &[], types, at))
            }
            End::Unreachable => (terminator, self.exit("unreachable", &[], &[], types, at)),
        };
        self.append(NewOp { operands: &operands, ..NewOp::new(name, at) });
        self.close().draft
    }

    /// Adds a marker, and gives the operands of the terminator after it.
    fn exit(
        &self,
        marker: &str,
        operands: &[Val<'c>],
        attributes: &[(&str, Attr<'c>)],
        types: &[Ty<'c>],
        at: Loc<'c>,
    ) -> Vec<Val<'c>> {
        self.append(NewOp { operands, attributes, ..NewOp::new(&self.qualify(marker), at) });
        let name = self.qualify("undefined");
        types
            .iter()
            .flat_map(|ty| self.append(NewOp { results: &[*ty], ..NewOp::new(&name, at) }).results())
            .collect()
    }

    fn operands(&self, operands: &[ValueId], wrap: bool, at: Loc<'c>) -> Vec<Val<'c>> {
        let values = operands.iter().map(|operand| self.values[operand.index()].0);
        if !wrap {
            return values.collect();
        }
        let (name, results) = (self.qualify("operand"), &[self.encoder.wrapped]);
        let wrap =
            |value| self.append(NewOp { operands: &[value], results, ..NewOp::new(&name, at) }).results();
        values.flat_map(wrap).collect()
    }

    fn attributes(&mut self, kind: &OpKind, result: &Type, site: Site) -> Attributes<'c> {
        let (encoder, names) = (&mut self.encoder, &self.names);
        let context = encoder.context;
        let mut attributes = match kind {
            OpKind::Constant(value) => vec![("value", encoder.value(result, value))],
            OpKind::Global(id) => vec![("name", context.string(&names.globals[id.index()]))],
            OpKind::InstanceOf(class) | OpKind::New(class) => vec![("class", encoder.class(*class))],
            OpKind::CheckIndex(length) => vec![("length", context.number(*length))],
            OpKind::GetField(field) | OpKind::SetField(field) => vec![("field", context.number(*field))],
            OpKind::Call(callee) => vec![("callee", self.symbol(*callee))],
            OpKind::Dispatch(id) => {
                let (class, method) = &names.methods[id.index()];
                vec![("class", encoder.class(*class)), ("method", context.string(method))]
            }
            OpKind::Assert(Some(message)) => vec![("message", context.string(message))],
            OpKind::Fail { assertion } => encoder.flags(&[("assertion", *assertion)]),
            OpKind::Hash(hash) => vec![("algorithm", context.string(name_in(&HASHES, *hash)))],
            OpKind::Bind(input) | OpKind::Claim(input) => vec![("input", context.number(*input))],
            OpKind::Declare(id, input) => {
                vec![("predicate", encoder.predicate(*id)), ("input", context.number(*input))]
            }
            OpKind::Descend(site) => vec![("site", context.string(site))],
            OpKind::Attempt => encoder.flags(&[("attempt", true)]),
            OpKind::Witness { free } => encoder.flags(&[("free", *free)]),
            OpKind::Begin(id) | OpKind::Prove(id) | OpKind::Verify(id) | OpKind::Proof(id) => {
                vec![("predicate", encoder.predicate(*id))]
            }
            _ => vec![],
        };
        if self.dialect == Dialect::Zk {
            attributes.push(("label", self.encoder.label(site.label)));
        }
        attributes
    }

    fn symbol(&self, function: FunctionId) -> Attr<'c> {
        self.encoder.context.symbol(&self.names.functions[function.index()])
    }

    fn qualify(&self, name: &str) -> String {
        if name.contains('.') { name.into() } else { [self.dialect.name(), ".", name].concat() }
    }

    fn types(&mut self, infos: &[ValueInfo]) -> Vec<Ty<'c>> {
        infos.iter().map(|info| self.encoder.ty(&info.ty)).collect()
    }

    fn number(&mut self, values: impl Iterator<Item = Val<'c>>, infos: &[ValueInfo]) -> Vec<ValueId> {
        let first = self.values.len();
        self.values.extend(values.zip(infos.iter().cloned()));
        (first..self.values.len()).map(ValueId::new).collect()
    }

    fn append(&self, op: NewOp<'_, 'c>) -> Op<'c> {
        self.open.last().expect(BALANCED).draft.append(self.encoder.context, op)
    }
}
