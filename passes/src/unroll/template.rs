//! Large pure functions that are called repeatedly become templates, one for each pattern of constant arguments.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_ir::circuit::{
    Builder, Circuit, Copier, Graph, Library, NodeId, Op, POSEIDON, Scalar, Template, TemplateId,
};
use zksc_ir::view::{FunctionId, FunctionKind};

use super::array::BRANCHES;
use super::control::Values;
use super::value::Value;
use super::{Flow, Scope, Stop, Unroller};

/// A function that makes fewer nodes is always inlined.
const MIN_NODES: usize = 128;

/// How many nodes a template must have for each scalar that crosses its boundary. An integer may have to be split
/// into bits on both sides, so it counts for more.
const NODES_PER_SCALAR: usize = 2;
const NODES_PER_INTEGER: usize = 24;

pub struct Templates {
    large: FxHashSet<FunctionId>,
    /// Whether `large` is complete.
    settled: bool,
    /// The functions that were called again after they were found to be large.
    pub repeated: FxHashSet<FunctionId>,
    /// By function and arguments. A secret in the arguments or results holds its position among them.
    made: FxHashMap<(FunctionId, Values), (TemplateId, Option<Values>)>,
    /// For each template, its nodes and those of everything that it calls.
    sizes: Vec<usize>,
}

impl Templates {
    pub fn new(settled: Option<FxHashSet<FunctionId>>) -> Self {
        Self {
            settled: settled.is_some(),
            large: settled.unwrap_or_default(),
            repeated: FxHashSet::default(),
            made: FxHashMap::default(),
            sizes: vec![],
        }
    }

    pub fn is_wanted(&self, function: FunctionId) -> bool {
        self.large.contains(&function)
    }

    fn stamped(&self, graph: &Graph, first: usize) -> usize {
        calls(graph, first).fold(0, |sum, template| sum.saturating_add(self.sizes[template.index()]))
    }
}

fn calls(graph: &Graph, first: usize) -> impl Iterator<Item = TemplateId> {
    graph.nodes[first..].iter().filter_map(|node| if let Op::Call(id, _) = node.op { Some(id) } else { None })
}

impl Unroller<'_> {
    /// Notes whether a call that was inlined as this many nodes would have been worth a template.
    pub(super) fn weigh(&mut self, id: FunctionId, nodes: usize, arguments: &[Value], results: &[Value]) {
        if self.templates.settled || nodes < MIN_NODES || self.active[id.index()] > 0 {
            return;
        }
        let function = &self.view.functions[id.index()];
        let mut types =
            function.body.params.iter().map(|id| &function.values[id.index()].ty).chain([&function.result]);
        let pure =
            function.kind != FunctionKind::Dual && !types.any(|ty| self.view.schema.is_context_aware(ty));
        if pure && self.is_cheap_to_cross(arguments.iter().chain(results).collect(), nodes) {
            self.templates.large.insert(id);
        }
    }

    fn is_cheap_to_cross(&self, mut values: Vec<&Value>, nodes: usize) -> bool {
        let mut price = 0;
        while let Some(value) = values.pop().filter(|_| price <= nodes) {
            let pending = values.len();
            match value {
                Value::Secret(node) if matches!(self.scope.builder.ty(*node), Scalar::Int(_)) => {
                    price += NODES_PER_INTEGER;
                }
                Value::Secret(_) => price += NODES_PER_SCALAR,
                Value::Array(array) => values.extend(&array.branches),
                Value::Object(object) => values.extend(object.fields.iter().map(|field| &field.1)),
                _ => {}
            }
            // Large constants cost time at each call too.
            price += usize::from(values.len() > pending);
        }
        price <= nodes
    }

    pub(super) fn call_template(&mut self, id: FunctionId, arguments: &[Value]) -> Flow<Values> {
        self.templates.repeated.insert(id);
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
        let mut number = |_: &Self, node| {
            secrets.push(node);
            Value::Secret(NodeId::new(secrets.len() - 1))
        };
        let shape = values.iter().map(|value| self.substitute(value, &mut number)).collect::<Flow<_>>()?;
        Ok((shape, secrets))
    }

    fn substitute(&mut self, value: &Value, change: &mut dyn FnMut(&Self, NodeId) -> Value) -> Flow<Value> {
        match value {
            Value::Secret(node) => Ok(change(self, *node)),
            Value::Array(array) => {
                self.spend(BRANCHES)?;
                array.rebuild(|at| self.substitute(&array.branches[at], change))
            }
            Value::Object(object) => {
                self.spend(8 + 2 * object.size())?;
                let mut copy = (**object).clone();
                let cases = copy.cases.iter_mut().map(|case| &mut case.1);
                for part in cases.chain(copy.fields.iter_mut().map(|field| &mut field.1)) {
                    *part = self.inside_object(|this| this.substitute(part, change))?;
                }
                Ok(Value::Object(Rc::new(copy)))
            }
            _ => Ok(value.clone()),
        }
    }
}

/// Inlines the functions' templates that are called from one place only, where a boundary would cost and save nothing.
pub fn inline_lone(circuit: Circuit) -> Circuit {
    let mut counts = vec![0; circuit.templates.len()];
    for graph in circuit.templates.iter().map(|template| &template.graph).chain([&circuit.main]) {
        calls(graph, 0).for_each(|template| counts[template.index()] += 1);
    }
    let is_lone = |(template, count): (&Template, usize)| count == 1 && template.name != POSEIDON;
    let lone: Vec<bool> = circuit.templates.iter().zip(counts).map(is_lone).collect();
    if !lone.contains(&true) {
        return circuit;
    }
    // Templates are rebuilt in order, and each is defined as soon as it has been.
    let (mut pending, mut inlined) = (lone.into_iter(), FxHashSet::default());
    circuit.rebuild(|library, graph| {
        let (mut copier, mut builder) = Copier::start(graph);
        for id in graph.ids() {
            match graph[id].op {
                Op::Call(template, _) if inlined.contains(&template) => {
                    copier.enter(id, library, &mut builder);
                    let results = library.inline(&mut builder, template, &copier.operands(id));
                    copier.replace_call(id, results);
                }
                _ => copier.copy(id, library, &mut builder),
            }
        }
        if pending.next() == Some(true) {
            inlined.insert(TemplateId::new(library.templates.len()));
        }
        builder.finish(copier.results())
    })
}
