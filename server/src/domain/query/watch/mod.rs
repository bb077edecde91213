//! Watches: standing queries over the change log.
//!
//! A watch is only a place in the log and a question, so it holds nothing up and resumes anywhere.

mod answers;

use entweave_core::{IdSet, Source, WorkId, filter::Filter};
use entweave_proto::v1::{self as pb, watch_response::Event as Told};
use serde::{Deserialize, Serialize};

use crate::{
    domain::{
        View,
        input::{Cursor, Span, WorkRef},
        limits,
    },
    error::Result,
    schema::{records::Target, tables::Log},
};
use answers::{Item, items};

/// About the most events that one poll looks at.
const STRIDE: usize = 256;

pub struct Watch {
    place: Place,
    cursor: Cursor,
    filter: Filter,
    question: Question,
}

enum Question {
    /// Of this work and these of its branches, or of all works.
    Revisions(Option<(WorkId, Vec<String>)>),
    Connections {
        content: IdSet,
        quotes: bool,
        links: bool,
    },
}

/// What a cursor holds. The subject is in it, so that renames and edits do not change it.
/// Watchers keep their cursors across upgrades, so this is part of the stored format.
#[derive(Clone, Serialize, Deserialize)]
struct Place {
    /// The next entry of the log, and how many of its items are done.
    entry: [u8; 8],
    item: usize,
    subject: Subject,
}

#[derive(Clone, Serialize, Deserialize)]
enum Subject {
    AllWorks,
    Work(WorkId),
    /// Each with its length.
    Passages(Vec<(Source, u32)>),
}

impl View<'_> {
    fn place(&self, cursor: &Cursor, subject: impl FnOnce() -> Result<Subject>) -> Result<Place> {
        if let Some(place) = self.open_cursor(cursor)? {
            return Ok(place);
        }
        let next = self.last::<Log>(&())?.map_or(0, |(last, _)| last) + 1;
        Ok(Place { entry: next.to_be_bytes(), item: 0, subject: subject()? })
    }

    pub fn watch_revisions(
        &self,
        work: Option<&WorkRef>,
        filter: Filter,
        cursor: Cursor,
    ) -> Result<Watch> {
        let place = self.place(&cursor, || match work {
            Some(work) => Ok(Subject::Work(self.work(&work.key)?.id)),
            None => Ok(Subject::AllWorks),
        })?;
        let question = Question::Revisions(match (&place.subject, work) {
            (Subject::Work(id), Some(work)) => Some((*id, work.branches.clone())),
            _ => None,
        });
        Ok(Watch { place, cursor, filter, question })
    }

    pub fn watch_connections(
        &self,
        spans: &[Span],
        [quotes, links]: [bool; 2],
        filter: Filter,
        cursor: Cursor,
    ) -> Result<Watch> {
        limits::LINK_PARTS.check(spans.len())?;
        let pin = |span| {
            let (state, range) = self.passage(span)?;
            Ok((state.source(range.start)?, range.len() as u32))
        };
        let place = self.place(&cursor, || {
            spans.iter().map(pin).collect::<Result<_>>().map(Subject::Passages)
        })?;
        let passages = match &place.subject {
            Subject::Passages(passages) => passages.as_slice(),
            Subject::AllWorks | Subject::Work(_) => &[],
        };
        let mut content = Vec::new();
        for &(source, len) in passages {
            if self.readable(source.work)?.is_some() {
                let edition = self.edition(source.into())?;
                content.extend(edition.ent.contents(source.from..source.from + len, self)?);
                self.limits().runs.check(content.len())?;
            }
        }
        let question =
            Question::Connections { content: content.into_iter().collect(), quotes, links };
        Ok(Watch { place, cursor, filter, question })
    }

    /// The event that says that a watch is in place.
    pub fn started(&self, watch: &Watch) -> Result<pb::WatchResponse> {
        self.tell(watch, Told::Started(pb::watch_response::Started {}))
    }

    fn tell(&self, watch: &Watch, event: Told) -> Result<pb::WatchResponse> {
        let cursor = self.seal_cursor(&watch.cursor, &watch.place)?;
        Ok(pb::WatchResponse { cursor, event: Some(event) })
    }

    /// The next events, and whether the log has more.
    pub fn poll(&self, watch: &mut Watch) -> Result<(Vec<pb::WatchResponse>, bool)> {
        let (mut told, mut looked_at) = (Vec::new(), 0);
        let entries = self.scan::<Log>(&(), &u64::from_be_bytes(watch.place.entry), STRIDE)?;
        for (number, events) in &entries {
            let items = items(events);
            watch.place.entry = number.to_be_bytes();
            while let Some(item) = items.get(watch.place.item) {
                if looked_at == STRIDE {
                    return Ok((told, true));
                }
                looked_at += 1;
                // A link's first endorsements come in one entry with it, and are no further news.
                let is_new = |link| {
                    items.iter().any(|one| matches!(one, Item::Linked(id, _) if *id == link))
                };
                let answers = match *item {
                    Item::Endorsed(Target::Link(link), ..) if is_new(link) => Vec::new(),
                    _ => self.answers(watch, item)?,
                };
                // Only the last answer to an item moves the cursor past it.
                let count = answers.len();
                for (index, answer) in answers.into_iter().enumerate() {
                    watch.place.item += usize::from(index + 1 == count);
                    told.push(self.tell(watch, answer)?);
                }
                watch.place.item += usize::from(count == 0);
            }
            (watch.place.entry, watch.place.item) = ((number + 1).to_be_bytes(), 0);
        }
        Ok((told, entries.len() == STRIDE))
    }
}
