//! The witness program's instructions on lists of limbs, as Circom functions.
//!
//! A Circom array has a fixed length, so there is a function for each list of lengths. They agree with
//! `zksc_witness` wherever the inputs are honest: no limb reaches 2^250, and no dividend is negative.

use zksc_witness::program::{Arith, LimbOp, Radix};

use super::signals::number;
use super::{File, network};

/// Each constant is a statement, and a WebAssembly function has room for only so many.
const MAX_CONSTANTS: usize = 8_000;

/// An expression, and its length.
pub type List = (String, usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Helper {
    /// With the lengths of its operands.
    Op(LimbOp, Vec<usize>),
    /// Long division of proper digits of this width: `a[n]` by `d[k]` gives the quotient's `n` digits, then the remainder's `k`.
    Divide { width: u8, n: usize, k: usize },
}

/// Enough further limbs for the carries of any list of this width.
fn with_carries(length: usize, width: u8) -> usize {
    length + 250_usize.div_ceil(width.into())
}

impl File {
    pub(super) fn limbs(&mut self, op: &LimbOp, operands: &[List]) -> List {
        let (names, lengths): (Vec<_>, Vec<_>) = operands.iter().cloned().unzip();
        let length = op.length(&lengths).expect("the gadgets make valid instructions");
        let value = match op {
            LimbOp::Pack => format!("[{}]", names.join(", ")),
            _ => format!("{}({})", self.helper(Helper::Op(op.clone(), lengths)), names.join(", ")),
        };
        (value, length)
    }

    /// The name of the function, which is written when it is first needed.
    fn helper(&mut self, helper: Helper) -> String {
        if let Some(name) = self.limb_functions.get(&helper) {
            return name.clone();
        }
        let (wish, params, length, body) = match &helper {
            Helper::Op(op, lengths) => {
                let length = op.length(lengths).expect("the gadgets make valid instructions");
                ("on_limbs", ["a", "b"][..lengths.len()].join(", "), length, self.body(op, lengths, length))
            }
            &Helper::Divide { width, n, k } => ("divide", "a, d".into(), n + k, divide(width, n, k)),
        };
        let name = self.names.fresh(wish);
        let body: String = body.lines().map(|line| format!("    {line}\n")).collect();
        self.text +=
            &format!("\nfunction {name}({params}) {{\n    var r[{length}];\n{body}    return r;\n}}\n");
        self.limb_functions.insert(helper, name.clone());
        name
    }

    /// Declares `name` as the proper digits of `operand`, and gives their number.
    fn digits(&mut self, name: &str, operand: &str, length: usize, width: u8) -> (String, usize) {
        let count = with_carries(length, width);
        let digits =
            self.helper(Helper::Op(LimbOp::Digits(Radix { width, count: count as u32 }), vec![length]));
        (format!("var {name}[{count}] = {digits}({operand});\n"), count)
    }

    /// Statements that fill `r`, which starts as zeros.
    fn body(&mut self, op: &LimbOp, lengths: &[usize], length: usize) -> String {
        let each = |count: usize| format!("for (var i = 0; i < {count}; i++)");
        match (op, lengths) {
            (LimbOp::Constants(constants), _) if constants.len() > MAX_CONSTANTS => {
                let piece = |(number, piece): (usize, &[_])| {
                    let (name, count) =
                        (self.helper(Helper::Op(LimbOp::Constants(piece.into()), vec![])), piece.len());
                    format!(
                        "{{\n    var piece[{count}] = {name}();\n    {} r[{} + i] = piece[i];\n}}\n",
                        each(count),
                        number * MAX_CONSTANTS
                    )
                };
                constants.chunks(MAX_CONSTANTS).enumerate().map(piece).collect()
            }
            (LimbOp::Occupied(_), &[a]) => network::occupied(a, length),
            (&LimbOp::Route(inputs), &[outputs]) => network::route(inputs as usize, outputs, length),
            (&LimbOp::Switch(outputs), &[_, inputs]) => network::switch(inputs, outputs as usize),
            (LimbOp::Constants(constants), _) => {
                format!(
                    "r = [{}];",
                    constants.iter().map(|constant| number(constant.0)).collect::<Vec<_>>().join(", ")
                )
            }
            (LimbOp::Arith(Arith::Mul), &[a, b]) => {
                format!("{} {{\n    for (var j = 0; j < {b}; j++) r[i + j] += a[i] * b[j];\n}}", each(a))
            }
            (LimbOp::Arith(op), &[a, b]) => {
                format!(
                    "{} r[i] = a[i];\n{} r[i] {}= b[i];",
                    each(a),
                    each(b),
                    if *op == Arith::Add { '+' } else { '-' }
                )
            }
            (LimbOp::Combine, &[a, _]) => {
                format!(
                    "{} {{\n    for (var j = 0; j < {length}; j++) r[j] += a[i] * b[{length} * i + j];\n}}",
                    each(a)
                )
            }
            (LimbOp::Carries(width), _) => {
                format!(
                    "var step = 1 / (1 << {width});\nvar carry = 0;\n{} {{\n    carry = (carry + a[i]) * step;\n    r[i] = carry;\n}}",
                    each(length)
                )
            }
            (LimbOp::Digits(Radix { width, .. }), &[a]) => format!(
                "{} r[i] = a[i];\nvar carry = 0;\n{} {{\n{}\n}}",
                each(a.min(length)),
                each(length),
                carry_step("r[i]", "r[i]", *width, "    ")
            ),
            (
                &(LimbOp::Quotient(Radix { width, .. })
                | LimbOp::Remainder(Radix { width, .. })
                | LimbOp::Inverse(Radix { width, .. })),
                &[a, b],
            ) => {
                let ((top, n), (bottom, k)) =
                    (self.digits("top", "a", a, width), self.digits("bottom", "b", b, width));
                let divide = self.helper(Helper::Divide { width, n, k });
                let rest = match op {
                    LimbOp::Quotient(_) => format!("{} r[i] = both[i];", each(length.min(n))),
                    LimbOp::Remainder(_) => format!("{} r[i] = both[{n} + i];", each(length.min(k))),
                    _ => euclid(&self.helper(Helper::Divide { width, n: k, k }), width, n, k, length.min(k)),
                };
                format!("{top}{bottom}var both[{}] = {divide}(top, bottom);\n{rest}", n + k)
            }
            _ => unreachable!("the gadgets make valid instructions"),
        }
    }
}

/// Adds `carry` to `value`, which may be negative, and splits the sum into a digit for `target` and the next carry.
fn carry_step(target: &str, value: &str, width: u8, indent: &str) -> String {
    format!(
        "{indent}carry += {value} + (1 << 252);\n{indent}{target} = carry & ((1 << {width}) - 1);\n{indent}carry = (carry >> {width}) - (1 << {});",
        252 - width
    )
}

/// Each digit is estimated from the divisor's top three, which makes it right or one too large. Both working copies start
/// with two zeros, so that there always are three.
fn divide(width: u8, n: usize, k: usize) -> String {
    format!(
        "var base = 1 << {width};
var divisor[{padded}];
var rest[{padded}];
var m = 0;
var used = 0;
for (var i = 0; i < {k}; i++) {{
    divisor[i + 2] = d[i];
    if (d[i] != 0) m = i + 1;
}}
if (m == 0) {{
    divisor[2] = 1;
    m = 1;
}}
for (var i = 0; i < {n}; i++) used = a[i] != 0 ? i + 1 : used;
var j = used < m ? 0 : used - m + 1;
for (var i = 0; j + i < used; i++) rest[i + 2] = a[j + i];
var top = (divisor[m + 1] * base + divisor[m]) * base + divisor[m - 1];
while (j > 0) {{
    j--;
    for (var i = m + 2; i > 2; i--) rest[i] = rest[i - 1];
    rest[2] = a[j];
    r[j] = {estimate};
    var carry = 0;
    for (var i = 2; i <= m + 2; i++) {{
{subtract}
    }}
    if (carry != 0) {{
        r[j]--;
        carry = 0;
        for (var i = 2; i <= m + 2; i++) {{
{restore}
        }}
    }}
}}
for (var i = 0; i < {k}; i++) r[{n} + i] = rest[i + 2];",
        padded = k + 3,
        // Four digits of 64 bits would not fit the field, and there the divisor's top two are enough.
        estimate = if width > 32 {
            "((rest[m + 2] * base + rest[m + 1]) * base + rest[m]) \\ (top \\ base)"
        } else {
            "(((rest[m + 2] * base + rest[m + 1]) * base + rest[m]) * base + rest[m - 1]) \\ top"
        },
        subtract = carry_step("rest[i]", "rest[i] - r[j] * divisor[i]", width, "        "),
        restore = carry_step("rest[i]", "rest[i] + divisor[i]", width, "            "),
    )
}

/// The extended algorithm, on the magnitudes of its factors, whose signs alternate. `both` has the first remainder.
fn euclid(divide: &str, width: u8, n: usize, k: usize, length: usize) -> String {
    format!(
        "var larger[{k}] = bottom;
var smaller[{k}];
var before[{k}];
var factor[{k}];
var more = 0;
var negative = 1;
factor[0] = 1;
for (var i = 0; i < {k}; i++) {{
    smaller[i] = both[{n} + i];
    more += smaller[i];
}}
while (more != 0) {{
    var step[{both}] = {divide}(larger, smaller);
    var next[{k}] = before;
    for (var i = 0; i < {k}; i++) {{
        for (var j = 0; step[i] != 0 && i + j < {k}; j++) next[i + j] += step[i] * factor[j];
    }}
    var carry = 0;
    more = 0;
    for (var i = 0; i < {k}; i++) {{
        before[i] = factor[i];
{advance}
        larger[i] = smaller[i];
        smaller[i] = step[{k} + i];
        more += smaller[i];
    }}
    negative = 1 - negative;
}}
var any = 0;
for (var i = 0; i < {k}; i++) any += before[i];
if (any == 0) negative = 0;
var carry = 0;
for (var i = 0; i < {length}; i++) {{
{finish}
}}",
        both = 2 * k,
        advance = carry_step("factor[i]", "next[i]", width, "        "),
        finish = carry_step("r[i]", "before[i] + negative * (bottom[i] - 2 * before[i])", width, "    "),
    )
}
