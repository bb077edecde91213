//! Adding a stretch of history to a work.

use std::time::SystemTime;

use entweave_proto::v1::{self as pb, import_service_client::ImportServiceClient as Service};

use crate::{Client, Splice, Weft, WorkRef, Write, Written, client::rpc};

/// The most steps in one [`Client::import_edits`].
pub const MAX_IMPORT_STEPS: usize = 10_000;

/// One author's edits within an import. Unless it is held it makes a revision, even an idle one.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct ImportStep(pb::ImportStep);

/// The answer to [`Client::import_edits`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ImportedEdits {
    /// The work now.
    pub written: Written,
    /// For each step, its base with its edits.
    pub wefts: Vec<Weft>,
}

/// # Importing edits
impl Client {
    /// Adds steps of history to a work, creating it if need be, all or nothing.
    pub fn import_edits(
        &self,
        work: impl Into<WorkRef>,
        steps: impl IntoIterator<Item = ImportStep>,
    ) -> Write<ImportedEdits> {
        let work = Some(work.into().0);
        let steps = steps.into_iter().map(|step| step.0).collect();
        Write::new(self, |client, options, ()| async move {
            let request = pb::ImportEditsRequest { work, steps, options };
            let reply = rpc!(client, Service.import_edits(request)).await?;
            let wefts = reply.wefts.into_iter().map(Weft::from_wire).collect();
            Ok(ImportedEdits { written: Written::from_wire(reply.written)?, wefts })
        })
    }
}

impl ImportStep {
    /// A step made on everything so far.
    pub fn new(splices: impl IntoIterator<Item = Splice>) -> Self {
        let splices = splices.into_iter().map(Splice::into_wire).collect();
        Self(pb::ImportStep { splices, ..Default::default() })
    }

    /// Says that it was made on the merge of these: earlier steps of the same import, counted from
    /// 0, and versions within the work's history. With none, it was made on the empty text.
    pub fn base(mut self, steps: Vec<u32>, wefts: Vec<Weft>) -> Self {
        let wefts = wefts.into_iter().map(Weft::into_wire).collect();
        self.0.base = Some(pb::import_step::Base { steps, wefts });
        self
    }

    /// Makes no revision yet: the next step's takes this one in. Ignored on the last step.
    pub fn hold(mut self, hold: bool) -> Self {
        self.0.hold = hold;
        self
    }

    /// Credits this name instead of the caller. For administrators only.
    pub fn author(mut self, name: impl Into<String>) -> Self {
        self.0.options.get_or_insert_default().author = name.into();
        self
    }

    /// Records this time instead of the present. For administrators only.
    pub fn time(mut self, time: SystemTime) -> Self {
        self.0.options.get_or_insert_default().time = Some(time.into());
        self
    }

    /// Says why.
    pub fn message(mut self, message: impl Into<String>) -> Self {
        self.0.options.get_or_insert_default().message = message.into();
        self
    }

    /// Names the step's version, for use in specifiers.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.0.options.get_or_insert_default().labels.push(label.into());
        self
    }
}
