//! The templates and origins that a circuit's graphs share while they are being built.

use rustc_hash::FxHashMap;
use zksc_base::{Field, Span};

use super::{Builder, Circuit, Graph, Input, NodeId, Op, Origin, OriginId, Template, TemplateId};

#[derive(Debug, Default)]
pub struct Library {
    pub templates: Vec<Template>,
    pub origins: Vec<Origin>,
    /// For each template, whether it can fail.
    pub fallible: Vec<bool>,
    known_origins: FxHashMap<(Span, Option<OriginId>), OriginId>,
    specialised: FxHashMap<(TemplateId, Vec<Option<Field>>), TemplateId>,
    pub(super) poseidons: FxHashMap<usize, TemplateId>,
}

impl Library {
    /// Goes on from a circuit's tables, whose entries keep their ids.
    pub fn resume(templates: Vec<Template>, origins: Vec<Origin>) -> Self {
        let mut library = Self { origins, ..Self::default() };
        for template in templates {
            library.define(template);
        }
        library
    }

    /// The circuit, without what it does not use.
    pub fn finish(self, name: String, inputs: Vec<Input>, main: Graph) -> Circuit {
        let mut circuit = Circuit { name, inputs, templates: self.templates, main, origins: self.origins };
        circuit.sweep();
        circuit
    }

    pub fn origin(&mut self, span: Span, function: &str, caller: Option<OriginId>) -> OriginId {
        *self.known_origins.entry((span, caller)).or_insert_with(|| {
            self.origins.push(Origin { span, function: function.to_owned(), caller });
            OriginId::new(self.origins.len() - 1)
        })
    }

    pub fn define(&mut self, mut template: Template) -> TemplateId {
        template.graph.sweep(&self.fallible);
        self.fallible.push(template.graph.is_fallible(&self.fallible));
        self.templates.push(template);
        TemplateId::new(self.templates.len() - 1)
    }

    pub fn graph(&self, template: TemplateId) -> &Graph {
        &self.templates[template.index()].graph
    }

    /// Calls the copy of `template` that has the constant arguments folded in.
    pub fn call(&mut self, builder: &mut Builder, template: TemplateId, arguments: &[NodeId]) -> Vec<NodeId> {
        let pattern: Vec<Option<Field>> =
            arguments.iter().map(|&id| builder.graph().constant(id).map(|word| word.to_field())).collect();
        let rest: Vec<NodeId> =
            arguments.iter().zip(&pattern).filter(|(_, known)| known.is_none()).map(|(&id, _)| id).collect();
        let template =
            if rest.len() < arguments.len() { self.specialise(template, pattern) } else { template };
        builder.call(template, self.graph(template), &rest)
    }

    fn specialise(&mut self, template: TemplateId, pattern: Vec<Option<Field>>) -> TemplateId {
        let key = (template, pattern);
        if let Some(&known) = self.specialised.get(&key) {
            return known;
        }
        let Template { name, graph } = self.templates[template.index()].clone();
        let mut builder = Builder::new(graph.nodes[0].origin);
        let argument = |(known, &ty): (&Option<Field>, _)| match known {
            Some(value) => builder.add(Op::Const(*value), ty),
            None => builder.param(ty),
        };
        let arguments = key.1.iter().zip(&graph.params).map(argument).collect();
        let results = Copier::new(&graph, arguments, None).all(self, &mut builder);
        let special = self.define(Template { name, graph: builder.finish(results) });
        self.specialised.insert(key, special);
        special
    }

    /// Copies the template's nodes in place of a call to it at the builder's origin.
    pub fn inline(
        &mut self,
        builder: &mut Builder,
        template: TemplateId,
        arguments: &[NodeId],
    ) -> Vec<NodeId> {
        let graph = self.graph(template).clone();
        Copier::new(&graph, arguments.to_vec(), Some(builder.origin)).all(self, builder)
    }

    /// The origin of a template's node, once the template is inlined at `call`.
    fn continued(
        &mut self,
        inner: OriginId,
        call: OriginId,
        memo: &mut FxHashMap<OriginId, OriginId>,
    ) -> OriginId {
        if let Some(&known) = memo.get(&inner) {
            return known;
        }
        let Origin { span, function, caller } = self.origins[inner.index()].clone();
        let caller = caller.map_or(call, |caller| self.continued(caller, call, memo));
        let origin = self.origin(span, &function, Some(caller));
        memo.insert(inner, origin);
        origin
    }
}

