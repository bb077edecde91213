//! Lines of descent. A side branch of the source is a draft, forked where the branch left.

use super::{Importer, TextSave};
use crate::{
    domain::{
        gate::State,
        input::Options,
        write::{Head, Search},
    },
    error::Result,
    schema::{
        records::{RevisionId, Title, digest},
        tables::{ImportedDocuments, ImportedVersions, Works},
    },
};

impl<'v> Importer<'v> {
    fn version(&self, name: &str) -> Result<Option<State>> {
        let id = self.view.get::<ImportedVersions>(&self.key(name))?;
        id.map_or(Ok(None), |id| self.view.visible(id))
    }

    fn versions(&self, names: &[String]) -> Result<Vec<State>> {
        names.iter().filter_map(|name| self.version(name).transpose()).collect()
    }

    /// The first known version that a save descends from.
    pub(super) fn ancestor(&self, save: &TextSave) -> Result<Option<State>> {
        let names = save.base.iter().chain(&save.merged);
        names.filter_map(|name| self.version(name).transpose()).next().transpose()
    }

    pub(super) fn name_version(&self, save: &TextSave, id: RevisionId) -> Result<()> {
        let Some(version) = &save.version else { return Ok(()) };
        self.view.put::<ImportedVersions>(&self.key(version), &id)
    }

    /// A draft that stands at `start`: the one that ends there, or else a new one.
    pub(super) fn draft_at(&self, start: &State, options: &Options) -> Result<Head<'v>> {
        start.work.require_history()?;
        if start.work.is_draft() && start.revision == Some(start.work.record.head) {
            return Head::new(self.view, start.work.clone());
        }
        self.view.create(Title::Draft, Some(start), options)
    }

    /// Starts a text that descends from none. All that start under one name are one family, so that
    /// a file which two branches each added can be merged.
    pub(super) fn begin(&self, name: &str, title: Title, options: &Options) -> Result<Head<'v>> {
        let mut head = self.view.create(title, None, options)?;
        let birth = (self.import, digest(&["", name]));
        match self.view.get::<ImportedVersions>(&birth)? {
            Some(first) => head.join_family(self.view.need::<Works>(&first.work)?.family)?,
            None => self.view.put::<ImportedVersions>(&birth, &head.work.revision(1))?,
        }
        Ok(head)
    }

    /// Merges what a save merges, and then makes the text the save's.
    pub(super) fn write(&self, head: &mut Head<'_>, save: &TextSave) -> Result<()> {
        let (author, _) = self.view.signature(&save.options)?;
        let mut others = Vec::new();
        for state in self.versions(&save.merged)? {
            // Files that began under different names are two families, and can only be quoted.
            if state.work.record.family == head.work.record.family && state.work.may_see_history {
                let from = state.revision.map(|number| state.work.revision(number));
                head.take_in(&state.edition.frontier, from)?;
            } else {
                others.push(state);
            }
        }
        others.extend(self.versions(&save.related)?);
        let search = Search { history: !save.restores_nothing, others: &others };
        self.view.save(head, &author, &save.text, search)
    }

    pub(super) fn save_aside(&self, name: &str, save: &TextSave) -> Result<()> {
        if let Some(version) = &save.version
            && self.view.get::<ImportedVersions>(&self.key(version))?.is_some()
        {
            return Ok(());
        }
        let mut start = self.ancestor(save)?;
        // The branch left before the history that was imported, as it can from a shallow clone.
        if start.is_none()
            && save.base.is_some()
            && let Some(document) = self.view.get::<ImportedDocuments>(&self.key(name))?
        {
            start = self.view.visible(document.tip)?;
        }
        let options = self.options(save);
        let mut head = match &start {
            Some(start) => self.draft_at(start, &options)?,
            None => self.begin(name, Title::Draft, &options)?,
        };
        self.write(&mut head, save)?;
        head.seal(&options)?;
        self.name_version(save, head.work.head())
    }
}
