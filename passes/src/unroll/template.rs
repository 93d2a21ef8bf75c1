//! Pure functions that are called repeatedly become templates, one for each pattern of constant arguments.
//!
//! A large one is then optimised and compiled once. A smaller one is kept whole only in branches, so that the
//! optimiser can merge the arms' calls before it inlines them.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zksc_base::Type;
use zksc_ir::circuit::{Builder, Graph, Library, NodeId, Op, Scalar, Template, TemplateId};
use zksc_ir::view::{FunctionId, FunctionKind};

use super::array::BRANCHES;
use super::control::Values;
use super::value::Value;
use super::wide::holds;
use super::{Flow, Scope, Stop, Unroller};
use crate::optimise::inline_calls::{LARGE, MERGEABLE, Size};

/// Which of a function's calls go to templates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calls {
    InBranches,
    All,
}

pub type Choices = FxHashMap<FunctionId, Calls>;

pub struct Templates {
    chosen: Choices,
    /// Whether `chosen` is complete.
    settled: bool,
    /// The functions that were called again after they were chosen.
    pub repeated: Choices,
    /// By function and arguments. A secret in the arguments or results holds its position among them.
    made: FxHashMap<(FunctionId, Values), (TemplateId, Option<Values>)>,
    /// For each template, its nodes and those of everything that it calls.
    sizes: Vec<usize>,
}

impl Templates {
    pub fn new(settled: Option<Choices>) -> Self {
        Self {
            settled: settled.is_some(),
            chosen: settled.unwrap_or_default(),
            repeated: Choices::default(),
            made: FxHashMap::default(),
            sizes: vec![],
        }
    }

    /// The size of the templates that the nodes from `first` on call.
    fn stamped(&self, graph: &Graph, first: usize) -> usize {
        graph.nodes[first..].iter().fold(0, |sum, node| match node.op {
            Op::Call(template, _) => sum.saturating_add(self.sizes[template.index()]),
            _ => sum,
        })
    }
}

