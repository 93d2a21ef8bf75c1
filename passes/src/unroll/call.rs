//! Calls, dispatch, and the chain of calls that a node's origin records.

use zksc_base::Span;
use zksc_ir::circuit::OriginId;
use zksc_ir::view::{FunctionId, FunctionKind, MethodId};

use super::control::{Frame, Values};
use super::place::Route;
use super::value::Value;
use super::{Flow, Stop, Unroller};

/// The results of a call with known arguments are kept if it took this many steps.
const REMEMBERED_STEPS: usize = 256;

/// A call in progress.
pub struct Activation<'a> {
    function: &'a str,
    /// Where it was called, unless it is the predicate or template itself.
    site: Option<Span>,
    /// The origin of that site, made only once a node needs it.
    origin: Option<OriginId>,
    /// The last origin made inside it.
    latest: Option<(Span, OriginId)>,
}

impl<'a> Activation<'a> {
    pub fn outermost(function: &'a str) -> Self {
        Self { function, site: None, origin: None, latest: None }
    }
}

impl<'a> Unroller<'a> {
    /// The origin of the current operation.
    pub(super) fn origin(&mut self) -> OriginId {
        let calls = &mut self.scope.calls;
        let last = calls.len() - 1;
        if let Some((_, origin)) = calls[last].latest.filter(|latest| latest.0 == self.span) {
            return origin;
        }
        let made = calls.iter().rposition(|call| call.origin.is_some()).unwrap_or(0);
        for position in made + 1..=last {
            let caller = &calls[position - 1];
            let origin =
                calls[position].site.map(|site| self.library.origin(site, caller.function, caller.origin));
            calls[position].origin = origin;
        }
        let origin = self.library.origin(self.span, calls[last].function, calls[last].origin);
        calls[last].latest = Some((self.span, origin));
        origin
    }

    pub(super) fn call(&mut self, id: FunctionId, arguments: Values) -> Flow<Values> {
        if let Some(result) = self.intrinsic(id, &arguments)? {
            return Ok(Values::from_iter([result]));
        }
        self.check_depth()?;
        if self.active[id.index()] == 0 && self.wants_template(id) {
            return self.call_template(id, &arguments);
        }
        let key = self.is_plain_call(id, &arguments).then(|| (id, arguments.clone()));
        if let Some(results) = key.as_ref().and_then(|key| self.known_calls.get(key)) {
            return Ok(results.clone());
        }
        let (steps, checks) = (self.budget.steps, self.scope.builder.checks);
        let (site, before) = (self.span, self.scope.builder.graph().nodes.len());
        let function = &self.view.functions[id.index()].name;
        self.scope.calls.push(Activation { site: Some(site), ..Activation::outermost(function) });
        let results = self.run(id, arguments.clone());
        self.scope.calls.pop();
        self.span = site;
        if let Ok(results) = &results {
            self.weigh(id, self.scope.builder.graph().nodes.len() - before, &arguments, results);
            // A check is made under the path to this call, so another call must make its own.
            let may_keep =
                self.budget.steps - steps >= REMEMBERED_STEPS && self.scope.builder.checks == checks;
            let key = key.filter(|_| may_keep && results.iter().all(Value::is_known));
            self.known_calls.extend(key.map(|key| (key, results.clone())));
        }
        results
    }

    /// Whether a call has only known scalars to work on, and so always gives the same.
    fn is_plain_call(&self, id: FunctionId, arguments: &[Value]) -> bool {
        arguments.iter().all(|argument| argument.is_scalar() && !matches!(argument, Value::Secret(_)))
            && self.view.functions[id.index()].kind != FunctionKind::Dual
    }

    /// Unrolls the function's body.
    pub(super) fn run(&mut self, id: FunctionId, arguments: Values) -> Flow<Values> {
        let function = &self.view.functions[id.index()];
        self.spend(function.values.len() / 4)?;
        self.active[id.index()] += 1;
        let results = self.target(|this| {
            let values = vec![Value::Absent; function.values.len()];
            this.block(
                &mut Frame { id, function, values, target: this.innermost() },
                &function.body,
                arguments,
            )
        });
        self.active[id.index()] -= 1;
        results
    }

    /// Calls each override that the receiver's class may have, on the path where it does.
    pub(super) fn dispatch(&mut self, method: MethodId, arguments: Values) -> Flow<Values> {
        let (method, receiver) = (&self.view.methods[method.index()], &arguments[0]);
        if matches!(receiver, Value::Pointer(_)) {
            self.check_not_null(receiver)?;
        }
        let target = |this: &Self, case| {
            let position = this.class_of(receiver, case)?.index().checked_sub(method.class.index())?;
            method.targets.get(position).copied()
        };
        let mut targets: Vec<FunctionId> =
            receiver.choice().cases.iter().filter_map(|case| target(self, case.0)).collect();
        targets.sort();
        targets.dedup();
        let call = |this: &mut Self, position: usize| {
            let mut arguments = arguments.clone();
            let callee = &this.view.functions[targets[position].index()];
            let takes_pointer =
                this.view.schema.is_context_aware(&callee.values[callee.body.params[0].index()].ty);
            arguments[0] =
                match this.narrow(receiver, |this, case| target(this, case) == Some(targets[position]))? {
                    pointer @ Value::Pointer(_) if !takes_pointer => this.load(&pointer, Route::WHOLE)?,
                    object => object,
                };
            this.call(targets[position], arguments)
        };
        match targets.len() {
            0 => return Err(Stop::Left),
            1 => return call(self, 0),
            _ => {}
        }
        let mut conditions = vec![];
        for &function in &targets {
            let chosen = self.is_among(receiver, |this, case| target(this, case) == Some(function))?;
            conditions.push(self.node(&chosen));
        }
        self.alternatives(&conditions, call)
    }
}
