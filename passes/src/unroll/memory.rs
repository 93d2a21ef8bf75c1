//! Large arrays that are written at secret indices, or read at them between writes, become memories.
//!
//! An array is a value, but a memory has one state. So a write only notes a new *version*, and a read first brings the
//! memory to the version that it wants, by undoing writes and making others. The versions of a *family* make a tree:
//!
//! ```text
//! if (c) { m[i] = x; y = m[j]; }       v0 -+- v1: [i] = x            the read in the branch makes this write
//! else m[k] = z;                           +- v2: [k] = z            never made
//! w = m[j];                                +- v3: [i] = x if c       the last read undoes v1,
//!                                             v4: [k] = z if !c      and makes these two
//! ```
//!
//! Whatever needs the whole array reads every row out. A first run makes every such array a memory, and a second one
//! leaves to selectors those that turn out cheaper so.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::layout::{self, Leaf};
use zksc_base::{BinaryOp, IntType, Span, Type};
use zksc_ir::circuit::{NodeId, Op, Scalar};

use super::array::Array;
use super::place::Route;
use super::value::Value;
use super::versions::{Family, Version, VersionId, Write};
use super::{Flow, Unroller};
use crate::price;

/// With fewer rows, selectors cost less than any access to a memory.
const MIN_ROWS: usize = 64;
const MAX_LANES: usize = 64;

/// A plain array stands for a version if it differs from a recent one in at most this share of its rows.
const CHANGED_SHARE: usize = 8;
const RECENT: usize = 4;

/// Where a family starts, and how many rows it has.
pub type Site = (Span, usize);

#[derive(Default)]
pub struct Memories {
    /// Where one may start, or `None` for anywhere.
    pub allowed: Option<FxHashSet<Site>>,
    pub families: Vec<Family>,
    pub versions: Vec<Version>,
    /// Whether any array has been written or read as one.
    pub is_used: bool,
}

/// Plain arrays whose versions are known, the latest last. With `true`, no secret has been written to the array
/// since its family started, or since it was read out.
pub type Recent = Vec<(Value, VersionId, bool)>;

impl Memories {
    /// The sites whose memories are clearly cheaper than selectors, unless all are.
    pub fn worthwhile(&self) -> Option<FxHashSet<Site>> {
        let mut savings = FxHashMap::<Site, i128>::default();
        for family in self.families.iter().filter(|family| family.selectors > 0) {
            let cursors = family.cursors.iter();
            let own: usize = cursors
                .map(|cursor| price::memory(family.rows(), family.is_uniform, cursor.accesses, &family.lanes))
                .sum();
            *savings.entry(family.site).or_default() += family.selectors as i128 - own as i128 * 3 / 2;
        }
        let is_all = savings.values().all(|&saving| saving > 0);
        (!is_all).then(|| savings.into_iter().filter(|site| site.1 > 0).map(|site| site.0).collect())
    }
}

/// The type that so many indices lead to, and the lengths on the way.
fn peel(mut ty: &Type, depth: usize) -> (&Type, Vec<usize>) {
    let mut lengths = vec![];
    while let (Type::Array(element, length), true) = (ty, lengths.len() < depth) {
        lengths.push(*length);
        ty = element;
    }
    (ty, lengths)
}

fn number(value: usize) -> Value {
    Value::Int(IntType::INT, value as u64)
}

/// The rows in which two arrays differ, up to a limit.
struct Changes {
    rows: Vec<(usize, Value)>,
    limit: usize,
}

impl Changes {
    fn between(old: &Value, new: &Value, lengths: &[usize], limit: usize) -> Option<Vec<(usize, Value)>> {
        let mut changes = Self { rows: vec![], limit };
        changes.add(old, new, 0, lengths).map(|()| changes.rows)
    }

    fn add(&mut self, old: &Value, new: &Value, first: usize, lengths: &[usize]) -> Option<()> {
        match (old, new, lengths) {
            _ if new.is(old) => {}
            (_, _, []) if self.rows.len() < self.limit => self.rows.push((first, new.clone())),
            (Value::Array(old), Value::Array(new), [_, inner @ ..]) => {
                let (rows, within) = (
                    new.stride() * inner.iter().product::<usize>(),
                    if new.stride() == 1 { inner } else { lengths },
                );
                for (position, (old, new)) in old.branches.iter().zip(&new.branches).enumerate() {
                    self.add(old, new, first + position * rows, within)?;
                }
            }
            _ => return None,
        }
        Some(())
    }
}

