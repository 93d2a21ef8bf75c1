//! Functions marked `export`. Those of a file that is imported with `as` are not the program's own.

use super::Checker;
use super::functions::{Declaration, DeclarationId, Key};
use super::generics::Origin;
use super::names::USER;
use crate::errors::error;

impl Checker<'_> {
    pub(super) fn instantiate_exports(&mut self) {
        for id in (0..self.tables.declarations.len()).map(DeclarationId::new) {
            let Declaration { syntax, home, .. } = self.tables.declarations[id.index()].clone();
            if !syntax.exported || home != USER || syntax.name.text == "main" {
                continue;
            }
            if self.is_generic(id) {
                let diagnostic = error("a generic function cannot be exported", syntax.name.span);
                self.errors.push(diagnostic.help("export a function that calls one instance of it"));
                continue;
            }
            let mut key = Key::function(id, vec![]);
            key.is_twin = syntax.dual;
            let function = self.instance(key, Origin { span: syntax.name.span, depth: 0 });
            self.program.exports.extend(function);
        }
    }
}
