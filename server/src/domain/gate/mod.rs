//! The one gate: a [`Work`] exists only for a caller who may read it, and a [`State`] only for one
//! who may see that version. What may not be read is reported just as what is not there.

mod past;
mod versions;

use entweave_core::WorkId;
pub use versions::State;

use super::{
    View,
    input::{WorkKey, WorkRef},
    limits,
};
use crate::{
    error::{Error, Reason, Result},
    schema::{
        records::{Access, RevisionId, Title, WorkRecord},
        tables::{Branches, Names, WorkUuids, Works},
    },
};

/// A work that the caller may read.
#[derive(Clone, Debug)]
pub struct Work {
    pub id: WorkId,
    pub record: WorkRecord,
    /// `NAME=LABEL` for a branch, and empty for a draft.
    pub name: String,
    /// As in its record, or for a branch that is shared as its trunk is, in the trunk's.
    pub owner: String,
    pub access: Access,
    /// The caller has its owner's rights.
    pub is_own: bool,
    pub may_edit: bool,
    pub may_see_history: bool,
}

impl Work {
    pub fn revision(&self, number: u32) -> RevisionId {
        RevisionId { work: self.id, number }
    }

    pub fn head(&self) -> RevisionId {
        self.revision(self.record.head)
    }

    pub fn is_draft(&self) -> bool {
        self.record.title == Title::Draft
    }

    /// The work that it is a branch of, or else itself.
    pub fn trunk(&self) -> WorkId {
        if let Title::Branch { trunk, .. } = self.record.title { trunk } else { self.id }
    }

    pub fn shows(&self, revision: u32) -> bool {
        revision == self.record.head || self.may_see_history
    }

    pub fn require_edit(&self) -> Result<()> {
        let refusal = || {
            Error::denied(format!("you may not edit {}", self.name))
                .hint(format!("{} can share it, and you can fork it", self.owner))
        };
        self.may_edit.then_some(()).ok_or_else(refusal)
    }

    pub fn require_history(&self) -> Result<()> {
        let refusal = || Error::denied(format!("you may not see the history of {}", self.name));
        self.may_see_history.then_some(()).ok_or_else(refusal)
    }
}

pub(crate) fn no_such_work(key: impl std::fmt::Display) -> Error {
    Error::new(Reason::WorkNotFound, format!("there is no work {:?}", key.to_string()))
}

impl View<'_> {
    pub(crate) fn admit(&self, id: WorkId, record: WorkRecord) -> Result<Option<Work>> {
        let (mut owner, mut access) = (record.owner.clone(), record.access.clone());
        let name = match &record.title {
            Title::Named(name) => name.clone(),
            Title::Draft => String::new(),
            Title::Branch { trunk, label } => {
                let Some(trunk) = self.readable(*trunk)? else { return Ok(None) };
                if access.is_none() {
                    (owner, access) = (trunk.owner, Some(trunk.access));
                }
                format!("{}={label}", trunk.name)
            }
        };
        let access = access.ok_or_else(|| Error::damaged("a work has no permissions"))?;
        let is_own = self.caller.is_in(&owner);
        let may = |club: &str| is_own || self.caller.is_in(club);
        let (may_edit, may_see_history) = (may(&access.edit), may(&access.history));
        if !(may_edit || may(&access.read)) {
            return Ok(None);
        }
        Ok(Some(Work { id, record, name, owner, access, is_own, may_edit, may_see_history }))
    }

    pub(crate) fn readable(&self, id: WorkId) -> Result<Option<Work>> {
        self.admit(id, self.need::<Works>(&id)?)
    }

    /// Whatever has this name, readable or not.
    pub(crate) fn named(&self, name: &str) -> Result<Option<WorkId>> {
        if name.len() > 2048 {
            return Ok(None);
        }
        if let Some(id) = self.get::<Names>(&name.to_owned())? {
            return Ok(Some(id));
        }
        for key in self.branch_keys(name)? {
            if let Some(id) = self.get::<Branches>(&key)? {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// Each way to read a name as `WORK=LABEL`, with a work that exists.
    pub(crate) fn branch_keys(&self, name: &str) -> Result<Vec<(WorkId, String)>> {
        let mut keys = Vec::new();
        for (at, _) in name.match_indices('=') {
            let trunk = self.get::<Names>(&name[..at].to_owned())?;
            keys.extend(trunk.map(|trunk| (trunk, name[at + 1..].to_owned())));
        }
        Ok(keys)
    }

    /// What a branch with this label is called, or would be.
    pub(crate) fn branch_name(&self, trunk: WorkId, label: &str) -> Result<String> {
        let trunk = self.readable(trunk)?.ok_or_else(|| no_such_work(label))?;
        Ok(format!("{}={label}", trunk.name))
    }

    pub(crate) fn find_work(&self, key: &WorkKey) -> Result<Option<Work>> {
        let id = match key {
            WorkKey::Name(name) => self.named(name)?,
            WorkKey::Id(uuid) => self.get::<WorkUuids>(uuid)?,
        };
        id.map_or(Ok(None), |id| self.readable(id))
    }

    pub(crate) fn work(&self, key: &WorkKey) -> Result<Work> {
        self.find_work(key)?.ok_or_else(|| no_such_work(key))
    }

    /// A work's branch, or for the empty label its trunk.
    pub(crate) fn branch(&self, work: &Work, label: &str) -> Result<Option<Work>> {
        let id = match label {
            "" => Some(work.trunk()),
            _ => self.get::<Branches>(&(work.trunk(), label.to_owned()))?,
        };
        id.map_or(Ok(None), |id| self.readable(id))
    }

    /// The works that a reference blends. A branch that is yet to be edited reads as the work.
    pub(crate) fn blend(&self, reference: &WorkRef) -> Result<(Work, Vec<Work>)> {
        limits::BLEND.check(reference.branches.len())?;
        let work = self.work(&reference.key)?;
        let mut works: Vec<Work> = Vec::new();
        for label in &reference.branches {
            let next = self.branch(&work, label)?.unwrap_or_else(|| work.clone());
            if works.iter().all(|known| known.id != next.id) {
                works.push(next);
            }
        }
        Ok(if works.is_empty() { (work, works) } else { (works.remove(0), works) })
    }

    /// The one work that a reference names, which must exist.
    pub(crate) fn single_work(&self, reference: &WorkRef) -> Result<Work> {
        let work = self.work(&reference.key)?;
        let Some(label) = reference.branches.first() else { return Ok(work) };
        self.branch(&work, label)?.ok_or_else(|| no_such_work(format!("{}={label}", work.name)))
    }
}
