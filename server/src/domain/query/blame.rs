//! Who first wrote a passage, and where.

use entweave_core::{IdSet, IdSpan, Run};
use entweave_proto::v1 as pb;

use super::describe;
use crate::{
    domain::{View, gate::State, input::Span},
    error::Result,
    schema::records::RevisionId,
};

/// The changes that hold some atoms, sorted: their atoms, their revision, and whether they are inferred.
struct Origins(Vec<(IdSpan, RevisionId, bool)>);

impl Origins {
    /// The part of `span` at its start that one change holds, and that change. Content that came
    /// from another server as a quote has none here.
    fn first_of(&self, span: IdSpan) -> (u32, Option<(RevisionId, bool)>) {
        let next = self.0.get(self.0.partition_point(|(atoms, ..)| atoms.end() <= span.start));
        match next.and_then(|&(atoms, at, inferred)| Some((atoms.intersect(span)?, at, inferred))) {
            Some((part, at, inferred)) if part.start == span.start => {
                (part.len, Some((at, inferred)))
            }
            Some((part, ..)) => (span.offsets(part).start, None),
            None => (span.len, None),
        }
    }
}

impl View<'_> {
    pub fn blame(&self, span: &Span) -> Result<Vec<pb::Credit>> {
        let (state, range) = self.passage(span)?;
        let runs = state.edition.ent.runs(range.clone(), self)?;
        let ids: IdSet = runs.iter().flat_map(|run| [run.atoms(), run.contents()]).collect();
        let mut origins = Origins(Vec::new());
        for spans in ids.by_yarn() {
            let changes = self.changes_over(spans)?.into_iter();
            origins
                .0
                .extend(changes.map(|one| (one.change.atoms, one.revision, one.change.inferred)));
        }

        let (mut credits, mut at) = (Vec::<pb::Credit>::new(), range.start);
        for mut run in runs {
            while run.len > 0 {
                let (typed_len, typed) = origins.first_of(run.contents());
                let (placed_len, placed) = origins.first_of(run.atoms());
                let part = run.slice(0..typed_len.min(placed_len));
                let (work, revision) = self.first_seen(part, typed.map(|(at, _)| at), &state)?;
                let mut credit = pb::Credit {
                    range: None,
                    author: self.yarn(part.content.yarn)?.author.clone(),
                    work,
                    revision,
                    inferred: placed.is_some_and(|(_, inferred)| inferred),
                };
                let mut from = at;
                if let Some(last) =
                    credits.pop_if(|last| pb::Credit { range: None, ..last.clone() } == credit)
                {
                    from = last.range.map_or(at, |range| range.from as u32);
                }
                at += part.len;
                credit.range = Some(describe::range(from..at));
                credits.push(credit);
                run = run.slice(part.len..run.len);
            }
        }
        Ok(credits)
    }

    /// The revision that typed a run if the caller may see it. Otherwise the first that they may
    /// see and that has it, in its own family or else in the family asked about.
    fn first_seen(
        &self,
        run: Run,
        typed: Option<RevisionId>,
        asked: &State,
    ) -> Result<(String, u32)> {
        let named = |id: RevisionId| -> Result<Option<(String, u32)>> {
            Ok(self.revision_ref(id)?.map(|seen| (seen.work, seen.revision)))
        };
        if let Some(typed) = typed
            && let Some(found) = named(typed)?
        {
            return Ok(found);
        }
        let content: IdSet = [run.contents()].into_iter().collect();
        let typings = self.typings(&content, false)?;
        // Its own family comes first, so that a quote is credited to the work that published it.
        let mut first = None;
        for family in typings.keys().copied().chain([asked.work.record.family.0]) {
            let revisions = self.families(&content, &typings, (family, 1))?.remove(&family);
            self.each_candidate(revisions.unwrap_or_default(), |work, mut entrances| {
                // Without its history, a work is its current revision.
                entrances.extend(self.readable(work)?.map(|work| work.record.head));
                for id in entrances.into_iter().map(|number| RevisionId { work, number }) {
                    if first.is_none()
                        && let Some(found) = named(id)?
                        && !self.locate(&*self.edition(id)?, &content)?.is_empty()
                    {
                        first = Some(found);
                    }
                }
                Ok(first.is_none())
            })?;
            if first.is_some() {
                break;
            }
        }
        let own =
            describe::revision_of(&asked.work, asked.revision.unwrap_or(asked.work.record.head));
        Ok(first.unwrap_or_else(|| (asked.work.name.clone(), own)))
    }
}
