//! The Baillie-PSW test. A composite can be made to pass Miller-Rabin for any fixed bases, but none is known that
//! passes both base 2 and the Lucas test.

use super::BigUint;

const TRIAL_DIVISORS: u32 = 256;

pub fn is_prime(n: &BigUint) -> bool {
    match (2..TRIAL_DIVISORS).find(|divisor| n % divisor == BigUint::ZERO) {
        Some(divisor) => *n == BigUint::from(divisor),
        None => *n != BigUint::ONE && passes_base_two(n) && passes_lucas(n),
    }
}

/// `even` as `odd * 2^twos`.
fn split_twos(even: BigUint) -> (BigUint, u64) {
    let twos = even.trailing_zeros().expect("it is not zero");
    (even >> twos, twos)
}

/// Miller-Rabin.
fn passes_base_two(n: &BigUint) -> bool {
    let minus_one = n - 1u8;
    let (odd, twos) = split_twos(minus_one.clone());
    let first = BigUint::from(2u8).modpow(&odd, n);
    first == BigUint::ONE
        || std::iter::successors(Some(first), |x| Some(x * x % n)).take(twos as usize).any(|x| x == minus_one)
}

/// The strong Lucas test with Selfridge's parameters: P = 1 and Q = (1 - D) / 4, for the first D of 5, -7, 9, -11 and
/// so on whose Jacobi symbol is -1. A square has no such D.
fn passes_lucas(n: &BigUint) -> bool {
    if n.sqrt().pow(2) == *n {
        return false;
    }
    let residue = |value: i64| {
        let size = BigUint::from(value.unsigned_abs()) % n;
        if value < 0 { (n - size) % n } else { size }
    };
    let mut candidates = (5i64..).step_by(2).map(|size| if size % 4 == 1 { size } else { -size });
    let d = candidates.find(|d| jacobi(residue(*d), n.clone()) == -1).expect("the search has no end");
    let (d, q) = (residue(d), residue((1 - d) / 4));
    let half = |x: BigUint| (if x.bit(0) { x + n } else { x } >> 1u8) % n;
    // From V(k) and Q^k to V(2k) and Q^2k.
    let double = |(v, power): &(BigUint, BigUint)| ((v * v + (n - power) * 2u8) % n, power * power % n);

    let (odd, twos) = split_twos(n + 1u8);
    let (mut u, mut v, mut power) = (BigUint::ONE, BigUint::ONE, q.clone());
    for bit in (0..odd.bits() - 1).rev() {
        u = u * &v % n;
        (v, power) = double(&(v, power));
        if odd.bit(bit) {
            (u, v, power) = (half(&u + &v), half(&d * &u + &v), power * &q % n);
        }
    }
    let doublings = std::iter::successors(Some((v, power)), |pair| Some(double(pair)));
    u == BigUint::ZERO || doublings.take(twos as usize).any(|(v, _)| v == BigUint::ZERO)
}

/// `n` is odd.
fn jacobi(mut a: BigUint, mut n: BigUint) -> i8 {
    let mut symbol = 1;
    while a != BigUint::ZERO {
        let (odd, twos) = split_twos(a);
        // 2 is a non-residue where n is 3 or 5 modulo 8, and reciprocity flips the sign where both are 3 modulo 4.
        if (twos % 2 == 1 && n.bit(1) != n.bit(2)) != (odd.bit(1) && n.bit(1)) {
            symbol = -symbol;
        }
        (a, n) = (n % &odd, odd);
    }
    if n == BigUint::ONE { symbol } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::big::highest;

    fn by_division(n: u32) -> bool {
        n > 1 && (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor))
    }

    #[test]
    fn agrees_with_division() {
        for n in (0..2_000).chain(66_000..72_000) {
            assert_eq!(is_prime(&n.into()), by_division(n), "{n}");
        }
    }

    /// OEIS A001262 and A217255.
    #[test]
    fn each_half_is_fooled_by_just_its_known_composites() {
        let fooling = |test: fn(&BigUint) -> bool| {
            (257..17_000).step_by(2).filter(|&n| test(&n.into()) != by_division(n)).collect::<Vec<_>>()
        };
        assert_eq!(fooling(passes_base_two), [2047, 3277, 4033, 4681, 8321, 15841]);
        assert_eq!(fooling(passes_lucas), [5459, 5777, 10877, 16109]);
    }

    #[test]
    fn composites_that_pass_base_two_are_refused() {
        // A square, the least number to pass the first 13 prime bases, and a Mersenne number of prime exponent.
        let composites = [BigUint::from(1093u32 * 1093), 3317044064679887385961981u128.into(), highest(523)];
        for n in composites {
            assert!(passes_base_two(&n) && !is_prime(&n), "{n}");
        }
        assert!(is_prime(&highest(521)) && is_prime(&(highest(255) - 18u8)));
    }
}
