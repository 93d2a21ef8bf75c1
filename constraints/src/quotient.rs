//! The quotient of two fields, for a divisor that the library has shown not to be zero.

use zksc_witness::program::{Arith, Instr, Kind};

use super::bits::Flag;
use super::builder::Builder;
use super::linear::Lc;
use super::num::Num;

impl Builder<'_> {
    /// `divisor * quotient = guard * dividend`. Where both sides are zero, `quotient` is free.
    pub fn hinted_field_quotient(&mut self, dividend: Num, divisor: Num, guard: Flag) -> Num {
        let bottom = self.operand(divisor);
        if bottom.as_constant().is_some() {
            return self.field_quotient(dividend, divisor, guard);
        }
        let dividend = self.gate(guard, dividend);
        let [a, b] = [dividend, divisor].map(|num| self.program.convert(num.reg, Kind::Field));
        let inverse = self.program.push(Instr::Inverse(b), Kind::Field);
        let reg = self.program.push(Instr::Arith(Arith::Mul, a, inverse), Kind::Field);
        let (top, quotient) = (self.operand(dividend), Lc::wire(self.wire_for(reg)));
        self.constrain(&bottom, &quotient, &top);
        self.num(quotient, reg, None)
    }
}
