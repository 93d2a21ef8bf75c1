//! Bytes, slices, `concat`, list literals and for-each. Each becomes ordinary code, or a call into `std/forms.zks`.

use std::slice;

use zksc_base::{BinaryOp, IntType, Span, Type, Value};

use super::body::{Body, literal, node, read};
use super::functions::Key;
use super::generics::{Arg, Origin};
use super::statements::{is_native, statement};
use super::types::{ANY_LENGTH, instead_of_array};
use crate::annotations::Role;
use crate::errors::error;
use crate::library::FORMS;
use crate::syntax::ast::{self, Call, Name};
use crate::tree::{Expr, ExprKind, Place, Root, Stmt, StmtKind};

/// Up to this length, a slice of a computed input reads only its own elements, so the rest need not be assigned yet.
const MAX_PARTIAL_READ: usize = 4096;

pub const BYTE: Type = Type::Int(IntType::U8);

fn int(value: usize, span: Span) -> Expr {
    literal(Value::Int(value as i128), Type::INT, span)
}

fn is_plain_index(index: &Expr) -> bool {
    match &index.kind {
        ExprKind::Literal(_) => true,
        ExprKind::Read(place) => place.local().is_some() && place.indices.is_empty(),
        _ => false,
    }
}

impl Body<'_, '_> {
    /// A call of a function of `std/forms.zks`.
    pub fn form(&mut self, name: &str, generics: Vec<Arg>, args: Vec<Expr>, span: Span) -> Option<Expr> {
        let key = Key::function(self.checker.hidden_function(&FORMS, name), generics);
        let function = self.checker.instance(key, Origin { span, depth: 0 })?;
        Some(node(ExprKind::Call(function, args), self.checker.signature(function)?.result.clone(), span))
    }

    pub fn bytes(&mut self, bytes: &[u8], span: Span) -> Option<Expr> {
        self.count_nodes(bytes.len(), span)?;
        let elements = bytes.iter().map(|byte| literal(Value::Int((*byte).into()), BYTE, span));
        Some(node(ExprKind::Array(elements.collect()), Type::array(BYTE, bytes.len()), span))
    }

    /// Makes a list of an array, if `syntax` spells the array out.
    pub fn literal_as_list(&mut self, syntax: &ast::Expr, value: Expr) -> Option<Expr> {
        use ast::ExprKind::{Array, Bytes, Repeat};
        let (Array(_) | Bytes(_) | Repeat(..), Type::Array(element, length)) = (&syntax.kind, &value.ty)
        else {
            return Some(value);
        };
        self.form(
            "_list",
            vec![Arg::Type((**element).clone()), Arg::Length(*length)],
            vec![value],
            syntax.span,
        )
    }

    /// An array, with the type of its elements and its length.
    pub fn array_operand(
        &mut self,
        syntax: &ast::Expr,
        element: Option<&Type>,
    ) -> Option<(Expr, Type, usize)> {
        let value =
            self.value(syntax, element.map(|element| Type::array(element.clone(), ANY_LENGTH)).as_ref())?;
        if let Type::Array(element, length) = value.ty.clone() {
            return Some((value, (*element).clone(), length));
        }
        let diagnostic = error(format!("expected an array, found {}", self.show(&value.ty)), value.span);
        self.reject(
            instead_of_array(&value.ty)
                .into_iter()
                .fold(diagnostic, |diagnostic, help| diagnostic.help(help)),
        )
    }

    pub fn slice(
        &mut self,
        base: &ast::Expr,
        bounds: &[Option<Box<ast::Expr>>; 2],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let base = self.array_operand(base, hint.and_then(Type::element));
        let [from, to] = bounds.each_ref().map(|bound| bound.as_ref().map(|bound| self.length(bound)));
        let (base, element, length) = base?;
        let (from, to) = (from.unwrap_or(Some(0))?, to.unwrap_or(Some(length))?);
        if from > to || to > length {
            let fault = if to > length {
                format!("is outside {}", self.show(&base.ty))
            } else {
                "ends before it starts".into()
            };
            let note = "`a[i..j]` has the elements from `i` to before `j`";
            return self.reject(error(format!("the slice `{from}..{to}` {fault}"), span).note(note));
        }
        match &base.kind {
            ExprKind::Read(place)
                if base.is_input_read()
                    && (1..=MAX_PARTIAL_READ).contains(&(to - from))
                    && place.indices.iter().all(is_plain_index) =>
            {
                self.count_nodes((to - from) * (2 + place.indices.len()), span)?;
                let elements = (from..to).map(|index| {
                    let mut place = place.clone();
                    place.indices.push(int(index, span));
                    node(ExprKind::Read(place), element.clone(), span)
                });
                Some(node(ExprKind::Array(elements.collect()), Type::array(element, to - from), span))
            }
            _ => {
                let generics = vec![Arg::Type(element), Arg::Length(length), Arg::Length(to - from)];
                self.form("_slice", generics, vec![base, int(from, span)], span)
            }
        }
    }

