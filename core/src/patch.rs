//! Differences between two editions, by position.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Ent, IdSpan, Pages, Position, Result, Run};

/// Deletes elements, then puts runs in their place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Splice {
    pub at: Position,
    pub delete: u32,
    #[serde(with = "crate::run_list")]
    pub insert: Vec<Run>,
}

impl Splice {
    /// The positions that it deletes.
    pub fn range(&self) -> Range<Position> {
        self.at..self.at.saturating_add(self.delete)
    }

    pub fn apply(&self, ent: &mut Ent, pages: &dyn Pages) -> Result<()> {
        ent.replace(self.range(), &self.insert, pages)
    }

    pub fn inserted_len(&self) -> u32 {
        self.insert.iter().map(|run| run.len).sum()
    }
}

/// How one edition becomes another.
#[derive(Clone, Debug, Default)]
pub struct Patch {
    /// To be applied in order.
    pub splices: Vec<Splice>,
    /// Content that came in other than by being typed or moved: quoted, undeleted or merged.
    pub arrivals: Vec<IdSpan>,
}

impl Patch {
    /// Adds a patch that starts where this one ends.
    pub fn extend(&mut self, next: Self) {
        self.splices.extend(next.splices);
        self.arrivals.extend(next.arrivals);
    }
}
