//! Pinned quotes, and how they stand to their sources now.

use std::ops::Range;

use entweave_core::{Bound, IdSet, IdSpan, Op, Position, Source, coalesce};
use entweave_proto::v1 as pb;

use crate::{
    domain::{
        View,
        gate::State,
        input::{Options, VersionRef, WorkRef},
        query::describe,
    },
    error::Result,
};

/// A stretch of one quote that is still together.
struct Quote {
    range: Range<Position>,
    source: Source,
    status: pb::SourceStatus,
    /// The source's current revision, and the passage there.
    now: (State, Range<Position>),
}

impl<'v> View<'v> {
    /// What stands now between the bounds of a passage, if the caller may read its work.
    pub(crate) fn passage_now(
        &self,
        source: Source,
        len: u32,
    ) -> Result<Option<(State, Range<Position>)>> {
        let Some(work) = self.readable(source.work)? else { return Ok(None) };
        if work.is_draft() || work.record.head == source.revision {
            return Ok(Some((
                self.at_revision(work, source.revision)?,
                source.from..source.from + len,
            )));
        }
        let then = self.edition(source.into())?;
        let bound =
            |at| then.ent.element(at, self).map(|run| Bound { atom: run.atom, included: true });
        let (from, to) = (bound(source.from)?, bound(source.from + len - 1)?);
        let state = self.at_head(work)?;
        let now = &state.edition.frontier;
        let section = self.weave(state.work.record.family, now, |weave| {
            Ok(weave.section(&weave.version(now)?, &weave.version(&then.frontier)?, from, to)?)
        })?;
        Ok(Some((state, section.range)))
    }

    fn quotes(&self, state: &State) -> Result<Vec<Quote>> {
        let runs = state.edition.ent.all_runs(self)?;
        let quoted: IdSet =
            runs.iter().filter(|run| run.is_quoted()).map(|run| run.atoms()).collect();
        let mut ops: Vec<(IdSpan, Source)> = Vec::new();
        for spans in quoted.by_yarn() {
            for record in self.changes_over(spans)? {
                for (own, op) in record.change.steps() {
                    if let Op::Quote { source: Some(source), .. } = op {
                        ops.push((own, *source));
                    }
                }
            }
        }

        let (mut quotes, mut at) = (Vec::new(), 0);
        for atoms in coalesce(runs.iter().map(|run| run.atoms())) {
            let first = ops.partition_point(|(own, _)| own.end() <= atoms.start);
            let parts = ops[first..].iter().map_while(|op| Some((op, op.0.intersect(atoms)?)));
            for (&(own, source), part) in parts {
                let source = Source { from: source.from + own.offsets(part).start, ..source };
                let Some(now) = self.passage_now(source, part.len)? else { continue };
                let range = at + atoms.offsets(part).start..at + atoms.offsets(part).end;
                let same = || {
                    let here = state.edition.ent.contents(range.clone(), self)?;
                    now.0.edition.ent.contents(now.1.clone(), self).map(|there| here == there)
                };
                let status = match now.1.len() {
                    0 => pb::SourceStatus::Deleted,
                    len if len == range.len() && same()? => pb::SourceStatus::Current,
                    _ => pb::SourceStatus::Changed,
                };
                quotes.push(Quote { range, source, status, now });
            }
            at += atoms.len;
        }
        Ok(quotes)
    }

    pub fn list_sources(&self, version: &VersionRef) -> Result<Vec<pb::Source>> {
        let describe = |Quote { range, source, status, now }| pb::Source {
            range: Some(describe::range(range)),
            revision: if now.0.work.shows(source.revision) {
                describe::revision_of(&now.0.work, source.revision)
            } else {
                0
            },
            work: now.0.work.name,
            status: status.into(),
            now: Some(describe::range(now.1)),
        };
        Ok(self.quotes(&self.state(version)?)?.into_iter().map(describe).collect())
    }

    pub fn refresh(
        &'v self,
        work: &WorkRef,
        within: Option<(u64, u64)>,
        options: &Options,
    ) -> Result<pb::Written> {
        let (author, _) = self.signature(options)?;
        let mut head = self.open(work, options)?;
        let state = head.state();
        let within =
            within.map(|(from, to)| state.edition.ent.check_range(from, to)).transpose()?;
        let mut quotes = self.quotes(&state)?;
        quotes.retain(|Quote { range, status, .. }| {
            *status == pb::SourceStatus::Changed
                && within
                    .as_ref()
                    .is_none_or(|part| part.start < range.end && range.start < part.end)
        });
        head.edit(&author, false, |batch| {
            for Quote { range, now: (source, passage), .. } in quotes.into_iter().rev() {
                let content = source.edition.ent.contents(passage.clone(), self)?;
                batch.splice(range.start.into(), range.len() as u64, "")?;
                batch.quote(range.start.into(), content, Some(source.source(passage.start)?))?;
            }
            Ok(())
        })?;
        head.finish(options)
    }
}
