//! The functions that a witness program's machine code calls.
//!
//! Every pointer that they get is to a frame slot, a wire or a constant, which validation keeps in bounds. Each
//! instruction has a slot of its own, so a result never overlaps an operand.

use std::ops::Range;

use ark_ff::{AdditiveGroup, Field as _, PrimeField, Zero};
use zksc_base::Field;

use zksc_witness::program::{self, Constant, Lane, LimbOp};

/// One value in a frame. Any bits are a valid `Field` as far as memory safety goes.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) union Slot {
    pub field: Field,
    /// The low half, then the high.
    pub int: [u64; 2],
}

pub(super) const SLOT_BYTES: usize = size_of::<Slot>();
const _: () = assert!(SLOT_BYTES == 32 && size_of::<Field>() == 32);

/// What one run shares between all its functions.
pub(super) struct State<'a> {
    pub data: &'a Data,
    /// The wires that still hold the value whose inverse they are to be.
    pub inverses: Vec<*mut Field>,
}

/// The constants of a whole recipe.
#[derive(Default)]
pub(super) struct Data {
    pub fields: Vec<Field>,
    pub tables: Vec<Box<[Constant]>>,
    pub lanes: Vec<Box<[Lane]>>,
    pub limb_steps: Vec<LimbStep>,
}

/// An instruction that makes a list of limbs, and where in the frame it works.
pub(super) struct LimbStep {
    pub op: LimbOp,
    pub operands: Vec<LimbSource>,
    pub result: usize,
}

pub(super) enum LimbSource {
    Slots(Range<usize>),
    Constant(Field),
}

pub(super) fn halves(value: u128) -> [u64; 2] {
    [value as u64, (value >> 64) as u64]
}

fn whole(low: u64, high: u64) -> u128 {
    u128::from(low) | u128::from(high) << 64
}

pub(super) fn int_of(value: &Field) -> [u64; 2] {
    halves(program::int_of(value) as u128)
}

extern "C" fn add(result: &mut Field, a: &Field, b: &Field) {
    *result = *a + b;
}

extern "C" fn sub(result: &mut Field, a: &Field, b: &Field) {
    *result = *a - b;
}

extern "C" fn mul(result: &mut Field, a: &Field, b: &Field) {
    *result = *a * b;
}

extern "C" fn inverse(result: &mut Field, value: &Field) {
    *result = value.inverse().unwrap_or(Field::ZERO);
}

extern "C" fn is_zero(result: &mut [u64; 2], value: &Field) {
    *result = [value.is_zero().into(), 0];
}

extern "C" fn to_field(result: &mut Field, low: u64, high: u64) {
    *result = match whole(low, high) as i128 {
        0 => Field::ZERO,
        1 => Field::ONE,
        value => Field::from(value),
    };
}

extern "C" fn to_int(result: &mut [u64; 2], value: &Field) {
    *result = int_of(value);
}

extern "C" fn half(result: &mut [u64; 2], value: &Field, upper: u64) {
    let [a, b, c, d] = value.into_bigint().0;
    *result = if upper == 0 { [a, b] } else { [c, d] };
}

extern "C" fn table(result: &mut Field, state: &State, table: usize, index: usize) {
    *result = state.data.tables[table].get(index).map_or(Field::ZERO, |entry| entry.0);
}

unsafe extern "C" fn store_inverse(wire: *mut Field, state: &mut State, value: &Field) {
    // SAFETY: validation keeps the wire in bounds.
    unsafe { wire.write(*value) };
    state.inverses.push(wire);
}

unsafe extern "C" fn store_bits(mut wire: *mut Field, word: u64, mut mask: u64) {
    static BITS: [Field; 2] = [Field::ZERO, Field::ONE];
    while mask != 0 {
        // SAFETY: validation keeps one wire for each bit of the mask in bounds.
        unsafe {
            wire.write(BITS[(word >> mask.trailing_zeros() & 1) as usize]);
            wire = wire.add(1);
        }
        mask &= mask - 1;
    }
}

