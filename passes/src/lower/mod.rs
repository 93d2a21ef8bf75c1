use zksc_base::SourceMap;
use zksc_frontend::tree::Program;
use zksc_ir::Module;

pub fn lower(_program: &Program, _sources: &SourceMap) -> Module {
    todo!()
}
