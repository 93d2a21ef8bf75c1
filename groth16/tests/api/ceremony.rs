//! A real ceremony of snarkjs 0.7.6, and changes to its files.
//!
//! `powers.ptau` has power 3, a contribution and a beacon. `final.zkey` is for `circuit.r1cs`, and has Alice's
//! contribution, a nameless one, and the beacon `0a0b0c`.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use ark_ff::Field as _;
use zksc_groth16::{
    Error, PowersOfTau, ProvingKey, check_ceremony, check_key_matches, check_secrets, share_secrets,
};
use zksc_r1cs::container::Format;
use zksc_r1cs::{Field, R1cs};

use crate::adoption::variants_in_c;
use crate::circuits::Circuit;
use crate::{assert_fails, edited, key_for, section};

pub const PTAU: &[u8] = include_bytes!("../ceremony/powers.ptau");
pub const ZKEY: &[u8] = include_bytes!("../ceremony/final.zkey");

/// Where each contribution starts in its section, and where its kind lies within it.
const STARTS: [usize; 3] = [68, 467, 859];
const KIND: usize = 384;

pub fn key() -> ProvingKey {
    ProvingKey::from_bytes(ZKEY.to_vec()).unwrap()
}

pub fn system() -> R1cs {
    R1cs::read(include_bytes!("../ceremony/circuit.r1cs")).unwrap()
}

pub fn check(zkey: &[u8], ptau: &[u8]) -> Result<(), Error> {
    let (key, mut powers) = (ProvingKey::from_bytes(zkey.to_vec())?, PowersOfTau::open(Cursor::new(ptau))?);
    check_secrets(&key)?;
    check_ceremony(&key, &system(), &mut powers)
}

fn edited_ptau(id: u32, edit: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let mut bytes = PTAU.to_vec();
    edit(&mut bytes[Format { name: "ptau", version: 1 }.open(PTAU).unwrap().range(id, "").unwrap()]);
    bytes
}

#[test]
fn the_key_passes_and_its_contributions_have_the_hashes_that_snarkjs_shows() {
    check(ZKEY, PTAU).unwrap();
    let _ = check_key_matches(&key(), &system()).unwrap();
    let contributions = check_secrets(&key()).unwrap();
    let listed = contributions.iter().map(|one| (&*one.name, one.hash()[..4].to_vec(), one.beacon()));
    let expected = [
        ("Alice", vec![0x86, 0x0e, 0xa1, 0xb9], None),
        ("", vec![0xe4, 0x5e, 0x8e, 0xc0], None),
        ("block", vec![0xe4, 0x79, 0x25, 0xd4], Some((&[10, 11, 12][..], 10))),
    ];
    assert_eq!(listed.collect::<Vec<_>>(), expected);
}

#[test]
fn the_powers_show_any_change_to_c() {
    let (key, mut powers) = (key(), PowersOfTau::open(Cursor::new(PTAU)).unwrap());
    // Without them, a scaled linear constraint escapes.
    let mut scaled = system();
    let linear = (0..scaled.constraints()).find(|&row| scaled.a.row(row).is_empty()).unwrap();
    let end = scaled.c.ends[linear];
    for index in end - scaled.c.row(linear).len()..end {
        let term = &mut scaled.c.terms[index];
        scaled.coefficients.push(scaled.coefficients[term.coefficient as usize] * (Field::ONE + Field::ONE));
        term.coefficient = scaled.coefficients.len() as u32 - 1;
    }
    assert_eq!(check_key_matches(&key, &scaled).unwrap().partly_compared, 1);
    for variant in variants_in_c(&system()).chain([scaled]) {
        assert_fails(check_ceremony(&key, &variant, &mut powers), false, "C differs");
    }
}

#[test]
fn every_point_of_the_key_and_of_its_contributions_is_checked() {
    let header = &ZKEY[section(ZKEY, 2)];
    let (alpha, beta) = (&header[84..148], &header[212..340]);
    let arrays = [(3, alpha), (5, alpha), (6, alpha), (7, beta), (8, alpha), (9, alpha)];
    let in_arrays = arrays.into_iter().flat_map(|(id, point)| {
        (0..section(ZKEY, id).len()).step_by(point.len()).map(move |offset| (id, offset, point))
    });
    let in_header = [(84, &header[148..212]), (148, alpha), (340, beta), (468, alpha), (532, beta)];
    let in_contributions = STARTS.into_iter().flat_map(|start| {
        [(0, alpha), (64, alpha), (128, alpha), (192, beta)]
            .map(|(offset, point)| (10, start + offset, point))
    });
    for (id, offset, point) in
        in_arrays.chain(in_header.map(|(at, point)| (2, at, point))).chain(in_contributions)
    {
        let bytes = edited(&key(), id, |points| points[offset..][..point.len()].copy_from_slice(point));
        assert!(check(&bytes, PTAU).is_err(), "section {id}, offset {offset}");
    }
}

