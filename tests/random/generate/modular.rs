//! Casts and built-in functions of wide and modular numbers.

use zksc_base::{BigUint, Type};

use super::Generator;
use super::types::Integer;
use crate::values;

impl Generator {
    /// A number of one of the program's rarer types that is at most `most`, unless the program dares.
    pub fn fitting_scalar(&mut self, most: &BigUint) -> Option<String> {
        let mut types = self.palette.clone();
        types.retain(|ty| ty.big_bits().is_some() || Integer::of(ty).is_some_and(Integer::is_tiny));
        let ty = self.try_pick(&types)?;
        (values::highest(&ty) <= *most || self.dares() || self.dares()).then(|| self.expr(&ty))
    }

    pub fn cast_to_modular(&mut self, ty: &Type) -> String {
        let (from, most) = (self.int_type(), values::highest(ty));
        let value = match self.below(6) {
            0 => self.expr(&Type::Bool),
            1 if self.dares() => {
                let from = [Type::Field, self.modular_type(), self.enum_type()];
                let from = self.pick(&from);
                self.expr(&from)
            }
            _ if self.dares() || (from.highest() < most) => self.expr(&from.ty()),
            // A remainder of a negative `int` is above -M.
            2..=3 if from.highest() > most => format!("({} % {})", self.expr(&from.ty()), most + 1u8),
            _ => self.narrow(from, (most.bits() as usize - 1).min(from.bits - 1)),
        };
        format!("(({}) {value})", self.name_of(ty))
    }

    /// Each bit of a secret exponent costs two products, so it is nearly always short.
    fn exponent(&mut self) -> String {
        self.spend(4);
        match self.below(6) {
            0 if self.dares() => format!("({} % 3)", self.atom(&Type::INT)),
            0..=1 => self.pick(&["0", "1", "2", "3", "5", "17"]).into(),
            _ => {
                let bits = self.pick(&[1, 2, 3]);
                self.expr(&Type::unsigned(bits))
            }
        }
    }

    pub fn power(&mut self, ty: &Type) -> String {
        format!("pow({}, {})", self.expr(ty), self.exponent())
    }

    /// `mul_mod`, `pow_mod` or `inv_mod`.
    pub fn modulo_a_variable(&mut self, int: Integer) -> String {
        let ty = &int.ty();
        self.spend(4);
        let modulus = match self.below(3) {
            _ if self.dares() => self.right_operand(ty),
            0 => self.pick(&["1", "2", "12", "251", "255"]).into(),
            _ => format!("({} | {})", self.atom(ty), 1 + self.below(2)),
        };
        let value = self.expr(ty);
        match self.below(6) {
            0..=2 => format!("mul_mod({value}, {}, {modulus})", self.right_operand(ty)),
            3 => format!("pow_mod({value}, {}, {modulus})", self.exponent()),
            _ if self.dares() || self.dares() => format!("inv_mod({value}, {modulus})"),
            4 => format!("inv_mod({value} | 1, {})", BigUint::ONE << self.below(int.bits)),
            _ => format!("inv_mod({value} % 250 + 1, 251)"),
        }
    }

    pub fn through_bytes(&mut self, int: Integer) -> String {
        let [from, to] = [(); 2].map(|()| self.pick(&["be", "le"]));
        let whole = self.int_type();
        match self.below(3) {
            0 if int.bits == 8 && !whole.signed && whole.bits.is_multiple_of(8) => {
                format!("to_{to}_bytes({})[{}]", self.expr(&whole.ty()), self.index(whole.bits / 8))
            }
            1 if int.bits <= 72 => {
                format!("from_{from}_bytes({})", self.expr(&Type::array(Type::unsigned(8), int.bits / 8)))
            }
            _ => format!("from_{from}_bytes(to_{to}_bytes({}))", self.expr(&int.ty())),
        }
    }
}