    pub fn concat(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<Expr> {
        self.plain(call, 2, span)?;
        // The one that has a type of its own sets it for the other.
        let swapped = call.args[0].flexible && !call.args[1].flexible;
        let [leader, follower] = [swapped, !swapped].map(|second| &call.args[usize::from(second)]);
        let Some(leader) = self.array_operand(leader, hint.and_then(Type::element)) else {
            return self.skim(follower);
        };
        let follower = self.array_operand(follower, Some(&leader.1))?;
        let ((a, element, m), (b, other, n)) = if swapped { (follower, leader) } else { (leader, follower) };
        if element != other {
            let title = format!(
                "`concat` needs one type of element, but has {} and {}",
                self.show(&element),
                self.show(&other)
            );
            return self.reject(error(title, span));
        }
        self.within_limits(Type::array(element.clone(), m + n), span)?;
        self.form("_concat", vec![Arg::Type(element), Arg::Length(m), Arg::Length(n)], vec![a, b], span)
    }

    /// `for (T x : e) s` is `var xs = e; for (int i = 0; i < xs.length; i++) { T x = xs[i]; s }`. A label on `x` is
    /// on `xs` and `i` too.
    pub fn for_each(&mut self, syntax: &ast::ForEach, span: Span, out: &mut Vec<Stmt>) -> Option<StmtKind> {
        let ast::ForEach { label, name, .. } = syntax;
        let written = syntax.ty.as_ref().map(|ty| self.value_type(ty));
        let collection = self.natively(is_native(*label), |body| match &written {
            Some(None) => body.skim(&syntax.collection),
            _ => body.collection(&syntax.collection, written.clone().flatten()),
        });
        let element = collection.as_ref().and_then(|collection| collection.ty.element().cloned());
        let ty = written.unwrap_or(element.clone());
        let before = self.flow.reachable;
        let (variable, mut body) = self.scoped(|checker| {
            let variable = checker.declare(name, ty.clone(), *label, Role::Variable);
            (variable, checker.within(true, |checker| checker.block(slice::from_ref(&syntax.body))).0)
        });
        self.flow.reachable = before;

        let (collection, element, at) = (collection?, element?, syntax.collection.span);
        let text = match &syntax.collection.kind {
            ast::ExprKind::Name(text) => format!("the loop's {text}"),
            _ => "the loop's elements".into(),
        };
        let items = self.add_local(&Name { text, span: at }, collection.ty.clone(), *label, Role::Variable);
        let counter = self.add_local(
            &Name { text: "the loop's counter".into(), span },
            Type::INT,
            *label,
            Role::Variable,
        );
        let (whole, index) =
            (read(Root::Local(items), collection.ty.clone(), at), read(Root::Local(counter), Type::INT, at));
        let (length, item) = match collection.ty {
            Type::Array(_, length) => {
                let place = Place {
                    root: Root::Local(items),
                    root_ty: whole.ty,
                    indices: vec![index.clone()],
                    span: at,
                };
                (int(length, at), node(ExprKind::Read(Box::new(place)), element, at))
            }
            _ => (
                node(ExprKind::Length(Box::new(whole.clone())), Type::INT, at),
                read(Root::Element(whole, index.clone()), element, at),
            ),
        };
        body.insert(0, statement(StmtKind::Let(variable?, self.coerce(item, &ty?)?), name.span));

        // Later stages tell statements apart by their spans.
        let [started, stepped] = [1, 2].map(|length| Span { end: span.start + length, ..span });
        out.push(statement(StmtKind::Let(items, collection), at));
        out.push(statement(StmtKind::Let(counter, int(0, span)), started));
        let place = Place { root: Root::Local(counter), root_ty: Type::INT, indices: vec![], span };
        let step =
            statement(StmtKind::Assign { place, op: Some(BinaryOp::Add), value: int(1, span) }, stepped);
        let condition =
            node(ExprKind::Binary(BinaryOp::Lt, Box::new(index), Box::new(length)), Type::Bool, at);
        Some(StmtKind::Loop { condition, body, step: vec![step] })
    }

    fn collection(&mut self, syntax: &ast::Expr, element: Option<Type>) -> Option<Expr> {
        let value = self.value(syntax, element.map(|element| Type::array(element, ANY_LENGTH)).as_ref())?;
        let diagnostic = error(
            format!("`for` needs an array or a list, but this is {}", self.show(&value.ty)),
            value.span,
        );
        match value.ty {
            Type::Array(..) | Type::List(_) => Some(value),
            Type::Int(_) => self.reject(diagnostic.help(crate::foreign::RANGE)),
            Type::String => self.reject(diagnostic.help("write the bytes of a text as b\"abc\"")),
            _ => self.reject(diagnostic),
        }
    }
}