impl Unroller<'_> {
    /// The version that an array is, if the access along this route should go to a memory.
    pub(super) fn as_memory(
        &mut self,
        array: &Value,
        route: Route<'_>,
        is_write: bool,
    ) -> Flow<Option<VersionId>> {
        let version = match *array {
            Value::Memory(version) => version,
            _ if matches!(route.indices[0], Value::Int(..)) => return Ok(None),
            _ => match self.enrol(array, route)? {
                // A table that has not changed is shared by its reads, and the optimiser chooses how.
                Some((version, is_table)) if is_write || !is_table => version,
                _ => return Ok(None),
            },
        };
        let (accessed, lengths) = peel(route.ty, route.indices.len());
        let choices = route.indices.iter().zip(lengths).map(|(index, length)| self.reach(index).min(length));
        let selectors = choices.product::<usize>() * layout::width(&self.view.schema, accessed).unwrap_or(1);
        self.family_mut(version).selectors += selectors;
        self.memories.is_used = true;
        Ok(Some(version))
    }

    /// At most how many values a checked index can take.
    fn reach(&self, index: &Value) -> usize {
        let (Value::Secret(node), graph) = (index, self.scope.builder.graph()) else { return 1 };
        let Op::Below(operand, _) = graph[*node].op else { return usize::MAX };
        graph[operand].ty.bounds().map_or(usize::MAX, |(_, highest)| (highest as usize).saturating_add(1))
    }

    fn enrol(&mut self, array: &Value, route: Route<'_>) -> Flow<Option<(VersionId, bool)>> {
        let depth =
            1 + route.indices.iter().rposition(|index| matches!(index, Value::Secret(_))).unwrap_or(0);
        let (row, lengths) = peel(route.ty, depth);
        let (rows, schema) = (lengths.iter().product::<usize>(), &self.view.schema);
        if rows < MIN_ROWS
            || !layout::width(schema, row).is_some_and(|width| (1..=MAX_LANES).contains(&width))
        {
            return Ok(None);
        }
        if let Some(found) = self.recognise(array, |this, version| this.family(version).ty == *route.ty)? {
            return Ok(Some(found));
        }
        let site = (self.span, rows);
        if self.memories.allowed.as_ref().is_some_and(|allowed| !allowed.contains(&site)) {
            return Ok(None);
        }
        let leaves = layout::leaves(schema, row);
        let lane = |leaf: &Leaf| match *leaf {
            Leaf::Bool => Scalar::Bool,
            Leaf::Int(int) => Scalar::Int(int),
            _ => Scalar::Field,
        };
        let mut family = Family {
            site,
            ty: route.ty.clone(),
            row: row.clone(),
            lanes: leaves.iter().map(lane).collect(),
            has_tags: leaves.iter().any(|leaf| matches!(leaf, Leaf::Below(_))),
            lengths,
            initial: array.clone(),
            is_uniform: false,
            cursors: vec![],
            selectors: 0,
            wasted: 0,
        };
        // Rows that start alike need not all be listed, so the few that differ are taken as writes.
        let middle: Vec<_> = family.lengths.iter().map(|length| length / 2).collect();
        let fill = middle.iter().try_fold(array, |part, &at| {
            if let Value::Array(part) = part { Some(part.get(at)) } else { None }
        });
        let uniform = fill.map(|fill| {
            family.lengths.iter().rfold(fill.clone(), |inner, &length| Array::repeat(&inner, length))
        });
        let changed = uniform
            .as_ref()
            .and_then(|uniform| Changes::between(uniform, array, &family.lengths, rows / CHANGED_SHARE / 2));
        if let Some(uniform) = uniform.filter(|_| changed.is_some()) {
            (family.initial, family.is_uniform) = (uniform, true);
        }
        self.spend(rows / 4)?;
        let root = self.start_family(family);
        let version = self.with_rows(root, changed.unwrap_or_default());
        self.remember(array, version, true);
        Ok(Some((version, true)))
    }

    /// The version of a plain array that is much like a recent one, and its mark in [`Recent`].
    pub(super) fn recognise(
        &mut self,
        array: &Value,
        suits: impl Fn(&Self, VersionId) -> bool,
    ) -> Flow<Option<(VersionId, bool)>> {
        if let Some(known) =
            self.scope.recent.iter().rev().find(|known| known.0.is(array) && suits(self, known.1))
        {
            return Ok(Some((known.1, known.2)));
        }
        for (old, version, is_table) in self.scope.recent.clone().into_iter().rev() {
            let family = self.family(version);
            if suits(self, version)
                && let Some(changed) =
                    Changes::between(&old, array, &family.lengths, family.rows() / CHANGED_SHARE)
            {
                self.spend(8 * changed.len())?;
                let is_table = is_table && changed.iter().all(|row| row.1.is_known());
                let version = self.with_rows(version, changed);
                self.scope.recent.retain(|known| known.2 || !known.0.is(&old));
                self.remember(array, version, is_table);
                return Ok(Some((version, is_table)));
            }
        }
        Ok(None)
    }

    fn remember(&mut self, array: &Value, version: VersionId, is_table: bool) {
        let recent = &mut self.scope.recent;
        recent.drain(..recent.len().saturating_sub(RECENT - 1));
        recent.push((array.clone(), version, is_table));
    }

    fn with_rows(&mut self, version: VersionId, rows: Vec<(usize, Value)>) -> VersionId {
        rows.into_iter().fold(version, |version, (address, row)| {
            self.after(version, Write { address: number(address), row, condition: Value::Bool(true) })
        })
    }

    /// The row that the first indices name.
    fn address(&mut self, version: VersionId, indices: &[Value]) -> Flow<Value> {
        let lengths = self.family(version).lengths.clone();
        indices.iter().zip(lengths).try_fold(number(0), |outer, (index, length)| {
            let start = self.binary(BinaryOp::WrappingMul, &outer, &number(length))?;
            self.binary(BinaryOp::WrappingAdd, &start, index)
        })
    }

    pub(super) fn read_memory(&mut self, version: VersionId, indices: &[Value]) -> Flow<Value> {
        let Family { lengths, row: ty, .. } = self.family(version);
        let (depth, ty) = (lengths.len(), ty.clone());
        if let Some(&length) = lengths.get(indices.len()) {
            self.reserve(length)?;
            let parts = (0..length).map(|at| self.read_memory(version, &[indices, &[number(at)]].concat()));
            return Ok(Array::of(&parts.collect::<Flow<Vec<_>>>()?));
        }
        let address = self.address(version, indices)?;
        let row = self.row_at(version, &address)?;
        self.read(&row, Route::indices(&ty, &indices[depth..]))
    }

    pub(super) fn write_memory(
        &mut self,
        version: VersionId,
        indices: &[Value],
        new: &Value,
        condition: &Value,
    ) -> Flow<VersionId> {
        let Family { lengths, row: ty, has_tags, .. } = self.family(version);
        let (depth, ty, has_tags) = (lengths.len(), ty.clone(), *has_tags);
        if indices.len() < depth {
            let new = self.settle(new)?;
            return new.array().iter().enumerate().try_fold(version, |version, (at, part)| {
                self.write_memory(version, &[indices, &[number(at)]].concat(), part, condition)
            });
        }
        self.spend(8)?;
        let address = self.address(version, indices)?;
        let mut write = Write { address, row: new.clone(), condition: condition.clone() };
        if indices.len() > depth {
            let old = self.row_at(version, &write.address)?;
            write.row = self.write(&old, Route::indices(&ty, &indices[depth..]), new, condition)?;
            write.condition = Value::Bool(true);
        }
        // Off its path an object may have no one class, and the tag of every row that is read is checked.
        if let Some(guard) = self.emit().guard.filter(|_| has_tags) {
            write.condition = self.binary(BinaryOp::And, &write.condition, &self.lift(guard))?;
        }
        Ok(self.after(version, write))
    }

    /// The value, with its rows read out if it is a memory.
    pub(super) fn settle(&mut self, value: &Value) -> Flow<Value> {
        let Value::Memory(version) = *value else { return Ok(value.clone()) };
        if let Some(plain) = &self.memories.versions[version.index()].plain {
            return Ok(plain.clone());
        }
        let plain = self.read_memory(version, &[])?;
        self.remember(&plain, version, true);
        Ok(self.memories.versions[version.index()].plain.insert(plain).clone())
    }

    /// A row as one node for each lane.
    pub(super) fn lanes_of(&mut self, version: VersionId, row: &Value) -> Flow<Vec<NodeId>> {
        if row.is_scalar() && self.family(version).lanes == [self.type_of(row)] {
            return Ok(vec![self.node(row)]);
        }
        let (Family { row: ty, lanes, .. }, mut fields) = (self.family(version), vec![]);
        let (ty, lanes) = (ty.clone(), lanes.clone());
        self.flatten(row, &ty, &Value::Bool(true), &mut fields)?;
        let builder = self.emit();
        builder.guard = None;
        let typed = |(field, lane): (NodeId, Scalar)| match builder.graph()[field].op {
            Op::Cast(inner) if builder.ty(inner) == lane => inner,
            _ if lane == Scalar::Bool => {
                let one = builder.field(1.into());
                builder.binary(BinaryOp::Eq, field, one)
            }
            _ => builder.cast(field, lane),
        };
        Ok(fields.into_iter().zip(lanes).map(typed).collect())
    }
}
