//! Memories: for every witness when they are small, and against a prover who tampers with the log when they are large.

use std::collections::BTreeSet;

use zksc_witness::Recipe;
use zksc_witness::program::{Arith, Constant, Instr, Reg};

use super::lies::claim_results;
use super::support::memory::{cells, text};
use super::*;

fn check_at_best(text: &str) {
    Subject::new(&parse(text), &options(2)).check_exact(&[0, -1].map(Field::from));
}

#[test]
fn each_read_is_the_latest_write() {
    check(&text("secret %a: u1[2], secret %v: u1[1]", &["u1 0, u1 1"], "wr"));
    check_at_best(&text("secret %a: u1[3], secret %v: u1[2]", &["u1 1, u1 0"], "wwr"));
    check_at_best(&text("secret %a: u2[2], secret %v: i2[1]", &["i2 -2, i2 0, i2 1"], "wr"));
    check_at_best(&text("secret %a: u1[2], secret %v: field[1]", &["field 5, field -7"], "wr"));
    check_at_best(&text(
        "secret %a: u1[2], secret %v: (bool, field)",
        &["true, false", "field 0, field 0"],
        "wr",
    ));
}

#[test]
fn rows_that_are_read_out_are_the_last_written() {
    check_at_best(&text("secret %a: u1[1], secret %v: u2[1]", &["u2 1, u2 2"], "w10"));
    check_at_best(&text("secret %a: u1[1], secret %v: u2[1]", &["u2 1, u2 2"], "w11"));
    check(&text("", &["u2 1"], "0"));
}

#[test]
fn an_address_may_be_a_row_that_was_read() {
    check_at_best(&text("secret %a: u1[1], secret %v: u1[1]", &["u1 1, u1 0"], "w**"));
}

#[test]
fn rows_that_start_alike_are_listed_once() {
    let sparse = text("secret %a: u2[2], secret %v: u1[1]", &[&cells("u1 1", 15)], "wr");
    let dense = sparse.replacen("u1 1", "u1 0", 1);
    let [sparse_count, dense_count] = [&sparse, &dense].map(|text| count(&parse(text), &options(2)));
    assert!(sparse_count < dense_count);
    check_at_best(&sparse);
}

/// The recipe with some of its instructions changed. A change is given the instruction and its position in the new body.
fn forged(recipe: &Recipe, change: impl Fn(usize, Instr, u32) -> Vec<Instr>) -> Recipe {
    let (mut forged, mut renamed) = (recipe.clone(), vec![]);
    let body = &mut forged.functions[0].body;
    for (position, mut instr) in std::mem::take(body).into_iter().enumerate() {
        instr.operands_mut().into_iter().for_each(|reg| *reg = renamed[reg.index()]);
        body.extend(change(position, instr, body.len() as u32));
        renamed.push(Reg(body.len() as u32 - 1));
    }
    forged
}

/// Each lie is told to the witness program, which then routes the network as well as it can. Those about a value and
/// about its time are also told together, which is what a prover who means it would do.
#[test]
fn a_prover_cannot_drop_reorder_or_invent_an_access() {
    let arrays = [
        ("u32", cells("u32 #", 100)),
        ("field", cells("field #", 100)),
        ("u8", cells("u8 9", 1000)),
        ("field", cells("field 0", 1000)),
    ];
    for (ty, cells) in arrays {
        let circuit = parse(&text(&format!("secret %a: u16[6], secret %v: {ty}[3]"), &[&cells], "wwrwrr"));
        let subject = Subject::new(&circuit, &Options { skip: vec!["substitute".into()], ..options(2) });
        let (system, recipe) = (&subject.compiled.r1cs, &subject.compiled.recipe);
        let inputs = [70, 70, 70, 3, 70, 3, 11, 12, 13].map(Field::from);
        let expected = subject.expected(&inputs).unwrap();
        assert!(subject.check_verdict(&inputs));

        let positions = |wanted: fn(&Instr) -> bool| {
            let body = recipe.main().body.iter().enumerate();
            body.filter(|(_, instr)| wanted(instr)).map(|(position, _)| position).collect::<Vec<_>>()
        };
        let (puts, gets) = (
            positions(|instr| matches!(instr, Instr::Put(..))),
            positions(|instr| matches!(instr, Instr::Get(..))),
        );
        let plus = |instr: Instr, at: u32, by: i64| {
            vec![
                instr,
                Instr::Field(Constant(by.into()).into()),
                Instr::Arith(Arith::Add, Reg(at), Reg(at + 1)),
            ]
        };
        let mut forgeries = vec![];
        for (&first, &second) in
            puts.iter().take(3).flat_map(|first| puts.iter().map(move |second| (first, second)))
        {
            let drop = |position, instr, _| {
                vec![if position == first || position == second { Instr::Int(0) } else { instr }]
            };
            forgeries.push(("drop", forged(recipe, drop)));
        }
        // The second write is 1 more than the first, and comes 1 later. So these read the one in place of the other.
        for (&value, &time) in
            gets.iter().take(6).flat_map(|value| gets.iter().map(move |time| (value, time)))
        {
            for (name, by) in [("invent", 40), ("reorder", 1), ("reorder", -1)] {
                let lie = |position, instr, at| {
                    if position == value || position == time { plus(instr, at, by) } else { vec![instr] }
                };
                forgeries.push((name, forged(recipe, lie)));
            }
        }
        let mut refused = BTreeSet::new();
        for (name, forgery) in forgeries {
            let mut witness = forgery.run(&[&inputs[..], &[Field::ZERO; 6]].concat());
            claim_results(system, &mut witness, 1 + inputs.len()..1 + expected.len());
            if witness[1..=expected.len()] != expected {
                assert!(!subject.holds(&witness), "{name} on {ty} gave {:?}", &witness[1..=expected.len()]);
                refused.insert(name);
            }
        }
        assert_eq!(refused.len(), 3, "{refused:?} on {ty}");
    }
}
