//! Expressions of any type. Each can stand as an operand without more parentheses.

use zksc_base::{ClassId, EnumId, Label, Type};

use super::Generator;
use super::access::LIST_LENGTH;
use super::items::{Callable, Form};
use super::types::Integer;
use crate::values;

impl Generator {
    pub fn expr(&mut self, ty: &Type) -> String {
        if self.context.depth == 0 || !self.affords(1) || self.chance(0.15) {
            return self.atom(ty);
        }
        self.spend(1);
        self.within(|context| context.depth -= 1, |this| this.compound(ty))
    }

    pub fn condition(&mut self) -> String {
        self.within(|context| context.depth = context.depth.min(2), |this| this.expr(&Type::Bool))
    }

    fn compound(&mut self, ty: &Type) -> String {
        let general = match self.below(20) {
            0..=1 => Some(self.conditional(ty)),
            2..=6 => self.call_giving(ty),
            7 => self.calls_in_both_arms(ty),
            8 => self.part_of_temporary(ty),
            9 => self.field_of_subclass(ty),
            10 if self.chance(0.5) => self.through_generic(ty),
            _ => None,
        };
        general.unwrap_or_else(|| match ty {
            Type::Bool => self.boolean(),
            _ if let Some(int) = Integer::of(ty) => self.integer(int),
            Type::Field | Type::Mod(_) => self.field_element(ty),
            Type::Array(element, length) if self.chance(0.25) => self.slice_or_concat(element, *length),
            Type::Class(class) if self.chance(0.25) => self.downcast(*class),
            _ if self.chance(0.4) => self.atom(ty),
            _ => self.construct(ty),
        })
    }

    fn conditional(&mut self, ty: &Type) -> String {
        self.spend(self.size(ty));
        format!("({} ? {} : {})", self.condition(), self.expr(ty), self.expr(ty))
    }

    /// A literal, or a new array, object, reference or list.
    pub fn construct(&mut self, ty: &Type) -> String {
        match ty {
            _ if self.chance(0.2)
                && let Some(bytes) = self.byte_literal(ty) =>
            {
                bytes
            }
            Type::Bool => self.chance(0.5).to_string(),
            Type::Int(_) | Type::Wide(_) | Type::Mod(_) | Type::Field => {
                format!("(({}) {})", self.name_of(ty), self.literal(ty))
            }
            Type::Enum(id) => format!("Kind.{}", self.pick(&self.schema.enumeration(*id).variants.clone())),
            Type::Array(element, length) if self.chance(0.25) => {
                format!("[{}; {length}]", self.expr(element))
            }
            Type::Array(element, length) => format!("[{}]", self.exprs(&vec![(**element).clone(); *length])),
            Type::Ref(target) => format!("ref({})", self.expr(target)),
            Type::List(element) => self.new_list(element),
            Type::Class(class) => self.new_object(*class),
            Type::Void | Type::Proof(_) | Type::String => {
                unreachable!("no expression is asked for at {ty:?}")
            }
        }
    }

    /// A number that takes its type from its context.
    pub fn literal(&mut self, ty: &Type) -> String {
        match ty {
            Type::Int(int) => match values::int(&mut self.rng, *int) {
                value if value > 255 && self.chance(0.5) => format!("{value:#x}"),
                value @ 1.. if self.chance(0.05) => format!("{value:#b}"),
                value => value.to_string(),
            },
            Type::Mod(_) if self.chance(0.1) => "-1".into(),
            Type::Wide(_) if self.chance(0.3) => format!("{:#x}", values::big(&mut self.rng, ty)),
            Type::Wide(_) | Type::Mod(_) => values::big(&mut self.rng, ty).to_string(),
            _ => values::field(&mut self.rng).to_string(),
        }
    }

    pub fn exprs(&mut self, types: &[Type]) -> String {
        types.iter().map(|ty| self.expr(ty)).collect::<Vec<_>>().join(", ")
    }

    fn new_list(&mut self, element: &Type) -> String {
        let maker = self.list_maker(element);
        format!("{maker}({}, {})", self.expr(element), LIST_LENGTH + self.below(2))
    }

    fn new_object(&mut self, declared: ClassId) -> String {
        let name = self.schema.class(declared).name.clone();
        let nullable = self.schema.class(declared).context_aware && self.context.side == Label::C;
        // In a block, a condition made of `null` alone would not say that it is compute-only.
        if nullable && !self.context.dual && self.dares() {
            return format!("(({name}) null)");
        }
        let id = self.member_of(declared);
        let class = self.schema.class(id).clone();
        let types: Vec<Type> = class.fields.into_iter().map(|field| field.ty).collect();
        let object = format!("new {}({})", class.name, self.exprs(&types));
        if id == declared { format!("({object})") } else { format!("(({name}) {object})") }
    }

    fn downcast(&mut self, class: ClassId) -> String {
        let name = self.schema.class(class).name.clone();
        let object = self.atom(&Type::Class(self.root_of(class)));
        if self.dares() {
            return format!("(({name}) {object})");
        }
        format!("({object} instanceof {name} ? (({name}) {object}) : {})", self.expr(&Type::Class(class)))
    }

    fn field_of_subclass(&mut self, ty: &Type) -> Option<String> {
        let mut classes = [self.classes(false), self.classes(true)].concat();
        classes.retain(|class| self.reaches(&Type::Class(*class), ty));
        let class = self.try_pick(&classes)?;
        let object = self.downcast(class);
        Some(self.descend(object, &Type::Class(class), ty))
    }

