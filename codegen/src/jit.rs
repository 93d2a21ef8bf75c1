//! The Cranelift set-up that the compute projection and the witness programs share.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::sync::LazyLock;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};

/// Cranelift's arena grows by whole pages, and by all of a request that does not fit what is left. So it needs up to
/// twice the bytes that it holds, and a few pages more.
const ARENA_SLACK: usize = 256 << 10;

/// Whether Cranelift optimises. Straight-line code that runs once compiles faster if it does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Optimised,
}

/// This machine's processor, with every extension that it has.
pub fn isa(effort: Effort) -> Result<OwnedTargetIsa, String> {
    static QUICK: LazyLock<Result<OwnedTargetIsa, String>> = LazyLock::new(|| detect("none"));
    static OPTIMISED: LazyLock<Result<OwnedTargetIsa, String>> = LazyLock::new(|| detect("speed"));
    match effort {
        Effort::Quick => QUICK.clone(),
        Effort::Optimised => OPTIMISED.clone(),
    }
}

fn detect(opt_level: &str) -> Result<OwnedTargetIsa, String> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", opt_level),
        ("is_pic", "false"),
        ("use_colocated_libcalls", "false"),
        ("unwind_info", "false"),
        ("enable_multi_ret_implicit_sret", "true"),
        // The verifier doubles the time to compile. Callers run it once themselves, in debug builds.
        ("enable_verifier", "false"),
    ] {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    let host =
        cranelift_native::builder().map_err(|why| format!("this processor is not supported: {why}"))?;
    host.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())
}

/// A module whose code is unmapped when it is dropped, so no pointer into it may be used after that.
pub struct Jit(ManuallyDrop<JITModule>);

impl Jit {
    /// `symbols` gives the addresses of the functions that the code imports.
    ///
    /// `capacity` bounds the bytes of code and data. They are reserved in one piece, which keeps every call in range
    /// whatever other threads map meanwhile, and cost address space only until they are used.
    pub fn new<'a>(
        effort: Effort,
        capacity: usize,
        symbols: impl IntoIterator<Item = (&'a str, *const u8)>,
    ) -> Result<Self, String> {
        let memory = ArenaMemoryProvider::new_with_size(capacity.saturating_mul(2) + ARENA_SLACK)
            .map_err(|error| format!("cannot reserve memory for machine code: {error}"))?;
        let mut builder = JITBuilder::with_isa(isa(effort)?, cranelift_module::default_libcall_names());
        builder.symbols(symbols).memory_provider(Box::new(memory));
        Ok(Self(ManuallyDrop::new(JITModule::new(builder))))
    }
}

impl Deref for Jit {
    type Target = JITModule;

    fn deref(&self) -> &JITModule {
        &self.0
    }
}

impl DerefMut for Jit {
    fn deref_mut(&mut self) -> &mut JITModule {
        &mut self.0
    }
}

impl Drop for Jit {
    fn drop(&mut self) {
        // SAFETY: the module is not touched again, and whoever calls its code borrows the `Jit` while it runs.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}
