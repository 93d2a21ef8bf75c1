//! Reads a function, leaving out the operations that are there only to satisfy MLIR.

use rustc_hash::FxHashMap;
use zksc_base::{Label, Type};

use super::schema::{Types, each};
use super::{Decoded, Reader, Symbols};
use crate::mlir::raw::{self, Attr, Val};
use crate::mlir::spelling::{HASHES, LABELS, find_in, plain_operation};
use crate::view::{Block, Dialect, End, Function, FunctionKind, Op, OpKind, ValueId, ValueInfo};

/// The name as `spelling` has it, unless the operation is of a dialect that does not belong.
pub(super) fn own_name(op: Reader<'_>, dialect: Dialect) -> Decoded<&str> {
    let name = op.op.name();
    match name.split_once('.') {
        Some((prefix, rest)) if prefix == dialect.name() => Ok(rest),
        Some(("func" | "scf", _)) => Ok(name),
        _ => Err(op.error(format!("`{name}` does not belong in the `{}` part", dialect.name()))),
    }
}

fn label(label: Attr<'_>) -> Option<Label> {
    find_in(&LABELS, label.as_str()?)
}

pub(super) fn read<'c>(
    op: Reader<'c>,
    dialect: Dialect,
    types: &Types<'c>,
    symbols: &Symbols<'c>,
) -> Decoded<Function> {
    let mut decoder = Decoder { dialect, types, symbols, ids: FxHashMap::default(), values: vec![] };
    let own_label = decoder.label(op)?;
    let body = op.block(0)?.ok_or_else(|| op.error("a function needs a body"))?;
    let entry_label = |entry: Attr<'c>| label(entry.get("zk.label")?);
    let labels = decoder.labels(op, "arg_attrs", body.params().count(), entry_label)?;
    let result = op.attribute("function_type", |ty| match ty.as_type()?.results()?.as_slice() {
        [] => Some(Type::Void),
        [result] => types.ty(*result),
        _ => None,
    })?;
    if decoder
        .labels(op, "res_attrs", (result != Type::Void).into(), entry_label)?
        .iter()
        .any(|x| *x != own_label)
    {
        return Err(op.error("a function's result must have the function's label"));
    }
    let hash = op.optional("hash", |name| find_in(&HASHES, name.as_str()?))?;
    let kind = match (op.flag("dual")?, hash, op.optional("predicate", |name| types.predicate(name))?) {
        (false, None, None) => FunctionKind::Ordinary,
        (true, None, None) => FunctionKind::Dual,
        (false, Some(hash), None) => FunctionKind::Hash(hash),
        (false, None, Some(id)) => FunctionKind::Predicate(id),
        _ => return Err(op.error("a function may have only one of `dual`, `hash` and `predicate`")),
    };
    let body = decoder.block(op, body, &labels)?;
    Ok(Function {
        name: op.attribute("sym_name", Attr::as_str)?.into(),
        kind,
        entry: op.optional("sym_visibility", Attr::as_str)?.is_none_or(|visibility| visibility == "public"),
        label: own_label,
        result,
        values: decoder.values,
        body,
        span: op.span()?,
    })
}

struct Decoder<'a, 'c> {
    dialect: Dialect,
    types: &'a Types<'c>,
    symbols: &'a Symbols<'c>,
    /// A wrapped value has the id of what it wraps.
    ids: FxHashMap<usize, ValueId>,
    values: Vec<ValueInfo>,
}