    fn part_of_temporary(&mut self, ty: &Type) -> Option<String> {
        let whole =
            if self.chance(0.5) { self.any_type() } else { Type::array(ty.clone(), 1 + self.below(3)) };
        let usable = self.reaches(&whole, ty) && !matches!(ty, Type::List(_));
        let text = usable.then(|| format!("({})", self.expr(&whole)))?;
        Some(self.descend(text, &whole, ty))
    }

    fn boolean(&mut self) -> String {
        let bool = &Type::Bool;
        let special = match self.below(20) {
            0..=3 => {
                let op = self.pick(&["&&", "||", "&&", "||", "&", "|", "^", "==", "!="]);
                Some(format!("({} {op} {})", self.expr(bool), self.expr(bool)))
            }
            4 => Some(format!("(!{})", self.expr(bool))),
            5 => Some(self.bit_function(bool)),
            6..=8 => {
                let ty = self.any_type();
                self.spend(self.size(&ty));
                Some(format!("({} {} {})", self.expr(&ty), self.pick(&["==", "!="]), self.atom(&ty)))
            }
            9 => self.instance_test(),
            10..=11 => Some(self.comparison_chain()),
            12 => self.verification(),
            _ => None,
        };
        special.unwrap_or_else(|| {
            let (ty, op) = (self.int_type().ty(), self.pick(&["<", "<=", ">", ">=", "==", "!="]));
            format!("({} {op} {})", self.expr(&ty), self.right_operand(&ty))
        })
    }

    pub fn right_operand(&mut self, ty: &Type) -> String {
        if self.chance(0.3) { self.literal(ty) } else { self.expr(ty) }
    }

    fn instance_test(&mut self) -> Option<String> {
        let class = self.try_pick(&[self.classes(false), self.classes(true)].concat())?;
        let object = self.expr(&Type::Class(self.root_of(class)));
        Some(format!("({object} instanceof {})", self.schema.class(class).name))
    }

    pub fn comparison_chain(&mut self) -> String {
        let ty = self.int_type().ty();
        let terms: Vec<String> = (0..3 + self.below(2)).map(|_| self.atom(&ty)).collect();
        self.spend(terms.len());
        let ops = self.pick(&[["<=", "<"], ["<=", "<="], [">=", ">"], ["<", "!="]]);
        let links = terms.windows(2).map(|pair| format!("{} {} {}", pair[0], self.pick(&ops), pair[1]));
        format!("({})", links.collect::<Vec<_>>().join(" && "))
    }

    pub fn enum_type(&self) -> Type {
        Type::Enum(EnumId(0))
    }

    /// The functions and methods that may be called here.
    pub fn callable_here(&self, wanted: impl Fn(&Callable) -> bool) -> Vec<Callable> {
        let context = &self.context;
        let allowed = |callable: &&Callable| {
            let sides = match callable.form {
                Form::Dual(_) if context.dual => context.side == Label::CP && !context.repeated,
                Form::Dual(_) => context.side == Label::C && !callable.needs_prover,
                _ => {
                    callable.label.covers(context.side) && (callable.label == Label::CP || !context.repeated)
                }
            };
            let assertions = context.asserting_calls || !callable.asserts;
            context.calls && sides && assertions && self.affords(callable.cost / 2) && wanted(callable)
        };
        self.callables.iter().filter(allowed).cloned().collect()
    }

    fn call_giving(&mut self, ty: &Type) -> Option<String> {
        let callable = self.try_pick(&self.callable_here(|callable| self.reaches(&callable.result, ty)))?;
        let call = self.call(&callable);
        Some(self.descend(call, &callable.result, ty))
    }

    fn calls_in_both_arms(&mut self, ty: &Type) -> Option<String> {
        if *ty == Type::Field && self.affords(20) && self.chance(0.3) {
            self.spend(30);
            let (a, b) = (self.atom(ty), self.atom(ty));
            return Some(format!("({} ? poseidon({a}, {b}) : poseidon({b}, {a}))", self.condition()));
        }
        let callable = self.try_pick(&self.callable_here(|callable| callable.result == *ty))?;
        Some(format!("({} ? {} : {})", self.condition(), self.call(&callable), self.call(&callable)))
    }

    pub fn call(&mut self, callable: &Callable) -> String {
        self.spend(callable.cost);
        self.asserted |= callable.asserts;
        self.needs_prover |= callable.needs_prover;
        let Callable { name, params, .. } = callable;
        let mut args = vec![];
        match &callable.form {
            Form::Recursive => args.push(self.below(3).to_string()),
            Form::Generic(element) => {
                let array = Type::array(element.clone(), 1 + self.below(3));
                args.push(self.expr(&array));
            }
            Form::Function | Form::Method(_) | Form::Dual(_) => {}
        }
        for (position, ty) in params.iter().enumerate() {
            let side = match &callable.form {
                Form::Dual(sides) if self.context.dual => sides[position],
                _ => self.context.side,
            };
            args.push(self.on(side, |this| this.expr(ty)));
        }
        let receiver = match callable.form {
            Form::Method(root) => {
                let class = if self.chance(0.8) { root } else { self.member_of(root) };
                self.expr(&Type::Class(class)) + "."
            }
            _ => String::new(),
        };
        format!("{receiver}{name}({})", args.join(", "))
    }
}
