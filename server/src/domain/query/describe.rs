//! Puts records into the API's words.

use std::ops::Range;

use entweave_core::{AtomId, Position};
use entweave_proto::v1 as pb;

use crate::{
    domain::{
        View, endorsements,
        gate::{State, Work},
    },
    error::Result,
    schema::{
        records::{RevisionId, RevisionRecord, Target, Time, Title},
        tables::{RevisionLabels, Revisions},
    },
};

/// The most labels that the description of a revision lists.
const LISTED_LABELS: usize = 1000;

/// An edition outside any work is a revision of a draft, but to callers it has no number.
pub(crate) fn revision_of(work: &Work, number: u32) -> u32 {
    if work.is_draft() { 0 } else { number }
}

pub fn timestamp(time: Time) -> prost_types::Timestamp {
    let (seconds, millis) = (time.div_euclid(1000), time.rem_euclid(1000));
    prost_types::Timestamp { seconds, nanos: millis as i32 * 1_000_000 }
}

pub fn range(range: Range<Position>) -> pb::Range {
    pb::Range { from: range.start.into(), to: range.end.into() }
}

impl View<'_> {
    pub(crate) fn weft(&self, frontier: &[AtomId]) -> Result<pb::Weft> {
        let atom = |id: &AtomId| {
            let yarn = self.yarn(id.yarn)?.uuid.to_string();
            Ok(pb::Atom { yarn, serial: u64::from(id.serial) + 1 })
        };
        Ok(pb::Weft { atoms: frontier.iter().map(atom).collect::<Result<_>>()? })
    }

    fn edition_id(&self, id: RevisionId) -> Result<String> {
        Ok(self.era.seal.edition_id(self.need::<Revisions>(&id)?.edition(id)))
    }

    pub(crate) fn written(&self, work: &Work, changed: bool) -> Result<pb::Written> {
        let record = self.need::<Revisions>(&work.head())?;
        Ok(pb::Written {
            work: work.name.clone(),
            work_id: work.record.uuid.to_string(),
            revision: work.record.head,
            edition: self.era.seal.edition_id(record.edition(work.head())),
            weft: Some(self.weft(&record.frontier)?),
            length: record.len.into(),
            changed,
        })
    }

    pub(crate) fn hit(
        &self,
        work: &Work,
        revision: u32,
        ranges: impl IntoIterator<Item = Range<Position>>,
    ) -> Result<pb::Hit> {
        Ok(pb::Hit {
            work: work.name.clone(),
            revision: revision_of(work, revision),
            edition: self.edition_id(work.revision(revision))?,
            ranges: ranges.into_iter().map(range).collect(),
            ..pb::Hit::default()
        })
    }

    pub(crate) fn describe_passage(
        &self,
        state: &State,
        part: Range<Position>,
    ) -> Result<pb::Passage> {
        let edition = state.revision.map(|number| self.edition_id(state.work.revision(number)));
        Ok(pb::Passage {
            work: state.work.name.clone(),
            revision: revision_of(&state.work, state.revision.unwrap_or(0)),
            edition: edition.transpose()?.unwrap_or_default(),
            weft: Some(self.weft(&state.edition.frontier)?),
            range: Some(range(part)),
            length: state.edition.ent.len().into(),
        })
    }

    /// None unless it is a revision of a named work that the caller may see.
    pub(crate) fn revision_ref(&self, id: RevisionId) -> Result<Option<pb::RevisionRef>> {
        let work = self.readable(id.work)?.filter(|work| !work.is_draft() && work.shows(id.number));
        Ok(work.map(|work| pb::RevisionRef { work: work.name, revision: id.number }))
    }

    pub(crate) fn describe_revision(
        &self,
        work: &Work,
        number: u32,
        record: RevisionRecord,
    ) -> Result<pb::Revision> {
        let id = work.revision(number);
        let first =
            if number > 1 { Some(work.revision(number - 1)) } else { work.record.forked_from };
        let mut parents = Vec::new();
        for parent in first.into_iter().chain(record.merged.iter().copied()) {
            parents.extend(self.revision_ref(parent)?);
        }
        let edition = record.edition(id);
        let labels = self.scan::<RevisionLabels>(&id, &id, LISTED_LABELS)?;
        let mut labels: Vec<_> = labels.into_iter().map(|((_, label, _), ())| label).collect();
        // A branch that has become a work can be given a label that it had under its trunk.
        labels.dedup();
        Ok(pb::Revision {
            revision: number,
            edition: self.era.seal.edition_id(edition),
            author: record.author,
            time: Some(timestamp(record.time)),
            message: record.message,
            length: record.len.into(),
            parents,
            labels,
            endorsements: endorsements::describe(self.endorsements(Target::Edition(edition))?),
        })
    }

    pub(crate) fn describe_work(&self, work: &Work) -> Result<pb::Work> {
        let head = self.need::<Revisions>(&work.head())?;
        Ok(pb::Work {
            name: work.name.clone(),
            id: work.record.uuid.to_string(),
            head: Some(self.describe_revision(work, work.record.head, head)?),
            retired: work.record.retired,
            permissions: Some(work.permissions()),
            endorsements: endorsements::describe(self.endorsements(Target::Work(work.id))?),
            branch: match &work.record.title {
                Title::Branch { label, .. } => label.clone(),
                _ => String::new(),
            },
        })
    }
}

/// Fills one page of a list, up to its size or a little over a megabyte.
pub struct Filling<T> {
    pub items: Vec<T>,
    room: usize,
    bytes: usize,
}

impl<T: prost::Message> Filling<T> {
    pub fn new(size: usize) -> Self {
        Self { items: Vec::new(), room: size, bytes: 0 }
    }

    pub fn is_full(&self) -> bool {
        self.items.len() >= self.room || self.bytes > 1 << 20
    }

    pub fn push(&mut self, item: T) {
        self.bytes += item.encoded_len();
        self.items.push(item);
    }
}
