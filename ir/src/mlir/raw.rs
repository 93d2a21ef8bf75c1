//! The only code that touches melior or MLIR's C API.
//!
//! It offers less than melior does, so that it cannot crash:
//! - A [`Tree`] owns a share of its context, and every handle borrows from one or the other.
//! - IR is only ever appended to. Nothing is erased, so no handle dangles; a pass builds a new tree.
//! - An operation is created in one call, while its name is borrowed.
//! - Text goes in with the terminator that MLIR's lexer needs, and comes out as bytes. melior's own conversions
//!   panic on an empty string and drop a final NUL.

use std::cell::RefCell;
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::rc::Rc;

use melior::StringRef;
use melior::dialect::DialectHandle;
use melior::ir::attribute::{
    ArrayAttribute, BoolAttribute, DenseI64ArrayAttribute, DictionaryAttribute, FlatSymbolRefAttribute,
    IntegerAttribute, StringAttribute, TypeAttribute,
};
use melior::ir::operation::{OperationBuilder, OperationLike, OperationPrintingFlags};
use melior::ir::r#type::FunctionType;
use melior::ir::{self, AttributeLike, BlockLike, Identifier, RegionLike, TypeLike, ValueLike};
use mlir_sys as sys;
use rustc_hash::FxHashMap;
use zksc_base::Span;

const DIALECTS: &str = include_str!("../../dialects/zksc.mlir");

/// MLIR's first complaint since the last one was taken.
type Complaint = RefCell<Option<(String, sys::MlirLocation)>>;

pub struct Context {
    inner: melior::Context,
    /// Dropped after `inner`, whose diagnostic handler points to it.
    complaint: Box<Complaint>,
    /// A location has lines and columns, and a span has bytes, so each pair is remembered both ways.
    spans: RefCell<FxHashMap<usize, Span>>,
    locations: RefCell<FxHashMap<Span, sys::MlirLocation>>,
}

impl Context {
    /// A single-threaded context that knows `func`, `scf` and our three dialects.
    pub fn new() -> Rc<Context> {
        let context = Context {
            inner: melior::Context::new_with_threading(false),
            complaint: Box::default(),
            spans: RefCell::default(),
            locations: RefCell::default(),
        };
        let complaint: *const Complaint = &*context.complaint;
        // SAFETY: the box outlives the context, and `record` only borrows it.
        let irdl = unsafe {
            sys::mlirContextAttachDiagnosticHandler(
                context.inner.to_raw(),
                Some(record),
                complaint as _,
                None,
            );
            DialectHandle::from_raw(sys::mlirGetDialectHandle__irdl__())
        };
        for dialect in [irdl, DialectHandle::func(), DialectHandle::scf()] {
            dialect.load_dialect(&context.inner);
        }
        let loaded = ir::Module::parse(&context.inner, DIALECTS)
            .is_some_and(|definitions| melior::utility::load_irdl_dialects(&definitions));
        assert!(loaded, "the embedded dialects are valid: {}", context.take_complaint().0);
        Rc::new(context)
    }

    /// Why the last parse or verification failed.
    pub fn take_complaint(&self) -> (String, Loc<'_>) {
        match self.complaint.take() {
            // SAFETY: the location came from this context, which keeps it for life.
            Some((message, location)) => (message, Loc(unsafe { ir::Location::from_raw(location) })),
            None => ("the IR is invalid".into(), self.unknown_location()),
        }
    }

