//! Witness programs: their stored form, and their machine code against the interpreter.

use ark_ff::Field as _;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use zksc_base::Field;
use zksc_lit_tests::fuzz;

use crate::support::{Subject, options, parse, random, wide, with_outputs};
use zksc_codegen::witness::{Generator, PIECE, clif};
use zksc_constraints::compile;
use zksc_witness::Recipe;
use zksc_witness::program::{Arith, Constant, Function, Instr, Kind, Lane, LimbOp, Radix, Reg, WordOp};

/// Has every instruction. No later release may run it differently.
const VERSION_1: &[u8] = include_bytes!("../../../witness/tests/fixtures/version_1.bin");

/// Has every instruction that version 2 adds.
const VERSION_2: &[u8] = include_bytes!("../../../witness/tests/fixtures/version_2.bin");

/// Has every instruction that version 3 adds.
const VERSION_3: &[u8] = include_bytes!("../../../witness/tests/fixtures/version_3.bin");

fn run(recipe: &Recipe, inputs: &[Field]) -> Vec<Field> {
    assert!(clif(recipe).unwrap().contains("witness0_0"));
    let witness = Generator::compile(recipe).unwrap().run(inputs);
    assert_eq!(witness, recipe.run(inputs), "{recipe:?}");
    witness
}

fn constant(value: i64) -> Constant {
    Constant(value.into())
}

/// What `VERSION_1` holds.
fn every_instruction() -> Recipe {
    use Instr::*;
    let callee = Function {
        params: vec![Kind::Field, Kind::Int],
        body: vec![
            Param(0),
            Param(1),
            Arith(self::Arith::Mul, Reg(0), Reg(0)),
            Store { wire: 0, value: Reg(2) },
        ],
        results: vec![Reg(2), Reg(1)],
        wires: 1,
    };
    let (n, f, five, three) = (Reg(0), Reg(1), Reg(2), Reg(3));
    let mut body = vec![Param(0), Param(1), Int(5), Field(constant(3).into())];
    let call = Call { function: 0, wire: 0, arguments: [f, n].into() };
    let words = [WordOp::And, WordOp::Or, WordOp::Xor, WordOp::Shl, WordOp::Shr, WordOp::Div, WordOp::Rem];
    let ariths = [self::Arith::Add, self::Arith::Sub, self::Arith::Mul];
    let ints =
        words.map(|op| Word(op, five, n)).into_iter().chain(ariths.map(|op| Arith(op, n, five))).chain([
            Extract { value: five, from: 1, bits: 2, signed: true },
            IsZero(n),
            IsZero(f),
            Select(n, five, n),
            ToInt(f),
            Half(three, false),
            Half(three, true),
            Result(1),
        ]);
    let table = Table(n, [constant(10), constant(11), constant(12), constant(13)].into());
    let fields = ariths.map(|op| Arith(op, f, three)).into_iter().chain([
        Select(n, three, f),
        Inverse(f),
        table,
        Result(0),
    ]);
    body.push(call);
    let mut wire = 0;
    for (instr, is_int) in ints.map(|instr| (instr, true)).chain(fields.map(|instr| (instr, false))) {
        body.push(instr);
        body.extend(is_int.then_some(ToField(Reg(body.len() as u32 - 1))));
        wire += 1;
        body.push(Store { wire, value: Reg(body.len() as u32 - 1) });
    }
    let lane = Lane { positions: [2, 1], weights: [constant(100), constant(7)] };
    body.extend([
        StoreInverse { wire: wire + 1, value: f },
        StoreBits { wire: wire + 2, value: five, mask: 0b110 | 1 << 100 },
        StoreLanes { wire: wire + 5, words: [five, n], lanes: [lane].into() },
        Store { wire: wire + 6, value: three },
    ]);
    let main = Function { params: vec![Kind::Int, Kind::Field], body, results: vec![], wires: wire + 7 };
    Recipe { functions: vec![callee, main], kept: vec![(1 << (wire + 6)) - 1] }
}

