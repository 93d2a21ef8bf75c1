//! The program's enum and classes, and random types over them.

use std::fmt;
use std::sync::Arc;

use zksc_base::schema::{Class, ClassField, Enum};
use zksc_base::{BigUint, ClassId, EnumId, Label, Modulus, Type};

use super::Generator;
use crate::values;

/// An integer type of any width.
#[derive(Clone, Copy)]
pub struct Integer {
    pub bits: usize,
    pub signed: bool,
}

impl Integer {
    pub const fn unsigned(bits: usize) -> Self {
        Self { bits, signed: false }
    }

    pub fn of(ty: &Type) -> Option<Self> {
        ty.unsigned_bits().map(Self::unsigned).or((*ty == Type::INT).then_some(INT))
    }

    pub fn ty(self) -> Type {
        if self.signed { Type::INT } else { Type::unsigned(self.bits) }
    }

    pub fn highest(self) -> BigUint {
        values::highest(&self.ty())
    }

    pub fn includes(self, other: Self) -> bool {
        (self.signed || !other.signed) && self.highest() >= other.highest()
    }

    /// Whether it is too narrow for the literals that most forms have.
    pub fn is_tiny(self) -> bool {
        self.bits < 8
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.signed { f.write_str("int") } else { write!(f, "u{}", self.bits) }
    }
}

const INT: Integer = Integer { bits: 64, signed: true };
pub const INTEGERS: [Integer; 5] =
    [Integer::unsigned(8), Integer::unsigned(16), Integer::unsigned(32), Integer::unsigned(64), INT];

// The widest of each kind are rare, since their circuits are slow to build.
const TINY_WIDTHS: [usize; 3] = [1, 3, 7];
const ODD_WIDTHS: [usize; 5] = [9, 13, 24, 33, 63];
const WIDE_WIDTHS: [usize; 12] = [65, 65, 65, 66, 72, 72, 72, 96, 128, 129, 254, 264];
const PRIMES: [&str; 12] = [
    "3",
    "7",
    "7",
    "251",
    "251",
    "257",
    "65537",
    "2305843009213693951",
    "18446744073709551629",
    "170141183460469231731687303715884105727",
    "21888242871839275222246405745257275088548364400416034343698204186575808495617",
    "57896044618658097711785492504343953926634992332820282019728792003956564819949",
];

impl Generator {
    pub fn invent_types(&mut self) {
        let variants = (0..1 + self.below(5)).map(|position| format!("V{position}")).collect();
        self.schema.enums.push(Enum { name: "Kind".into(), variants });
        let [first, second] = [(); 2].map(|()| match self.below(20) {
            0..=2 => Integer::unsigned(self.pick(&WIDE_WIDTHS)),
            3..=5 => Integer::unsigned(self.pick(&ODD_WIDTHS)),
            _ => self.pick(&INTEGERS),
        });
        self.palette = [first, first, first, second].map(Integer::ty).into();
        self.palette.push(Type::Bool);
        let (tiny, modular) = (Type::unsigned(self.pick(&TINY_WIDTHS)), self.modular_type());
        let others = [(Type::Field, 0.5), (Type::Field, 0.2), (Type::Enum(EnumId(0)), 0.3), (tiny, 0.15)];
        for (ty, probability) in others {
            if self.chance(probability) {
                self.palette.push(ty);
            }
        }
        if self.chance(0.2) {
            self.palette.extend([modular.clone(), modular]);
        }
        if self.chance(0.3) {
            self.aliased = Some(self.scalar_type());
        }
        for (stateful, probability) in [(false, 0.5), (false, 0.15), (true, 0.35)] {
            if self.chance(probability) {
                self.invent_family(stateful);
            }
        }
    }