    pub fn parse_type(&self, text: &str) -> Option<Ty<'_>> {
        ir::Type::parse(&self.inner, &terminated(text)[..text.len()]).map(Ty)
    }

    pub fn parse_attribute(&self, text: &str) -> Option<Attr<'_>> {
        ir::Attribute::parse(&self.inner, &terminated(text)[..text.len()]).map(Attr)
    }

    pub fn function_type<'c>(&'c self, params: &[Ty<'c>], results: &[Ty<'c>]) -> Ty<'c> {
        Ty(FunctionType::new(&self.inner, &unwrap_types(params), &unwrap_types(results)).into())
    }

    pub fn unit(&self) -> Attr<'_> {
        Attr(ir::Attribute::unit(&self.inner))
    }

    pub fn boolean(&self, value: bool) -> Attr<'_> {
        Attr(BoolAttribute::new(&self.inner, value).into())
    }

    pub fn number(&self, value: usize) -> Attr<'_> {
        Ty(ir::r#type::IntegerType::new(&self.inner, 64).into()).integer(value as i64)
    }

    pub fn string(&self, text: &str) -> Attr<'_> {
        Attr(StringAttribute::new(&self.inner, text).into())
    }

    pub fn symbol(&self, name: &str) -> Attr<'_> {
        Attr(FlatSymbolRefAttribute::new(&self.inner, name).into())
    }

    pub fn words(&self, words: &[i64]) -> Attr<'_> {
        Attr(DenseI64ArrayAttribute::new(&self.inner, words).into())
    }

    pub fn array<'c>(&'c self, items: impl IntoIterator<Item = Attr<'c>>) -> Attr<'c> {
        let items: Vec<_> = items.into_iter().map(|item| item.0).collect();
        Attr(ArrayAttribute::new(&self.inner, &items).into())
    }

    pub fn dictionary<'c>(&'c self, entries: &[(&str, Attr<'c>)]) -> Attr<'c> {
        Attr(DictionaryAttribute::new(&self.inner, &self.named(entries)).into())
    }

    /// `from` and `to` are each a line and a column.
    pub fn location(&self, file: &str, from: (usize, usize), to: (usize, usize)) -> Loc<'_> {
        Loc(ir::Location::file_line_col_range(&self.inner, file, from.0, from.1, to.0, to.1))
    }

    pub fn unknown_location(&self) -> Loc<'_> {
        Loc(ir::Location::unknown(&self.inner))
    }

    pub fn pair(&self, span: Span, location: Loc<'_>) {
        assert!(location.0.context() == self.inner, "a location is paired in the context that made it");
        let raw = location.0.to_raw();
        self.spans.borrow_mut().entry(raw.ptr as usize).or_insert(span);
        self.locations.borrow_mut().entry(span).or_insert(raw);
    }

    pub fn span_of(&self, location: Loc<'_>) -> Option<Span> {
        self.spans.borrow().get(&(location.0.to_raw().ptr as usize)).copied()
    }

    pub fn location_of(&self, span: Span) -> Option<Loc<'_>> {
        // SAFETY: `pair` takes only this context's locations.
        self.locations.borrow().get(&span).map(|raw| Loc(unsafe { ir::Location::from_raw(*raw) }))
    }

    fn named<'c>(&'c self, entries: &[(&str, Attr<'c>)]) -> Vec<(Identifier<'c>, ir::Attribute<'c>)> {
        entries.iter().map(|(name, value)| (Identifier::new(&self.inner, name), value.0)).collect()
    }

    fn create<'c>(&'c self, op: NewOp<'_, 'c>) -> ir::Operation<'c> {
        let regions = op.regions.into_iter().map(|draft| {
            let region = ir::Region::new();
            region.append_block(draft.into_block());
            region
        });
        OperationBuilder::new(op.name, op.location.0)
            .add_operands(&op.operands.iter().map(|value| value.0).collect::<Vec<_>>())
            .add_results(&unwrap_types(op.results))
            .add_attributes(&self.named(op.attributes))
            .add_regions_vec(regions.collect())
            .build()
            .expect("creation fails only when result types are inferred")
    }
}

fn terminated(text: &str) -> String {
    format!("{text}\0")
}

fn unwrap_types<'c>(types: &[Ty<'c>]) -> Vec<ir::Type<'c>> {
    types.iter().map(|ty| ty.0).collect()
}

/// # Safety
/// `text` must stay valid for `'a`.
unsafe fn bytes<'a>(text: sys::MlirStringRef) -> &'a [u8] {
    // SAFETY: the caller vouches for the pointer, which may be null only when the length is zero.
    if text.length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(text.data.cast(), text.length) } }
}

/// Collects what one of MLIR's printers sends to its callback.
fn printed(print: impl FnOnce(sys::MlirStringCallback, *mut c_void)) -> String {
    unsafe extern "C" fn append(text: sys::MlirStringRef, buffer: *mut c_void) {
        // SAFETY: `buffer` is the vector below, and `text` is valid during the call.
        unsafe { (*buffer.cast::<Vec<u8>>()).extend_from_slice(bytes(text)) }
    }
    let mut buffer = Vec::<u8>::new();
    print(Some(append), (&raw mut buffer).cast());
    String::from_utf8_lossy(&buffer).into_owned()
}

