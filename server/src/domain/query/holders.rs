//! Back-following: which works show some content.
//!
//! Content gets into a work in three ways: it is typed there, which its yarn tells; it arrives by a
//! quote, an undeletion or a merge, which the index tells; or the work is a fork of one that had it.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use entweave_core::{IdSet, Position, WorkId, coalesce_ranges, filter::Filter};
use entweave_proto::v1 as pb;

use super::{describe::Filling, index::Owners};
use crate::{
    domain::{
        View,
        gate::Work,
        input::{HolderScope, Page, Span},
        limits,
        view::Edition,
    },
    error::Result,
    schema::{
        records::RevisionId,
        tables::{Arrivals, Embeds, Forks, Inclusions, Revisions, Works},
    },
};

/// For each work of a family, the revisions at which some content may have come into it.
pub type Entrances = BTreeMap<WorkId, BTreeSet<u32>>;

/// What one page of holders is asked for with.
struct Search<'s> {
    direct: IdSet,
    /// The inclusions that show any of `direct`, if they are asked for.
    inclusions: IdSet,
    filter: &'s Filter,
    history: bool,
    hits: Filling<pb::Hit>,
    /// The first hit that did not fit.
    next: Option<RevisionId>,
}

impl View<'_> {
    /// The content of some passages.
    pub(crate) fn content_of(&self, spans: &[Span]) -> Result<IdSet> {
        limits::SPANS.check(spans.len())?;
        let mut content = Vec::new();
        for span in spans {
            let (state, range) = self.passage(span)?;
            content.extend(state.edition.ent.contents(range, self)?);
            self.limits().runs.check(content.len())?;
        }
        Ok(content.into_iter().collect())
    }

    /// Where an edition shows any of some content, sorted and coalesced.
    pub(crate) fn ranges_of(
        &self,
        edition: &Edition,
        content: &IdSet,
    ) -> Result<Vec<Range<Position>>> {
        if content.is_empty() {
            return Ok(Vec::new());
        }
        Ok(coalesce_ranges(
            self.locate(edition, content)?.iter().map(|place| place.range()).collect(),
        ))
    }

    /// The revisions in which content was typed, by family. Without `all`, only the first of each yarn.
    pub(super) fn typings(&self, content: &IdSet, all: bool) -> Result<Owners<RevisionId>> {
        let mut found = Owners::<RevisionId>::new();
        for spans in content.by_yarn() {
            let first = [spans[0].start.span(1)];
            for record in self.changes_over(if all { spans } else { &first })? {
                let family = self.need::<Works>(&record.revision.work)?.family;
                found.entry(family.0).or_default().push(record.revision);
            }
        }
        Ok(found)
    }

    /// The first `limit` families from `from` on that content has come into, and where.
    pub(super) fn families(
        &self,
        content: &IdSet,
        typings: &Owners<RevisionId>,
        (from, limit): (u32, usize),
    ) -> Result<Owners<RevisionId>> {
        let typed = typings.range(from..).take(limit);
        let mut found = typed.map(|(&family, revisions)| (family, revisions.clone())).collect();
        self.owners::<Arrivals, _>(content, from, limit, &mut found)?;
        Ok(found)
    }

    /// Visits the works of one family that content came into, and their forks since, oldest first,
    /// until `visit` says false.
    pub(super) fn each_candidate(
        &self,
        revisions: Vec<RevisionId>,
        mut visit: impl FnMut(WorkId, BTreeSet<u32>) -> Result<bool>,
    ) -> Result<bool> {
        let mut open = Entrances::new();
        for id in revisions {
            open.entry(id.work).or_default().insert(id.number);
        }
        // A fork has a greater number than its source, so it is still ahead when it is added.
        while let Some((work, entrances)) = open.pop_first() {
            for ((_, fork), forked_at) in self.all::<Forks>(&work)? {
                if entrances.first().is_some_and(|&first| first <= forked_at) {
                    open.entry(fork).or_default().insert(1);
                }
            }
            if !visit(work, entrances)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The inclusions that show any of some content, or an inclusion that does, and so on.
    fn inclusions_of(&self, content: &IdSet) -> Result<IdSet> {
        let (mut found, mut followed) = (BTreeSet::new(), 0);
        let mut newest = content.clone();
        while !newest.is_empty() {
            let mut next = Vec::new();
            let families =
                self.families(&newest, &self.typings(&newest, false)?, (0, usize::MAX))?;
            for revisions in families.into_values() {
                self.each_candidate(revisions, |work, _| {
                    for ((_, id), ()) in self.all::<Inclusions>(&work)? {
                        let Some((state, shown)) = self.included(&self.need::<Embeds>(&id)?)?
                        else {
                            continue;
                        };
                        followed += 1;
                        self.limits().inclusions.check(followed)?;
                        let within =
                            |at: &Range<Position>| at.start < shown.end && shown.start < at.end;
                        if self.ranges_of(&state.edition, &newest)?.iter().any(within)
                            && found.insert(id)
                        {
                            next.push(id.span(1));
                        }
                    }
                    Ok(true)
                })?;
            }
            newest = next.into_iter().collect();
        }
        Ok(found.into_iter().map(|id| id.span(1)).collect())
    }

    /// Adds a revision's hit if it has one, and says whether it holds the content at all.
    fn try_revision(&self, search: &mut Search<'_>, work: &Work, number: u32) -> Result<bool> {
        let id = work.revision(number);
        let passes = self.revision_passes(search.filter, id)?;
        if !(passes || search.history) {
            return Ok(false);
        }
        let edition = self.edition(id)?;
        let mut ranges = self.ranges_of(&edition, &search.direct)?;
        let indirect = ranges.is_empty();
        if indirect {
            ranges = self.ranges_of(&edition, &search.inclusions)?;
        }
        // A draft starts with the edition that it builds on, which is not its own.
        let is_base = work.is_draft() && self.need::<Revisions>(&id)?.edition(id) != id;
        if ranges.is_empty() || !passes || is_base {
            return Ok(!ranges.is_empty());
        }
        if search.hits.is_full() {
            search.next = Some(id);
        } else {
            search.hits.push(pb::Hit { indirect, ..self.hit(work, number, ranges)? });
        }
        Ok(true)
    }

    /// Content that has left a work is back only at an entrance, so the revisions between are skipped.
    fn search_history(
        &self,
        search: &mut Search<'_>,
        work: &Work,
        entrances: BTreeSet<u32>,
    ) -> Result<()> {
        let mut number = 0;
        while let Some(&entrance) = entrances.range(number + 1..).next() {
            number = entrance;
            while number <= work.record.head && self.try_revision(search, work, number)? {
                if search.next.is_some() {
                    return Ok(());
                }
                number += 1;
            }
        }
        Ok(())
    }

    pub fn find_holders(
        &self,
        spans: &[Span],
        filter: &Filter,
        HolderScope { history, indirect, editions }: HolderScope,
        page: &Page,
    ) -> Result<pb::FindHoldersResponse> {
        let start: Option<(u32, RevisionId)> = self.open_cursor(&page.cursor)?;
        let direct = self.content_of(spans)?;
        let inclusions = if indirect { self.inclusions_of(&direct)? } else { IdSet::default() };
        let content: IdSet = direct.iter().chain(inclusions.iter()).copied().collect();
        let typings = self.typings(&content, history || editions)?;
        let hits = Filling::new(page.size);
        let mut search = Search { direct, inclusions, filter, history, hits, next: None };

        let mut last_family = 0;
        let visit = |family: u32, revisions| {
            last_family = family;
            let resume = start.filter(|(first, _)| *first == family).map(|(_, resume)| resume);
            self.each_candidate(revisions, |id, mut entrances| {
                if resume.is_some_and(|resume| id < resume.work) {
                    return Ok(true);
                }
                let Some(work) = self.readable(id)? else { return Ok(true) };
                if let Some(resume) = resume.filter(|resume| resume.work == id) {
                    entrances = entrances.split_off(&resume.number);
                    entrances.insert(resume.number);
                }
                if work.is_draft() {
                    if editions && Some(&work.record.owner) == self.caller.user.as_ref() {
                        let was = std::mem::replace(&mut search.history, true);
                        self.search_history(&mut search, &work, entrances)?;
                        search.history = was;
                    }
                } else if history && work.may_see_history {
                    self.search_history(&mut search, &work, entrances)?;
                } else if history || !work.record.retired {
                    self.try_revision(&mut search, &work, work.record.head)?;
                }
                Ok(search.next.is_none())
            })
        };
        let by_tag = |targets| {
            let works = self.works_of(targets)?;
            works.iter().map(|work| Ok(self.need::<Works>(work)?.family.0)).collect()
        };
        let by_content = |from, limit| self.families(&content, &typings, (from, limit));
        let from = start.map_or(0, |(family, _)| family);
        self.each_owner((from, page.size + 1), filter, by_content, by_tag, visit)?;

        let next = search.next.map(|next| self.seal_cursor(&page.cursor, &(last_family, next)));
        let next_cursor = next.transpose()?.unwrap_or_default();
        Ok(pb::FindHoldersResponse { hits: search.hits.items, next_cursor })
    }
}
