//! Projects the operations of one function or proof.

use rustc_hash::FxHashMap;
use zksc_base::{Label, Span, Type};
use zksc_ir::view::{Block, End, Function, FunctionKind, Op, OpKind, ValueId, ValueInfo};
use zksc_ir::{Region, Site};

use super::Side;

pub struct Body<'s, 'a, 'c> {
    side: &'s mut Side<'a, 'c>,
    function: &'a Function,
    /// The parameters of a predicate's function.
    inputs: Vec<ValueId>,
    /// From the values of `zk` that this side sees to the builder's.
    values: FxHashMap<ValueId, ValueId>,
    /// The results of the enclosing loops and scopes. An exit has its target's label, so it skips none that are dropped.
    targets: Vec<&'a [ValueId]>,
}

impl<'s, 'a, 'c> Body<'s, 'a, 'c> {
    pub(super) fn new(side: &'s mut Side<'a, 'c>, function: &'a Function, inputs: Vec<ValueId>) -> Self {
        Self { side, function, inputs, values: FxHashMap::default(), targets: vec![] }
    }

    fn sees(&self, value: ValueId) -> bool {
        self.function.values[value.index()].label.covers(self.side.label)
    }

    fn seen(&self, values: &[ValueId]) -> Vec<ValueId> {
        values.iter().copied().filter(|value| self.sees(*value)).collect()
    }

    fn infos(&self, values: &[ValueId]) -> Vec<ValueInfo> {
        let info = |value: ValueId| ValueInfo {
            ty: self.function.values[value.index()].ty.clone(),
            label: self.side.label,
        };
        self.seen(values).into_iter().map(info).collect()
    }

    /// The projections of those `values` whose `receivers` this side sees.
    fn passed(&self, values: &[ValueId], receivers: &[ValueId]) -> Vec<ValueId> {
        let pairs = values.iter().zip(receivers).filter(|(_, receiver)| self.sees(**receiver));
        pairs.map(|(value, _)| self.values[value]).collect()
    }

    fn define(&mut self, values: &[ValueId], projected: impl IntoIterator<Item = ValueId>) {
        let seen = self.seen(values);
        self.values.extend(seen.into_iter().zip(projected));
    }

    pub fn region(&mut self, block: &'a Block, results: &[ValueId], span: Span) -> (Region<'c>, End) {
        let infos = self.infos(&block.params);
        let params = self.side.builder.open(&infos, span);
        self.define(&block.params, params);
        let end = self.block(block, results);
        (self.side.builder.close(), end)
    }

    /// Adds the block's operations to the open region. `results` are those of the operation that holds the block.
    pub fn block(&mut self, block: &'a Block, results: &[ValueId]) -> End {
        let label = self.side.label;
        if let Err(exit) = block.ops.iter().filter(|op| op.label.covers(label)).try_for_each(|op| self.op(op))
        {
            return exit;
        }
        match &block.end {
            End::Yield(values) => End::Yield(self.passed(values, results)),
            End::Condition(condition, values) => {
                End::Condition(self.values[condition], self.passed(values, results))
            }
            End::Break { depth, values } => End::Break {
                depth: *depth,
                values: self.passed(values, self.targets[self.targets.len() - 1 - depth]),
            },
            End::Return(value) => End::Return(value.map(|value| self.values[&value])),
            End::Unreachable => End::Unreachable,
        }
    }

    /// `Err` is an exit from an arm that took the place of its branch.
    fn op(&mut self, op: &'a Op) -> Result<(), End> {
        let site = Site { label: self.side.label, span: op.span };
        match op.kind {
            OpKind::Proof(_) => return self.inline(op),
            OpKind::If if !self.sees(op.operands[0]) => return self.inline(op),
            OpKind::If | OpKind::While | OpKind::Scope | OpKind::Attempt => self.structured(op, site),
            _ => {
                let result = self.plain(op, site);
                self.define(&op.results, result);
            }
        }
        Ok(())
    }

    fn inline(&mut self, op: &'a Op) -> Result<(), End> {
        match self.block(&op.regions[0], &op.results) {
            End::Yield(values) => self.define(&op.results, values),
            exit => return Err(exit),
        }
        Ok(())
    }

    fn structured(&mut self, op: &'a Op, site: Site) {
        let is_branch = op.kind == OpKind::If;
        let operands = self.passed(&op.operands, if is_branch { &op.operands } else { &op.results });
        self.targets.extend((!is_branch).then_some(&op.results[..]));
        let regions: Vec<_> =
            op.regions.iter().map(|block| self.region(block, &op.results, op.span)).collect();
        self.targets.pop_if(|_| !is_branch);
        let is_idle = |(region, end): &(Region<'c>, End)| {
            region.is_empty() && matches!(end, End::Yield(values) if values.is_empty())
        };
        if !regions.iter().all(is_idle) {
            let infos = self.infos(&op.results);
            let results = self.side.builder.structured(&op.kind, &operands, &infos, regions, site);
            self.define(&op.results, results);
        }
    }

    fn plain(&mut self, op: &Op, site: Site) -> Option<ValueId> {
        let (view, proving) = (self.side.view, site.label == Label::P);
        let ty = op.results.first().map_or(&Type::Void, |result| &self.function.values[result.index()].ty);
        let (mut kind, mut operands) = (op.kind.clone(), op.operands.clone());
        match op.kind {
            OpKind::Bind(input) | OpKind::Declare(_, input) if proving => return Some(self.inputs[input]),
            OpKind::Bind(_) => return Some(self.values[&operands[0]]),
            OpKind::Copy if *ty == Type::Bool => return Some(self.values[&operands[0]]),
            OpKind::ReadInput if proving => return self.read_parameter(op, ty, site),
            OpKind::Witness { .. } if proving => operands.truncate(1),
            OpKind::Call(id) => match &view.functions[id.index()] {
                Function { kind: FunctionKind::Hash(hash), .. } if !proving => kind = OpKind::Hash(*hash),
                dual @ Function { kind: FunctionKind::Dual, .. } => {
                    let mut labels = dual.body.params.iter().map(|param| dual.values[param.index()].label);
                    operands.retain(|_| labels.next().is_some_and(|label| label.covers(site.label)));
                }
                _ => {}
            },
            _ => {}
        }
        self.side.reach(&kind);
        let operands: Vec<_> = operands.iter().map(|operand| self.values[operand]).collect();
        self.side.builder.op(&kind, &operands, ty, site)
    }

    /// To the prove side a computed input is a parameter. Whoever reads an array from it owns what they get.
    fn read_parameter(&mut self, op: &Op, ty: &Type, site: Site) -> Option<ValueId> {
        let operands: Vec<_> = op.operands.iter().map(|operand| self.values[operand]).collect();
        let part = match operands[..] {
            [whole] => whole,
            _ => self.side.builder.op(&OpKind::Extract, &operands, ty, site)?,
        };
        if matches!(ty, Type::Array(..)) {
            self.side.builder.op(&OpKind::Copy, &[part], ty, site)
        } else {
            Some(part)
        }
    }
}
