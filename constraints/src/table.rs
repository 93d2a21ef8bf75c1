//! Functions of three bits, and the one constraint that computes each.

use std::sync::OnceLock;

/// A truth table: bit `x + 2y + 4z` is the value at `x, y, z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Table(pub u8);

/// `(scale * output + a) * b = c`. The sides are affine in the inputs, with the constant first.
///
/// `b` is zero at no input, so the constraint fixes the output.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub scale: i64,
    pub a: [i64; 4],
    pub b: [i64; 4],
    pub c: [i64; 4],
}

/// A multilinear polynomial: entry `x + 2y + 4z` is the coefficient of those variables' product.
pub type Polynomial = [i64; 8];

fn interpolate(value: impl Fn(usize) -> i64) -> Polynomial {
    let mut coefficients: Polynomial = std::array::from_fn(value);
    for variable in [1, 2, 4] {
        for term in (0..8).filter(|term| term & variable != 0) {
            coefficients[term] -= coefficients[term ^ variable];
        }
    }
    coefficients
}

fn affine(side: [i64; 4], point: usize) -> i64 {
    side[0] + (0..3).filter(|input| point >> input & 1 == 1).map(|input| side[input + 1]).sum::<i64>()
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Table {
    pub const INPUTS: [Self; 3] = [Self(0xaa), Self(0xcc), Self(0xf0)];
    pub const AND: Self = Self(0x88);
    pub const OR: Self = Self(0xee);
    pub const XOR: Self = Self(0x66);
    /// `x ? y : z`.
    pub const SELECT: Self = Self(0xd8);

    pub fn at(self, point: usize) -> bool {
        self.0 >> point & 1 == 1
    }

    /// This function of three others.
    pub fn of(self, [x, y, z]: [Self; 3]) -> Self {
        let mut result = 0;
        for point in 0..8 {
            let side = |input: u8, bit: usize| if point & bit == 0 { !input } else { input };
            if self.at(point) {
                result |= side(x.0, 1) & side(y.0, 2) & side(z.0, 4);
            }
        }
        Self(result)
    }

    pub fn depends_on(self, input: usize) -> bool {
        (self.0 ^ self.0 >> (1 << input)) & !Self::INPUTS[input].0 != 0
    }

    pub fn polynomial(self) -> Polynomial {
        interpolate(|point| self.at(point).into())
    }

    /// Whether it takes two constraints, as `x & y & z` and `x & (y | z)` do, and those with negations.
    ///
    /// `output * b` can have no term in `xyz`, which is one linear condition on `b`. For these functions that
    /// condition is that `b` is zero at some input, and there the output would be free.
    pub fn needs_two(self) -> bool {
        let [_, _, _, xy, _, xz, yz, xyz] = self.polynomial();
        xyz != 0 && [xy, xz, yz].iter().all(|&term| term == 0 || term == -xyz)
    }

    /// The sparsest constraint found for a function of degree three that does not need two.
    pub fn form(self) -> Form {
        static FORMS: [OnceLock<Form>; 256] = [const { OnceLock::new() }; 256];
        *FORMS[usize::from(self.0)].get_or_init(|| self.search())
    }

    /// For a function of degree two, `a * b = scale * output + c` instead, with the output only on the right.
    pub fn product(self) -> Option<Form> {
        let [_, _, _, xy, _, xz, yz, 0] = self.polynomial() else { return None };
        let (scale, a, b) = match (xy, xz, yz) {
            (_, _, 0) => (1, [0, 1, 0, 0], [0, 0, xy, xz]),
            (0, ..) => (1, [0, 0, 0, 1], [0, xz, yz, 0]),
            _ => (xy, [0, xy, 0, yz], [0, 0, xy, xz]),
        };
        let rest =
            interpolate(|point| affine(a, point) * affine(b, point) - scale * i64::from(self.at(point)));
        Some(Form { scale, a, b, c: [rest[0], rest[1], rest[2], rest[4]] })
    }

    fn search(self) -> Form {
        const WEIGHTS: [i64; 8] = [1, -1, 2, -2, 3, -3, 4, -4];
        let slopes = (0..512).map(|index| [index % 8, index / 8 % 8, index / 64].map(|digit| WEIGHTS[digit]));
        let sides = slopes.flat_map(|[x, y, z]| (1..=6).map(move |constant| [constant, x, y, z]));
        let terms = |form: &Form| [form.a, form.c].as_flattened().iter().filter(|&&term| term != 0).count();
        sides.filter_map(|b| self.complete(b)).min_by_key(terms).expect("a test covers every table")
    }

    /// Finds the `a` whose product with `b` cancels the terms of degree two in `output * b`.
    fn complete(self, b: [i64; 4]) -> Option<Form> {
        let product = interpolate(|point| i64::from(self.at(point)) * affine(b, point));
        let [_, _, _, xy, _, xz, yz, 0] = product else { return None };
        if (0..8).any(|point| affine(b, point) == 0) {
            return None;
        }
        let [_, x, y, z] = b;
        let (xy, xz, yz) = (xy * z, xz * y, yz * x);
        let (scale, a) = (2 * x * y * z, [0, x * (yz - xy - xz), y * (xz - xy - yz), z * (xy - xz - yz)]);
        let common = a.into_iter().fold(scale, gcd) * scale.signum();
        let (scale, a) = (scale / common, a.map(|term| term / common));
        let c =
            interpolate(|point| (scale * i64::from(self.at(point)) + affine(a, point)) * affine(b, point));
        Some(Form { scale, a, b, c: [c[0], c[1], c[2], c[4]] })
    }
}
