//! Circuits on wide and modular numbers at their real widths. Their inputs and results are words of 64 bits.

use num_bigint::BigUint;
use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use zksc_base::{Field, Modulus};
use zksc_ir::circuit::{Circuit, Scalar};

pub fn prime(name: &str) -> Scalar {
    let two = |bits: usize| BigUint::from(1_u8) << bits;
    Scalar::Mod(Modulus::new(match name {
        "secp256k1" => two(256) - two(32) - 977_u32,
        "p256" => two(256) - two(224) + two(192) + two(96) - 1_u8,
        "bn254" => {
            "21888242871839275222246405745257275088696311157297823662689037894645226208583".parse().unwrap()
        }
        "ours" => Scalar::Field.highest() + 1_u8,
        "m1279" => two(1279) - 1_u8,
        "m61" => two(61) - 1_u8,
        small => small.parse().unwrap(),
    }))
}

/// The text of a circuit, in the making.
#[derive(Default)]
pub struct Text {
    pub inputs: Vec<Scalar>,
    body: String,
    results: Vec<String>,
    names: usize,
}

fn words(ty: Scalar) -> impl Iterator<Item = (usize, usize)> {
    (0..ty.bits()).step_by(64).map(move |from| (from, 64.min(ty.bits() - from)))
}

impl Text {
    pub fn add(&mut self, operation: impl AsRef<str>) -> String {
        self.names += 1;
        self.body += &format!("%v{} = {}\n", self.names, operation.as_ref());
        format!("%v{}", self.names)
    }

    pub fn input(&mut self, ty: Scalar) -> String {
        self.inputs.push(ty);
        let name = format!("%i{}", self.inputs.len());
        if !ty.is_big() {
            return name;
        }
        let parts: Vec<_> = (0..words(ty).count()).map(|index| format!("{name}[{index}]")).collect();
        let whole = self.add(format!("concat ({}) : {}", parts.join(", "), Scalar::Wide(ty.bits() as u16)));
        self.add(format!("cast {whole} : {ty}"))
    }

    pub fn result(&mut self, value: &str, ty: Scalar) {
        if !ty.is_big() {
            return self.results.push(value.into());
        }
        let whole = self.add(format!("cast {value} : {}", Scalar::Wide(ty.bits() as u16)));
        for (from, bits) in words(ty) {
            let word = self.add(format!("slice {whole}, {from} : u{bits}"));
            self.results.push(word);
        }
    }

    pub fn circuit(&self) -> Circuit {
        let declare = |(ty, number): (&Scalar, usize)| {
            let parts: Vec<_> = words(*ty).map(|(_, bits)| format!("u{bits}")).collect();
            format!(
                "secret %i{number}: {}",
                if ty.is_big() { format!("({})", parts.join(", ")) } else { ty.to_string() }
            )
        };
        let inputs: Vec<_> = self.inputs.iter().zip(1..).map(declare).collect();
        let results = if self.results.is_empty() {
            String::new()
        } else {
            format!("return {}", self.results.join(", "))
        };
        super::parse(&format!("circuit @t({}) {{\n{}{results} }}", inputs.join(", "), self.body))
    }

    /// A value for each input.
    pub fn values(&self, random: &mut StdRng) -> Vec<Field> {
        let each = self.inputs.iter().flat_map(|&ty| {
            if !ty.is_big() {
                return vec![super::random::value(random, ty)];
            }
            let value = number(random, ty);
            words(ty).map(|(from, _)| Field::from(&value >> from & BigUint::from(u64::MAX))).collect()
        });
        each.collect()
    }
}