impl Unroller<'_> {
    pub(super) fn wants_template(&self, id: FunctionId) -> bool {
        self.templates.chosen.get(&id).is_some_and(|&calls| calls == Calls::All || self.scope.is_in_branch())
    }

    /// Notes whether a call that was inlined as this many nodes would have been worth a template.
    pub(super) fn weigh(&mut self, id: FunctionId, nodes: usize, arguments: &[Value], results: &[Value]) {
        if self.templates.settled || nodes < MERGEABLE.nodes || self.active[id.index()] > 0 {
            return;
        }
        let function = &self.view.functions[id.index()];
        let params = function.body.params.iter().map(|id| &function.values[id.index()].ty);
        let (mut types, schema) = (params.chain([&function.result]), &self.view.schema);
        // A wide number would have to be reduced to cross, which costs more than anything else that is done to it.
        // A ticket means nothing in another graph.
        let stays =
            |ty: &Type| ty.big_bits().is_some() || self.inner_keys.is_some() && matches!(ty, Type::Proof(_));
        if function.kind == FunctionKind::Dual
            || types.any(|ty| schema.is_context_aware(ty) || holds(schema, ty, stays))
        {
            return;
        }
        let Some(crossing) = self.crossing(arguments.iter().chain(results).collect(), nodes) else { return };
        let reaches = |size: Size| size.is_reached(nodes, &crossing);
        if reaches(LARGE) {
            self.templates.chosen.insert(id, Calls::All);
        } else if reaches(MERGEABLE) && self.scope.is_in_branch() {
            self.templates.chosen.insert(id, Calls::InBranches);
        }
    }

    /// The types of the secrets in the values, unless those have too many parts to copy at each call.
    fn crossing(&self, mut values: Vec<&Value>, nodes: usize) -> Option<Vec<Scalar>> {
        let mut secrets = vec![];
        for _ in 0..nodes * BRANCHES {
            match values.pop() {
                None => return Some(secrets),
                Some(Value::Secret(node)) => secrets.push(self.scope.builder.ty(*node)),
                Some(Value::Array(array)) => values.extend(&array.branches),
                Some(Value::Object(object)) => values.extend(object.fields.iter().map(|field| &field.1)),
                Some(Value::Memory(_)) => return None,
                Some(_) => {}
            }
        }
        None
    }

    pub(super) fn call_template(&mut self, id: FunctionId, arguments: &[Value]) -> Flow<Values> {
        self.templates.repeated.insert(id, self.templates.chosen[&id]);
        let (pattern, mut operands) = self.abstracted(arguments)?;
        let key = (id, pattern);
        let (template, shape) = match self.templates.made.get(&key) {
            Some(made) => made.clone(),
            None => {
                let made = self.make_template(id, &key.1, &operands)?;
                self.templates.made.insert(key, made.clone());
                made
            }
        };
        let guard = self.emit().guard.filter(|_| self.library.fallible[template.index()]);
        operands.push(guard.unwrap_or_else(|| self.emit().bool(true)));
        let results = self.with_templates(|library, builder| library.call(builder, template, &operands))?;
        let shape = shape.ok_or(Stop::Left)?;
        shape
            .iter()
            .map(|value| self.substitute(value, &mut |this, at| this.lift(results[at.index()])))
            .collect()
    }

    /// The template, whose last parameter is its guard, and the shape of its results unless it always fails.
    fn make_template(
        &mut self,
        id: FunctionId,
        pattern: &Values,
        operands: &[NodeId],
    ) -> Flow<(TemplateId, Option<Values>)> {
        let (function, span) = (&self.view.functions[id.index()], self.span);
        let mut builder = Builder::new(self.library.origin(function.span, &function.name, None));
        // Parameters come first, so each one's id is the position that the pattern holds.
        for &operand in operands {
            builder.param(self.scope.builder.ty(operand));
        }
        let guard = builder.param(Scalar::Bool);
        let outer = std::mem::replace(&mut self.scope, Scope::new(builder, Some(guard), &function.name));
        let (held, stamped) = (outer.builder.graph().nodes.len(), std::mem::take(&mut self.budget.stamped));
        self.budget.other_nodes += held;
        let results = match self.run(id, pattern.clone()) {
            Ok(results) => self.abstracted(&results).map(Some),
            Err(Stop::Left) => Ok(None),
            Err(stop) => Err(stop),
        };
        let inner = std::mem::replace(&mut self.scope, outer);
        self.budget.other_nodes -= held;
        (self.span, self.budget.stamped) = (span, stamped);
        let (shape, nodes) = results?.unzip();
        let template =
            Template { name: function.name.clone(), graph: inner.builder.finish(nodes.unwrap_or_default()) };
        Ok((self.with_templates(|library, _| library.define(template))?, shape))
    }

    /// Runs something that may define and call templates, and accounts for their size.
    pub(super) fn with_templates<T>(
        &mut self,
        work: impl FnOnce(&mut Library, &mut Builder) -> T,
    ) -> Flow<T> {
        let first = self.scope.builder.graph().nodes.len();
        let result = work(&mut self.library, &mut self.scope.builder);
        for Template { graph, .. } in &self.library.templates[self.templates.sizes.len()..] {
            self.budget.other_nodes += graph.nodes.len();
            self.templates.sizes.push(graph.nodes.len().saturating_add(self.templates.stamped(graph, 0)));
        }
        let stamped = self.templates.stamped(self.scope.builder.graph(), first);
        self.budget.stamped = self.budget.stamped.saturating_add(stamped);
        self.spend(1).map(|()| result)
    }

    /// The values with each secret replaced by its position, and the secrets.
    fn abstracted(&mut self, values: &[Value]) -> Flow<(Values, Vec<NodeId>)> {
        let mut secrets = vec![];
        let mut number = |_: &mut Self, node| {
            secrets.push(node);
            Value::Secret(NodeId::new(secrets.len() - 1))
        };
        let shape = values.iter().map(|value| self.substitute(value, &mut number)).collect::<Flow<_>>()?;
        Ok((shape, secrets))
    }

    /// The value with each secret changed, and no memory left in it.
    pub(super) fn substitute(
        &mut self,
        value: &Value,
        change: &mut dyn FnMut(&mut Self, NodeId) -> Value,
    ) -> Flow<Value> {
        match &self.settle(value)? {
            Value::Secret(node) => Ok(change(self, *node)),
            Value::Array(array) => {
                self.spend(BRANCHES)?;
                array.rebuild(|at| self.substitute(&array.branches[at], change))
            }
            Value::Object(object) | Value::Pointer(object) => {
                self.spend(8 + 2 * object.size())?;
                let mut copy = (**object).clone();
                let cases = copy.cases.iter_mut().map(|case| &mut case.1);
                for part in cases.chain(copy.fields.iter_mut().map(|field| &mut field.1)) {
                    *part = self.inside_object(|this| this.substitute(part, change))?;
                }
                Ok(if matches!(value, Value::Object(_)) {
                    Value::Object(Rc::new(copy))
                } else {
                    Value::Pointer(Rc::new(copy))
                })
            }
            _ => Ok(value.clone()),
        }
    }
}
