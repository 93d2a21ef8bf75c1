//! Integer and field expressions, with the shapes that the optimiser looks for.

use zksc_base::{BigUint, Type};

use super::Generator;
use super::types::{INTEGERS, Integer};
use crate::values;

impl Generator {
    pub fn integer(&mut self, int: Integer) -> String {
        let ty = &int.ty();
        self.spend(int.bits / 65);
        if int.is_tiny() {
            return self.tiny(int);
        }
        match self.below(27) {
            24..=25 if !int.signed && self.affords(6) => self.modulo_a_variable(int),
            26 if !int.signed && int.bits.is_multiple_of(8) => self.through_bytes(int),
            0..=4 => self.checked(int),
            5..=6 => self.division(int),
            7..=8 => {
                let function = self.pick(&["wrapping_add", "wrapping_sub", "wrapping_mul"]);
                format!("{function}({}, {})", self.expr(ty), self.right_operand(ty))
            }
            9..=11 => {
                format!("({} {} {})", self.expr(ty), self.pick(&["&", "|", "^"]), self.right_operand(ty))
            }
            12 => format!("(~{})", self.expr(ty)),
            13..=15 => self.shift(int),
            16..=18 => self.cast_to(int),
            19 => self.bit_function(ty),
            20 => (0..2 + self.below(4)).fold(self.expr(ty), |sum, _| {
                self.spend(1);
                let function = self.pick(&["wrapping_add", "wrapping_add", "wrapping_sub"]);
                format!("{function}({sum}, {})", self.atom(ty))
            }),
            21 => {
                let (factor, a, b) = (self.atom(ty), self.atom(ty), self.atom(ty));
                self.spend(2);
                format!("wrapping_add(wrapping_mul({a}, {factor}), wrapping_mul({factor}, {b}))")
            }
            22 => {
                let (factor, a, b) = (self.narrow(int, 3), self.narrow(int, 3), self.narrow(int, 3));
                format!("({a} * {factor} + {b} * {factor})")
            }
            _ => self.negation(int),
        }
    }

    fn tiny(&mut self, int: Integer) -> String {
        let ty = &int.ty();
        match self.below(8) {
            0 if self.dares() || self.dares() => {
                format!("({} {} {})", self.expr(ty), self.pick(&["+", "-", "*", "/", "%"]), self.expr(ty))
            }
            0..=1 => {
                let function = self.pick(&["wrapping_add", "wrapping_sub", "wrapping_mul"]);
                format!("{function}({}, {})", self.expr(ty), self.right_operand(ty))
            }
            2 => self.bit_function(ty),
            3..=4 => self.shift(int),
            _ => self.cast_to(int),
        }
    }

    /// A value below 2^`bits`, or now and then one that can be just too large, as a test of range analysis.
    pub fn narrow(&mut self, int: Integer, bits: usize) -> String {
        let bits = if self.dares() { (bits + 1).min(int.bits - 1) } else { bits };
        let (value, limit) = (self.expr(&int.ty()), BigUint::ONE << bits);
        self.spend(1);
        match self.below(4) {
            0 if !int.signed => format!("({value} >> {})", int.bits - bits),
            1 if !int.signed => format!("({value} % {})", limit - self.below(2)),
            _ => format!("({value} & {})", limit - 1u8),
        }
    }

    fn checked(&mut self, int: Integer) -> String {
        let (ty, op) = (&int.ty(), self.pick(&["+", "+", "-", "*"]));
        if self.dares() || self.dares() {
            return format!("({} {op} {})", self.expr(ty), self.right_operand(ty));
        }
        let (bits, most) = (int.bits - usize::from(int.signed), int.highest());
        if self.chance(0.5) {
            return match op {
                "+" => format!("({} + {})", self.narrow(int, bits - 1), self.narrow(int, bits - 1)),
                "*" => format!("({} * {})", self.narrow(int, bits / 2), self.narrow(int, bits / 2)),
                _ => format!("({} - {})", most - self.below(2), self.narrow(int, bits - 1)),
            };
        }
        let (a, b) = (self.atom(ty), self.atom(ty));
        self.spend(3);
        let guard = match (op, int.signed) {
            ("+", false) => format!("{a} <= {most} - {b}"),
            ("+", true) => format!("({a} < 0) != ({b} < 0)"),
            ("-", false) => format!("{a} >= {b}"),
            ("-", true) => format!("({a} < 0) == ({b} < 0)"),
            (_, false) => format!("{b} == 0 || {a} <= {most} / {b}"),
            (_, true) => format!("{a} > -99999 && {a} < 99999 && {b} > -99999 && {b} < 99999"),
        };
        format!("({guard} ? {a} {op} {b} : {})", self.expr(ty))
    }

    fn division(&mut self, int: Integer) -> String {
        let (ty, op) = (&int.ty(), self.pick(&["/", "%"]));
        let a = self.expr(ty);
        self.spend(2);
        if self.dares() || self.dares() {
            return format!("({a} {op} {})", self.right_operand(ty));
        }
        if self.chance(0.4) {
            let divisor = self.literal(ty);
            return format!("({a} {op} {})", if divisor == "0" || divisor == "-1" { "3" } else { &divisor });
        }
        let b = self.atom(ty);
        let signed = if int.signed && !self.dares() { format!(" && {b} != -1") } else { String::new() };
        format!("({b} != 0{signed} ? {a} {op} {b} : {})", self.atom(ty))
    }

    fn negation(&mut self, int: Integer) -> String {
        let a = self.atom(&int.ty());
        match int.signed {
            _ if self.dares() => format!("(-{a})"),
            true => format!("({a} != {} ? -{a} : {a})", i64::MIN),
            false => format!("({a} == 0 ? -{a} : {a})"),
        }
    }

