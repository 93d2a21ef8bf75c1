//! The rewrite rules. `tests/graph/rules.rs` checks each against the language's arithmetic, and on the real R1CS.
//!
//! `?c` and `?d` stand for `bool`s. The other variables have one type, which the rule's domain must admit, and every
//! rule has `?a`. There is no blanket associativity or distributivity: those drown the useful forms.

use egg::{ConditionalApplier, Id, Pattern, Rewrite, Subst, Var};
use zksc_ir::circuit::Scalar;

use super::analysis::{EGraph, Knowledge};
use super::term::Term;

/// The types of `?a` for which a rule holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Any,
    Bool,
    /// `bool`s and integers.
    Bits,
    Integer,
    Field,
    /// Integers and fields.
    Number,
}

impl Domain {
    pub fn admits(self, ty: Scalar) -> bool {
        matches!(
            (self, ty),
            (Self::Any, _)
                | (Self::Bool | Self::Bits, Scalar::Bool)
                | (Self::Bits | Self::Integer | Self::Number, Scalar::Int(_))
                | (Self::Field | Self::Number, Scalar::Field)
        )
    }
}

/// Neither side can fail, and they are equal.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub domain: Domain,
    pub left: &'static str,
    pub right: &'static str,
}

const fn rule(domain: Domain, left: &'static str, right: &'static str) -> Rule {
    Rule { domain, left, right }
}

impl Rule {
    pub(super) fn compile(&self) -> Rewrite<Term, Knowledge> {
        let pattern = |text: &str| text.parse::<Pattern<Term>>().expect("the tests parse every rule");
        let (domain, typed): (Domain, Var) = (self.domain, "?a".parse().expect("it is a variable"));
        let condition =
            move |egraph: &mut EGraph, _: Id, found: &Subst| domain.admits(egraph[found[typed]].data.info.ty);
        let applier = ConditionalApplier { condition, applier: pattern(self.right) };
        Rewrite::new(format!("{self:?}"), pattern(self.left), applier).expect("the left binds every variable")
    }
}

use Domain::*;