#[test]
fn version_1_still_runs() {
    let recipe = Recipe::from_bytes(VERSION_1).unwrap();
    assert_eq!(recipe, every_instruction());
    let witness = run(&recipe, &[3.into(), (-1).into()]);
    let (head, ints) = ([1, 3, -1, 1], [1, 7, 6, 40, 0, 1, 2, 8, -2, 15, -2, 0, 0, 5, -1, 3, 0, 3]);
    let (fields, stores) = ([2, -4, -3, 3, -1, 13, 1], [-1, 0, 1, 0, 107]);
    let expected: Vec<_> =
        [&head[..], &ints, &fields, &stores].concat().into_iter().map(Field::from).collect();
    assert_eq!(witness, expected);
    assert_eq!((recipe.inputs(), recipe.wires()), (2, expected.len()));
    assert_eq!(recipe.to_bytes(), VERSION_1);
}

/// What `VERSION_2` holds. It stores the first two limbs of each list.
fn every_limb_instruction() -> Recipe {
    let (radix, list, other) = (Radix { width: 4, count: 2 }, Reg(2), Reg(3));
    let mut body = vec![
        Instr::Param(0),
        Instr::Field(constant(2).into()),
        Instr::Limbs(LimbOp::Pack.into(), [Reg(0), Reg(1)].into()),
        Instr::Limbs(LimbOp::Constants([3, 1, 0, 0].map(constant).into()).into(), [].into()),
    ];
    let binary = [Arith::Add, Arith::Sub, Arith::Mul].map(LimbOp::Arith).into_iter().chain([
        LimbOp::Combine,
        LimbOp::Quotient(radix),
        LimbOp::Remainder(radix),
        LimbOp::Inverse(radix),
    ]);
    let unary = [LimbOp::Carries(4), LimbOp::Digits(radix)].map(|op| Instr::Limbs(op.into(), [list].into()));
    let mut wires = 0;
    for instr in binary.map(|op| Instr::Limbs(op.into(), [list, other].into())).chain(unary) {
        let made = Reg(body.len() as u32);
        body.push(instr);
        for index in 0..2 {
            body.extend([
                Instr::Limb(made, index),
                Instr::Store { wire: wires, value: Reg(body.len() as u32) },
            ]);
            wires += 1;
        }
    }
    Recipe {
        functions: vec![Function { params: vec![Kind::Field], body, results: vec![], wires }],
        kept: vec![(1 << wires) - 1],
    }
}

#[test]
fn version_2_still_runs() {
    let recipe = Recipe::from_bytes(VERSION_2).unwrap();
    assert_eq!(recipe, every_limb_instruction());
    // The lists are 224 + 2 * 16 = 256, and 3 + 16 = 19. 256 is 13 * 19 + 9, and 9 * 17 is 1 modulo 19.
    let expected = [1, 224, 227, 3, 221, 1, 672, 230, 672, 224, 13, 0, 9, 0, 1, 1, 14, 1, 0, 0];
    assert_eq!(run(&recipe, &[224.into()]), expected.map(Field::from));
    assert_eq!(recipe.to_bytes(), VERSION_2);
    run(&recipe, &[-Field::from(77)]);

    let said = |instr| {
        let mut recipe = every_limb_instruction();
        recipe.functions[0].body.push(instr);
        Recipe::from_bytes(&recipe.to_bytes()).unwrap_err()
    };
    assert!(said(Instr::Limb(Reg(2), 2)).contains("no such limb"));
    assert!(said(Instr::Select(Reg(0), Reg(2), Reg(2))).contains("wrong kind"));
    assert!(said(Instr::Limbs(LimbOp::Pack.into(), [Reg(2)].into())).contains("wrong kind"));
    assert!(said(Instr::Limbs(LimbOp::Combine.into(), [Reg(3), Reg(2)].into())).contains("wrong length"));
    assert!(
        said(Instr::Limbs(LimbOp::Digits(Radix { width: 4, count: 1 << 20 }).into(), [Reg(2)].into()))
            .contains("wrong length")
    );
    let relabelled = [&VERSION_1[..16], &VERSION_2[16..]].concat();
    assert!(Recipe::from_bytes(&relabelled).unwrap_err().contains("not of its version"));
}