/// A value of the type: at an edge, short, or any.
pub fn number(random: &mut StdRng, ty: Scalar) -> BigUint {
    let any = BigUint::new((0..ty.bits() / 32 + 2).map(|_| random.r#gen()).collect()) % (ty.highest() + 1_u8);
    let value = match random.gen_range(0..12) {
        0 => BigUint::from(random.gen_range(0..3_u8)),
        1 | 2 => ty.highest() - random.gen_range(0..2_u8),
        3 => (BigUint::from(1_u8) << random.gen_range(0..ty.bits())) - random.gen_range(0..2_u8),
        4..=6 => any >> random.gen_range(ty.bits() / 2..=ty.bits()),
        _ => any,
    };
    value.min(ty.highest())
}

/// Operations on one wide and one modular type, and between those and words. Most that can fail are guarded.
pub fn random_text(random: &mut StdRng, steps: usize) -> Text {
    let wide = Scalar::Wide(*[24, 65, 100, 128, 253, 254, 256, 300, 700].choose(random).unwrap());
    let modular = prime(["secp256k1", "p256", "bn254", "ours", "m61", "7", "65537"].choose(random).unwrap());
    let others = [
        Scalar::Field,
        Scalar::Int(zksc_base::IntType::INT),
        Scalar::unsigned(8),
        Scalar::Wide(130),
        prime("251"),
    ];
    let (mut text, mut values) = (Text::default(), vec![]);
    for ty in [wide, wide, wide, modular, modular, Scalar::Bool, Scalar::Bool].into_iter().chain(others) {
        values.push((text.input(ty), ty));
    }
    let first = values.len();
    for _ in 0..steps {
        let ty = if random.gen_bool(0.5) { wide } else { modular };
        let mut pick = |ty: Scalar| {
            let known: Vec<_> =
                values.iter().filter(|value| value.1 == ty).map(|value| value.0.clone()).collect();
            match random.gen_range(0..8) {
                0 if ty.is_big() => format!("{ty} {}", number(random, ty)),
                1..=4 => known[known.len() - 1].clone(),
                _ => known.choose(random).unwrap().clone(),
            }
        };
        let ([a, b, c], [condition, guard], byte) =
            ([ty; 3].map(&mut pick), [Scalar::Bool; 2].map(&mut pick), pick(others[2]));
        let other = *[&others[..], &[wide, modular]].concat().choose(random).unwrap();
        let source = &values.iter().rfind(|value| value.1 == other).unwrap().0;
        let mut name =
            |names: &'static str| names.split(' ').collect::<Vec<_>>().choose(random).unwrap().to_string();
        let (operation, result, can_fail) = match (name("0 0 0 1 2 3 4 5 6 7 8 9").as_str(), ty == wide) {
            ("0", false) | ("1", _) => (format!("{} {a}, {b}", name("add sub mul mul")), ty, ty == wide),
            ("0", true) => {
                (format!("{} {a}, {b}", name("wrapping_add wrapping_sub wrapping_mul and or xor")), ty, false)
            }
            ("2", _) => (format!("{} {a}, {b}", name(if ty == wide { "div rem" } else { "div" })), ty, true),
            ("3", _) => (
                format!("{} {a}, {b}", name(if ty == wide { "eq ne lt le gt ge" } else { "eq ne" })),
                Scalar::Bool,
                false,
            ),
            ("4", _) => (format!("select {condition}, {a}, {b}"), ty, false),
            ("5", _) => (format!("cast {a} : {other}"), other, true),
            ("6", _) => (format!("cast {source} : {ty}"), ty, true),
            ("7", true) => (
                format!(
                    "{} {a}, {}",
                    name("shl shr rotl rotr"),
                    name("@ @ u8_0 u8_1 u8_23").replace('@', &byte).replace("u8_", "u8 ")
                ),
                ty,
                true,
            ),
            ("8", true) => (
                name("mul_mod_A,_B,_C mul_mod_A,_A,_C inv_mod_A,_C")
                    .replace("d_A", "d A")
                    .replace(",_", ", ")
                    .replace('A', &a)
                    .replace('B', &b)
                    .replace('C', &c),
                ty,
                true,
            ),
            ("9", _) => {
                let index = text.add(format!("rem {byte}, u8 3"));
                let index = text.add(format!("below {index}, 3 : int"));
                (format!("lookup {index}, ({a}, {b}, {c})"), ty, false)
            }
            _ => (format!("{} {a}", if ty == wide { "not" } else { "neg" }), ty, false),
        };
        let mut value = if can_fail && random.gen_bool(0.7) {
            let guarded = text.add(format!("{operation} if {guard}"));
            text.add(format!(
                "select {guard}, {guarded}, {}",
                values.iter().find(|value| value.1 == result).unwrap().0
            ))
        } else {
            text.add(operation)
        };
        if result == Scalar::Bool && random.gen_bool(0.4) {
            text.body += &format!("assert {value} if {guard}\n");
            value = condition;
        }
        values.push((value, result));
    }
    let count = random.gen_range(1..4);
    values[first..].iter().rev().take(count).for_each(|(value, ty)| text.result(value, *ty));
    text
}
