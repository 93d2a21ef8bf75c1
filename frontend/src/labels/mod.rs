//! Infers labels, and checks that each side of the program can be projected.
//!
//! Everything starts at CP. The first thing that narrows a label is kept as its reason, and a label is never
//! narrowed twice: a demand for the other side is left for `report` to find, with the chain of reasons to explain it.
//!
//! | Module | Job |
//! |---|---|
//! | `functions` | the label of each function, over the call graph |
//! | `locals` | the labels of the variables, statements and expressions of one function |
//! | `guards` | what must stay on both sides under a condition that one side cannot see |
//! | `projection` | whether two arms are the same to one side |
//! | `report`, `explain` | the errors |

mod explain;
mod functions;
mod guards;
mod locals;
mod projection;
mod reason;
mod report;
mod view;

use crate::annotations::Annotations;
use crate::errors::Errors;
use crate::tree::{FunctionId, Program};
use functions::Functions;
use view::View;

pub fn infer(program: &mut Program, annotations: &Annotations, errors: &mut Errors) {
    let functions = Functions::infer(program, annotations, errors);
    for id in (0..program.functions.len()).map(FunctionId::new) {
        let mut body = std::mem::take(&mut program.functions[id.index()].body);
        let mut view = View::new(program, annotations, &functions, id);
        locals::infer(&mut view, &mut body);
        report::check(&view, &body, errors);
        let labels = view.local_labels();
        let function = &mut program.functions[id.index()];
        (function.label, function.body) = (functions.label(id), body);
        function.locals.iter_mut().zip(labels).for_each(|(local, label)| local.label = label);
    }
}