/// What `VERSION_3` holds. It writes 7 at its parameter in a list of three, and brings that entry to the front.
fn every_memory_instruction() -> Recipe {
    let (index, cells, sources, settings, changes) = (Reg(0), Reg(2), Reg(6), Reg(7), Reg(8));
    let body = vec![
        Instr::Param(0),
        Instr::Field(constant(7).into()),
        Instr::Zeros(3),
        Instr::Put(cells, index, Reg(1)),
        Instr::Get(cells, index),
        Instr::Store { wire: 0, value: Reg(4) },
        Instr::Limbs(LimbOp::Occupied(2).into(), [cells].into()),
        Instr::Limbs(LimbOp::Route(3).into(), [sources].into()),
        Instr::Limbs(LimbOp::Switch(2).into(), [settings, cells].into()),
        Instr::StoreList { wire: 1, list: sources, from: 0, count: 2 },
        Instr::StoreList { wire: 3, list: changes, from: 0, count: 3 },
    ];
    Recipe {
        functions: vec![Function { params: vec![Kind::Int], body, results: vec![], wires: 6 }],
        kept: vec![63],
    }
}

#[test]
fn version_3_still_runs() {
    let recipe = Recipe::from_bytes(VERSION_3).unwrap();
    assert_eq!((&recipe, &recipe.to_bytes()[..]), (&every_memory_instruction(), VERSION_3));
    assert_eq!(run(&recipe, &[1.into()]), [1, 1, 7, 1, 3, 0, 0, 7].map(Field::from));
    for outside in [3, -1] {
        assert_eq!(run(&recipe, &[outside.into()])[2..5], [0, 3, 4].map(Field::from));
    }
    for (instr, why) in [
        (Instr::Zeros(0), "wrong length"),
        (Instr::Zeros(u32::MAX), "too many limbs"),
        (Instr::Get(Reg(1), Reg(0)), "wrong kind"),
        (Instr::Put(Reg(2), Reg(0), Reg(0)), "wrong kind"),
        (Instr::StoreList { wire: 0, list: Reg(2), from: 2, count: 2 }, "no such limb"),
        (Instr::StoreList { wire: 5, list: Reg(2), from: 0, count: 2 }, "a wire is out of range"),
        (Instr::Limbs(LimbOp::Route(2).into(), [Reg(2)].into()), "wrong length"),
        (Instr::Limbs(LimbOp::Switch(3).into(), [Reg(7), Reg(2)].into()), "wrong length"),
    ] {
        let mut recipe = every_memory_instruction();
        recipe.functions[0].body.push(instr);
        assert!(Recipe::from_bytes(&recipe.to_bytes()).unwrap_err().contains(why), "{why}");
    }
}

#[test]
fn machine_code_agrees_with_the_interpreter_on_wide_numbers() {
    for mut random in (0..30).map(StdRng::seed_from_u64) {
        let text = wide::random_text(&mut random, 8);
        run(&compile(&text.circuit(), &options(2)).unwrap().recipe, &text.values(&mut random));
    }
}

#[test]
fn nothing_traps() {
    for value in [Field::from(0), Field::from(-1), Field::from(64), Field::from(u128::MAX).pow([2])] {
        assert_eq!(run(&every_instruction(), &[value, value])[1], value);
    }
}