unsafe extern "C" fn store_lanes(wire: *mut Field, state: &State, lanes: usize, first: u64, second: u64) {
    for (offset, lane) in state.data.lanes[lanes].iter().enumerate() {
        let part = |word: u64, side: usize| {
            if word >> lane.positions[side] & 1 == 1 { lane.weights[side].0 } else { Field::ZERO }
        };
        // SAFETY: validation keeps one wire for each lane in bounds.
        unsafe { wire.add(offset).write(part(first, 0) + part(second, 1)) };
    }
}

unsafe extern "C" fn limbs(frame: *mut Field, state: &State, step: usize) {
    let LimbStep { op, operands, result } = &state.data.limb_steps[step];
    let operands = operands.iter().map(|source| match source {
        // SAFETY: the frame has these slots, and they hold fields, which nothing writes to while this runs.
        LimbSource::Slots(slots) => unsafe {
            std::slice::from_raw_parts(frame.add(slots.start), slots.len())
        },
        LimbSource::Constant(value) => std::slice::from_ref(value),
    });
    let values = op.apply(&operands.collect::<Vec<_>>());
    // SAFETY: the frame has as many slots for the result as `LimbOp::length` gave, which is how many there are.
    unsafe { frame.add(*result).copy_from_nonoverlapping(values.as_ptr(), values.len()) };
}

unsafe extern "C" fn zeros(list: *mut Field, length: usize) {
    // SAFETY: the frame has a slot for each entry of the list.
    unsafe { std::slice::from_raw_parts_mut(list, length) }.fill(Field::ZERO);
}

unsafe extern "C" fn get(result: &mut Field, list: *const Field, length: usize, index: usize) {
    // SAFETY: as for `zeros`, and each entry holds a field.
    *result = unsafe { std::slice::from_raw_parts(list, length) }.get(index).copied().unwrap_or(Field::ZERO);
}

unsafe extern "C" fn put(value: &Field, list: *mut Field, length: usize, index: usize) {
    // SAFETY: as for `get`. The value has a slot of its own, outside the list.
    if let Some(entry) = unsafe { std::slice::from_raw_parts_mut(list, length) }.get_mut(index) {
        *entry = *value;
    }
}

unsafe extern "C" fn store_list(wires: *mut Field, entries: *const Field, count: usize) {
    // SAFETY: validation keeps both the entries and their wires in bounds, and wires are not in the frame.
    unsafe { wires.copy_from_nonoverlapping(entries, count) };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Support {
    Add,
    Sub,
    Mul,
    Inverse,
    IsZero,
    ToField,
    ToInt,
    Half,
    Table,
    StoreInverse,
    StoreBits,
    StoreLanes,
    Limbs,
    Zeros,
    Get,
    Put,
    StoreList,
}

/// Each function's symbol, address and number of 64-bit arguments, in the order of [`Support`].
pub(super) fn symbols() -> [(&'static str, *const u8, usize); 17] {
    [
        ("field_add", add as *const u8, 3),
        ("field_sub", sub as *const u8, 3),
        ("field_mul", mul as *const u8, 3),
        ("field_inverse", inverse as *const u8, 2),
        ("field_is_zero", is_zero as *const u8, 2),
        ("to_field", to_field as *const u8, 3),
        ("to_int", to_int as *const u8, 2),
        ("field_half", half as *const u8, 3),
        ("table", table as *const u8, 4),
        ("store_inverse", store_inverse as *const u8, 3),
        ("store_bits", store_bits as *const u8, 3),
        ("store_lanes", store_lanes as *const u8, 5),
        ("limbs", limbs as *const u8, 3),
        ("zeros", zeros as *const u8, 2),
        ("get", get as *const u8, 4),
        ("put", put as *const u8, 4),
        ("store_list", store_list as *const u8, 3),
    ]
}
