//! Creates works and branches, opens them for writing, and manages their names.

use entweave_core::WorkId;
use entweave_proto::v1 as pb;
use uuid::Uuid;

use super::Head;
use crate::{
    domain::{
        View,
        caller::MEMBERS,
        gate::{State, Work, no_such_work},
        input::{Options, VersionRef, WorkKey, WorkRef, check_name, check_word},
    },
    error::{Error, Reason, Result},
    schema::{
        records::{Access, Title, WorkRecord},
        tables::{Branches, Forks, Names, WorkUuids, Works},
    },
};

/// Refuses a write that expects another revision. What does not exist is at 0.
pub fn check_revision(name: &str, current: u32, options: &Options) -> Result<()> {
    let message = match options.if_revision {
        Some(expected) if expected != current => match (current, expected) {
            (0, _) => format!("{name} does not exist, so it is not at revision {expected}"),
            (_, 0) => format!("{name} exists already, at revision {current}"),
            _ => format!("{name} is at revision {current}, not {expected}"),
        },
        _ => return Ok(()),
    };
    Err(Error::new(Reason::StaleRevision, message).hint("read it again, and then repeat the write"))
}

fn name_taken(name: &str) -> Error {
    Error::new(Reason::NameTaken, format!("the name {name:?} is taken"))
}

impl<'v> View<'v> {
    /// Whether no work or branch goes by a name. The commit then depends on that staying so, since
    /// a work `a=b` and the branch `b` of `a` have different keys.
    fn is_vacant(&self, name: &str) -> Result<bool> {
        self.guard::<Names>(&name.to_owned())?;
        for key in self.branch_keys(name)? {
            self.guard::<Branches>(&key)?;
        }
        Ok(self.named(name)?.is_none())
    }

    fn claim_name(&self, name: &str, id: WorkId) -> Result<()> {
        check_name(name)?;
        if !self.is_vacant(name)? {
            return Err(name_taken(name));
        }
        self.update::<Names>(&name.to_owned(), &id)
    }

    /// Checks that a work's branches have names of their own once it is called `name`.
    fn check_branch_names(&self, trunk: WorkId, name: &str) -> Result<()> {
        for ((_, label), branch) in self.all::<Branches>(&trunk)? {
            let full = format!("{name}={label}");
            if !self.is_vacant(&full)? {
                return Err(match self.readable(branch)? {
                    Some(branch) => {
                        name_taken(&full).hint(format!("{} would need it", branch.name))
                    }
                    None => name_taken(name),
                });
            }
        }
        Ok(())
    }

