//! The works of an import's documents: their names, their revisions and their retirement.

use entweave_core::address;
use entweave_proto::v1::{self as pb, ImportNoticeKind as Notice};

use super::{Importer, TextSave};
use crate::{
    domain::{
        gate::Work,
        input::{Options, WorkKey, WorkRef, check_name},
    },
    error::{Error, Result},
    schema::{
        records::{DocumentRecord, RevisionId, Title},
        tables::ImportedDocuments,
    },
};

fn reference(work: &Work) -> WorkRef {
    WorkRef { key: WorkKey::Id(work.record.uuid), branches: Vec::new() }
}

impl Importer<'_> {
    fn document(&self, name: &str) -> Result<Option<DocumentRecord>> {
        self.view.get::<ImportedDocuments>(&self.key(name))
    }

    fn work_of(&self, document: &DocumentRecord) -> Result<Work> {
        let hidden = || Error::denied("you may no longer read the work that it was imported to");
        self.view.readable(document.work)?.ok_or_else(hidden)
    }

    fn notice(&mut self, kind: Notice, name: &str, work: &str) {
        let notice = pb::ImportNotice { kind: kind.into(), name: name.into(), work: work.into() };
        if self.reply.notices.last() != Some(&notice) {
            self.reply.notices.push(notice);
        }
    }

    /// `NAME~2`, or the first that is free after it.
    fn spare_name(&self, name: &str) -> Result<String> {
        let mut number = 2u64;
        loop {
            let spare = address::escape_name(&format!("{name}~{number}"));
            if self.view.named(&spare)?.is_none() {
                return Ok(spare);
            }
            number += 1;
        }
    }

    fn free_name(&mut self, name: &str) -> Result<String> {
        check_name(name)?;
        if self.view.named(name)?.is_none() {
            return Ok(name.to_owned());
        }
        let spare = self.spare_name(name)?;
        self.notice(Notice::NameTaken, name, &spare);
        Ok(spare)
    }

    pub(super) fn save(&mut self, name: &str, save: &TextSave) -> Result<()> {
        let mut document = self.document(name)?;
        let is_done = |known: &DocumentRecord| known.stamp == save.stamp && !known.deleted;
        if !save.stamp.is_empty() && document.as_ref().is_some_and(is_done) {
            return Ok(());
        }
        if let Some(old_name) = save.renamed_from.as_deref().filter(|&old| old != name)
            && let Some(moving) = self.document(old_name)?
        {
            self.rename(&moving, name, document.as_ref())?;
            document = Some(moving);
        }
        let (work, tip) = match &document {
            Some(document) => self.revise(name, document, save)?,
            None => self.create(name, save)?,
        };
        self.reply.revisions += 1;
        self.name_version(save, tip)?;
        let (name, stamp) = (name.to_owned(), save.stamp.clone());
        let record = DocumentRecord { name, work: work.id, tip, stamp, deleted: false };
        self.view.put::<ImportedDocuments>(&self.key(&record.name), &record)
    }

    /// `former` is the document that had the name before.
    fn rename(
        &mut self,
        moving: &DocumentRecord,
        name: &str,
        former: Option<&DocumentRecord>,
    ) -> Result<()> {
        let (view, plain) = (self.view, Options::default());
        let holder = view.named(name)?;
        if let Some(former) = former.filter(|former| holder == Some(former.work)) {
            let spare = self.spare_name(name)?;
            view.rename(&reference(&self.work_of(former)?), &spare, &plain)?;
            self.notice(Notice::Displaced, name, &spare);
        }
        if holder != Some(moving.work) {
            view.rename(&reference(&self.work_of(moving)?), &self.free_name(name)?, &plain)?;
        }
        view.delete::<ImportedDocuments>(&self.key(&moving.name));
        Ok(())
    }

    /// Gives the new work, and the revision that has the save's text.
    fn create(&mut self, name: &str, save: &TextSave) -> Result<(Work, RevisionId)> {
        let (title, options) = (Title::Named(self.free_name(name)?), self.options(save));
        let head = match self.ancestor(save)? {
            // A fork starts with its source's text, so that is brought up to date first.
            Some(start) => {
                let mut draft = self.draft_at(&start, &options)?;
                self.write(&mut draft, save)?;
                draft.seal(&options)?;
                self.view.create(title, Some(&draft.state()), &options)?
            }
            None => {
                let mut head = self.begin(name, title, &options)?;
                self.write(&mut head, save)?;
                head.seal(&options)?;
                head
            }
        };
        let tip = head.work.head();
        Ok((head.work, tip))
    }

    /// Gives the work, and the revision that has the save's text.
    fn revise(
        &mut self,
        name: &str,
        document: &DocumentRecord,
        save: &TextSave,
    ) -> Result<(Work, RevisionId)> {
        let (view, options) = (self.view, self.options(save));
        let mut work = self.work_of(document)?;
        if work.record.retired {
            view.retire(&reference(&work), false, &Options::default())?;
            work = self.work_of(document)?;
            if !document.deleted {
                self.notice(Notice::Revived, name, &work.name);
            }
        }
        let mut head = view.reopen(work, &options)?;
        if head.work.head() == document.tip {
            self.write(&mut head, save)?;
            head.seal(&options)?;
            let tip = head.work.head();
            return Ok((head.work, tip));
        }

        let hidden = || Error::denied("you may no longer see the revision that was imported last");
        let mut draft =
            self.draft_at(&view.visible(document.tip)?.ok_or_else(hidden)?, &options)?;
        self.write(&mut draft, save)?;
        draft.seal(&options)?;
        head.take_in(draft.frontier(), Some(draft.work.head()))?;
        head.seal(&options)?;
        self.notice(Notice::Merged, name, &head.work.name);
        Ok((head.work, draft.work.head()))
    }

    pub(super) fn delete(&mut self, name: &str) -> Result<()> {
        let Some(document) = self.document(name)?.filter(|known| !known.deleted) else {
            return Ok(());
        };
        let work = self.work_of(&document)?;
        if work.head() == document.tip {
            self.view.retire(&reference(&work), true, &Options::default())?;
        } else if !work.record.retired {
            self.notice(Notice::Kept, name, &work.name);
        }
        let record = DocumentRecord { deleted: true, ..document };
        self.view.put::<ImportedDocuments>(&self.key(name), &record)
    }
}
