//! The one wrapper round melior.

use zksc_base::{Diagnostic, FileId, SourceMap};

use crate::view::{Dialect, View};

/// An MLIR module, with the context that it lives in.
pub struct Module;

impl Module {
    /// Reads and verifies the MLIR text in `file`.
    pub fn parse(_sources: &mut SourceMap, _file: FileId) -> Result<Module, Diagnostic> {
        todo!()
    }

    pub fn to_text(&self) -> String {
        todo!()
    }

    /// Checks MLIR's own rules, and the type and label rules.
    pub fn verify(&self) -> Result<(), Diagnostic> {
        todo!()
    }

    pub fn view(&self, _dialect: Dialect) -> Result<View, Diagnostic> {
        todo!()
    }
}
