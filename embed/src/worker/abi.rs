//! What the WebAssembly module exports and imports. `js/src/serve.js` is the other side.
//!
//! A message is a head in JSON, and a list of byte strings. The host asks for room for each, fills it, and calls
//! `serve`. The replies go out through `send` before that returns.

use std::cell::RefCell;

use zksc_base::json::Json;

use super::Worker;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    #[link_name = "send"]
    fn host_send(head: *const u8, head_length: usize, body: *const u8, body_length: usize);
    #[link_name = "random"]
    fn host_random(bytes: *mut u8, length: usize);
}

thread_local! {
    static ARRIVING: RefCell<Vec<Vec<u8>>> = RefCell::default();
    static WORKER: RefCell<Worker> = RefCell::default();
}

/// The address of the next part of a message. The first is its head.
#[cfg_attr(feature = "npm", unsafe(no_mangle))]
extern "C" fn reserve(length: usize) -> *mut u8 {
    ARRIVING.with_borrow_mut(|parts| parts.push_mut(vec![0; length]).as_mut_ptr())
}

#[cfg_attr(feature = "npm", unsafe(no_mangle))]
extern "C" fn serve() {
    std::panic::set_hook(Box::new(|panic| {
        send(&crate::json!({"type": "crash", "message": format!("a bug in zksc: {panic}")}), &[]);
    }));
    let mut parts = ARRIVING.take();
    let head = serde_json::from_slice(&parts.remove(0)).expect("the package writes the head");
    WORKER.with_borrow_mut(|worker| worker.serve(head, parts));
}

pub fn send(head: &Json, body: &[u8]) {
    let head = head.to_string();
    // SAFETY: the host copies the two ranges, and keeps neither.
    unsafe { host_send(head.as_ptr(), head.len(), body.as_ptr(), body.len()) }
}

/// The host throws if the platform has no secure randomness, so this never returns without it.
fn fill_randomly(bytes: &mut [u8]) {
    // SAFETY: the host writes only to this range.
    unsafe { host_random(bytes.as_mut_ptr(), bytes.len()) }
}

#[cfg(feature = "npm")]
getrandom::register_custom_getrandom!(from_host);

#[cfg(feature = "npm")]
fn from_host(bytes: &mut [u8]) -> Result<(), getrandom::Error> {
    fill_randomly(bytes);
    Ok(())
}