#[test]
fn a_damaged_recipe_says_what_is_wrong() {
    let said = |bytes: &[u8]| Recipe::from_bytes(bytes).unwrap_err();
    assert!(said(b"{}").contains("not a witness program"));
    assert!(said(&[&VERSION_1[..12], &[4, 0, 0, 0]].concat()).contains("of version 4"));
    assert!(said(&VERSION_1[..40]).contains("cut short"));
    assert!(said(&[VERSION_1, &[0]].concat()).contains("bytes follow"));
    let call =
        |function, wire, arguments: &[Reg]| Instr::Call { function, wire, arguments: arguments.into() };
    for (instr, why) in [
        (Instr::Store { wire: u32::MAX, value: Reg(1) }, "a wire is out of range"),
        (Instr::StoreBits { wire: 0, value: Reg(0), mask: u128::MAX }, "a wire is out of range"),
        (Instr::Store { wire: 0, value: Reg(0) }, "wrong kind"),
        (Instr::Inverse(Reg(4)), "not an earlier value"),
        (Instr::Inverse(Reg(9999)), "not an earlier value"),
        (Instr::Param(2), "no such parameter"),
        (Instr::Result(2), "no such result"),
        (Instr::Extract { value: Reg(0), from: 100, bits: 64, signed: false }, "bits are out of range"),
        (call(1, 0, &[Reg(0), Reg(1)]), "only earlier ones"),
        (call(0, 0, &[Reg(1)]), "wrong number of arguments"),
        (call(0, 32, &[Reg(1), Reg(0)]), "a wire is out of range"),
    ] {
        let mut recipe = every_instruction();
        recipe.functions[1].body.push(instr);
        assert!(said(&recipe.to_bytes()).contains(why), "{why}");
    }
    for (kept, why) in [(vec![], "wrong length"), (vec![u64::MAX], "does not exist")] {
        assert!(said(&Recipe { kept, ..every_instruction() }.to_bytes()).contains(why), "{why}");
    }
}

#[test]
fn values_outlive_their_piece() {
    let length = PIECE;
    let steps = (1..length).map(|k| format!("%a{k} = wrapping_add %a{}, %x  %f{k} = mul %f{0}, %y", k - 1));
    let text = format!(
        "circuit @t(secret %x: u64, secret %y: field) {{ %a0 = not %x  %f0 = neg %y {} return %a{1}, %f{1} }}",
        steps.collect::<Vec<_>>().join("\n"),
        length - 1
    );
    let subject = Subject::new(&parse(&text), &options(2));
    let inputs = [u64::MAX.into(), 3.into()];
    assert!(subject.check_honest(&inputs));
    run(&subject.compiled.recipe, &subject.expected(&inputs).unwrap());
    assert!(clif(&subject.compiled.recipe).unwrap().contains(&format!("witness0_{}", 2 * PIECE)));
}

#[test]
fn machine_code_agrees_with_the_interpreter() {
    for seed in 0..300 {
        let mut random = StdRng::seed_from_u64(seed);
        let circuit = with_outputs(&random::circuit(&mut random, random::WIDE, 24));
        let recipe = compile(&circuit, &options(seed as u8 % 3)).unwrap().recipe;
        let generator = Generator::compile(&recipe).unwrap();
        assert!(clif(&recipe).unwrap().contains("witness0_0"));
        for _ in 0..10 {
            let inputs: Vec<_> =
                circuit.main.params.iter().map(|&ty| random::value(&mut random, ty)).collect();
            assert_eq!(generator.run(&inputs), recipe.run(&inputs), "{inputs:?} in {circuit}");
        }
    }
}

#[test]
fn fuzz_recipes() {
    let mut random = StdRng::seed_from_u64(fuzz::seed());
    let compiled =
        (0..4).map(|_| compile(&random::circuit(&mut random, random::WIDE, 10), &options(0)).unwrap());
    let seeds: Vec<_> = compiled
        .map(|compiled| compiled.recipe.to_bytes())
        .chain([VERSION_1.into(), VERSION_2.into(), VERSION_3.into()])
        .collect();
    let (mut tried, mut ran) = (0, 0);
    for _ in fuzz::cases(1500) {
        let mut bytes = seeds[tried % seeds.len()].clone();
        for _ in 0..random.gen_range(1..3) {
            let at = random.gen_range(16..bytes.len());
            match random.gen_range(0..5) {
                0 => bytes.insert(at, random.r#gen()),
                1 => _ = bytes.remove(at),
                2 => bytes[at] = random.gen_range(250..=255),
                3 => bytes[at] = bytes[at].wrapping_add(1),
                _ => bytes[at] ^= 1 << random.gen_range(0..8),
            }
        }
        if let Ok(recipe) = Recipe::from_bytes(&bytes) {
            let inputs: Vec<_> = (0..recipe.inputs()).map(|_| Field::from(random.r#gen::<i8>())).collect();
            assert_eq!(Generator::compile(&recipe).unwrap().run(&inputs).len(), recipe.wires());
            ran += 1;
        }
        tried += 1;
    }
    assert!(ran > 0 && ran < tried, "{ran} of {tried}");
}
