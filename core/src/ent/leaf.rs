//! The leaves of the Ent. Each holds a few runs side by side, so that most edits allocate nothing
//! and a read follows few pointers.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::{Append, Position, Run};

/// The most runs in a leaf.
pub(super) const FULL: usize = 24;

/// The runs in a new leaf, which leaves it room for edits.
pub(super) const FRESH: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Leaf {
    len: Position,
    runs: ArrayVec<Run, FULL>,
}

impl Leaf {
    /// Takes at most [`FULL`] runs.
    pub fn new(runs: &[Run]) -> Self {
        Self { len: runs.iter().map(|run| run.len).sum(), runs: runs.iter().copied().collect() }
    }

    pub fn len(&self) -> Position {
        self.len
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// Puts `insert` in the place of `range`. If the outcome may not fit, the leaf stays as it is,
    /// and the outcome's runs are returned instead.
    #[inline]
    pub fn replace(&mut self, range: Range<Position>, insert: &[Run]) -> Option<Vec<Run>> {
        let (first, from) = seek(&self.runs, range.start);
        let (more, to) = seek(&self.runs[first..], from + range.end - range.start);
        let last = first + more;
        let head = (from > 0).then(|| self.runs[first].slice(0..from));
        let tail =
            Some(self.runs[last]).filter(|run| to < run.len).map(|run| run.slice(to..run.len));

        let count = self.runs.len();
        if count - more + 1 + insert.len() > FULL {
            let (before, after) = (&self.runs[..first], &self.runs[last + 1..]);
            return Some([before, head.as_slice(), insert, tail.as_slice(), after].concat());
        }
        let mut middle = ArrayVec::<Run, FULL>::new();
        middle.extend(head);
        for run in insert.iter().chain(&tail) {
            if !middle.last_mut().is_some_and(|last| last.try_append(run)) {
                middle.push(*run);
            }
        }
        let (resume, new_count) = (first + middle.len(), count - more - 1 + middle.len());
        for _ in count..new_count {
            self.runs.push(middle[0]);
        }
        self.runs.copy_within(last + 1..count, resume);
        self.runs[first..resume].copy_from_slice(&middle);
        self.runs.truncate(new_count);
        self.len -= range.end - range.start;
        self.len += insert.iter().map(|run| run.len).sum::<u32>();
        None
    }
}

/// The first run that reaches `at`, and how far into it that is.
#[inline]
fn seek(runs: &[Run], mut at: Position) -> (usize, u32) {
    let mut index = 0;
    while at > runs[index].len {
        at -= runs[index].len;
        index += 1;
    }
    (index, at)
}

/// Visits what lies in `range` of runs that stand end to end.
#[inline]
pub(super) fn visit(runs: &[Run], range: Range<Position>, visit: &mut impl FnMut(Run)) {
    let mut at = 0;
    for run in runs {
        let end = at + run.len;
        if end > range.start {
            visit(run.slice(range.start.saturating_sub(at)..range.end.min(end) - at));
            if end >= range.end {
                break;
            }
        }
        at = end;
    }
}
