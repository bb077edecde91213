//! The leaves of the Ent. Each holds a few runs side by side, so that most edits allocate nothing
//! and a read follows few pointers.

use std::ops::Range;

use crate::{Append, Position, Run};

/// The most runs in a leaf.
pub(super) const FULL: usize = 24;

/// The runs in a new leaf, which leaves it room for edits.
pub(super) const FRESH: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Leaf {
    len: Position,
    count: usize,
    /// The first `count` are in use.
    slots: [Run; FULL],
}

impl Leaf {
    /// Takes from one to [`FULL`] runs.
    pub fn new(runs: &[Run]) -> Self {
        let mut slots = [runs[0]; FULL];
        slots[..runs.len()].copy_from_slice(runs);
        Self { len: runs.iter().map(|run| run.len).sum(), count: runs.len(), slots }
    }

    pub fn len(&self) -> Position {
        self.len
    }

    pub fn runs(&self) -> &[Run] {
        &self.slots[..self.count]
    }

    pub fn run_count(&self) -> u32 {
        self.count as u32
    }

    /// Puts `insert` in the place of `range`. If the outcome does not fit, the leaf stays as it is,
    /// and the outcome's runs are returned instead.
    #[inline]
    pub fn replace(&mut self, range: Range<Position>, insert: &[Run]) -> Option<Vec<Run>> {
        let runs = self.runs();
        let (first, from) = seek(runs, range.start);
        let (more, to) = seek(&runs[first..], from + range.end - range.start);
        let last = first + more;
        let mut head = runs[first].slice(0..from);
        let tail = runs[last].slice(to..runs[last].len);
        // Typing that goes on lengthens its run.
        let middle = match insert {
            [next, rest @ ..] if head.try_append(next) => rest,
            _ => insert,
        };

        let middle_at = first + usize::from(head.len > 0);
        let tail_at = middle_at + middle.len();
        let resume = tail_at + usize::from(tail.len > 0);
        let count = resume + runs.len() - last - 1;
        if count > FULL {
            let mut all = [&runs[..first], &[head], middle, &[tail], &runs[last + 1..]].concat();
            all.retain(|run| run.len > 0);
            return Some(all);
        }
        if resume != last + 1 {
            self.slots.copy_within(last + 1..self.count, resume);
        }
        if head.len > 0 {
            self.slots[first] = head;
        }
        self.slots[middle_at..].iter_mut().zip(middle).for_each(|(slot, run)| *slot = *run);
        if tail.len > 0 {
            self.slots[tail_at] = tail;
        }
        self.count = count;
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
