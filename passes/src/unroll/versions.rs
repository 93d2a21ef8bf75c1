//! The tree of a memory's versions: how a read gets to one, and how two of them meet. See [`super::memory`].

use zksc_base::{BinaryOp, Type};
use zksc_ir::circuit::{NodeId, Scalar};

use super::input::Scalars;
use super::memory::Site;
use super::value::Value;
use super::{Flow, Unroller};

zksc_base::id!(
    /// A version comes after its parent.
    VersionId
);

/// Undoing more writes than this at once suggests two copies of the array, and not just a branch.
const SHORT_UNDO: usize = 8;

pub struct Family {
    pub site: Site,
    pub ty: Type,
    /// The dimensions that make up an address, and the type that is left.
    pub lengths: Vec<usize>,
    pub row: Type,
    pub lanes: Vec<Scalar>,
    /// Whether a row has an enum or a choice of classes.
    pub has_tags: bool,
    pub initial: Value,
    pub is_uniform: bool,
    /// The latest to be used comes last.
    pub cursors: Vec<Cursor>,
    /// What selectors would have taken for the same accesses.
    pub selectors: usize,
    /// The accesses that have gone on long undoings since the last cursor was made.
    pub wasted: usize,
}

impl Family {
    pub fn rows(&self) -> usize {
        self.lengths.iter().product()
    }
}

#[derive(Clone)]
pub struct Write {
    pub address: Value,
    pub row: Value,
    pub condition: Value,
}

pub struct Version {
    family: usize,
    depth: usize,
    /// The parent and what was done to it, unless this is the root.
    made_by: Option<(VersionId, Write)>,
    /// All its rows, once they have been read out.
    pub plain: Option<Value>,
}

/// One memory of the graph, and the version that it holds.
pub struct Cursor {
    memory: NodeId,
    step: NodeId,
    version: VersionId,
    /// The address of each write from the root to here, and the row before it.
    overwritten: Vec<(NodeId, Vec<NodeId>)>,
    /// The address that was loaded last, and what it holds now.
    open: Option<(NodeId, Vec<NodeId>)>,
    pub accesses: usize,
}

/// From one version to another: those to undo and then those to make, each in order.
type Way = [Vec<VersionId>; 2];