    /// Adds a class and its descendants in preorder. Their fields use only earlier families.
    fn invent_family(&mut self, stateful: bool) {
        let (mut family, root): (Vec<Class>, _) = (vec![], self.schema.classes.len());
        let mut ancestors: Vec<usize> = vec![];
        for position in 0..1 + self.below(4) {
            let kept = 1 + self.below(ancestors.len().max(1));
            ancestors.truncate(kept);
            let mut fields = ancestors.last().map_or(vec![], |parent| family[*parent].fields.clone());
            for _ in 0..self.below(2) + usize::from(position == 0) {
                let mutable = stateful && self.chance(0.55);
                let ty = match self.below(5) {
                    0 if stateful => Type::Ref(Arc::new(self.scalar_type())),
                    1 | 2 => self.small_type(),
                    _ => self.scalar_type(),
                };
                fields.push(ClassField { name: self.fresh("a"), ty, mutable });
            }
            let context_aware = fields.iter().any(|field| field.mutable || matches!(field.ty, Type::Ref(_)));
            for ancestor in &ancestors {
                family[*ancestor].descendants += 1;
                family[*ancestor].context_aware |= context_aware;
            }
            let parent = ancestors.last().map(|parent| ClassId::new(root + parent));
            family.push(Class { name: self.fresh("K"), parent, descendants: 0, fields, context_aware });
            ancestors.push(position);
        }
        self.schema.classes.extend(family);
    }

    pub fn classes(&self, context_aware: bool) -> Vec<ClassId> {
        let all = (0..self.schema.classes.len()).map(ClassId::new);
        all.filter(|class| self.schema.class(*class).context_aware == context_aware).collect()
    }

    pub fn root_of(&self, class: ClassId) -> ClassId {
        self.schema.class(class).parent.map_or(class, |parent| self.root_of(parent))
    }

    pub fn member_of(&mut self, class: ClassId) -> ClassId {
        self.pick(&self.schema.family(class).collect::<Vec<_>>())
    }

    pub fn scalar_type(&mut self) -> Type {
        self.pick(&self.palette.clone())
    }

    /// It is not tiny.
    pub fn int_type(&mut self) -> Integer {
        match Integer::of(&self.scalar_type()) {
            Some(int) if !int.is_tiny() && self.chance(0.9) => int,
            _ => self.pick(&INTEGERS),
        }
    }

    pub fn modular_type(&mut self) -> Type {
        Type::Mod(Modulus::new(self.pick(&PRIMES).parse().expect("a number")))
    }

    /// The program's alias, if it has one.
    pub fn alias(&mut self) -> String {
        let Some(ty) = self.aliased.clone() else { return String::new() };
        match ty.unsigned_bits() {
            Some(bits) if self.chance(0.5) => format!("type Alias = uint<{} + 1>;\n", bits - 1),
            _ => format!("type Alias = {};\n", self.schema.type_name(&ty)),
        }
    }

    fn class_type(&mut self, context_aware: bool) -> Option<Type> {
        let class = self.try_pick(&self.classes(context_aware))?;
        let root = self.root_of(class);
        let widens = self.schema.class(root).context_aware == context_aware && self.chance(0.7);
        Some(Type::Class(if widens { root } else { class }))
    }

    fn small_type(&mut self) -> Type {
        match self.class_type(false) {
            Some(class) if self.chance(0.5) => class,
            _ => Type::array(self.scalar_type(), 1 + self.below(4)),
        }
    }

    /// A type that is not context-aware.
    pub fn value_type(&mut self) -> Type {
        let existing = self.try_pick(&self.variables.clone()).map(|variable| variable.ty);
        match (self.below(20), existing) {
            (0..=3, Some(ty)) if !self.schema.is_context_aware(&ty) && !matches!(ty, Type::Proof(_)) => ty,
            (4..=8, _) => self.small_type(),
            (9, _) => Type::array(self.small_type(), 2),
            _ => self.scalar_type(),
        }
    }

    pub fn any_type(&mut self) -> Type {
        let existing = self.try_pick(&self.variables.clone()).map(|variable| variable.ty);
        match (self.below(20), existing, self.class_type(true)) {
            (0..=4, Some(ty @ Type::Ref(_)), _) => ty,
            (5..=7, ..) => Type::Ref(Arc::new(self.value_type())),
            (8..=9, _, Some(class)) => class,
            (10, _, Some(class)) => Type::array(class, 2),
            (11..=12, ..) if self.context.side == Label::C && !self.context.repeated => {
                Type::List(Arc::new(self.value_type()))
            }
            _ => self.value_type(),
        }
    }

    /// Roughly how many scalars a value has.
    pub fn size(&self, ty: &Type) -> usize {
        match ty {
            Type::Array(element, length) => self.size(element) * length,
            Type::Class(root) => {
                let fields = self.schema.family(*root).flat_map(|class| self.schema.own_fields(class));
                1 + fields.map(|field| self.size(&field.ty)).sum::<usize>()
            }
            _ => 1,
        }
    }
}
