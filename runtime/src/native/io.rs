//! Messages, output, files and randomness.

use zksc_base::{FailureKind, Value, show};

use super::layout::BUFFER_STRIDE;
use super::machine::{DONE, Machine};
use crate::heap::Address;

/// Always fails.
pub(super) extern "C" fn fail(machine: &mut Machine, message: Address, assertion: usize) -> usize {
    machine.attempt(|machine| {
        let message = machine.string(message).to_owned();
        let kind =
            if assertion != 0 { FailureKind::Assertion(Some(message)) } else { FailureKind::Fail(message) };
        Err(kind.into())
    })
}

pub(super) extern "C" fn print(machine: &mut Machine, ty: usize, buffer: Address, site: usize) -> usize {
    machine.attempt(|machine| {
        let (ty, at) = (machine.ty(ty), machine.span(site));
        let value = machine.read(ty, buffer)?;
        machine.host.print(ty, &value, at)?;
        Ok(DONE)
    })
}

/// Gives a string.
pub(super) extern "C" fn describe(machine: &mut Machine, ty: usize, buffer: Address) -> usize {
    machine.attempt(|machine| {
        let ty = machine.ty(ty);
        let text = show::value(&machine.image.schema, ty, &machine.read(ty, buffer)?);
        Ok(machine.new_string(&text)?.0)
    })
}

/// The buffer has `count` strings.
pub(super) extern "C" fn log(machine: &mut Machine, buffer: Address, count: usize) -> usize {
    machine.attempt(|machine| {
        let texts = (0..count).map(|index| machine.string(buffer.plus(index * BUFFER_STRIDE).get()));
        let line = texts.collect::<Vec<_>>().join(" ");
        machine.host.log(&line);
        Ok(DONE)
    })
}

/// Gives a cell that holds the list of the string's bytes, whose type is `ty`.
pub(super) extern "C" fn utf8(machine: &mut Machine, ty: usize, text: Address) -> usize {
    machine.attempt(|machine| {
        let bytes = Value::Array(machine.string(text).bytes().map(|byte| Value::Int(byte.into())).collect());
        let ty = machine.ty(ty);
        Ok(machine.allocating(|machine| machine.build_cell(ty, &bytes))?.0)
    })
}

pub(super) extern "C" fn random_field(machine: &mut Machine, buffer: Address) -> usize {
    machine.attempt(|machine| {
        buffer.set(machine.host.random_field());
        Ok(DONE)
    })
}

/// Gives a cell that holds the value.
pub(super) extern "C" fn load_file(machine: &mut Machine, ty: usize, path: Address, site: usize) -> usize {
    machine.attempt(|machine| {
        let (ty, at, path) = (machine.ty(ty), machine.span(site), machine.string(path).to_owned());
        let value = machine.host.load(ty, &path, at)?;
        Ok(machine.allocating(|machine| machine.build_cell(ty, &value))?.0)
    })
}

pub(super) extern "C" fn save_file(
    machine: &mut Machine,
    ty: usize,
    path: Address,
    buffer: Address,
    secret: usize,
    site: usize,
) -> usize {
    machine.attempt(|machine| {
        let (ty, at, path) = (machine.ty(ty), machine.span(site), machine.string(path).to_owned());
        let value = machine.read(ty, buffer)?;
        machine.host.save(ty, &value, &path, secret != 0, at)?;
        Ok(DONE)
    })
}
