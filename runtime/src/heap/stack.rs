//! The native stack: its bounds, and the words on it that may be pointers.

use std::arch::asm;

/// An address at or below the caller's frame.
#[inline(never)]
pub(crate) fn here() -> usize {
    let local = 0usize;
    std::hint::black_box(&raw const local).expose_provenance()
}

/// The lowest address of this thread's stack.
#[cfg(target_os = "linux")]
pub(crate) fn lowest_address() -> Option<usize> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (mut lowest, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read only once the first call has filled them in, and are then destroyed.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let status = libc::pthread_attr_getstack(attributes.as_ptr(), &mut lowest, &mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        (status == 0).then(|| lowest.addr())
    }
}

/// The lowest address of this thread's stack.
#[cfg(target_os = "macos")]
pub(crate) fn lowest_address() -> Option<usize> {
    // SAFETY: both calls only read the record of the running thread.
    unsafe {
        let thread = libc::pthread_self();
        libc::pthread_get_stackaddr_np(thread).addr().checked_sub(libc::pthread_get_stacksize_np(thread))
    }
}

/// Visits the callee-saved registers and every word of the stack up to `top`, which is in a caller's frame.
/// Gives the bytes visited.
#[inline(never)]
pub(super) fn scan(top: usize, mut visit: impl FnMut(usize)) -> usize {
    let mut registers = [0usize; 12];
    let bottom = save_registers(&mut registers);
    registers.into_iter().for_each(&mut visit);
    for address in (bottom..top).step_by(size_of::<usize>()) {
        visit(peek(address));
    }
    top - bottom
}

/// Gives the stack pointer. A register that the caller has already reused was saved above it.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn save_registers(registers: &mut [usize; 12]) -> usize {
    let stack_pointer;
    // SAFETY: it writes six words of the array, and nothing else.
    unsafe {
        asm!(
            "mov [rdi], rbx", "mov [rdi + 8], rbp", "mov [rdi + 16], r12", "mov [rdi + 24], r13",
            "mov [rdi + 32], r14", "mov [rdi + 40], r15", "mov rax, rsp",
            in("rdi") registers.as_mut_ptr(), out("rax") stack_pointer,
        );
    }
    stack_pointer
}

/// Gives the stack pointer. A register that the caller has already reused was saved above it.
#[cfg(target_arch = "aarch64")]
#[inline(always)]
fn save_registers(registers: &mut [usize; 12]) -> usize {
    let stack_pointer;
    // SAFETY: it writes ten words of the array, and nothing else.
    unsafe {
        asm!(
            "stp x19, x20, [x0]", "stp x21, x22, [x0, 16]", "stp x23, x24, [x0, 32]",
            "stp x25, x26, [x0, 48]", "stp x27, x28, [x0, 64]", "mov x1, sp",
            in("x0") registers.as_mut_ptr(), out("x1") stack_pointer,
        );
    }
    stack_pointer
}

/// Reads a word of the stack. Rust itself may not: the word can be padding, or belong to another frame.
#[inline(always)]
fn peek(address: usize) -> usize {
    let word;
    // SAFETY: the address is aligned and in the live part of this thread's stack.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov {}, [{}]", lateout(reg) word, in(reg) address, options(nostack, readonly, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        asm!("ldr {}, [{}]", lateout(reg) word, in(reg) address, options(nostack, readonly, preserves_flags));
    }
    word
}