unsafe extern "C" fn record(
    diagnostic: sys::MlirDiagnostic,
    complaint: *mut c_void,
) -> sys::MlirLogicalResult {
    // SAFETY: `complaint` is the context's, and the diagnostic is valid during the call.
    unsafe {
        let message = printed(|callback, data| sys::mlirDiagnosticPrint(diagnostic, callback, data));
        let location = sys::mlirDiagnosticGetLocation(diagnostic);
        (*complaint.cast::<Complaint>()).borrow_mut().get_or_insert((message, location));
    }
    sys::MlirLogicalResult { value: 1 }
}

/// A top-level operation and all that it holds.
pub struct Tree {
    /// Dropped before `context`. Its true lifetime is the context's, and `root` lends it for less.
    root: ir::Operation<'static>,
    context: Rc<Context>,
}

impl Tree {
    /// A `builtin.module` round `body`.
    pub fn new<'c>(context: &'c Rc<Context>, body: Draft<'c>) -> Tree {
        let module = NewOp::new("builtin.module", context.unknown_location());
        let root = context.create(NewOp { regions: vec![body], ..module }).into_raw();
        // SAFETY: `into_raw` gave up ownership, and the tree keeps the context alive.
        Tree { root: unsafe { ir::Operation::from_raw(root) }, context: context.clone() }
    }

    /// Parses and verifies. On failure the context has a complaint.
    pub fn parse(context: &Rc<Context>, name: &str, text: &str) -> Option<Tree> {
        let source = terminated(text);
        let (source, name) = (StringRef::new(&source[..text.len()]).to_raw(), StringRef::new(name).to_raw());
        // SAFETY: both strings outlive the call, which returns an operation that we own, or null.
        let root = unsafe {
            ir::Operation::from_option_raw(sys::mlirOperationCreateParse(
                context.inner.to_raw(),
                source,
                name,
            ))
        };
        Some(Tree { root: root?, context: context.clone() })
    }

    pub fn context(&self) -> &Rc<Context> {
        &self.context
    }

    pub fn root(&self) -> Op<'_> {
        // SAFETY: the reference borrows the tree, which owns the operation.
        Op(unsafe { ir::OperationRef::from_raw(self.root.to_raw()) })
    }

    /// On failure the context has a complaint.
    pub fn verify(&self) -> bool {
        self.context.complaint.take();
        self.root.verify()
    }

    pub fn to_text(&self) -> String {
        let flags = OperationPrintingFlags::new().enable_debug_info(true, false).use_local_scope();
        // SAFETY: the operation and the flags are alive.
        printed(|callback, data| unsafe {
            sys::mlirOperationPrintWithFlags(self.root.to_raw(), flags.to_raw(), callback, data);
        })
    }
}

impl Drop for Tree {
    /// MLIR frees a tree in time that is quadratic in its depth, so deep parts are first moved to the top.
    fn drop(&mut self) {
        const LEVELS_KEPT: usize = 16;
        fn find<'c>(op: Op<'c>, depth: usize, deep: &mut Vec<Op<'c>>) {
            if depth % LEVELS_KEPT == LEVELS_KEPT - 1 && op.0.region_count() > 0 {
                deep.push(op);
            }
            let blocks = (0..op.0.region_count()).flat_map(|region| op.blocks(region));
            blocks.flat_map(Block::ops).for_each(|inner| find(inner, depth + 1, deep));
        }
        let Some(top) = self.root().blocks(0).flat_map(Block::ops).next() else { return };
        let mut deep = vec![];
        find(self.root(), 0, &mut deep);
        for op in deep {
            // SAFETY: both are in this tree, and `op` is too deep to hold `top`. MLIR unlinks every use in the tree
            // before it frees any value, so the order of operations no longer matters.
            unsafe { sys::mlirOperationMoveBefore(op.0.to_raw(), top.0.to_raw()) }
        }
    }
}

/// An operation to create.
pub struct NewOp<'a, 'c> {
    pub name: &'a str,
    pub location: Loc<'c>,
    pub operands: &'a [Val<'c>],
    pub results: &'a [Ty<'c>],
    pub attributes: &'a [(&'a str, Attr<'c>)],
    pub regions: Vec<Draft<'c>>,
}

impl<'a, 'c> NewOp<'a, 'c> {
    pub fn new(name: &'a str, location: Loc<'c>) -> Self {
        NewOp { name, location, operands: &[], results: &[], attributes: &[], regions: vec![] }
    }
}

