//! The front end and the interpreter recurse as deeply as the program does, so they need a stack of their own.

use zksc_base::limits::STACK_BYTES;

use crate::{Error, ErrorKind};

pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    // WebAssembly has no threads, and its stack is sized when it is linked.
    if cfg!(target_family = "wasm") {
        return work();
    }
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Err(Error::new(
                ErrorKind::Failure,
                format!("cannot reserve a stack of {} MiB: {error}", STACK_BYTES >> 20),
            )),
        }
    })
}
