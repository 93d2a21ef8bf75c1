//! Whole programs: constants, classes, functions and `main`.

use zksc_base::{ClassId, Label, Type};

use super::forms::generics_used_in;
use super::{Context, Generator, Variable};

#[derive(Clone)]
pub struct Callable {
    pub name: String,
    pub form: Form,
    pub params: Vec<Type>,
    pub result: Type,
    pub label: Label,
    pub asserts: bool,
    /// It is a P function, or calls one.
    pub needs_prover: bool,
    pub cost: usize,
}

#[derive(Clone)]
pub enum Form {
    Function,
    /// It first takes a compile-time depth.
    Recursive,
    /// It first takes an array of these, of any length.
    Generic(Type),
    /// Declared by this class, which has no parent.
    Method(ClassId),
    /// With the labels of its parameters.
    Dual(Vec<Label>),
}

impl Generator {
    pub fn items(&mut self) -> String {
        self.invent_types();
        let mut text = format!("enum Kind {{ {} }}\n", self.schema.enums[0].variants.join(", "));
        text += &self.alias();
        let mut methods = vec![String::new(); self.schema.classes.len()];
        for _ in 0..self.below(3) {
            text += &self.constant();
        }
        for _ in 0..self.below(4) {
            let class = self.try_pick(&[self.classes(false), self.classes(true)].concat());
            match class.filter(|_| self.chance(0.4)) {
                Some(class) => self.method(self.root_of(class), &mut methods),
                None => text += &self.function(),
            }
        }
        text += &self.main();
        for (index, methods) in methods.iter().enumerate() {
            text += &self.class(ClassId::new(index), methods);
        }
        text += &self.list_makers();
        let generics = generics_used_in(&text);
        text + &generics
    }

    fn constant(&mut self) -> String {
        let (name, ty) = (self.fresh("CONST"), self.value_type());
        let value = self.within(
            |context| *context = Context { depth: 0, ..Context::plain(Label::CP) },
            |this| this.construct(&ty),
        );
        self.constants.push(Variable::fixed(&name, &ty, Label::CP));
        format!("const {} {name} = {value};\n", self.name_of(&ty))
    }

    fn class(&self, id: ClassId, methods: &str) -> String {
        let class = self.schema.class(id);
        let parent = class.parent.map(|parent| format!(" extends {}", self.schema.class(parent).name));
        let mut text = format!("class {}{} {{\n", class.name, parent.unwrap_or_default());
        for field in self.schema.own_fields(id) {
            let mutable = if field.mutable { "mut " } else { "" };
            text += &format!("{mutable}{} {};\n", self.name_of(&field.ty), field.name);
        }
        text + methods + "}\n"
    }

    /// The name of a function that makes a list of some length, filled with one value.
    pub fn list_maker(&mut self, element: &Type) -> String {
        let known = self.listed.iter().position(|listed| listed == element);
        let position = known.unwrap_or_else(|| {
            self.listed.push(element.clone());
            self.listed.len() - 1
        });
        format!("list{position}")
    }

    fn list_makers(&self) -> String {
        let maker = |(position, element): (usize, &Type)| {
            let (list, name) = (self.name_of(&Type::List(element.clone().into())), self.name_of(element));
            let empty = list.replacen("[]", "[0]", 1);
            format!(
                "{list} list{position}({name} item, int length) {{\n{list} items = new {empty};\n\
                 while (items.length < length) items.push(item);\nreturn items;\n}}\n"
            )
        };
        self.listed.iter().enumerate().map(maker).collect()
    }

    fn signature(&mut self, prefix: &str, form: Form, label: Label) -> Callable {
        self.context = Context { budget: self.pick(&[8, 16, 30]), ..Context::plain(label) };
        let params = (0..1 + self.below(3)).map(|_| self.any_type()).collect();
        let result = match self.below(10) {
            0 => Type::Void,
            1 => self.any_type(),
            _ => self.value_type(),
        };
        Callable {
            name: self.fresh(prefix),
            form,
            params,
            result,
            label,
            asserts: false,
            needs_prover: label == Label::P,
            cost: 0,
        }
    }

    fn function(&mut self) -> String {
        let (form, label) = match self.below(12) {
            0 => (Form::Recursive, Label::CP),
            1 => (Form::Generic(self.scalar_type()), Label::CP),
            2..=4 => (Form::Dual(vec![]), Label::CP),
            5 => (Form::Function, Label::C),
            6 => (Form::Function, Label::P),
            _ => (Form::Function, Label::CP),
        };
        let mut callable = self.signature("f", form, label);
        if let Form::Dual(sides) = &mut callable.form {
            *sides = callable
                .params
                .iter()
                .map(|_| self.pick(&[Label::CP, Label::CP, Label::C, Label::P]))
                .collect();
            self.context.dual = true;
        }
        self.context.proofs = label == Label::C;
        let text = self.definition(&mut callable, None);
        self.callables.push(callable);
        text
    }

