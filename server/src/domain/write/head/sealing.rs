//! Makes revisions of what a head has taken.

use std::sync::Arc;

use entweave_core::Frontier;
use entweave_proto::v1 as pb;

use super::{Head, Text};
use crate::{
    domain::{gate::State, input::Options, limits, view::Edition, write::derive},
    error::Result,
    schema::{
        records::{Event, RevisionRecord, Tree},
        tables::{Arrivals, Joiners, Revisions, Sharers, Works},
    },
};

impl Head<'_> {
    /// Makes a revision of everything so far, even if nothing has changed.
    pub fn seal(&mut self, options: &Options) -> Result<()> {
        let ent = self.ent()?.clone();
        let splices = std::mem::take(&mut self.patch.splices);
        let mut edition =
            self.sealed.advanced(ent, splices, self.frontier.clone(), self.text.lamport);
        let since = match self.work.record.head {
            0 => 1,
            last => match self.view.need::<Revisions>(&self.work.head())?.tree {
                Tree::Patched { since, .. } => since,
                _ => last,
            },
        };
        let pages = &mut self.work.record.pages;
        let tree = self.view.store_edition(&mut edition, Some(since), self.work.id, pages)?;
        self.record(Arc::new(edition), tree, options)
    }

    /// Makes a revision whose edition is that of `state`, which must have everything so far.
    pub fn seal_as(&mut self, state: &State, options: &Options) -> Result<()> {
        // What a fork of a revision starts with is found through the work that it was forked from.
        if self.work.record.head > 0 {
            self.take_in(&state.edition.frontier, state.revision.map(|n| state.work.revision(n)))?;
            self.ent()?;
        }
        self.patch.splices.clear();
        let Some(number) = state.revision else {
            if self.work.record.head == 0 {
                // A weft may show content that no revision of its work does.
                self.patch.arrivals = state.edition.ent.contents(state.whole(), self.view)?;
            }
            let (mut edition, pages) =
                (Edition::clone(&state.edition), &mut self.work.record.pages);
            let tree = self.view.store_edition(&mut edition, None, self.work.id, pages)?;
            return self.record(Arc::new(edition), tree, options);
        };
        let source = state.work.revision(number);
        let edition = self.view.need::<Revisions>(&source)?.edition(source);
        self.view.put::<Sharers>(&(edition, self.work.revision(self.work.record.head + 1)), &())?;
        self.record(state.edition.clone(), Tree::Shared(edition), options)
    }

    fn record(&mut self, edition: Arc<Edition>, tree: Tree, options: &Options) -> Result<()> {
        let view = self.view;
        let (author, time) = view.signature(options)?;
        self.work.record.head += 1;
        let id = self.work.head();
        let Edition { ent, frontier, lamport, .. } = Edition::clone(&edition);
        let record = RevisionRecord {
            author,
            time,
            message: options.message.clone(),
            frontier: frontier.clone(),
            merged: std::mem::take(&mut self.merged),
            lamport,
            len: ent.len(),
            tree,
        };
        view.put::<Revisions>(&id, &record)?;
        view.update::<Works>(&id.work, &self.work.record)?;

        let came_in = std::mem::take(&mut self.patch.arrivals);
        let arrivals = derive::arrivals(came_in, std::mem::take(&mut self.typed));
        view.index::<Arrivals, _>(&arrivals, self.work.record.family.0, id)?;
        if !self.joiners.is_empty() {
            view.put::<Joiners>(&id, &std::mem::take(&mut self.joiners))?;
        }
        self.label(&options.labels, &frontier)?;
        view.stage_edition(id, edition.clone());
        view.announce(Event::Revised { work: id.work, first: id.number, count: 1 });

        self.frontier.clone_from(&frontier);
        (self.sealed, self.text, self.changed) = (edition, Text { ent, frontier, lamport }, true);
        Ok(())
    }

    fn label(&self, labels: &[String], atoms: &Frontier) -> Result<()> {
        limits::LABELS.check(labels.len())?;
        let revision = Some(self.work.record.head);
        labels.iter().try_for_each(|label| self.view.add_label(&self.work, label, revision, atoms))
    }

    /// Makes a revision if there are new atoms or the work has none, and describes the work.
    pub fn finish(&mut self, options: &Options) -> Result<pb::Written> {
        if self.frontier != self.sealed.frontier || self.work.record.head == 0 {
            self.seal(options)?;
        } else {
            self.label(&options.labels, &self.frontier)?;
        }
        self.written()
    }

    pub fn written(&self) -> Result<pb::Written> {
        self.view.written(&self.work, self.changed)
    }
}
