//! `log`, which watches a program and changes nothing in it.

use zksc_base::{Label, show};
use zksc_frontend::tree::Expr;

use crate::machine::{Machine, Outcome};
use crate::value::Val;

impl<'a> Machine<'a> {
    /// A constant logs nothing, and nor does a rehearsal, or a prove side that runs alone.
    #[inline(never)]
    pub fn log(&mut self, args: &'a [Expr]) {
        if self.host.is_none() || self.is_rehearsing() {
            return;
        }
        // Without a call path, the labels inside an argument are ignored.
        let dual = self.frame.dual.take();
        let texts: Vec<_> = args.iter().map(|arg| self.attempt(arg, dual.is_some())).collect();
        self.frame.dual = dual;
        self.host.as_mut().expect("just checked").log(&texts.join(" "));
    }

    /// With `both`, the variables of both sides are at hand, whichever sides have got here.
    fn attempt(&mut self, arg: &'a Expr, both: bool) -> String {
        let reached = self.side;
        let text = |machine: &mut Self| {
            let shown = machine.eval(arg).and_then(|value| machine.describe(arg, &value));
            Ok(shown.unwrap_or_else(|failure| show::failed(&failure.kind)))
        };
        let side = match arg.label {
            _ if reached == Label::P && !both => Label::P,
            Label::P if reached == Label::C && !both => return show::PROVE_SIDE_ONLY.into(),
            Label::P => Label::P,
            Label::C | Label::CP => Label::C,
        };
        self.on_side(side, text).ok().flatten().unwrap_or_else(|| show::PROVE_SIDE_ONLY.into())
    }

    /// The value of `expr`, for a person.
    pub fn describe(&mut self, expr: &Expr, value: &Val) -> Outcome<String> {
        Ok(show::value(&self.program.schema, &expr.ty, &self.export(value, expr.span)?))
    }
}
