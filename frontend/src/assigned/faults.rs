//! Reading and assigning the elements of a computed input, and what can be wrong with either.

use std::ops::Range;

use zksc_base::{Diagnostic, Span, Type};

use super::cells::{Cell, Cells, MIXED, SET, UNKNOWN, UNSET};
use super::{Run, Step, Stop, cell_count};
use crate::errors::error;
use crate::tree::{LocalId, Place};

/// The elements that a place means.
enum Extent {
    Exactly(Range<usize>),
    /// An index is unknown.
    Within(Range<usize>),
    /// An index is out of range, which is a failure at run time.
    Outside,
}

fn fault(diagnostic: Diagnostic) -> Step {
    Err(Stop::Fault(Box::new(diagnostic)))
}

impl Run<'_> {
    fn cells(&self, local: LocalId) -> Option<&Cells> {
        self.state.as_ref()?.inputs.get(&local)
    }

    /// The input at the root of the place, if it is one of this block's.
    fn input(&self, place: &Place) -> Option<(LocalId, &Cells)> {
        place.local().and_then(|local| Some((local, self.cells(local)?)))
    }

    fn extent(&self, place: &Place) -> Extent {
        let (mut ty, mut start) = (&place.root_ty, 0);
        for index in &place.indices {
            let Type::Array(element, length) = ty else { break };
            let Some(index) = self.fold(index) else { return Extent::Within(start..start + cell_count(ty)) };
            if !(0..*length as i128).contains(&index) {
                return Extent::Outside;
            }
            (ty, start) = (element, start + index as usize * cell_count(element));
        }
        Extent::Exactly(start..start + cell_count(ty))
    }

    /// An element as the source would write it.
    fn element(&self, local: LocalId, mut position: usize) -> String {
        let local = &self.function.locals[local.index()];
        let (mut name, mut ty) = (local.name.clone(), &local.ty);
        while let Type::Array(element, _) = ty {
            name += &format!("[{}]", position / cell_count(element));
            (ty, position) = (element, position % cell_count(element));
        }
        format!("`{name}`")
    }

    fn on_some_paths(&self, local: LocalId, position: usize, branch: Span) -> Diagnostic {
        error(
            format!("{} is assigned on only some of the paths through here", self.element(local, position)),
            branch,
        )
        .note("every path must assign each computed input exactly once")
    }

    pub(super) fn read(&mut self, place: &Place, span: Span) -> Step {
        let Some((local, cells)) = self.input(place) else { return Ok(()) };
        let extent = self.extent(place);
        let settled = match &extent {
            Extent::Exactly(range) | Extent::Within(range) => cells.find(range, !SET).is_none(),
            Extent::Outside => true,
        };
        let missing = match extent {
            Extent::Exactly(range) => cells.find(&range, UNSET | MIXED),
            Extent::Within(range)
                if cells.find(&range, SET | MIXED | UNKNOWN).is_none() && !range.is_empty() =>
            {
                let name = &self.function.locals[local.index()].name;
                return fault(error(format!("an element of `{name}` is read before it is assigned"), span));
            }
            Extent::Within(_) | Extent::Outside => None,
        };
        match missing {
            None => {
                self.unsettled.extend((!settled).then_some(span));
                Ok(())
            }
            Some((position, Cell::Mixed(branch))) => {
                fault(self.on_some_paths(local, position, branch).also(span, "and it is read here"))
            }
            Some((position, _)) => {
                fault(error(format!("{} is read before it is assigned", self.element(local, position)), span))
            }
        }
    }

    pub(super) fn supply(&mut self, place: &Place, span: Span) -> Step {
        let Some((local, cells)) = self.input(place) else { return Ok(()) };
        let (range, kinds, cell) = match self.extent(place) {
            Extent::Exactly(range) => {
                if let Some((position, earlier)) = cells.find(&range, SET | MIXED) {
                    return fault(self.assigned_twice(local, position, earlier, span));
                }
                (range, UNSET | UNKNOWN, Cell::Set(span))
            }
            Extent::Within(range) => (range, UNSET | MIXED, Cell::Unknown),
            Extent::Outside => {
                self.state = None;
                return Ok(());
            }
        };
        self.supplies += 1;
        if let Some(cells) = self.state.as_mut().and_then(|state| state.inputs.get_mut(&local)) {
            cells.replace(&range, kinds, cell, &mut self.steps);
        }
        Ok(())
    }

    fn assigned_twice(&self, local: LocalId, position: usize, earlier: Cell, span: Span) -> Diagnostic {
        let diagnostic = error(format!("{} is assigned twice", self.element(local, position)), span);
        match earlier {
            Cell::Set(first) if first == span => diagnostic.note("this statement runs more than once"),
            Cell::Set(first) => diagnostic.also(first, "first assigned here"),
            Cell::Mixed(branch) => diagnostic.also(branch, "some paths through here have assigned it"),
            Cell::Unset | Cell::Unknown => diagnostic,
        }
    }

    /// At the end of the block.
    pub(super) fn finish(&self, local: LocalId) -> Step {
        match self.cells(local).and_then(|cells| cells.find(&cells.all(), UNSET | MIXED)) {
            None => Ok(()),
            Some((position, Cell::Mixed(branch))) => fault(self.on_some_paths(local, position, branch)),
            Some((position, _)) => {
                let title = format!("the computed input {} is never assigned", self.element(local, position));
                fault(error(title, self.function.locals[local.index()].span).help("assign it with `<-`"))
            }
        }
    }
}