/// A block that no operation holds yet. If it is abandoned while it defines values, it leaks, so they stay valid.
pub struct Draft<'c>(ManuallyDrop<ir::Block<'c>>);

impl<'c> Draft<'c> {
    pub fn new(params: &[Ty<'c>], location: Loc<'c>) -> (Self, Vec<Val<'c>>) {
        let block = ir::Block::new(&params.iter().map(|ty| (ty.0, location.0)).collect::<Vec<_>>());
        let draft = Draft(ManuallyDrop::new(block));
        let params = draft.block().params().collect();
        (draft, params)
    }

    pub fn append(&self, context: &'c Context, op: NewOp<'_, 'c>) -> Op<'c> {
        Op(self.block().0.append_operation(context.create(op)))
    }

    pub fn is_empty(&self) -> bool {
        self.block().ops().next().is_none() && self.block().params().next().is_none()
    }

    fn block(&self) -> Block<'c> {
        // SAFETY: a block that has lent out a value or an operation is freed only with the tree that takes it,
        // and the builder, which holds all such handles, is gone before that tree is made.
        Block(unsafe { ir::BlockRef::from_raw(self.0.to_raw()) })
    }

    fn into_block(self) -> ir::Block<'c> {
        // SAFETY: the draft is never used or dropped again.
        unsafe { ManuallyDrop::take(&mut ManuallyDrop::new(self).0) }
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        if self.is_empty() {
            // SAFETY: nothing can refer into an empty block.
            unsafe { ManuallyDrop::drop(&mut self.0) }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Op<'c>(ir::OperationRef<'c, 'c>);

impl<'c> Op<'c> {
    /// With its dialect, as in `zk.add`.
    pub fn name(self) -> &'c str {
        // SAFETY: the context keeps an identifier for life.
        str::from_utf8(unsafe { bytes(sys::mlirIdentifierStr(self.0.name().to_raw())) }).unwrap_or_default()
    }

    pub fn location(self) -> Loc<'c> {
        Loc(self.0.location())
    }

    pub fn attribute(self, name: &str) -> Option<Attr<'c>> {
        self.0.attribute(name).ok().map(Attr)
    }

    pub fn operands(self) -> impl Iterator<Item = Val<'c>> {
        (0..self.0.operand_count()).filter_map(move |index| self.0.operand(index).ok().map(Val))
    }

    pub fn results(self) -> impl Iterator<Item = Val<'c>> {
        (0..self.0.result_count()).filter_map(move |index| Some(Val(self.0.result(index).ok()?.into())))
    }

    /// The blocks of one region. There are none if the region is absent.
    pub fn blocks(self, region: usize) -> impl Iterator<Item = Block<'c>> {
        let first = self.0.region(region).ok().and_then(|region| region.first_block());
        std::iter::successors(first, |block| block.next_in_region()).map(Block)
    }
}

#[derive(Clone, Copy)]
pub struct Block<'c>(ir::BlockRef<'c, 'c>);

impl<'c> Block<'c> {
    pub fn params(self) -> impl Iterator<Item = Val<'c>> {
        (0..self.0.argument_count()).filter_map(move |index| Some(Val(self.0.argument(index).ok()?.into())))
    }

    pub fn ops(self) -> impl Iterator<Item = Op<'c>> {
        std::iter::successors(self.0.first_operation(), |op| op.next_in_block()).map(Op)
    }
}

#[derive(Clone, Copy)]
pub struct Val<'c>(ir::Value<'c, 'c>);

impl<'c> Val<'c> {
    pub fn ty(self) -> Ty<'c> {
        Ty(self.0.r#type())
    }

    /// Tells it from every other value of its tree.
    pub fn key(self) -> usize {
        self.0.to_raw().ptr as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ty<'c>(ir::Type<'c>);

impl<'c> Ty<'c> {
    pub fn to_text(self) -> String {
        // SAFETY: the type is alive.
        printed(|callback, data| unsafe { sys::mlirTypePrint(self.0.to_raw(), callback, data) })
    }

    pub fn to_attribute(self) -> Attr<'c> {
        Attr(TypeAttribute::new(self.0).into())
    }

    /// A constant of this integer type.
    pub fn integer(self, bits: i64) -> Attr<'c> {
        assert!(self.0.is_integer(), "only an integer type has integer constants");
        Attr(IntegerAttribute::new(self.0, bits).into())
    }

    /// The results of a function type.
    pub fn results(self) -> Option<Vec<Ty<'c>>> {
        let function = FunctionType::try_from(self.0).ok()?;
        (0..function.result_count()).map(|index| function.result(index).ok().map(Ty)).collect()
    }
}

