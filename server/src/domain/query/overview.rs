//! What a front end shows at a glance: the latest changes, and all that one text is connected to.

use std::collections::BTreeSet;

use entweave_core::{IdSet, WorkId, filter::Filter};
use entweave_proto::v1::{self as pb, connection::To};

use super::describe::{self, Filling};
use crate::{
    domain::{
        View,
        gate::State,
        input::{HolderScope, Page, Selection, Span, VersionRef},
    },
    error::Result,
    schema::{Table, after_prefix, records::Event, tables::Log},
    store::Order,
};

/// How far back in the log recent works are sought, and how much of it is read at a time.
const RECENT_WRITES: usize = 20_000;
const STRIDE: usize = 250;

const MOST_RANGES: usize = 10_000;

impl View<'_> {
    pub fn list_recent_works(&self, count: usize) -> Result<Vec<pb::Work>> {
        let (mut works, mut seen) = (Filling::new(count), BTreeSet::<WorkId>::new());
        let mut unread = Log::key(&())..after_prefix(Log::key(&()));
        for _ in 0..RECENT_WRITES / STRIDE {
            let entries = self.scan_between::<Log>(unread.clone(), Order::Descending, STRIDE)?;
            let Some((oldest, _)) = entries.last().filter(|_| !works.is_full()) else { break };
            unread.end = Log::key(oldest);
            for event in entries.iter().flat_map(|(_, events)| events.iter().rev()) {
                if let Event::Revised { work, .. } = *event
                    && !works.is_full()
                    && seen.insert(work)
                    && let Some(work) = self.readable(work)?
                    && !(work.is_draft() || work.record.retired)
                {
                    works.push(self.describe_work(&work)?);
                }
            }
        }
        Ok(works.items)
    }

    /// Looks at one page of holders and one of links.
    pub fn list_connections(
        &self,
        version: &VersionRef,
        filter: &Filter,
        page: &Page,
    ) -> Result<pb::ListConnectionsResponse> {
        let state = self.state(version)?;
        let whole = [Span { version: version.clone(), selection: Selection::All }];
        let scope = HolderScope { history: false, indirect: false, editions: false };
        let holders = self.find_holders(&whole, filter, scope, page)?;
        let links = self.find_links((&whole, &[]), None, filter, page)?;

        let mut connections = Vec::new();
        for pb::Hit { work, revision, edition, ranges, .. } in holders.hits {
            let holder = self.state(&VersionRef::Edition(edition))?;
            if holder.work.record.family == state.work.record.family {
                continue;
            }
            let mut content = Vec::new();
            for pb::Range { from, to } in ranges {
                content.extend(holder.edition.ent.contents(from as u32..to as u32, self)?);
            }
            let to = To::Work(pb::RevisionRef { work, revision });
            connections.extend(self.connection(&state, &content.into_iter().collect(), to)?);
        }
        for link in links.links {
            for end in self.link(&link.id, None)?.revision.ends {
                let content = end.anchors.into_iter().flat_map(|anchor| anchor.content).collect();
                let end = pb::connection::LinkEnd { link: Some(link.clone()), end: end.name };
                connections.extend(self.connection(&state, &content, To::Link(end))?);
            }
        }
        let incomplete = !(holders.next_cursor.is_empty() && links.next_cursor.is_empty());
        Ok(pb::ListConnectionsResponse { connections, incomplete })
    }

    fn connection(&self, state: &State, content: &IdSet, to: To) -> Result<Option<pb::Connection>> {
        let ranges = self.ranges_of(&state.edition, content)?.into_iter().take(MOST_RANGES);
        let ranges: Vec<_> = ranges.map(describe::range).collect();
        Ok((!ranges.is_empty()).then_some(pb::Connection { ranges, to: Some(to) }))
    }
}