#[test]
fn a_changed_record_is_named() {
    let exponent = STARTS[2] + KIND + 8 + "..block.".len();
    let cases = [
        (0, 1, "contribution 1 is not valid: its hash does not follow"),
        (STARTS[1] + 320, 1, "contribution 2 is not valid: its hash does not follow"),
        (STARTS[1], 1, "a point of contribution 2 is not on the curve"),
        (67, 1, "the limit is 16384"),
        (64, 1, "stray bytes follow the contributions"),
        (STARTS[0] + KIND, 1, "contribution 1 has an unknown kind or wrong parameters"),
        (STARTS[0] + KIND + 8, 8, "contribution 1 has an unknown kind or wrong parameters"),
        (exponent, 1, "contribution 3 is not valid: it does not follow from its beacon"),
        (exponent + 3, 1, "contribution 3 is not valid: it does not follow from its beacon"),
        (exponent, 10 ^ 31, "the limit of 2^30 hashes"),
        (exponent, 10 ^ 255, "the limit of 2^30 hashes"),
    ];
    for (offset, bits, words) in cases {
        assert_fails(check(&edited(&key(), 10, |record| record[offset] ^= bits), PTAU), false, words);
    }
    let swapped = edited(&key(), 10, |record| record.copy_within(STARTS[0]..STARTS[0] + 64, STARTS[2]));
    assert_fails(check(&swapped, PTAU), false, "contribution 3 is not valid: it does not prove the secret");
}

/// The key with only the first contributions on record.
fn with_contributions(count: usize) -> ProvingKey {
    let start = section(ZKEY, 10).start;
    let mut bytes = ZKEY[..start + STARTS[count]].to_vec();
    bytes[start - 8..start].copy_from_slice(&(STARTS[count] as u64).to_le_bytes());
    bytes[start + 64] = count as u8;
    ProvingKey::from_bytes(bytes).unwrap()
}

#[test]
fn a_key_whose_secrets_are_known_is_refused() {
    assert_fails(check_secrets(&key_for(&Circuit::random(1, 1, 4))), false, "no ceremony made it");
    assert_fails(check_secrets(&with_contributions(2)), false, "not the one that its contributions lead to");
    // Alpha, beta or tau is still 1.
    let generator = &PTAU[80..144];
    for bytes in [
        edited(&key(), 2, |header| header[84..148].copy_from_slice(generator)),
        edited(&key(), 2, |header| header.copy_within(340..468, 212)),
        edited(&key(), 9, |h| h.fill(0)),
    ] {
        let key = ProvingKey::from_bytes(bytes).unwrap();
        assert_fails(check_secrets(&key), false, "its powers of tau have had no contribution");
    }
    let only_beacons = edited_ptau(7, |contributions| contributions[4 + 1496] = 1);
    assert_fails(check(ZKEY, &only_beacons), false, "no contribution but beacons");
}

#[test]
fn only_a_secret_contribution_sets_two_keys_apart() {
    assert!(share_secrets(&key(), &with_contributions(2)));
    assert!(!share_secrets(&key(), &with_contributions(1)));
    let [first, second] = [(); 2].map(|()| key_for(&Circuit::random(1, 1, 4)));
    assert!(share_secrets(&first, &first) && !share_secrets(&first, &second));
}

#[test]
fn a_fault_in_the_powers_is_named() {
    let cases = [
        (edited_ptau(1, |header| header[4] ^= 1), "not that of BN254"),
        (edited_ptau(1, |header| header[36] = 29), "its power, 29, is above 28"),
        (edited_ptau(1, |header| header[36] = 2), "needs a file of power 3, and this one's is 2"),
        (edited_ptau(2, |powers| powers[128] ^= 1), "point 2 of the powers of tau is not on the curve"),
        (edited_ptau(2, |powers| powers[64..].rotate_left(64)), "do not follow from these powers"),
        (edited_ptau(4, |powers| powers.rotate_left(64)), "made from other powers of tau"),
        (edited_ptau(5, |powers| powers.rotate_left(64)), "made from other powers of tau"),
        (edited_ptau(7, |contributions| contributions[3] = 1), "the limit is 16384"),
        (edited_ptau(12, |rows| rows.rotate_left(64)), "do not follow from these powers"),
        (PTAU[..PTAU.len() - 1].to_vec(), "cut short: section 15"),
        (ZKEY.to_vec(), "it starts with `zkey`, not `ptau`"),
        (vec![], "it is empty"),
    ];
    for (ptau, words) in cases {
        assert_fails(check(ZKEY, &ptau), false, words);
    }
}

/// Pieces at their offsets in a file of zeros. It counts what is read.
#[derive(Default)]
struct Sparse {
    pieces: Vec<(u64, Vec<u8>)>,
    length: u64,
    position: u64,
    read: usize,
}

impl Read for Sparse {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        for byte in out.iter_mut() {
            let (start, piece) = self.pieces.iter().rfind(|(start, _)| *start <= self.position).unwrap();
            *byte = piece.get((self.position - start) as usize).copied().unwrap_or(0);
            self.position += 1;
        }
        self.read += out.len();
        Ok(out.len())
    }
}

impl Seek for Sparse {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = if let SeekFrom::Start(offset) = to { offset } else { self.length };
        Ok(self.position)
    }
}

#[test]
fn little_is_read_of_a_huge_file() {
    let bytes = edited_ptau(1, |header| header[36] = 28);
    let container = Format { name: "ptau", version: 1 }.open(&bytes).unwrap();
    let mut file = Sparse { pieces: vec![(0, bytes[..12].to_vec())], length: 12, ..Sparse::default() };
    for id in (1..=7).chain(12..=15) {
        let contents = &bytes[container.range(id, "").unwrap()];
        let size: u64 = if matches!(id, 1 | 6 | 7) { contents.len() as u64 } else { 64 << 30 };
        file.pieces.push((file.length, [&id.to_le_bytes()[..], &size.to_le_bytes(), contents].concat()));
        file.length += 12 + size;
    }
    check_ceremony(&key(), &system(), &mut PowersOfTau::open(&mut file).unwrap()).unwrap();
    assert!(file.length > 500 << 30 && file.read < 4096, "{} bytes", file.read);
}