/// For operations that cannot fail. Only field arithmetic is among those, so `add` and `mul` are never checked here.
#[rustfmt::skip]
pub const ALGEBRA: &[Rule] = &[
    // a ∘ b = b ∘ a
    rule(Field, "(add ?a ?b)", "(add ?b ?a)"),
    rule(Field, "(mul ?a ?b)", "(mul ?b ?a)"),
    rule(Integer, "(wrapping_mul ?a ?b)", "(wrapping_mul ?b ?a)"),
    rule(Bits, "(and ?a ?b)", "(and ?b ?a)"),
    rule(Bits, "(or ?a ?b)", "(or ?b ?a)"),
    rule(Bits, "(xor ?a ?b)", "(xor ?b ?a)"),
    rule(Number, "(eq ?a ?b)", "(eq ?b ?a)"),

    // a·x ± b·x = (a ± b)·x
    rule(Field, "(add (mul ?a ?x) (mul ?b ?x))", "(mul (add ?a ?b) ?x)"),
    rule(Field, "(sub (mul ?a ?x) (mul ?b ?x))", "(mul (sub ?a ?b) ?x)"),
    rule(Integer, "(wrapping_add (wrapping_mul ?a ?x) (wrapping_mul ?b ?x))", "(wrapping_mul (wrapping_add ?a ?b) ?x)"),
    rule(Integer, "(wrapping_sub (wrapping_mul ?a ?x) (wrapping_mul ?b ?x))", "(wrapping_mul (wrapping_sub ?a ?b) ?x)"),
    // y ± a·x ± b·x = y ± (a ± b)·x
    rule(Field, "(add (add ?y (mul ?a ?x)) (mul ?b ?x))", "(add ?y (mul (add ?a ?b) ?x))"),
    rule(Field, "(sub (add ?y (mul ?a ?x)) (mul ?b ?x))", "(add ?y (mul (sub ?a ?b) ?x))"),
    rule(Field, "(add (sub ?y (mul ?a ?x)) (mul ?b ?x))", "(add ?y (mul (sub ?b ?a) ?x))"),
    rule(Field, "(sub (sub ?y (mul ?a ?x)) (mul ?b ?x))", "(sub ?y (mul (add ?a ?b) ?x))"),
    // a·x - y + b·x = (a + b)·x - y
    rule(Field, "(add (sub (mul ?a ?x) ?y) (mul ?b ?x))", "(sub (mul (add ?a ?b) ?x) ?y)"),
    // a·x·y ± b·x = (a·y ± b)·x
    rule(Field, "(add (mul (mul ?a ?x) ?y) (mul ?b ?x))", "(mul (add (mul ?a ?y) ?b) ?x)"),
    rule(Field, "(sub (mul (mul ?a ?x) ?y) (mul ?b ?x))", "(mul (sub (mul ?a ?y) ?b) ?x)"),
    // a² - b² = (a + b)·(a - b)
    rule(Field, "(sub (mul ?a ?a) (mul ?b ?b))", "(mul (add ?a ?b) (sub ?a ?b))"),

    // c ? a : a = a
    rule(Any, "(select ?c ?a ?a)", "?a"),
    // c ? x : (c ? a : b) = c ? x : b
    rule(Any, "(select ?c ?x (select ?c ?a ?b))", "(select ?c ?x ?b)"),
    // c ? (d ? a : b) : b = c & d ? a : b
    rule(Any, "(select ?c (select ?d ?a ?b) ?b)", "(select (and ?c ?d) ?a ?b)"),
    // c ? a : (d ? a : b) = c | d ? a : b
    rule(Any, "(select ?c ?a (select ?d ?a ?b))", "(select (or ?c ?d) ?a ?b)"),
    // c ? (d ? a : x) : (d ? b : x) = d ? (c ? a : b) : x
    rule(Any, "(select ?c (select ?d ?a ?x) (select ?d ?b ?x))", "(select ?d (select ?c ?a ?b) ?x)"),
    // a == b ? a : b = b
    rule(Number, "(select (eq ?a ?b) ?a ?b)", "?b"),
    // c ? a ∘ x : b ∘ y = (c ? a : b) ∘ (c ? x : y)
    rule(Field, "(select ?c (add ?a ?x) (add ?b ?y))", "(add (select ?c ?a ?b) (select ?c ?x ?y))"),
    rule(Field, "(select ?c (sub ?a ?x) (sub ?b ?y))", "(sub (select ?c ?a ?b) (select ?c ?x ?y))"),
    rule(Field, "(select ?c (mul ?a ?x) (mul ?b ?y))", "(mul (select ?c ?a ?b) (select ?c ?x ?y))"),
    rule(Bits, "(select ?c (and ?a ?x) (and ?b ?x))", "(and (select ?c ?a ?b) ?x)"),
    rule(Bits, "(select ?c (or ?a ?x) (or ?b ?x))", "(or (select ?c ?a ?b) ?x)"),
    rule(Bits, "(select ?c (xor ?a ?x) (xor ?b ?x))", "(xor (select ?c ?a ?b) ?x)"),
    // c ? a == x : b == x = (c ? a : b) == x
    rule(Number, "(select ?c (eq ?a ?x) (eq ?b ?x))", "(eq (select ?c ?a ?b) ?x)"),
    // c ? -a : -b = -(c ? a : b), and likewise for `not`
    rule(Field, "(select ?c (neg ?a) (neg ?b))", "(neg (select ?c ?a ?b))"),
    rule(Bits, "(select ?c (not ?a) (not ?b))", "(not (select ?c ?a ?b))"),
    // c ? a & c : b = c ? a : b, and c ? a : b & !c = c ? a : b
    rule(Bool, "(select ?c (and ?a ?c) ?b)", "(select ?c ?a ?b)"),
    rule(Bool, "(select ?c ?a (and ?b (not ?c)))", "(select ?c ?a ?b)"),
    // (c & a) | (!c & b) = c ? a : b, also with ^ for |
    rule(Bool, "(or (and ?c ?a) (and (not ?c) ?b))", "(select ?c ?a ?b)"),
    rule(Bool, "(xor (and ?c ?a) (and (not ?c) ?b))", "(select ?c ?a ?b)"),

    // a & (a | b) = a | (a & b) = a
    rule(Bits, "(and ?a (or ?a ?b))", "?a"),
    rule(Bits, "(or ?a (and ?a ?b))", "?a"),
    // a & (a & b) = a & b, and a | (a | b) = a | b
    rule(Bits, "(and ?a (and ?a ?b))", "(and ?a ?b)"),
    rule(Bits, "(or ?a (or ?a ?b))", "(or ?a ?b)"),
    // a | (~a & b) = a | b, and a & (~a | b) = a & b
    rule(Bits, "(or ?a (and (not ?a) ?b))", "(or ?a ?b)"),
    rule(Bits, "(and ?a (or (not ?a) ?b))", "(and ?a ?b)"),
    // (a ^ b) ^ b = a, and (a ^ x) ^ (b ^ x) = a ^ b
    rule(Bits, "(xor (xor ?a ?b) ?b)", "?a"),
    rule(Bits, "(xor (xor ?a ?x) (xor ?b ?x))", "(xor ?a ?b)"),
    // (a & x) ∘ (b & x) = (a ∘ b) & x for | and ^, and (a | x) & (b | x) = (a & b) | x
    rule(Bits, "(or (and ?a ?x) (and ?b ?x))", "(and (or ?a ?b) ?x)"),
    rule(Bits, "(xor (and ?a ?x) (and ?b ?x))", "(and (xor ?a ?b) ?x)"),
    rule(Bits, "(and (or ?a ?x) (or ?b ?x))", "(or (and ?a ?b) ?x)"),
    // ~a & ~b = ~(a | b)
    rule(Bits, "(and (not ?a) (not ?b))", "(not (or ?a ?b))"),
    // a & !a = false
    rule(Bool, "(and ?a (not ?a))", "false"),
    // a < b | a == b = !(b < a), and a < b | b < a = !(a == b)
    rule(Integer, "(or (lt ?a ?b) (eq ?a ?b))", "(not (lt ?b ?a))"),
    rule(Integer, "(or (lt ?a ?b) (lt ?b ?a))", "(not (eq ?a ?b))"),
];
