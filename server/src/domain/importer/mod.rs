//! Imports of whole texts into many works, which remember how far they got.

mod documents;
mod lines;

use entweave_proto::v1 as pb;

use super::{View, input::Options, limits};
use crate::{
    error::{Error, Reason, Result},
    schema::{
        records::{Digest, ImportRecord, digest},
        tables::{ImportLandmarks, ImportedDocuments, Imports},
    },
};

/// One batch of an import.
pub struct TextBatch {
    pub import: String,
    pub steps: Vec<TextStep>,
    pub checkpoint: String,
    pub landmarks: Vec<String>,
    /// The number of batches that the import must have had.
    pub if_batches: Option<u32>,
}

pub struct TextStep {
    pub name: String,
    /// None for a deletion.
    pub save: Option<TextSave>,
}

/// `importer.proto` explains the fields.
pub struct TextSave {
    pub text: String,
    pub options: Options,
    pub version: Option<String>,
    pub aside: bool,
    pub base: Option<String>,
    pub merged: Vec<String>,
    pub related: Vec<String>,
    pub renamed_from: Option<String>,
    pub stamp: String,
    pub restores_nothing: bool,
}

/// A batch that is being applied.
struct Importer<'v> {
    view: &'v View<'v>,
    import: Digest,
    private: bool,
    reply: pb::ImportTextsResponse,
}

impl<'v> View<'v> {
    /// The key of an import or a landmark, which belongs to the caller alone.
    fn own_digest(&self, name: &str) -> Result<Digest> {
        Ok(digest(&[self.user()?, name]))
    }

    pub fn find_import(&self, landmarks: &[String]) -> Result<pb::FindImportResponse> {
        limits::LANDMARKS.check(landmarks.len())?;
        for (index, landmark) in (0..).zip(landmarks) {
            if let Some(import) = self.get::<ImportLandmarks>(&self.own_digest(landmark)?)? {
                return Ok(pb::FindImportResponse { index: Some(index), name: import });
            }
        }
        Ok(pb::FindImportResponse::default())
    }

    pub fn read_import(&self, import: &str) -> Result<pb::ReadImportResponse> {
        let import = self.own_digest(import)?;
        let ImportRecord { batches, checkpoint } =
            self.get::<Imports>(&import)?.unwrap_or_default();
        let documents = self.all::<ImportedDocuments>(&import)?.into_iter().map(|(_, record)| {
            pb::ImportedDocument { name: record.name, stamp: record.stamp, deleted: record.deleted }
        });
        Ok(pb::ReadImportResponse { batches, checkpoint, documents: documents.collect() })
    }

    pub fn save_texts(
        &'v self,
        batch: &TextBatch,
        options: &Options,
    ) -> Result<pb::ImportTextsResponse> {
        limits::STEPS.check(batch.steps.len())?;
        limits::LANDMARKS.check(batch.landmarks.len())?;
        limits::IMPORT_NAME.check(batch.import.len())?;
        limits::STAMP.check(batch.checkpoint.len())?;
        let import = self.own_digest(&batch.import)?;
        let before = self.get::<Imports>(&import)?.unwrap_or_default().batches;
        if batch.if_batches.is_some_and(|expected| expected != before) {
            return Err(Error::new(Reason::StaleRevision, "another run of this import came first")
                .hint("let that one finish, and then run it again"));
        }

        let batches = before.wrapping_add(1);
        let reply = pb::ImportTextsResponse { batches, ..Default::default() };
        let mut importer = Importer { view: self, import, private: options.private, reply };
        for TextStep { name, save } in &batch.steps {
            importer.apply(name, save.as_ref()).map_err(|error| {
                let name = entweave_core::text::split_chars(name, 256).0;
                Error { message: format!("importing {name:?}: {}", error.message), ..error }
            })?;
        }
        for landmark in &batch.landmarks {
            self.put::<ImportLandmarks>(&self.own_digest(landmark)?, &batch.import)?;
        }
        let record = ImportRecord { batches, checkpoint: batch.checkpoint.clone() };
        self.update::<Imports>(&import, &record)?;
        Ok(importer.reply)
    }
}

impl Importer<'_> {
    fn apply(&mut self, name: &str, save: Option<&TextSave>) -> Result<()> {
        let Some(save) = save else { return self.delete(name) };
        limits::STAMP.check(save.stamp.len())?;
        limits::NAMED_VERSIONS.check(save.merged.len().max(save.related.len()))?;
        if save.aside { self.save_aside(name, save) } else { self.save(name, save) }
    }

    fn key(&self, name: &str) -> (Digest, Digest) {
        (self.import, digest(&[name]))
    }

    /// Who made a save, when and why.
    fn options(&self, save: &TextSave) -> Options {
        let Options { author, message, time, .. } = save.options.clone();
        Options { author, message, time, private: self.private, ..Options::default() }
    }
}
