//! The programs on wide and modular numbers, on `num-bigint`. An operand that is not needed again lends its storage.

use zksc_base::BigUint;

fn u256(value: BigUint) -> BigUint {
    assert!(value.bits() <= 256, "integer overflow");
    value
}

fn bought(paid: &BigUint, reserve_in: &BigUint, reserve_out: &BigUint) -> BigUint {
    let net = u256(paid * 997u32);
    u256(&net * reserve_out) / u256(u256(reserve_in * 1000u32) + net)
}

pub fn swap(size: usize) -> BigUint {
    let (mut x, mut y) = (BigUint::from(10u128.pow(24)), BigUint::from(5 * 10u128.pow(30)));
    for round in 0..size {
        let paid = u256(&x / 4096u32 + round);
        let given = bought(&paid, &x, &y);
        assert!(u256(u256(&x + &paid) * (&y - &given)) >= u256(&x * &y));
        (x, y) = (y - given, u256(x + paid));
    }
    x
}

struct Curve {
    q: BigUint,
    generator: [BigUint; 2],
}

type Point = [BigUint; 3];

impl Curve {
    fn add(&self, a: BigUint, b: &BigUint) -> BigUint {
        let sum = a + b;
        if sum >= self.q { sum - &self.q } else { sum }
    }

    fn sub(&self, a: BigUint, b: &BigUint) -> BigUint {
        if a < *b { a + &self.q - b } else { a - b }
    }

    fn mul(&self, a: &BigUint, b: &BigUint) -> BigUint {
        a * b % &self.q
    }

    fn scale(&self, a: BigUint, factor: u32) -> BigUint {
        a * factor % &self.q
    }

    fn doubled(&self, [x, y, z]: Point) -> Point {
        let yy = self.mul(&y, &y);
        let s = self.scale(self.mul(&x, &yy), 4);
        let m = self.scale(self.mul(&x, &x), 3);
        let x = self.sub(self.sub(self.mul(&m, &m), &s), &s);
        let new_y = self.sub(self.mul(&m, &self.sub(s, &x)), &self.scale(self.mul(&yy, &yy), 8));
        [x, new_y, self.mul(&self.add(y.clone(), &y), &z)]
    }

    fn plus_generator(&self, [x, y, z]: Point) -> Point {
        let zz = self.mul(&z, &z);
        let h = self.sub(self.mul(&self.generator[0], &zz), &x);
        let r = self.sub(self.mul(&self.mul(&self.generator[1], &zz), &z), &y);
        let hh = self.mul(&h, &h);
        let (hhh, v) = (self.mul(&hh, &h), self.mul(&x, &hh));
        let x = self.sub(self.sub(self.sub(self.mul(&r, &r), &hhh), &v), &v);
        let y = self.sub(self.mul(&r, &self.sub(v, &x)), &self.mul(&y, &hhh));
        [x, y, self.mul(&z, &h)]
    }
}

pub fn curve(size: usize) -> BigUint {
    let [q, x, y] = [
        b"fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f",
        b"79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798",
        b"483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8",
    ]
    .map(|digits| BigUint::parse_bytes(digits, 16).expect("hexadecimal digits"));
    let curve = Curve { q, generator: [x.clone(), y.clone()] };
    let [x, _, z] =
        (0..size).fold([x, y, BigUint::ONE], |point, _| curve.plus_generator(curve.doubled(point)));
    curve.mul(&x, &curve.mul(&z, &z).modinv(&curve.q).expect("the point is finite"))
}

pub fn power(size: usize) -> BigUint {
    let modulus = (((BigUint::ONE << 2048u32) - 1u8) / 11u8 * 10u8) | BigUint::ONE;
    let exponent = &modulus / 7u8 * 5u8;
    (0..size).fold(BigUint::from(3u8), |x, _| (x + 1u8).modpow(&exponent, &modulus))
}
