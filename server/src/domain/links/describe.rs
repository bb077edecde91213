//! Puts links into the API's words.

use entweave_proto::v1 as pb;

use super::Link;
use crate::{
    domain::{View, endorsements, query::describe},
    error::Result,
    schema::{
        records::{Anchor, LinkId, Target},
        tables::Links,
    },
};

/// The most ranges that describe one passage, so that a link with many still fits a message.
const MOST_RANGES: usize = 100;

impl View<'_> {
    /// Where a passage was made. If that is no revision that the caller may see, where it is now.
    fn describe_anchor(&self, Anchor { made_on, content }: &Anchor) -> Result<Option<pb::Hit>> {
        let Some(work) = self.readable(made_on.work)? else { return Ok(None) };
        if made_on.revision > 0 && work.shows(made_on.revision) {
            let len: u32 = content.iter().map(|span| span.len).sum();
            let range = made_on.from..made_on.from + len;
            return self.hit(&work, made_on.revision, Some(range)).map(Some);
        }
        let content = content.iter().copied().collect();
        let ranges = self.ranges_of(&*self.edition(work.head())?, &content)?;
        self.hit(&work, work.record.head, ranges.into_iter().take(MOST_RANGES)).map(Some)
    }

    pub(crate) fn link_uuids(&self, ids: &[LinkId]) -> Result<Vec<String>> {
        ids.iter().map(|id| Ok(self.need::<Links>(id)?.uuid.to_string())).collect()
    }

    pub(crate) fn describe_link(&self, link: &Link) -> Result<pb::Link> {
        let mut ends = Vec::new();
        for end in &link.revision.ends {
            let mut made_on = Vec::new();
            for anchor in &end.anchors {
                made_on.extend(self.describe_anchor(anchor)?);
            }
            let links = self.link_uuids(&end.links)?;
            ends.push(pb::End { name: end.name.clone(), made_on, links });
        }
        Ok(pb::Link {
            id: link.record.uuid.to_string(),
            revision: link.number,
            author: link.revision.author.clone(),
            time: Some(describe::timestamp(link.revision.time)),
            ends,
            endorsements: endorsements::describe(self.endorsements(Target::Link(link.id))?),
            removed: link.record.removed,
        })
    }

    pub fn get_link(&self, id: &str, revision: Option<u32>) -> Result<pb::Link> {
        self.describe_link(&self.link(id, revision)?)
    }
}
