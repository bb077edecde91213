//! Turns edits into changes on their author's yarn.

use entweave_core::{AtomId, Batch, Frontier, Patch, Sealed, YarnId};
use uuid::Uuid;

use super::{Head, Text};
use crate::{
    error::Result,
    schema::{
        records::{ChangeRecord, YarnRecord},
        tables::{Changes, YarnTips, YarnUuids, Yarns},
    },
};

/// The most yarns that one author keeps open in one work.
const OPEN_YARNS: usize = 64;

/// A yarn this long is not continued, so that no batch runs out of serials.
const FULL_YARN: u32 = 1 << 31;

impl Head<'_> {
    /// Edits the text with everything so far.
    pub fn edit(
        &mut self,
        author: &str,
        inferred: bool,
        edit: impl FnOnce(&mut Batch<'_>) -> Result<()>,
    ) -> Result<()> {
        self.ent()?;
        if let Some(patch) = self.spin(author, inferred, None, edit)? {
            self.patch.extend(patch);
            self.frontier.clone_from(&self.text.frontier);
        }
        Ok(())
    }

    /// Edits a version within everything so far, merges the result, and returns the version with
    /// just the base and the edits.
    pub fn edit_on(
        &mut self,
        base: &Frontier,
        author: &str,
        edit: impl FnOnce(&mut Batch<'_>) -> Result<()>,
    ) -> Result<Frontier> {
        if *base == self.frontier && self.text.frontier == self.frontier {
            self.edit(author, false, edit)?;
            return Ok(self.frontier.clone());
        }
        let mut text = self.aside.take().unwrap_or_else(|| self.text.clone());
        if text.frontier != *base {
            let (effects, lamport) = self.weave(&[], |weave| {
                let (old, new) = (weave.version(&text.frontier)?, weave.version(base)?);
                Ok((weave.effects(&old, &new)?, weave.lamport(base)?))
            })?;
            for effect in effects {
                effect.apply(&mut text.ent, self.view)?;
            }
            (text.frontier, text.lamport) = (base.clone(), lamport);
        }
        self.spin(author, false, Some(&mut text), edit)?;
        let own = text.frontier.clone();
        let all = [&self.frontier[..], &own].concat();
        self.frontier = self.weave(&own, |weave| Ok(weave.frontier(&all)?))?;
        self.aside = Some(text);
        Ok(own)
    }

    /// Applies edits to a text, by default that with everything so far, and stages their atoms and text.
    fn spin(
        &mut self,
        author: &str,
        inferred: bool,
        aside: Option<&mut Text>,
        edit: impl FnOnce(&mut Batch<'_>) -> Result<()>,
    ) -> Result<Option<Patch>> {
        let view = self.view;
        let key = (self.work.id, author.to_owned());
        let mut tips = view.get::<YarnTips>(&key)?.unwrap_or_default();
        tips.retain(|next| next.serial < FULL_YARN);
        // An author goes on with a yarn only from a version that has its end.
        let open = match &aside {
            None => tips.first().copied(),
            Some(text) => self.weave(&[], |weave| {
                let base = weave.version(&text.frontier)?;
                let last = |next: &AtomId| AtomId::new(next.yarn, next.serial - 1);
                Ok(tips.iter().copied().find(|next| weave.includes(&base, last(next))))
            })?,
        };
        let first = match open {
            Some(next) => next,
            None => AtomId::new(YarnId(view.allocate::<Yarns>()?), 0),
        };

        let text = aside.unwrap_or(&mut self.text);
        let mut batch = Batch::new(text.ent.clone(), first, view);
        edit(&mut batch)?;
        let sealed = batch.seal(text.frontier.clone(), text.lamport + 1)?;
        let Sealed { ent, change: Some(mut change), typed, patch } = sealed else {
            return Ok(None);
        };
        change.inferred = inferred;
        *text = Text { ent, frontier: change.frontier(), lamport: change.lamport };

        if open.is_none() {
            let (uuid, home) = (Uuid::new_v4(), Some(self.work.id));
            view.update::<Yarns>(&first.yarn, &YarnRecord { uuid, author: key.1.clone(), home })?;
            view.put::<YarnUuids>(&uuid, &first.yarn)?;
            self.joiners.push(first.yarn);
        }
        tips.retain(|next| next.yarn != first.yarn);
        tips.insert(0, change.atoms.end());
        tips.truncate(OPEN_YARNS);
        view.put::<YarnTips>(&key, &tips)?;
        typed.iter().try_for_each(|(ids, text)| view.write_text(ids.start, text))?;
        self.typed.push(change.atoms);
        let revision = self.work.revision(self.work.record.head + 1);
        view.put::<Changes>(&change.atoms.last(), &ChangeRecord { change, revision })?;
        Ok(Some(patch))
    }
}
