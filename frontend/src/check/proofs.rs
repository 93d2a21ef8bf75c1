//! Making proofs, verifying them, and reading their claims.

use zksc_base::schema::Input;
use zksc_base::{PredicateId, Span, Type, Value};

use super::body::{Body, OpenProof, Purpose, node};
use super::{all, check_distinct};
use crate::annotations::Role;
use crate::errors::{count, error};
use crate::syntax::ast::{self, Name};
use crate::tree::{Expr, ExprKind, ProofBlock, ProofInput};

/// One input in a proof's heading.
struct Entry<'a> {
    name: &'a Name,
    ty: Option<Type>,
    public: bool,
    computed: bool,
    free: bool,
    value: Option<Expr>,
    constant: Option<Value>,
}

impl Body<'_, '_> {
    pub fn proof(&mut self, syntax: &ast::Proof, span: Span) -> Option<Expr> {
        let heading = span.to(syntax.name.span);
        if !self.allows_proofs {
            return self.reject(error("a proof cannot be made at compile time", heading));
        }
        if self.proofs.last().is_some_and(|outer| !outer.computes) {
            let diagnostic = error("a proof cannot be made inside `prove`", heading);
            return self.reject(diagnostic.help("make it outside, pass it in under `with`, and `verify` it"));
        }
        let predicate = self.checker.predicate_id(&syntax.name)?;
        let entries = self.entries(syntax);
        let public = entries
            .iter()
            .filter(|entry| entry.public)
            .map(|entry| (entry.name.text.clone(), entry.ty.clone()));
        self.checker.record_heading(
            predicate,
            &syntax.name,
            public.collect(),
            self.purpose == Purpose::Check,
        );
        let described = all(entries.iter().map(|entry| self.describe(entry)));

        self.proofs.push(OpenProof { predicate, computes: syntax.computes });
        let outer_flow = std::mem::take(&mut self.flow);
        let (inputs, body) = self.scoped(|checker| {
            (
                all(entries.into_iter().map(|entry| checker.bind_input(entry))),
                checker.natively(false, |checker| checker.block(&syntax.body)),
            )
        });
        self.flow = outer_flow;
        self.proofs.pop();

        self.checker.program.schema.predicates[predicate.index()].inputs = described?;
        if !syntax.computes {
            self.checker.annotations.wholly_prove.insert(predicate);
        }
        let block = ProofBlock { predicate, inputs: inputs?, body, span };
        Some(node(ExprKind::Proof(Box::new(block)), Type::Proof(Some(predicate)), span))
    }

    /// The inputs, in the schema's order.
    fn entries<'a>(&mut self, syntax: &'a ast::Proof) -> Vec<Entry<'a>> {
        let ast::Proof { computed, given, .. } = syntax;
        let mut entries = vec![];
        for (public, computed, given) in
            [(true, &computed.public, &given.public), (false, &computed.secret, &given.secret)]
        {
            for ast::Computed { free, ty, name } in computed {
                let ty = self.value_type(ty);
                entries.push(Entry {
                    name,
                    ty,
                    public,
                    computed: true,
                    free: *free,
                    value: None,
                    constant: None,
                });
            }
            entries.extend(given.iter().map(|given| self.given(given, public)));
        }
        let mut names: Vec<_> = entries.iter().map(|entry| entry.name).collect();
        names.sort_by_key(|name| name.span);
        check_distinct(self.checker.errors, "the input", names);
        entries
    }

    fn given<'a>(&mut self, given: &'a ast::Given, public: bool) -> Entry<'a> {
        let name = &given.name;
        let value = match &given.value {
            Some(value) => self.value(value, None),
            None => self.name(&name.text, name.span),
        };
        let is_constant = given.value.is_none() && !self.is_variable(&name.text);
        let constant =
            value.as_ref().filter(|_| is_constant).and_then(|value| self.checker.plain_value(value));
        if constant.is_some() && !public {
            let diagnostic =
                error(format!("the constant `{}` cannot be a secret input", name.text), name.span);
            self.report(diagnostic.help("constants are in scope without being listed"));
        }
        let ty = value.as_ref().map(|value| value.ty.clone());
        Entry { name, ty, public, computed: false, free: false, value, constant }
    }

    fn describe(&mut self, entry: &Entry) -> Option<Input> {
        let Entry { name, public, computed, free, .. } = *entry;
        let (ty, constant) = (entry.ty.clone()?, entry.constant.clone());
        self.checker.tables.inputs.push((name.clone(), ty.clone()));
        Some(Input { name: name.text.clone(), ty, public, computed, free, constant, span: name.span })
    }

    /// In the body, the name of a constant still means the constant.
    fn bind_input(&mut self, entry: Entry) -> Option<ProofInput> {
        let role = if entry.computed { Role::Computed } else { Role::Given };
        let local = match entry.constant {
            Some(_) => self.add_local(entry.name, entry.ty?, None, role),
            None if self.lookup(&entry.name.text).is_some_and(|twin| twin.proofs == self.proofs.len()) => {
                return None;
            }
            None => self.declare(entry.name, entry.ty, None, role)?,
        };
        Some(ProofInput { local, value: entry.value })
    }

    fn unknown_inputs<T>(&mut self, predicate: PredicateId, span: Span) -> Option<T> {
        if self.purpose == Purpose::Check {
            self.checker.report_unknown_inputs(predicate, span);
        }
        None
    }

    pub fn verify(&mut self, proof: &ast::Expr, name: &Name, args: &[ast::Expr], span: Span) -> Option<Expr> {
        let proof = self.check(proof, &Type::Proof(None));
        let predicate = self.checker.predicate_id(name).or_else(|| self.skim_all(args))?;
        let inputs = self.checker.public_inputs(predicate, span);
        let Some(inputs) = inputs.filter(|inputs| inputs.iter().all(|(_, ty)| ty.is_some())) else {
            return self.unknown_inputs(predicate, span).or_else(|| self.skim_all(args));
        };
        if inputs.len() != args.len() {
            let title = format!(
                "`{}` has {}, but `verify` is given {}",
                name.text,
                count(inputs.len(), "public input"),
                args.len()
            );
            let names: Vec<_> = inputs.iter().map(|(name, _)| name.as_str()).collect();
            return self
                .reject(error(title, span).note(format!("in order, it takes ({})", names.join(", "))));
        }
        let public =
            all(args.iter().zip(&inputs).map(|(arg, (_, ty))| self.check_against(arg, ty.as_ref())))?;
        Some(node(ExprKind::Verify { proof: Box::new(proof?), predicate, public }, Type::Bool, span))
    }

    pub fn claim(&mut self, proof: Expr, predicate: PredicateId, name: &Name, span: Span) -> Option<Expr> {
        let inputs =
            self.checker.public_inputs(predicate, span).or_else(|| self.unknown_inputs(predicate, span))?;
        let Some(position) = inputs.iter().position(|(input, _)| *input == name.text) else {
            return self.reject(error(
                format!("{} has no public input `{}`", self.show(&proof.ty), name.text),
                name.span,
            ));
        };
        let ty = inputs[position].1.clone().or_else(|| self.unknown_inputs(predicate, span))?;
        Some(node(ExprKind::Claim(Box::new(proof), position), ty, span))
    }
}