impl Unroller<'_> {
    fn version(&self, id: VersionId) -> &Version {
        &self.memories.versions[id.index()]
    }

    pub(super) fn family(&self, version: VersionId) -> &Family {
        &self.memories.families[self.version(version).family]
    }

    pub(super) fn family_mut(&mut self, version: VersionId) -> &mut Family {
        let family = self.version(version).family;
        &mut self.memories.families[family]
    }

    fn add_version(&mut self, family: usize, depth: usize, made_by: Option<(VersionId, Write)>) -> VersionId {
        self.memories.versions.push(Version { family, depth, made_by, plain: None });
        VersionId::new(self.memories.versions.len() - 1)
    }

    pub(super) fn start_family(&mut self, family: Family) -> VersionId {
        self.memories.families.push(family);
        self.add_version(self.memories.families.len() - 1, 0, None)
    }

    pub(super) fn after(&mut self, parent: VersionId, write: Write) -> VersionId {
        if write.condition == Value::Bool(false) {
            return parent;
        }
        self.add_version(self.version(parent).family, self.version(parent).depth + 1, Some((parent, write)))
    }

    fn made_by(&self, version: VersionId) -> (VersionId, Write) {
        self.version(version).made_by.clone().expect("a way does not go past the root")
    }

    fn way(&self, from: VersionId, to: VersionId, limit: usize) -> Option<Way> {
        let (mut ends, mut way) = ([from, to], Way::default());
        while ends[0] != ends[1] {
            let side = usize::from(ends[0] < ends[1]);
            way[side].push(ends[side]);
            ends[side] = self.version(ends[side]).made_by.as_ref().filter(|_| way[side].len() <= limit)?.0;
        }
        way[1].reverse();
        Some(way)
    }

    /// Takes out the cursor that is nearest to a version, or a new one if undoing has come to cost more than that.
    fn cursor_for(&mut self, target: VersionId) -> Flow<(Cursor, Way)> {
        let (depth, family) = (self.version(target).depth, self.family(target));
        let candidates = || family.cursors.iter().enumerate().rev().take(4);
        let mut limits = (2..usize::BITS).map(|bits| 1 << bits).filter(|_| !family.cursors.is_empty());
        let nearest = limits.find_map(|limit| {
            let ways =
                candidates().filter_map(|(at, cursor)| Some((at, self.way(cursor.version, target, limit)?)));
            ways.min_by_key(|(_, way)| way[0].len() + way[1].len())
        });
        let family = self.family_mut(target);
        if let Some((at, way)) = nearest {
            family.wasted += if way[0].len() > SHORT_UNDO { 2 * way[0].len() } else { 0 };
            if family.wasted <= depth + if family.is_uniform { 0 } else { family.rows() / 4 } {
                return Ok((family.cursors.remove(at), way));
            }
        }
        family.wasted = 0;
        let parents = |&version: &VersionId| Some(self.version(version).made_by.as_ref()?.0);
        let mut ancestors: Vec<_> = std::iter::successors(Some(target), parents).collect();
        let (version, memory) = (ancestors.pop().expect("the last is the root"), self.new_memory(target)?);
        ancestors.reverse();
        Ok((
            Cursor { memory, step: memory, version, overwritten: vec![], open: None, accesses: 0 },
            [vec![], ancestors],
        ))
    }

    fn new_memory(&mut self, version: VersionId) -> Flow<NodeId> {
        let family = self.family(version);
        let (mut rows, depth, lanes, count) =
            (vec![family.initial.clone()], family.lengths.len(), family.lanes.len(), family.rows());
        self.reserve(count * lanes / 8)?;
        for _ in 0..depth {
            let arrays = rows.iter().map(|part| self.settle(part)).collect::<Flow<Vec<_>>>()?;
            rows = arrays.iter().flat_map(|array| array.array().iter().cloned()).collect();
        }
        let mut tables = vec![Vec::with_capacity(count); lanes];
        for run in rows.chunk_by(Value::is) {
            let row = self.lanes_of(version, &run[0])?;
            tables
                .iter_mut()
                .zip(row)
                .for_each(|(table, cell)| table.extend(std::iter::repeat_n(cell, run.len())));
        }
        let builder = self.emit();
        let tables: Vec<_> = tables.iter().map(|cells| builder.table(cells)).collect();
        Ok(builder.memory(&tables))
    }

    /// Reading and then writing one address is a single access.
    fn open(&mut self, cursor: &mut Cursor, address: NodeId) -> Flow<Vec<NodeId>> {
        if let Some((_, row)) = cursor.open.as_ref().filter(|open| open.0 == address) {
            return Ok(row.clone());
        }
        let (step, row) = self.emit().load(cursor.memory, cursor.step, address);
        (cursor.step, cursor.accesses, cursor.open) =
            (step, cursor.accesses + 1, Some((address, row.clone())));
        self.spend(16).map(|()| row)
    }

    /// Replaces the row that is open.
    fn overwrite(&mut self, cursor: &mut Cursor, address: NodeId, row: Vec<NodeId>) {
        cursor.step = self.emit().store(cursor.memory, cursor.step, &row);
        cursor.open = Some((address, row));
    }

    pub(super) fn row_at(&mut self, version: VersionId, address: &Value) -> Flow<Value> {
        let (mut cursor, [undone, made]) = self.cursor_for(version)?;
        for _ in undone {
            let (address, row) = cursor.overwritten.pop().expect("the cursor made this write");
            self.open(&mut cursor, address)?;
            self.overwrite(&mut cursor, address, row);
        }
        for next in made {
            let (_, Write { address, row, condition }) = self.made_by(next);
            let (address, condition, new) =
                (self.node(&address), self.node(&condition), self.lanes_of(next, &row)?);
            let old = self.open(&mut cursor, address)?;
            let row =
                new.iter().zip(&old).map(|(&new, &old)| self.emit().select(condition, new, old)).collect();
            self.overwrite(&mut cursor, address, row);
            cursor.overwritten.push((address, old));
        }
        cursor.version = version;
        let address = self.node(address);
        let row = self.open(&mut cursor, address)?;
        let family = self.family_mut(version);
        family.cursors.push(cursor);
        let ty = family.row.clone();
        self.take(&ty, &mut Scalars::given(row))
    }

    /// `base` after the same writes as these versions made, each only if the condition holds.
    fn replay(&mut self, base: VersionId, versions: &[VersionId], condition: &Value) -> Flow<VersionId> {
        versions.iter().try_fold(base, |base, &version| {
            let (_, write) = self.made_by(version);
            self.spend(8)?;
            let condition = self.binary(BinaryOp::And, &write.condition, condition)?;
            Ok(self.after(base, Write { condition, ..write }))
        })
    }

    /// As [`amend`](Self::amend), where at least one array is a memory. `None` unless they are all of its family.
    pub(super) fn amend_memory(&mut self, condition: NodeId, arrays: [&Value; 3]) -> Flow<Option<Value>> {
        let member = arrays
            .iter()
            .find_map(|array| if let Value::Memory(version) = array { Some(*version) } else { None });
        let family = self.version(member.expect("one is a memory")).family;
        let mut versions = [None; 3];
        for (version, array) in versions.iter_mut().zip(arrays) {
            *version = match *array {
                Value::Memory(version) => {
                    Some(version).filter(|&version| self.version(version).family == family)
                }
                Value::Array(_) => self
                    .recognise(array, |this, other| this.version(other).family == family)?
                    .map(|found| found.0),
                _ => None,
            };
        }
        let [Some(new), old, Some(mut rest)] = versions else { return Ok(None) };
        let old = old.unwrap_or(rest);
        let ([undone, made], holds) =
            (self.way(old, new, usize::MAX).expect("they have one root"), Value::Secret(condition));
        if old != rest {
            for version in undone {
                let (parent, Write { address, .. }) = self.made_by(version);
                let row = self.row_at(parent, &address)?;
                rest = self.after(rest, Write { address, row, condition: holds.clone() });
            }
        } else if let Some(&earliest) = undone.last() {
            let (otherwise, own): (_, Vec<_>) = (self.not(&holds)?, undone.into_iter().rev().collect());
            rest = self.replay(self.made_by(earliest).0, &own, &otherwise)?;
        }
        Ok(Some(Value::Memory(self.replay(rest, &made, &holds)?)))
    }
}
