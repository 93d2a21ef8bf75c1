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
//! | `receivers` | the classes that an object may have |
//! | `overrides`, `indices` | keep in the proof the assertions that other overrides, or `<-`, would take out |
//! | `marks` | where the source says that code is native |
//! | `report`, `explain` | the errors |
//! | `native`, `work` | the checks that leave the proof |
//! | `sight`, `flow`, `failures`, `counters` | for those, what the proof could see, and what can fail |
//! | `unmade` | the classes that only a dishonest prover would choose |
//! | `hints` | the work that enters the proof for nothing |

mod counters;
mod explain;
mod failures;
mod flow;
mod functions;
mod guards;
mod hints;
mod indices;
mod locals;
mod marks;
mod native;
mod overrides;
mod projection;
mod reason;
mod receivers;
mod report;
mod sight;
mod unmade;
mod view;
mod work;

use crate::annotations::Annotations;
use crate::errors::Errors;
use crate::tree::{FunctionId, Program};
pub(crate) use failures::always_fits;
use functions::Functions;
pub(crate) use functions::callee;
pub(crate) use reason::feature;
use view::View;
pub use work::{NativeCheck, NativeWork, native_checks};

pub fn infer(program: &mut Program, annotations: &mut Annotations, errors: &mut Errors) {
    let mut functions = Functions::infer(program, annotations, errors);
    if overrides::separate(program, annotations, &functions) {
        functions = Functions::infer(program, annotations, errors);
    }
    let mut two_sided = vec![];
    for id in (0..program.functions.len()).map(FunctionId::new) {
        let mut body = std::mem::take(&mut program.functions[id.index()].body);
        let mut view = View::new(program, annotations, &functions, id);
        locals::infer(&mut view, &mut body);
        let repeated = indices::repeat_in_proof(&view, &mut body);
        report::check(&view, &body, &repeated, errors);
        let labels = view.local_labels();
        if view.function.dual || !crate::visit::blocks(&body).is_empty() {
            two_sided.push((id, view.reasons, view.conditions));
        }
        let function = &mut program.functions[id.index()];
        (function.label, function.body) = (functions.label(id), body);
        function.locals.iter_mut().zip(labels).for_each(|(local, label)| local.label = label);
    }
    if !errors.is_empty() {
        return;
    }

    let (mut survey, mut hint_work) = (native::Survey::new(program, annotations, &functions), vec![]);
    for (id, reasons, conditions) in two_sided {
        let mut view = View::new(program, annotations, &functions, id);
        (view.reasons, view.conditions) = (reasons, conditions);
        for (region, body) in view.two_sided_bodies() {
            survey.body(&view, region, body);
            hint_work.extend(hints::only_feeding(&view, body));
        }
    }
    let (native_work, mut warnings) = survey.finish();
    warnings.extend(unmade::warnings(program));
    (program.native_work, program.hint_work) = (native_work, hint_work);
    warnings.into_iter().for_each(|warning| program.warn(warning));
}