impl<'c> Decoder<'_, 'c> {
    fn label(&self, op: Reader<'c>) -> Decoded<Label> {
        self.dialect.side().map_or_else(|| op.attribute("label", label), Ok)
    }

    fn labels(
        &self,
        op: Reader<'c>,
        name: &str,
        count: usize,
        read: impl FnMut(Attr<'c>) -> Option<Label>,
    ) -> Decoded<Vec<Label>> {
        match self.dialect.side() {
            Some(side) => Ok(vec![side; count]),
            None if count == 0 => Ok(vec![]),
            None => {
                let labels = op.op.attribute(name).and_then(|labels| each(labels, read));
                let missing =
                    || op.error(format!("`{}` needs a label for each value in `{name}`", op.op.name()));
                labels.filter(|labels| labels.len() == count).ok_or_else(missing)
            }
        }
    }

    fn define(&mut self, op: Reader<'c>, value: Val<'c>, label: Label) -> Decoded<ValueId> {
        let id = ValueId::new(self.values.len());
        self.values.push(ValueInfo { ty: self.ty(op, value)?, label });
        self.ids.insert(value.key(), id);
        Ok(id)
    }

    fn ty(&self, op: Reader<'c>, value: Val<'c>) -> Decoded<Type> {
        let unknown = || op.error(format!("`{}` is not a type of this program", value.ty().to_text()));
        self.types.ty(value.ty()).ok_or_else(unknown)
    }

    fn operands(&self, op: Reader<'c>) -> Decoded<Vec<ValueId>> {
        let id = |value: Val<'c>| self.ids.get(&value.key()).copied();
        op.op.operands().map(id).collect::<Option<_>>().ok_or_else(|| op.error("an operand has no value"))
    }

    fn block(&mut self, owner: Reader<'c>, block: raw::Block<'c>, labels: &[Label]) -> Decoded<Block> {
        if block.params().count() != labels.len() {
            return Err(owner.error("the regions of a loop must take one parameter for each of its results"));
        }
        let params = block.params().zip(labels).map(|(param, label)| self.define(owner, param, *label));
        let params = params.collect::<Decoded<_>>()?;
        let (mut ops, mut rest) = (vec![], block.ops().map(|op| owner.at(op)));
        while let Some(op) = rest.next() {
            let name = own_name(op, self.dialect)?;
            let mut operands = self.operands(op)?;
            let end = match name {
                "scf.yield" => End::Yield(operands),
                "scf.condition" => End::Condition(operands.remove(0), operands),
                "func.return" | "return" => End::Return(operands.pop()),
                "break" => End::Break { depth: op.attribute("depth", Attr::as_number)?, values: operands },
                "unreachable" => End::Unreachable,
                "operand" => {
                    self.ids.extend(op.op.results().map(Val::key).zip(operands));
                    continue;
                }
                _ => {
                    ops.push(self.op(op, name, operands)?);
                    continue;
                }
            };
            for op in rest {
                if !matches!(own_name(op, self.dialect)?, "undefined" | "scf.yield" | "func.return") {
                    return Err(op.error(format!("`{}` cannot follow an exit", op.op.name())));
                }
            }
            return Ok(Block { params, ops, end });
        }
        Err(owner.error("a block has no end"))
    }

    fn op(&mut self, op: Reader<'c>, name: &str, operands: Vec<ValueId>) -> Decoded<Op> {
        let kind = plain_operation(name).map_or_else(|| self.kind(op, name), Ok)?;
        let (own_label, count) = (self.label(op)?, op.op.results().count());
        let region_count = match kind {
            OpKind::If | OpKind::While => 2,
            OpKind::Scope | OpKind::Attempt | OpKind::Proof(_) => 1,
            _ => 0,
        };
        let labels =
            if region_count == 0 { vec![own_label; count] } else { self.labels(op, "labels", count, label)? };
        let param_labels = if kind == OpKind::While { labels.as_slice() } else { &[] };
        let region = |index| match op.block(index)? {
            Some(block) => self.block(op, block, param_labels),
            None => Ok(Block { params: vec![], ops: vec![], end: End::Yield(vec![]) }),
        };
        let regions = (0..region_count).map(region).collect::<Decoded<_>>()?;
        let results = op.op.results().zip(labels).map(|(result, label)| self.define(op, result, label));
        let results = results.collect::<Decoded<_>>()?;
        Ok(Op { kind, operands, results, regions, label: own_label, span: op.span()? })
    }

    fn kind(&self, op: Reader<'c>, name: &str) -> Decoded<OpKind> {
        let (types, symbols) = (self.types, self.symbols);
        let number = |name| op.attribute(name, Attr::as_number);
        let class = || op.attribute("class", |name| types.class(name));
        let predicate = || op.attribute("predicate", |name| types.predicate(name));
        Ok(match name {
            "constant" => {
                let ty = self.ty(op, op.op.results().next().ok_or_else(|| op.misplaced())?)?;
                OpKind::Constant(op.attribute("value", |value| types.value(&ty, value))?)
            }
            "global" => {
                OpKind::Global(op.attribute("name", |name| symbols.globals.get(name.as_str()?).copied())?)
            }
            "instance_of" => OpKind::InstanceOf(class()?),
            "check_index" => OpKind::CheckIndex(number("length")?),
            "new" => OpKind::New(class()?),
            "get_field" => OpKind::GetField(number("field")?),
            "set_field" => OpKind::SetField(number("field")?),
            "func.call" => OpKind::Call(
                op.attribute("callee", |name| symbols.functions.get(name.as_symbol()?).copied())?,
            ),
            "dispatch" => {
                let class = class()?;
                let method = |name: Attr<'c>| symbols.methods.get(&(class, name.as_str()?)).copied();
                OpKind::Dispatch(op.attribute("method", method)?)
            }
            "assert" => OpKind::Assert(op.optional("message", Attr::as_str)?.map(String::from)),
            "fail" => OpKind::Fail { assertion: op.flag("assertion")? },
            "hash" => OpKind::Hash(op.attribute("algorithm", |name| find_in(&HASHES, name.as_str()?))?),
            "bind" => OpKind::Bind(number("input")?),
            "declare" => OpKind::Declare(predicate()?, number("input")?),
            "descend" => OpKind::Descend(op.attribute("site", Attr::as_str)?.into()),
            "witness" => OpKind::Witness { free: op.flag("free")? },
            "begin" => OpKind::Begin(predicate()?),
            "prove" => OpKind::Prove(predicate()?),
            "verify" => OpKind::Verify(predicate()?),
            "claim" => OpKind::Claim(number("input")?),
            "scf.execute_region" if op.op.attribute("predicate").is_some() => OpKind::Proof(predicate()?),
            "scf.execute_region" if op.flag("attempt")? => OpKind::Attempt,
            "scf.execute_region" => OpKind::Scope,
            _ => return Err(op.misplaced()),
        })
    }
}