/// Copies a graph into a builder node by node, so that a pass can put something else in a node's place.
pub struct Copier<'a> {
    pub source: &'a Graph,
    arguments: Vec<NodeId>,
    copies: Vec<Option<NodeId>>,
    /// The results of each call.
    parts: FxHashMap<NodeId, Vec<NodeId>>,
    call: Option<OriginId>,
    origins: FxHashMap<OriginId, OriginId>,
}

impl<'a> Copier<'a> {
    fn new(source: &'a Graph, arguments: Vec<NodeId>, call: Option<OriginId>) -> Self {
        let copies = vec![None; source.nodes.len()];
        Self { source, arguments, copies, parts: FxHashMap::default(), call, origins: FxHashMap::default() }
    }

    /// Starts a graph that has the same parameters.
    pub fn start(source: &'a Graph) -> (Self, Builder) {
        let mut origins = vec![OriginId(0); source.params.len()];
        for node in &source.nodes {
            if let Op::Param(index) = node.op {
                origins[index as usize] = node.origin;
            }
        }
        let mut builder = Builder::new(OriginId(0));
        let param = |(origin, &ty)| {
            builder.origin = origin;
            builder.param(ty)
        };
        let arguments = origins.into_iter().zip(&source.params).map(param).collect();
        (Self::new(source, arguments, None), builder)
    }

    /// What stands for a node that has been copied or replaced.
    pub fn get(&self, id: NodeId) -> NodeId {
        self.find(id).expect("a node is copied before its users")
    }

    pub fn find(&self, id: NodeId) -> Option<NodeId> {
        self.copies[id.index()]
    }

    pub fn operands(&self, id: NodeId) -> Vec<NodeId> {
        self.source[id].op.operands().into_iter().map(|operand| self.get(operand)).collect()
    }

    pub fn results(&self) -> Vec<NodeId> {
        self.source.results.iter().map(|&result| self.get(result)).collect()
    }

    pub fn replace(&mut self, id: NodeId, copy: NodeId) {
        self.copies[id.index()] = Some(copy);
    }

    pub fn replace_call(&mut self, id: NodeId, results: Vec<NodeId>) {
        self.parts.insert(id, results);
    }

    /// Gives the builder the node's guard and origin.
    pub fn enter(&mut self, id: NodeId, library: &mut Library, builder: &mut Builder) {
        let node = &self.source[id];
        builder.guard = node.guard.map(|guard| self.get(guard));
        builder.origin = match self.call {
            Some(call) => library.continued(node.origin, call, &mut self.origins),
            None => node.origin,
        };
    }

    pub fn copy(&mut self, id: NodeId, library: &mut Library, builder: &mut Builder) {
        self.enter(id, library, builder);
        let node = &self.source[id];
        let copy = match node.op {
            Op::Param(index) => self.arguments[index as usize],
            Op::Part(whole, position) if self.parts.contains_key(&whole) => {
                self.parts[&whole][position as usize]
            }
            Op::Call(template, ref operands) => {
                let arguments = self.operands(id);
                let constants =
                    |graph: &Graph, ids: &[NodeId]| ids.iter().filter_map(|&id| graph.constant(id)).count();
                // A call that was left general stays so, unless the copy tells more about it.
                let results = match constants(builder.graph(), &arguments) > constants(self.source, operands)
                {
                    true => library.call(builder, template, &arguments),
                    false => builder.call(template, library.graph(template), &arguments),
                };
                return self.replace_call(id, results);
            }
            _ => builder.add(node.op.map(|operand| self.get(operand)), node.ty),
        };
        self.replace(id, copy);
    }

    fn all(mut self, library: &mut Library, builder: &mut Builder) -> Vec<NodeId> {
        let outer = (builder.guard, builder.origin);
        self.source.ids().for_each(|id| self.copy(id, library, builder));
        (builder.guard, builder.origin) = outer;
        self.results()
    }
}

impl Circuit {
    /// Builds each graph anew with `change`, callees first. The graph that it is given calls the library's templates.
    pub fn rebuild(self, mut change: impl FnMut(&mut Library, &Graph) -> Graph) -> Self {
        let mut library = Library::resume(vec![], self.origins);
        let mut renamed: Vec<TemplateId> = vec![];
        let mut visit = |mut graph: Graph, library: &mut Library, renamed: &[TemplateId]| {
            for node in &mut graph.nodes {
                if let Op::Call(template, _) = &mut node.op {
                    *template = renamed[template.index()];
                }
            }
            change(library, &graph)
        };
        for Template { name, graph } in self.templates {
            let graph = visit(graph, &mut library, &renamed);
            renamed.push(library.define(Template { name, graph }));
        }
        let main = visit(self.main, &mut library, &renamed);
        library.finish(self.name, self.inputs, main)
    }
}
