//! Finds links from content, and content from links.

use entweave_core::{IdSet, coalesce_ranges, filter::Filter};
use entweave_proto::v1 as pb;

use super::{describe::Filling, index::Owners};
use crate::{
    domain::{
        View,
        gate::State,
        input::{Page, Span, VersionRef},
        limits,
    },
    error::Result,
    schema::{
        records::{LinkId, Target},
        tables::{Anchors, Backlinks},
    },
};

impl View<'_> {
    pub fn find_links(
        &self,
        (spans, links): (&[Span], &[String]),
        end: Option<&str>,
        filter: &Filter,
        page: &Page,
    ) -> Result<pb::FindLinksResponse> {
        let content = self.content_of(spans)?;
        limits::SPANS.check(links.len())?;
        let targets = links.iter().map(|id| Ok(self.link(id, None)?.id));
        let targets = targets.collect::<Result<Vec<_>>>()?;

        let by_content = |from, limit| {
            let mut found = Owners::new();
            for target in &targets {
                let rows = self.scan::<Backlinks>(target, &(*target, LinkId(from)), limit)?;
                found.extend(rows.into_iter().map(|((_, link), ())| (link.0, Vec::new())));
            }
            self.owners::<Anchors, ()>(&content, from, limit, &mut found)?;
            Ok(found)
        };
        let by_tag = |targets: Vec<Target>| {
            let link = |target| if let Target::Link(link) = target { Some(link.0) } else { None };
            Ok(targets.into_iter().filter_map(link).collect())
        };
        let (mut found, mut next_cursor) = (Filling::new(page.size), String::new());
        let visit = |number, _| {
            let id = LinkId(number);
            // The index also lists the ends of earlier revisions.
            if let Some(link) = self.readable_link(id, None)?
                && !link.record.removed
                && link.touches(end, &content, &targets)
                && (filter.is_open() || filter.passes(&self.endorsements(Target::Link(id))?))
            {
                if found.is_full() {
                    next_cursor = self.seal_cursor(&page.cursor, &number)?;
                    return Ok(false);
                }
                found.push(self.describe_link(&link)?);
            }
            Ok(true)
        };
        let from = self.open_cursor(&page.cursor)?.unwrap_or(0);
        self.each_owner((from, page.size + 1), filter, by_content, by_tag, visit)?;
        Ok(pb::FindLinksResponse { links: found.items, next_cursor })
    }

    pub fn follow(
        &self,
        link: &str,
        end: &str,
        within: Option<&VersionRef>,
    ) -> Result<pb::FollowResponse> {
        let link = self.link(link, None)?;
        let end = link.end(end)?;
        let content: IdSet = end.anchors.iter().flat_map(|a| a.content.iter().copied()).collect();

        let (mut states, mut original) = (Vec::<State>::new(), Vec::new());
        for anchor in &end.anchors {
            let Some(work) = self.readable(anchor.made_on.work)? else { continue };
            original.extend(self.seen_of(anchor, &work)?);
            let now = if work.is_draft() { anchor.made_on.revision } else { work.record.head };
            let state = self.at_revision(work, now)?;
            if !states.iter().any(|old| (old.work.id, old.revision) == (state.work.id, Some(now))) {
                states.push(state);
            }
        }
        self.limits().expanded.check(original.iter().map(|span| span.len as usize).sum())?;
        if let Some(version) = within {
            states = vec![self.state(version)?];
        }

        let (mut hits, mut seen) = (Vec::new(), Vec::new());
        for state in states {
            let places = self.locate(&state.edition, &content)?;
            seen.extend(places.iter().map(|place| place.ids));
            self.limits().runs.check(seen.len())?;
            let ranges = coalesce_ranges(places.iter().map(|place| place.range()).collect());
            if !ranges.is_empty() {
                let pb::Passage { work, revision, edition, .. } =
                    self.describe_passage(&state, 0..0)?;
                let ranges = ranges.into_iter().map(super::describe::range).collect();
                hits.push(pb::Hit { work, revision, edition, ranges, ..pb::Hit::default() });
            }
        }
        let status = match IdSet::from_iter(seen).count() {
            count if count == content.count() => pb::FollowStatus::Intact,
            0 => pb::FollowStatus::Deleted,
            _ => pb::FollowStatus::Partial,
        };
        Ok(pb::FollowResponse {
            status: status.into(),
            links: self.link_uuids(&end.links)?,
            hits,
            original: self.text(&original)?,
        })
    }
}
