//! Warns of each read of a computed input that may be early, and that neither the compiler nor a probe can check.
//!
//! Such a read sees the input's final value. If no `<-` to that input can follow it, that is its value already, or else
//! the block's end finds it unassigned; so only a read that one can follow needs a warning.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{Diagnostic, Label, Span};

use super::watch::is_tied;
use crate::tree::{LocalId, Program, Stmt, StmtKind};
use crate::visit::{Node, Proofs, blocks, walk};

/// The probes are in place already.
pub fn warnings(program: &Program, unsettled: &FxHashSet<Span>) -> Vec<Diagnostic> {
    let mut search = Search { unchecked: unsettled.clone(), warnings: vec![] };
    for block in program.functions.iter().flat_map(|function| blocks(&function.body)) {
        walk(&block.body, Proofs::Skip, &mut |node| match node {
            Node::Stmt(Stmt { kind: StmtKind::Expr(probe), label: Label::C, .. })
                if probe.is_input_read() =>
            {
                search.unchecked.remove(&probe.span);
            }
            _ => {}
        });
        search.body(&block.body, &mut Later::default());
    }
    search.warnings.sort_by_key(|warning| warning.primary.as_ref().map(|(span, _)| *span));
    search.warnings
}

/// For each input, a `<-` that can run after this point.
type Later = FxHashMap<LocalId, Span>;

struct Search {
    unchecked: FxHashSet<Span>,
    warnings: Vec<Diagnostic>,
}

fn note_supply(node: Node, later: &mut Later) {
    if let Node::Stmt(Stmt { kind: StmtKind::Supply { place, .. }, span, .. }) = node {
        later.extend(place.local().map(|input| (input, *span)));
    }
}

impl Search {
    /// It goes backwards.
    fn body(&mut self, body: &[Stmt], later: &mut Later) {
        for (position, stmt) in body.iter().enumerate().rev() {
            if matches!(stmt.kind, StmtKind::Loop { .. }) {
                Node::Stmt(stmt).walk(Proofs::Skip, &mut |node| note_supply(node, later));
            }
            let after = if stmt.bodies().is_empty() { Later::default() } else { later.clone() };
            for arm in stmt.bodies() {
                let mut in_arm = after.clone();
                self.body(arm, &mut in_arm);
                later.extend(in_arm);
            }
            note_supply(Node::Stmt(stmt), later);
            for expr in stmt.expressions().into_iter().filter(|_| !is_tied(body[..position].last(), stmt)) {
                Node::Expr(expr).walk(Proofs::Skip, &mut |node| self.read(node, later));
            }
        }
    }

    fn read(&mut self, node: Node, later: &Later) {
        if let (Node::Expr(read), Some(supply)) =
            (node, node.local_read().and_then(|input| later.get(&input)))
            && read.label == Label::P
            && self.unchecked.remove(&read.span)
        {
            self.warnings.push(
                Diagnostic::warning("nothing checks that this element is assigned before it is read")
                    .at(read.span, "the prove side reads its final value")
                    .also(*supply, "and this can run later")
                    .help("read it after every `<-`, or put its index and its conditions in `CP` variables"),
            );
        }
    }
}
