//! Adds a stretch of recorded edits to a work, with a revision wherever its source has one.

use entweave_core::{Batch, Frontier};
use entweave_proto::v1 as pb;

use crate::{
    domain::{
        View,
        input::{ImportStep, Options, WorkRef},
        limits,
    },
    error::{Error, Result},
};

impl<'v> View<'v> {
    pub fn import(
        &'v self,
        work: &WorkRef,
        steps: &[ImportStep],
        options: &Options,
    ) -> Result<pb::ImportEditsResponse> {
        limits::STEPS.check(steps.len())?;
        self.limits().edits.check(steps.iter().map(|step| step.splices.len()).sum())?;
        let mut head = self.open_or_create(work, options)?;
        let before = head.state();
        let mut versions: Vec<Frontier> = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            let mut base = head.frontier().clone();
            if let Some((earlier, wefts)) = &step.base {
                let mut atoms = Vec::new();
                for &other in earlier {
                    let later =
                        || format!("step {index} builds on step {other}, which is not before it");
                    let version = versions.get(other as usize);
                    atoms.extend(version.ok_or_else(|| Error::bad_request(later()))?);
                }
                for weft in wefts {
                    atoms.extend(self.frontier_within(&before, &self.atoms_of(&head.work, weft)?)?);
                }
                base = head.weave(&[], |weave| Ok(weave.frontier(&atoms)?))?;
            }
            let (author, _) = self.signature(&step.options)?;
            let apply = |batch: &mut Batch<'_>| {
                let mut splices = step.splices.iter();
                Ok(splices.try_for_each(|one| batch.splice(one.at, one.delete, &one.insert))?)
            };
            let own = head.edit_on(&base, &author, apply).map_err(|error| Error {
                message: format!("step {index}: {}", error.message),
                ..error
            })?;
            if step.hold && index + 1 < steps.len() {
                let mut labels = step.options.labels.iter();
                labels.try_for_each(|label| self.add_label(&head.work, label, None, &own))?;
            } else {
                head.seal(&step.options)?;
            }
            versions.push(own);
        }
        let wefts = versions.iter().map(|version| self.weft(version)).collect::<Result<_>>()?;
        Ok(pb::ImportEditsResponse { written: Some(head.finish(options)?), wefts })
    }
}
