//! What is known of each function from the call graph.

use std::hash::BuildHasher;
use std::ops::BitOr;

use rustc_hash::FxBuildHasher;
use zksc_base::Type;
use zksc_ir::view::{Block, Function, FunctionId, Op, OpKind, View};

/// Visits every operation, nested ones too.
pub fn walk<'a>(block: &'a Block, visit: &mut impl FnMut(&'a Op)) {
    for op in &block.ops {
        visit(op);
        op.regions.iter().for_each(|region| walk(region, visit));
    }
}

/// How much code a block makes, roughly.
pub fn size(block: &Block) -> usize {
    let mut size = 0;
    walk(block, &mut |op| {
        size += usize::from(!matches!(op.kind, OpKind::Constant(_))) + op.operands.len() / 4
    });
    size
}

pub fn callees<'a>(view: &'a View, op: &'a Op) -> &'a [FunctionId] {
    match &op.kind {
        OpKind::Call(function) => std::slice::from_ref(function),
        OpKind::Dispatch(method) => &view.methods[method.index()].targets,
        _ => &[],
    }
}

/// A set of array types, which may seem to hold more than it does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ArrayTypes(u128);

impl ArrayTypes {
    fn of(ty: &Type) -> Self {
        Self(1 << (FxBuildHasher.hash_one(ty) % 128))
    }

    pub fn may_contain(self, ty: &Type) -> bool {
        self.0 & Self::of(ty).0 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl BitOr for ArrayTypes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub size: usize,
    pub is_called: bool,
    /// Its first parameter is then never null.
    pub is_method: bool,
    /// The arrays inside other values that a call may change in place.
    writes: ArrayTypes,
}

pub struct CallGraph(Vec<Summary>);

impl CallGraph {
    pub fn new(view: &View) -> Self {
        let mut summaries = vec![Summary::default(); view.functions.len()];
        let mut callers = vec![vec![]; view.functions.len()];
        for (index, function) in view.functions.iter().enumerate() {
            summaries[index].size = size(&function.body);
            walk(&function.body, &mut |op| {
                summaries[index].writes = summaries[index].writes | own_writes(view, function, op);
                for callee in callees(view, op) {
                    summaries[callee.index()].is_called = true;
                    callers[callee.index()].push(index);
                }
            });
        }
        for target in view.methods.iter().flat_map(|method| &method.targets) {
            summaries[target.index()].is_method = true;
        }
        let mut changed: Vec<usize> = (0..summaries.len()).collect();
        while let Some(callee) = changed.pop() {
            for &caller in &callers[callee] {
                let writes = summaries[caller].writes | summaries[callee].writes;
                if std::mem::replace(&mut summaries[caller].writes, writes) != writes {
                    changed.push(caller);
                }
            }
        }
        Self(summaries)
    }

    pub fn summary(&self, function: FunctionId) -> &Summary {
        &self.0[function.index()]
    }

    /// The arrays inside other values that the operation may change in place, leaving out its regions.
    pub fn writes(&self, view: &View, function: &Function, op: &Op) -> ArrayTypes {
        let called = callees(view, op).iter().map(|&callee| self.summary(callee).writes);
        called.fold(own_writes(view, function, op), BitOr::bitor)
    }
}

fn own_writes(view: &View, function: &Function, op: &Op) -> ArrayTypes {
    let holder = || &function.values[op.operands[0].index()].ty;
    // The outermost array that is inside something, and the operands before the indices into it.
    let (outermost, before) = match op.kind {
        OpKind::Store | OpKind::Supply => (holder().element(), 2),
        OpKind::ListSet | OpKind::Insert => (holder().element(), 3),
        OpKind::SetField(field) => {
            let Type::Class(class) = holder() else { unreachable!("only an object has fields") };
            (Some(&view.schema.class(*class).fields[field].ty), 2)
        }
        _ => return ArrayTypes::default(),
    };
    let levels = std::iter::successors(outermost, |ty| ty.element());
    levels
        .take(op.operands.len().saturating_sub(before))
        .map(ArrayTypes::of)
        .fold(Default::default(), BitOr::bitor)
}
