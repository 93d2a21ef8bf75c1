//! Values as the interpreter holds them.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use zksc_base::{BigUint, ClassId, Field, Label, Proof};

#[derive(Clone, Default)]
pub enum Val {
    /// Also stands for whatever a prove side that has failed would have computed.
    #[default]
    Void,
    Bool(bool),
    Int(i128),
    /// A wide integer or a modular number.
    Big(Rc<Big>),
    Field(Field),
    Enum(u32),
    Null,
    String(Rc<str>),
    Proof(Arc<Proof>),
    /// Shared until it is written to.
    Array(Rc<Node>),
    /// A `mut` field holds a `Ref`, so the node itself never changes.
    Object(ClassId, Rc<Node>),
    List(Rc<Node>),
    Ref(Location),
}

/// A cell of the compute store, one of the prove store, or, for a CP reference, one of each.
#[derive(Clone)]
pub struct Location {
    pub compute: Option<Rc<Node>>,
    pub prove: Option<Rc<Node>>,
}

impl Location {
    /// The cell for a reader that is on neither side.
    pub fn either(&self) -> &Rc<Node> {
        self.cell(if self.compute.is_some() { Label::C } else { Label::P })
    }

    /// The cell that `side` reads. Only CP writes to a pair, so CP may read either half.
    pub fn cell(&self, side: Label) -> &Rc<Node> {
        let cell = if side == Label::P { &self.prove } else { &self.compute };
        cell.as_ref().expect("a reference reaches only the sides that allocated it")
    }
}

const TYPED: &str = "the tree is well typed";

impl Val {
    pub fn bool(&self) -> bool {
        let Val::Bool(value) = self else { unreachable!("{TYPED}") };
        *value
    }

    pub fn int(&self) -> i128 {
        let Val::Int(value) = self else { unreachable!("{TYPED}") };
        *value
    }

    pub fn big(value: BigUint) -> Val {
        let big = Big(value);
        LIVE_BYTES.set(live_bytes() + big.bytes());
        Val::Big(Rc::new(big))
    }

    /// An unsigned integer of any width, or the canonical value of a field element or a modular number.
    pub fn natural(&self) -> BigUint {
        match self {
            Val::Big(big) => big.0.clone(),
            Val::Field(value) => (*value).into(),
            _ => u128::try_from(self.int()).expect(TYPED).into(),
        }
    }

    pub fn field(&self) -> Field {
        let Val::Field(value) = self else { unreachable!("{TYPED}") };
        *value
    }

    pub fn text(&self) -> &str {
        let Val::String(text) = self else { unreachable!("{TYPED}") };
        text
    }

    pub fn location(&self) -> &Location {
        let Val::Ref(location) = self else { unreachable!("{TYPED}") };
        location
    }

    /// The node of an array, a list or an object.
    pub fn node(&self) -> &Rc<Node> {
        let (Val::Array(node) | Val::List(node) | Val::Object(_, node)) = self else {
            unreachable!("{TYPED}")
        };
        node
    }

    /// The nodes that this value points at directly.
    pub fn edges(&self) -> [Option<&Rc<Node>>; 2] {
        match self {
            Val::Array(node) | Val::List(node) | Val::Object(_, node) => [Some(node), None],
            Val::Ref(location) => [location.compute.as_ref(), location.prove.as_ref()],
            _ => [None, None],
        }
    }

    /// The part of nested arrays that `indices` select. They are in range.
    pub fn part(&self, indices: &[usize]) -> Val {
        match indices {
            [] => self.clone(),
            [first, rest @ ..] => self.node().items.borrow()[*first].part(rest),
        }
    }

    /// Replaces that part, copying the shared arrays on the way to it. Gives the number of items copied.
    pub fn set_part(&mut self, indices: &[usize], value: Val) -> usize {
        let [first, rest @ ..] = indices else {
            *self = value;
            return 0;
        };
        let mut copied = 0;
        if Rc::strong_count(self.node()) > 1 {
            let items = self.node().items.borrow().clone();
            copied = items.len();
            *self = Val::Array(Node::new(items));
        }
        copied + self.node().items.borrow_mut()[*first].set_part(rest, value)
    }
}

/// It counts towards [`live_bytes`].
#[derive(PartialEq, Eq)]
pub struct Big(BigUint);

impl Big {
    pub fn bytes(&self) -> usize {
        NODE_BYTES + self.0.bits() as usize / 8
    }
}

impl Drop for Big {
    fn drop(&mut self) {
        LIVE_BYTES.set(live_bytes() - self.bytes());
    }
}

/// The items of an array, an object or a list, or the one item of a cell.
pub struct Node {
    /// Their number changes only through the methods below, which keep [`live_bytes`] right.
    pub items: RefCell<Vec<Val>>,
    /// Whether the collector has this node on its list of those that may close a cycle.
    pub suspected: Cell<bool>,
    /// Whether a copy for the host is passing through this node.
    pub exporting: Cell<bool>,
}

thread_local! {
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

pub const ITEM_BYTES: usize = size_of::<Val>();

/// A node, its two reference counts, and the allocator's headers.
const NODE_BYTES: usize = size_of::<Node>() + 48;

/// Roughly what this thread's nodes and wide numbers take up.
pub fn live_bytes() -> usize {
    LIVE_BYTES.get()
}

impl Node {
    pub fn new(items: Vec<Val>) -> Rc<Node> {
        LIVE_BYTES.set(live_bytes() + NODE_BYTES + items.len() * ITEM_BYTES);
        Rc::new(Node { items: RefCell::new(items), suspected: Cell::new(false), exporting: Cell::new(false) })
    }

    pub fn len(&self) -> usize {
        self.items.borrow().len()
    }

    /// Gives `None` if there is no room.
    pub fn push(&self, item: Val) -> Option<()> {
        let mut items = self.items.borrow_mut();
        items.try_reserve(1).ok()?;
        items.push(item);
        LIVE_BYTES.set(live_bytes() + ITEM_BYTES);
        Some(())
    }

    pub fn pop(&self) -> Option<Val> {
        let item = self.items.borrow_mut().pop()?;
        LIVE_BYTES.set(live_bytes() - ITEM_BYTES);
        Some(item)
    }

    pub fn take_items(&self) -> Vec<Val> {
        let items = self.items.take();
        LIVE_BYTES.set(live_bytes() - items.len() * ITEM_BYTES);
        items
    }
}

/// Empties the nodes that die with this one in a loop, since a long chain of them would overflow the stack.
impl Drop for Node {
    fn drop(&mut self) {
        LIVE_BYTES.set(live_bytes() - NODE_BYTES);
        let mut dying = self.take_items();
        while let Some(item) = dying.pop() {
            for node in item.edges().into_iter().flatten() {
                if Rc::strong_count(node) == 1 {
                    dying.append(&mut node.take_items());
                }
            }
        }
    }
}