    pub fn shift_count(&mut self, int: Integer) -> String {
        let count = self.int_type().ty();
        match self.below(3) {
            _ if self.dares() => self.expr(&count),
            0 => format!("({} & {})", self.expr(&count), (1 << int.bits.ilog2().min(7)) - 1),
            _ => self.below(int.bits).to_string(),
        }
    }

    fn shift(&mut self, int: Integer) -> String {
        let (value, count) = (self.expr(&int.ty()), self.shift_count(int));
        match self.pick(&["<<", ">>", "rotl", "rotr"]) {
            op @ ("<<" | ">>") => format!("({value} {op} {count})"),
            function => format!("{function}({value}, {count})"),
        }
    }

    fn cast_to(&mut self, int: Integer) -> String {
        let from = self.int_type();
        let value = match self.below(10) {
            0 => self.expr(&Type::Bool),
            1 if !int.is_tiny() || self.dares() => self.expr(&self.enum_type()),
            2 if self.dares() => self.expr(&Type::Field),
            2 if int.bits < 254 => format!("((field) {})", self.expr(&int.ty())),
            8..=9 if let Some(value) = self.fitting_scalar(&int.highest()) => value,
            3 if !int.is_tiny() => {
                let array = Type::array(self.scalar_type(), 1 + self.below(3));
                format!("{}.length", self.atom(&array))
            }
            _ if self.dares() || int.includes(from) => self.expr(&from.ty()),
            4..=5 => {
                let (value, most) = (self.atom(&from.ty()), int.highest().min(from.highest()));
                let otherwise = self.atom(&int.ty());
                return format!("({value} >= 0 && {value} <= {most} ? ({int}) {value} : {otherwise})");
            }
            _ => self.narrow(from, (int.bits - usize::from(int.signed)).min(from.bits - 1)),
        };
        format!("(({int}) {value})")
    }

    /// Three-way xor, majority, choice or chi, in one of their usual spellings, on integers or `bool`s.
    pub fn bit_function(&mut self, ty: &Type) -> String {
        let not = if *ty == Type::Bool { "!" } else { "~" };
        let [a, b, c] = [(); 3].map(|()| match Integer::of(ty) {
            Some(int) if self.chance(0.3) => {
                format!("rotr({}, {})", self.atom(ty), self.below(int.bits))
            }
            _ => self.atom(ty),
        });
        self.spend(3);
        match self.below(7) {
            0 => format!("({a} ^ {b} ^ {c})"),
            1 => format!("(({a} & {b}) ^ ({a} & {c}) ^ ({b} & {c}))"),
            2 => format!("(({a} & {b}) | ({c} & ({a} | {b})))"),
            3 => format!("(({a} & {b}) ^ ({not}{a} & {c}))"),
            4 => format!("({c} ^ ({a} & ({b} ^ {c})))"),
            5 => format!("({a} ^ ({not}{b} & {c}))"),
            _ => {
                let [x, y, z] = [(); 3].map(|()| self.pick(&["&", "|", "^"]));
                format!("(({a} {x} {not}{b}) {y} ({c} {z} {a}))")
            }
        }
    }

    /// A `field` or a `mod<M>`.
    pub fn field_element(&mut self, ty: &Type) -> String {
        self.spend(ty.big_bits().map_or(0, |bits| bits / 64));
        match self.below(22) {
            20 if self.affords(4) => self.power(ty),
            3..=5 | 9..=11 if *ty != Type::Field => self.cast_to_modular(ty),
            21 if let Some(value) = self.fitting_scalar(&values::highest(ty)) => {
                format!("(({}) {value})", self.name_of(ty))
            }
            0 => format!("(-{})", self.expr(ty)),
            1..=2 if self.dares() || self.dares() => format!("({} / {})", self.expr(ty), self.expr(ty)),
            1..=2 => {
                let divisor = self.atom(ty);
                format!("({divisor} != 0 ? {} / {divisor} : {})", self.expr(ty), self.atom(ty))
            }
            3..=5 => {
                let from = [Type::Bool, self.enum_type(), self.int_type().ty(), self.int_type().ty()];
                let from = self.pick(&from);
                let from = if from.big_bits() > Some(253) && !self.dares() { Type::INT } else { from };
                format!("((field) {})", self.expr(&from))
            }
            6..=8 => {
                let (factor, op) = (self.atom(ty), self.pick(&["+", "-"]));
                format!("({} * {factor} {op} {factor} * {})", self.expr(ty), self.expr(ty))
            }
            9..=10 => self.through_bits(),
            11 if self.affords(15) => {
                self.spend(15);
                let inputs = vec![Type::Field; 1 + self.below(2)];
                format!("poseidon({})", self.exprs(&inputs))
            }
            _ => {
                format!("({} {} {})", self.expr(ty), self.pick(&["+", "-", "*", "*"]), self.right_operand(ty))
            }
        }
    }

    fn through_bits(&mut self) -> String {
        let (length, value) = match self.below(8) {
            0..=1 => {
                let bits = Type::array(Type::Bool, 1 + self.below(4));
                return format!("from_bits({})", self.expr(&bits));
            }
            2 if self.affords(20) => (254, self.expr(&Type::Field)),
            _ if self.dares() => (self.pick(&[1, 3, 8, 64, 253]), self.expr(&Type::Field)),
            _ => {
                let int = self.pick(&INTEGERS[..3]);
                (int.bits + self.below(2), format!("(field) {}", self.expr(&int.ty())))
            }
        };
        self.spend(length / 12);
        match self.below(2) {
            0 => format!("from_bits(to_bits<{length}>({value}))"),
            _ => format!("((field) to_bits<{length}>({value})[{}])", self.below(length)),
        }
    }
}
