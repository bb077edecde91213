//! Labels: the names that people give to versions and places, for use in specifiers.

use entweave_core::Frontier;
use entweave_proto::v1 as pb;

use crate::{
    domain::{
        View,
        gate::Work,
        input::{Selection, Span, check_word},
    },
    error::{Error, Reason, Result},
    schema::{
        records::LabelRecord,
        tables::{Labels, RevisionLabels},
    },
};

impl View<'_> {
    pub(crate) fn add_label(
        &self,
        work: &Work,
        label: &str,
        revision: Option<u32>,
        atoms: &Frontier,
    ) -> Result<()> {
        check_word(label, "a label")?;
        let key = (work.trunk(), label.to_owned());
        match self.get::<Labels>(&key)? {
            Some(old) if (old.work, old.revision, &old.atoms) == (work.id, revision, atoms) => {
                Ok(())
            }
            Some(_) => Err(Error::new(Reason::NameTaken, format!("the label {label:?} is taken"))
                .hint("a label never moves, since addresses rest on it")),
            None => {
                if let Some(number) = revision {
                    self.put::<RevisionLabels>(
                        &(work.revision(number), key.1.clone(), key.0),
                        &(),
                    )?;
                }
                self.update::<Labels>(
                    &key,
                    &LabelRecord { work: work.id, revision, atoms: atoms.clone() },
                )
            }
        }
    }

    pub fn label(&self, span: &Span, label: &str) -> Result<pb::LabelResponse> {
        let (state, range) = self.passage(span)?;
        state.work.require_edit()?;
        if !state.blended.is_empty() {
            return Err(Error::bad_request("a blend takes no labels").hint("name one branch"));
        }
        if matches!(span.selection, Selection::All) {
            self.add_label(&state.work, label, state.revision, &state.edition.frontier)?;
        } else {
            let atom = state.edition.ent.element(range.start, self)?.atom;
            self.add_label(&state.work, label, None, &Frontier::from_slice(&[atom]))?;
        }
        Ok(pb::LabelResponse {})
    }
}