    /// Starts a work. With a `source` it is a fork, and has that as its revision 1.
    pub(crate) fn create(
        &'v self,
        title: Title,
        source: Option<&State>,
        options: &Options,
    ) -> Result<Head<'v>> {
        let (id, uuid) = (WorkId(self.allocate::<Works>()?), Uuid::new_v4());
        match &title {
            Title::Named(name) => self.claim_name(name, id)?,
            Title::Branch { trunk, label } => {
                check_word(label, "a branch's label")?;
                let name = self.branch_name(*trunk, label)?;
                if !self.is_vacant(&name)? {
                    return Err(name_taken(&name));
                }
                self.update::<Branches>(&(*trunk, label.clone()), &id)?;
            }
            Title::Draft => {}
        }
        let owner = self.user()?.to_owned();
        let readers = if options.private || title == Title::Draft { &owner } else { MEMBERS };
        let access = Access { read: readers.into(), edit: owner.clone(), history: readers.into() };
        let forked_from = source
            .map(|state| state.work.revision(state.revision.unwrap_or(state.work.record.head)));
        let record = WorkRecord {
            uuid,
            family: source.map_or(id, |state| state.work.record.family),
            forked_from,
            access: (options.private || !matches!(title, Title::Branch { .. })).then_some(access),
            title,
            owner,
            retired: false,
            head: 0,
            pages: 0,
            grab: None,
            frozen: false,
        };
        self.put::<WorkUuids>(&uuid, &id)?;
        let work = self.admit(id, record)?.ok_or_else(|| no_such_work(uuid))?;
        let mut head = Head::new(self, work)?;
        if let (Some(state), Some(from)) = (source, forked_from) {
            if !state.blended.is_empty() {
                let advice = "fork one of its branches, and merge the others into that";
                return Err(Error::bad_request("a blend cannot be forked").hint(advice));
            }
            self.put::<Forks>(&(from.work, id), &from.number)?;
            head.seal_as(state, options)?;
        }
        Ok(head)
    }

    /// Checks that the caller may change a work, and that it is as they expect.
    fn changeable(&self, work: &Work, options: &Options) -> Result<()> {
        work.require_edit()?;
        self.require_free(work)?;
        check_revision(&work.name, work.record.head, options)
    }

    pub(crate) fn reopen(&'v self, work: Work, options: &Options) -> Result<Head<'v>> {
        self.changeable(&work, options)?;
        work.require_unfrozen()?;
        if work.record.retired {
            return Err(Error::new(Reason::WorkRetired, format!("{} is retired", work.name))
                .hint("`entweave rm --undo` brings it back, and `rename` frees its name"));
        }
        Head::new(self, work)
    }

    /// Opens a work or branch for writing. A branch that is not there yet is made.
    pub(crate) fn open(&'v self, reference: &WorkRef, options: &Options) -> Result<Head<'v>> {
        let work = self.work(&reference.key)?;
        let Some(label) = reference.branches.first() else { return self.reopen(work, options) };
        if let Some(branch) = self.branch(&work, label)? {
            return self.reopen(branch, options);
        }
        // A branch is shared as its trunk is, so one that starts from a private branch stays private.
        let private = options.private || (work.id != work.trunk() && work.record.access.is_some());
        if !private {
            let hint = "a private branch needs only the right to read";
            work.require_edit().map_err(|error| error.hint(hint))?;
        }
        // Until its first edit, a branch reads as the work.
        if options.if_revision != Some(0) {
            check_revision(&work.name, work.record.head, options)?;
        }
        let title = Title::Branch { trunk: work.trunk(), label: label.clone() };
        let start =
            Options { message: String::new(), labels: Vec::new(), private, ..options.clone() };
        self.create(title, Some(&self.at_head(work)?), &start)
    }

    /// As [`Self::open`], but makes a work that is not there.
    pub(crate) fn open_or_create(
        &'v self,
        reference: &WorkRef,
        options: &Options,
    ) -> Result<Head<'v>> {
        match &reference.key {
            WorkKey::Name(name)
                if reference.branches.is_empty() && self.find_work(&reference.key)?.is_none() =>
            {
                check_revision(&reference.key.to_string(), 0, options)?;
                self.create(Title::Named(name.clone()), None, options)
            }
            _ => self.open(reference, options),
        }
    }

    pub fn fork(
        &'v self,
        source: &VersionRef,
        name: &str,
        options: &Options,
    ) -> Result<pb::Written> {
        let source = self.state(source)?;
        if options.if_revision != Some(0) {
            check_revision(&source.work.name, source.work.record.head, options)?;
        }
        self.create(Title::Named(name.to_owned()), Some(&source), options)?.written()
    }

    /// A branch that is renamed becomes a work of its own.
    pub fn rename(&self, work: &WorkRef, name: &str, options: &Options) -> Result<pb::Written> {
        let mut work = self.single_work(work)?;
        self.changeable(&work, options)?;
        let title = Title::Named(name.to_owned());
        if work.record.title == title {
            return self.written(&work, false);
        }
        check_name(name)?;
        self.check_branch_names(work.id, name)?;
        self.claim_name(name, work.id)?;
        match std::mem::replace(&mut work.record.title, title) {
            Title::Named(old) => self.delete::<Names>(&old),
            Title::Branch { trunk, label } => {
                self.delete::<Branches>(&(trunk, label));
                work.record.access = Some(work.access.clone());
                work.record.owner.clone_from(&work.owner);
            }
            Title::Draft => {}
        }
        work.name = name.to_owned();
        self.update::<Works>(&work.id, &work.record)?;
        self.written(&work, true)
    }

    pub fn retire(&self, work: &WorkRef, retired: bool, options: &Options) -> Result<pb::Written> {
        let mut work = self.single_work(work)?;
        self.changeable(&work, options)?;
        let changed = work.record.retired != retired;
        if changed {
            work.record.retired = retired;
            self.update::<Works>(&work.id, &work.record)?;
        }
        self.written(&work, changed)
    }
}
