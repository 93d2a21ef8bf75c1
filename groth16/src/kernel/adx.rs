//! Montgomery multiplication with BMI2's `mulx` and ADX's two carry chains, which the compiler never emits.

use std::arch::asm;

use ark_ff::MontConfig;

use super::lanes::{Element, Kernel};
use super::scalar::{Limbs, Multiplier, reduce};

pub fn is_available() -> bool {
    is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("adx")
}

/// The only way to reach [`Adx`].
#[target_feature(enable = "bmi2,adx")]
pub fn run(kernel: impl Kernel) {
    kernel.run::<Adx>();
}

struct Adx;

/// `t = (t + left * right[limb] + m * modulus) / 2^64`, with the `m` that makes the division exact.
/// The modulus leaves two bits spare, so `t` never needs a fifth limb between rounds.
#[rustfmt::skip]
macro_rules! round {
    ($limb:literal) => { concat!(
        "mov rdx, [{right} + 8 * ", $limb, "]\n",
        "xor eax, eax\n",
        "mulx {top}, rax, [{left}]\n",         "adox {t0}, rax\n", "adcx {t1}, {top}\n",
        "mulx {top}, rax, [{left} + 8]\n",     "adox {t1}, rax\n", "adcx {t2}, {top}\n",
        "mulx {top}, rax, [{left} + 16]\n",    "adox {t2}, rax\n", "adcx {t3}, {top}\n",
        "mulx {top}, rax, [{left} + 24]\n",    "adox {t3}, rax\n",
        "mov eax, 0\n",                        "adcx {top}, rax\n", "adox {top}, rax\n",

        "mov rdx, {inverse}\n",
        "imul rdx, {t0}\n",
        "xor eax, eax\n",
        "mulx {high}, rax, [{modulus}]\n",     "adcx rax, {t0}\n", "mov {t0}, {high}\n", "adcx {t0}, {t1}\n",
        "mulx {t1}, rax, [{modulus} + 8]\n",   "adox {t0}, rax\n", "adcx {t1}, {t2}\n",
        "mulx {t2}, rax, [{modulus} + 16]\n",  "adox {t1}, rax\n", "adcx {t2}, {t3}\n",
        "mulx {t3}, rax, [{modulus} + 24]\n",  "adox {t2}, rax\n",
        "mov eax, 0\n",                        "adcx {t3}, rax\n", "adox {t3}, {top}\n",
    ) };
}

impl Multiplier for Adx {
    #[inline(always)]
    fn multiply<M: MontConfig<4>>(left: &Element<M>, right: &Element<M>) -> Element<M> {
        let modulus: &Limbs = const { &M::MODULUS.0 };
        let mut t: Limbs = [0; 4];
        // SAFETY: only `run` names this type, so the instructions exist. The code reads four limbs behind each
        // of three references, and writes only to the registers that it declares.
        unsafe {
            asm!(
                round!(0), round!(1), round!(2), round!(3),
                left = in(reg) left.0.0.as_ptr(),
                right = in(reg) right.0.0.as_ptr(),
                modulus = in(reg) modulus.as_ptr(),
                inverse = in(reg) M::INV,
                t0 = inout(reg) t[0], t1 = inout(reg) t[1], t2 = inout(reg) t[2], t3 = inout(reg) t[3],
                top = out(reg) _, high = out(reg) _, out("rax") _, out("rdx") _,
                options(pure, readonly, nostack),
            );
        }
        reduce(t)
    }
}
