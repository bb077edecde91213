//! A work that is being written to: takes edits and merges, and seals them into revisions.

mod editing;
mod sealing;

use std::sync::Arc;

use entweave_core::{AtomId, Ent, Frontier, IdSpan, Patch, Weave, WorkId, YarnId};

use super::derive;
use crate::{
    domain::{
        View,
        gate::{State, Work},
        view::Edition,
    },
    error::Result,
    schema::{records::RevisionId, tables::Forks},
};

pub struct Head<'v> {
    view: &'v View<'v>,
    pub work: Work,
    /// The edition of the last revision.
    sealed: Arc<Edition>,
    /// Everything so far.
    frontier: Frontier,
    /// The text, which may lag behind `frontier` until it is asked for.
    text: Text,
    /// The text after the last edit on an older version. The next such edit starts from there.
    aside: Option<Text>,
    /// What has happened since the last revision.
    patch: Patch,
    typed: Vec<IdSpan>,
    joiners: Vec<YarnId>,
    merged: Vec<RevisionId>,
    changed: bool,
}

/// A version that is not sealed.
#[derive(Clone)]
struct Text {
    ent: Ent,
    frontier: Frontier,
    lamport: u32,
}

impl<'v> Head<'v> {
    /// The caller's right to edit is taken as given. A new work is at revision 0.
    pub fn new(view: &'v View<'v>, work: Work) -> Result<Self> {
        let sealed =
            if work.record.head == 0 { Arc::default() } else { view.edition(work.head())? };
        let Edition { ent, frontier, lamport, .. } = Edition::clone(&sealed);
        Ok(Self {
            view,
            work,
            sealed,
            frontier: frontier.clone(),
            text: Text { ent, frontier, lamport },
            aside: None,
            patch: Patch::default(),
            typed: Vec::new(),
            joiners: Vec::new(),
            merged: Vec::new(),
            changed: false,
        })
    }

    /// The version with everything so far.
    pub fn frontier(&self) -> &Frontier {
        &self.frontier
    }

    /// The last revision.
    pub fn state(&self) -> State {
        let (work, edition) = (self.work.clone(), self.sealed.clone());
        State { revision: Some(work.record.head), work, edition, blended: Vec::new() }
    }

    /// The family's weave, with everything so far and these atoms too.
    pub fn weave<T>(
        &self,
        also: &[AtomId],
        work: impl FnOnce(&mut Weave) -> Result<T>,
    ) -> Result<T> {
        self.view.weave(self.work.record.family, &[&self.frontier, also].concat(), work)
    }

    /// The text with everything so far.
    pub fn ent(&mut self) -> Result<&Ent> {
        if self.text.frontier != self.frontier {
            let mut ent = self.text.ent.clone();
            let (patch, lamport) = self.weave(&[], |weave| {
                let way = [&self.text.frontier[..], &self.frontier];
                Ok((
                    derive::advance(weave, &mut ent, way, self.view)?,
                    weave.lamport(&self.frontier)?,
                ))
            })?;
            let (len, most) = (ent.len().into(), entweave_core::MAX_LEN);
            entweave_core::Error::at_most(len, most, "characters in a text")?;
            self.patch.extend(patch);
            self.text = Text { ent, frontier: self.frontier.clone(), lamport };
        }
        Ok(&self.text.ent)
    }

    /// Merges a version of the family. False if that brings no atom.
    pub fn take_in(&mut self, atoms: &[AtomId], from: Option<RevisionId>) -> Result<bool> {
        let (frontier, joiners) = self.weave(atoms, |weave| {
            let joiners = derive::joiners(weave, [&self.frontier, atoms])?;
            Ok((weave.frontier(&[&self.frontier, atoms].concat())?, joiners))
        })?;
        let brings = frontier != self.frontier;
        self.merged.extend(from.filter(|_| brings));
        self.joiners.extend(joiners);
        self.frontier = frontier;
        Ok(brings)
    }

    /// Puts a new work that is no fork into a family, so that it can be merged with the others.
    pub fn join_family(&mut self, family: WorkId) -> Result<()> {
        self.work.record.family = family;
        self.view.put::<Forks>(&(family, self.work.id), &0)
    }
}