    /// A method of `root`, and overrides in some of its descendants.
    fn method(&mut self, root: ClassId, methods: &mut [String]) {
        let label = if self.schema.class(root).context_aware { Label::C } else { Label::CP };
        let mut callable = self.signature("m", Form::Method(root), label);
        self.context.budget = 10;
        for class in self.schema.family(root) {
            if class == root || self.chance(0.7) {
                methods[class.index()] += &self.definition(&mut callable, Some(class));
            }
        }
        self.callables.push(callable);
    }

    /// Writes one body of `callable`, and adds to what is known of its cost and its assertions.
    fn definition(&mut self, callable: &mut Callable, class: Option<ClassId>) -> String {
        (self.spent, self.asserted, self.context.result) = (0, false, Some(callable.result.clone()));
        self.needs_prover = false;
        let (params, body) = self.scoped(|this| {
            let (mut params, names) = this.parameters(callable);
            if let Some(class) = class {
                this.variables.push(Variable::fixed("this", &Type::Class(class), callable.label));
            }
            let opening = this.opening(callable, class, &names, &mut params);
            (params.join(", "), opening + &this.statements(3) + &this.ending(&callable.result))
        });
        callable.asserts |= self.asserted;
        callable.needs_prover |= self.needs_prover;
        callable.cost += self.spent * if matches!(callable.form, Form::Recursive) { 2 } else { 1 };
        let prefix = match callable.form {
            Form::Dual(_) => "dual ".into(),
            _ if callable.label == Label::CP && (class.is_some() || self.chance(0.7)) => String::new(),
            _ => format!("{} ", callable.label),
        };
        let generic = if matches!(callable.form, Form::Generic(_)) { "<N>" } else { "" };
        format!(
            "{prefix}{} {}{generic}({params}) {{\n{body}}}\n",
            self.name_of(&callable.result),
            callable.name
        )
    }

    /// Declares the parameters, and gives their texts and their names.
    fn parameters(&mut self, callable: &Callable) -> (Vec<String>, Vec<String>) {
        let declare = |(position, ty): (usize, &Type)| {
            let side = if let Form::Dual(sides) = &callable.form { sides[position] } else { callable.label };
            let (name, label) =
                (self.fresh("x"), if side == callable.label { String::new() } else { format!("{side} ") });
            self.variables.push(Variable::local(&name, ty, side));
            (format!("{label}{} {name}", self.name_of(ty)), name)
        };
        callable.params.iter().enumerate().map(declare).unzip()
    }

    /// The start of a body that makes it recursive, generic, or a caller of the method that it overrides.
    fn opening(
        &mut self,
        callable: &Callable,
        class: Option<ClassId>,
        names: &[String],
        params: &mut Vec<String>,
    ) -> String {
        match &callable.form {
            Form::Recursive => {
                params.insert(0, "int depth".into());
                self.variables.push(Variable::fixed("depth", &Type::INT, Label::CP));
                let base = format!("if (depth == 0) {{\n{}}}\n", self.ending(&callable.result));
                let early = self.scoped(|this| this.statement());
                let call = format!("{}(depth - 1, {})", callable.name, self.exprs(&callable.params));
                base + &early + &self.keep(&call, &callable.result)
            }
            Form::Generic(element) => {
                let element_name = self.name_of(element);
                params.insert(0, format!("{element_name}[N] items"));
                let body = self.scoped(|this| {
                    this.variables.push(Variable::local("item", element, Label::CP));
                    this.within(|context| (context.in_loop, context.trips) = (true, 2), Self::body)
                });
                format!("for (int k = 0; k < N; k++) {{\n{element_name} item = items[k];\n{body}}}\n")
            }
            Form::Method(root) if class != Some(*root) && self.chance(0.5) => {
                self.spend(callable.cost / 2);
                self.keep(&format!("super.{}({})", callable.name, names.join(", ")), &callable.result)
            }
            Form::Dual(_) => self.witness(),
            _ => String::new(),
        }
    }

    fn keep(&mut self, call: &str, ty: &Type) -> String {
        if *ty == Type::Void {
            return format!("{call};\n");
        }
        let name = self.fresh("v");
        self.variables.push(Variable::local(&name, ty, self.context.side));
        format!("{} {name} = {call};\n", self.name_of(ty))
    }

    fn ending(&mut self, result: &Type) -> String {
        match result {
            Type::Void => "return;\n".into(),
            _ => {
                format!("return {};\n", self.within(|context| context.budget += 4, |this| this.expr(result)))
            }
        }
    }

    fn main(&mut self) -> String {
        self.spent = 0;
        let mut types = vec![self.palette[0].clone(), self.scalar_type()];
        types.extend((0..1 + self.below(3)).map(|_| self.value_type()));
        let callable = Callable { params: types, ..self.signature("main", Form::Function, Label::C) };
        self.context = Context { proofs: true, budget: 15, ..Context::plain(Label::C) };
        let (params, _) = self.parameters(&callable);
        let mut body = self.statements(2) + &self.proof();
        if self.schema.predicates.len() < 3 && self.chance(0.12) {
            body += &self.proof();
        }
        body += &self.statement();
        for variable in self.variables.iter().filter(|variable| !matches!(variable.ty, Type::Proof(_))) {
            body += &format!("print({});\n", variable.name);
        }
        format!("void main({}) {{\n{body}}}\n", params.join(", "))
    }
}