/// Each `as_` method gives `None` for an attribute of another kind.
#[derive(Clone, Copy)]
pub struct Attr<'c>(ir::Attribute<'c>);

impl<'c> Attr<'c> {
    pub fn to_text(self) -> String {
        // SAFETY: the attribute is alive.
        printed(|callback, data| unsafe { sys::mlirAttributePrint(self.0.to_raw(), callback, data) })
    }

    pub fn is_unit(self) -> bool {
        self.0.is_unit()
    }

    pub fn as_bool(self) -> Option<bool> {
        self.0.is_bool().then(|| BoolAttribute::try_from(self.0).is_ok_and(|value| value.value()))
    }

    /// An integer of at most 64 bits.
    pub fn as_integer(self) -> Option<i128> {
        let value = self.cast::<IntegerAttribute>(self.0.is_integer())?;
        let ty = ir::r#type::IntegerType::try_from(self.0.r#type()).ok().filter(|ty| ty.width() <= 64)?;
        Some(match (ty.is_unsigned(), ty.is_signed()) {
            (true, _) => value.unsigned_value().into(),
            (_, true) => value.signed_value().into(),
            _ => value.value().into(),
        })
    }

    pub fn as_number(self) -> Option<usize> {
        self.as_integer()?.try_into().ok()
    }

    pub fn as_str(self) -> Option<&'c str> {
        // SAFETY: the kind is checked, and the context keeps the text for life.
        str::from_utf8(
            self.0.is_string().then(|| unsafe { bytes(sys::mlirStringAttrGetValue(self.0.to_raw())) })?,
        )
        .ok()
    }

    pub fn as_symbol(self) -> Option<&'c str> {
        // SAFETY: as for a string.
        let name = || unsafe { bytes(sys::mlirFlatSymbolRefAttrGetValue(self.0.to_raw())) };
        str::from_utf8(self.0.is_flat_symbol_ref().then(name)?).ok()
    }

    pub fn as_type(self) -> Option<Ty<'c>> {
        Some(Ty(self.cast::<TypeAttribute>(self.0.is_type())?.value()))
    }

    pub fn as_location(self) -> Option<Loc<'c>> {
        // SAFETY: the attribute is alive.
        unsafe { sys::mlirAttributeIsALocation(self.0.to_raw()) }
            .then(|| Loc(ir::Location::from_attribute(self.0)))
    }

    pub fn as_words(self) -> Option<Vec<i64>> {
        let words = self.cast::<DenseI64ArrayAttribute>(self.0.is_dense_i64_array())?;
        (0..words.len()).map(|index| words.element(index).ok()).collect()
    }

    pub fn as_array(self) -> Option<Vec<Attr<'c>>> {
        let raw = self.0.to_raw();
        // SAFETY: the kind is checked, and each index is in range.
        self.0.is_array().then(|| unsafe {
            let element = |index| Attr(ir::Attribute::from_raw(sys::mlirArrayAttrGetElement(raw, index)));
            (0..sys::mlirArrayAttrGetNumElements(raw)).map(element).collect()
        })
    }

    /// An entry of a dictionary.
    pub fn get(self, name: &str) -> Option<Attr<'c>> {
        self.cast::<DictionaryAttribute>(self.0.is_dictionary())?.element_by_name(name).map(Attr)
    }

    /// A failed `try_from` prints the attribute for its error, so the kind is tested first.
    fn cast<T: TryFrom<ir::Attribute<'c>>>(self, is_kind: bool) -> Option<T> {
        is_kind.then(|| T::try_from(self.0).ok())?
    }
}

#[derive(Clone, Copy)]
pub struct Loc<'c>(ir::Location<'c>);

impl<'c> Loc<'c> {
    pub fn to_attribute(self) -> Attr<'c> {
        Attr(self.0.to_attribute())
    }

    /// The file, line and column at which it starts.
    pub fn start(self) -> Option<(&'c [u8], usize, usize)> {
        self.0.is_file_line_col_range().then(|| {
            // SAFETY: the context keeps an identifier for life.
            let file =
                unsafe { bytes(sys::mlirIdentifierStr(self.0.file_line_col_range_filename().to_raw())) };
            (file, self.0.file_line_col_range_start_line(), self.0.file_line_col_range_start_column())
        })
    }
}
