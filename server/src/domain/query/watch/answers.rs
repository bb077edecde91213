//! What an entry of the log means to one watch.

use entweave_core::{WorkId, filter::Endorsement};
use entweave_proto::v1::{self as pb, watch_response::Event as Told};

use super::{Question, Watch};
use crate::{
    domain::View,
    error::Result,
    schema::{
        records::{Event, LinkId, RevisionId, Target},
        tables::{Revisions, Sharers},
    },
};

const MOST_RANGES: usize = 10_000;

/// One thing that an entry of the log tells of.
pub(super) enum Item<'e> {
    Revised(RevisionId),
    Linked(LinkId, u32),
    Endorsed(Target, &'e [Endorsement], &'e [Endorsement]),
}

pub(super) fn items(events: &[Event]) -> Vec<Item<'_>> {
    let mut items = Vec::new();
    for event in events {
        match *event {
            Event::Revised { work, first, count } => {
                items.extend(
                    (first..first + count).map(|number| Item::Revised(RevisionId { work, number })),
                );
            }
            Event::Linked { link, revision } => items.push(Item::Linked(link, revision)),
            Event::Endorsed { target, ref before, ref after } => {
                items.push(Item::Endorsed(target, before, after));
            }
        }
    }
    items
}

impl View<'_> {
    pub(super) fn answers(&self, watch: &Watch, item: &Item<'_>) -> Result<Vec<Told>> {
        let filter = &watch.filter;
        let (target, before, after) = match *item {
            Item::Revised(id) if self.revision_passes(filter, id)? => {
                return Ok(self.tell_revision(watch, id, true)?.into_iter().collect());
            }
            Item::Linked(id, revision) if filter.passes(&self.endorsements(Target::Link(id))?) => {
                return Ok(self.tell_link(watch, id, Some(revision))?.into_iter().collect());
            }
            Item::Endorsed(target, before, after) if !filter.is_open() => (target, before, after),
            _ => return Ok(Vec::new()),
        };
        let comes_to_pass = |others: Vec<Endorsement>| {
            !filter.passes(&[before, &others].concat()) && filter.passes(&[after, &others].concat())
        };
        let mut told = Vec::new();
        match target {
            Target::Link(id) if comes_to_pass(Vec::new()) => {
                told.extend(self.tell_link(watch, id, None)?)
            }
            Target::Link(_) => {}
            Target::Work(id) => {
                if let Some(work) = self.readable(id)?
                    && comes_to_pass(self.endorsements(self.edition_target(work.head())?)?)
                {
                    told.extend(self.tell_revision(watch, work.head(), false)?);
                }
            }
            Target::Edition(edition) => {
                let sharers = self.all::<Sharers>(&edition)?.into_iter().map(|(key, ())| key.1);
                for id in std::iter::once(edition).chain(sharers) {
                    if comes_to_pass(self.endorsements(Target::Work(id.work))?) {
                        told.extend(self.tell_revision(watch, id, false)?);
                    }
                }
            }
        }
        Ok(told)
    }

    /// A new revision is a quote only if it holds more of the content than the one before it.
    fn tell_revision(&self, watch: &Watch, id: RevisionId, is_new: bool) -> Result<Option<Told>> {
        let work = self.readable(id.work)?.filter(|work| !work.is_draft() && work.shows(id.number));
        let Some(work) = work else { return Ok(None) };
        match &watch.question {
            Question::Revisions(subject) => {
                if let Some((watched, branches)) = subject
                    && !self.is_watched(id.work, *watched, branches)?
                {
                    return Ok(None);
                }
                let record = self.need::<Revisions>(&id)?;
                let revision = Some(self.describe_revision(&work, id.number, record)?);
                Ok(Some(Told::Revised(pb::watch_response::Revised { work: work.name, revision })))
            }
            Question::Connections { content, quotes: true, .. } => {
                let held = |number| self.ranges_of(&*self.edition(work.revision(number))?, content);
                let count =
                    |ranges: &[std::ops::Range<u32>]| ranges.iter().map(|r| r.len()).sum::<usize>();
                let ranges = held(id.number)?;
                let compares = is_new && id.number > 1 && !ranges.is_empty();
                let before = if compares { count(&held(id.number - 1)?) } else { 0 };
                let ranges_told = ranges.iter().take(MOST_RANGES).cloned();
                let hit =
                    (count(&ranges) > before).then(|| self.hit(&work, id.number, ranges_told));
                Ok(hit.transpose()?.map(Told::Quoted))
            }
            Question::Connections { .. } => Ok(None),
        }
    }

    /// A branch that is yet to be edited reads as its work, and so is watched as that.
    fn is_watched(&self, id: WorkId, watched: WorkId, branches: &[String]) -> Result<bool> {
        let Some(work) = self.readable(watched)?.filter(|_| !branches.is_empty()) else {
            return Ok(id == watched);
        };
        for label in branches {
            if self.branch(&work, label)?.map_or(watched, |branch| branch.id) == id {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn tell_link(&self, watch: &Watch, id: LinkId, revision: Option<u32>) -> Result<Option<Told>> {
        let Question::Connections { content, links: true, .. } = &watch.question else {
            return Ok(None);
        };
        let link =
            self.readable_link(id, revision)?.filter(|link| link.touches(None, content, &[]));
        link.map(|link| self.describe_link(&link).map(Told::Linked)).transpose()
    }
}
