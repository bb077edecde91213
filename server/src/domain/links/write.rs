//! Makes, revises and removes links.

use std::collections::BTreeSet;

use entweave_core::{IdSet, filter::Endorsement};
use entweave_proto::v1 as pb;
use uuid::Uuid;

use super::Link;
use crate::{
    domain::{
        View,
        endorsements::TYPE,
        input::{NewEnd, Options, check_word},
        limits,
        write::check_revision,
    },
    error::{Error, Reason, Result},
    schema::{
        records::{Anchor, End, Event, LinkId, LinkRecord, LinkRevision, Target},
        tables::{Anchors, Backlinks, LinkRevisions, LinkUuids, Links},
    },
};

impl View<'_> {
    fn own_link(&self, id: &str) -> Result<Link> {
        let link = self.link(id, None)?;
        let refusal = || Error::denied("only its maker may change a link");
        self.caller.is_in(&link.record.owner).then_some(link).ok_or_else(refusal)
    }

    fn resolve_ends(&self, wanted: &[NewEnd]) -> Result<Vec<End>> {
        let names: BTreeSet<_> = wanted.iter().map(|end| &end.name).collect();
        let held: usize = wanted.iter().map(|end| end.spans.len() + end.links.len()).sum();
        limits::LINK_PARTS.check(names.len() + held)?;
        let (mut ends, mut runs) = (Vec::<End>::new(), 0);
        for NewEnd { name, spans, links } in wanted {
            check_word(name, "the name of an end")?;
            if spans.is_empty() && links.is_empty() {
                return Err(Error::bad_request(format!("the end {name:?} holds nothing")));
            }
            let at = ends.iter().position(|end| end.name == *name).unwrap_or_else(|| {
                ends.push(End { name: name.clone(), anchors: Vec::new(), links: Vec::new() });
                ends.len() - 1
            });
            for span in spans {
                let (state, range) = self.passage(span)?;
                if range.is_empty() {
                    let message = format!("the end {name:?} has an empty passage of {state}");
                    return Err(Error::bad_request(message).hint("select at least one character"));
                }
                let made_on = state.source(range.start)?;
                let content = state.edition.ent.contents(range, self)?;
                runs += content.len();
                self.limits().runs.check(runs)?;
                ends[at].anchors.push(Anchor { made_on, content });
            }
            for link in links {
                ends[at].links.push(self.link(link, None)?.id);
            }
        }
        Ok(ends)
    }

    /// Stages a link's next revision.
    pub(crate) fn add_link_revision(
        &self,
        id: LinkId,
        mut record: LinkRecord,
        revision: &LinkRevision,
    ) -> Result<()> {
        let ends = &revision.ends;
        if ends.is_empty() {
            return Err(Error::bad_request("a link needs at least one end"));
        }
        limits::LINK_PARTS.check(ends.iter().map(|e| 1 + e.anchors.len() + e.links.len()).sum())?;
        record.head += 1;
        self.update::<Links>(&id, &record)?;
        self.put::<LinkRevisions>(&(id, record.head), revision)?;
        let anchors = ends.iter().flat_map(|end| &end.anchors);
        let content: IdSet = anchors.flat_map(|anchor| anchor.content.iter().copied()).collect();
        self.index::<Anchors, _>(&content, id.0, ())?;
        for &target in ends.iter().flat_map(|end| &end.links) {
            self.put::<Backlinks>(&(target, id), &())?;
        }
        self.announce(Event::Linked { link: id, revision: record.head });
        Ok(())
    }

    /// The UUID that a caller has chosen for a new link, or for the empty one a random UUID.
    fn new_link_uuid(&self, chosen: &str) -> Result<Uuid> {
        if chosen.is_empty() {
            return Ok(Uuid::new_v4());
        }
        let uuid = Uuid::try_parse(chosen)
            .map_err(|_| Error::bad_request("a link's id must be a UUID"))?;
        self.guard::<LinkUuids>(&uuid)?;
        let taken = || Error::new(Reason::NameTaken, format!("the link id {uuid} is taken"));
        self.get::<LinkUuids>(&uuid)?.is_none().then_some(uuid).ok_or_else(taken)
    }

    pub fn create_link(
        &self,
        chosen_id: &str,
        ends: &[NewEnd],
        types: &[String],
        options: &Options,
    ) -> Result<pb::Link> {
        let (author, time) = self.signature(options)?;
        let ends = self.resolve_ends(ends)?;
        let (id, uuid) = (LinkId(self.allocate::<Links>()?), self.new_link_uuid(chosen_id)?);
        let owner = self.user()?.to_owned();
        let record = LinkRecord { uuid, owner, private: options.private, removed: false, head: 0 };
        self.put::<LinkUuids>(&uuid, &id)?;
        self.add_link_revision(id, record, &LinkRevision { author, time, ends })?;
        for tag in types {
            let endorsement = Endorsement { club: TYPE.to_owned(), tag: tag.clone() };
            self.sign(Target::Link(id), &endorsement, true)?;
        }
        self.get_link(&uuid.to_string(), None)
    }

    pub fn revise_link(
        &self,
        id: &str,
        new_ends: &[NewEnd],
        drop_ends: &[String],
        options: &Options,
    ) -> Result<pb::Link> {
        let (author, time) = self.signature(options)?;
        let link = self.own_link(id)?;
        check_revision("the link", link.number, options)?;
        for name in drop_ends {
            link.end(name)?;
        }
        // Ends that the caller can no longer read stay as they are.
        let before = self.need::<LinkRevisions>(&(link.id, link.number))?.ends;
        let mut ends = before.clone();
        ends.retain(|end| !drop_ends.contains(&end.name));
        for end in self.resolve_ends(new_ends)? {
            match ends.iter_mut().find(|old| old.name == end.name) {
                Some(old) => *old = end,
                None => ends.push(end),
            }
        }
        if ends != before {
            self.add_link_revision(link.id, link.record, &LinkRevision { author, time, ends })?;
        }
        self.get_link(id, None)
    }

    pub fn remove_link(&self, id: &str, removed: bool) -> Result<pb::Link> {
        let mut link = self.own_link(id)?;
        if link.record.removed != removed {
            link.record.removed = removed;
            self.update::<Links>(&link.id, &link.record)?;
        }
        self.describe_link(&link)
    }
}
