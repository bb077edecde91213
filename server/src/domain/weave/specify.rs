//! Writes the permanent address of a passage.

use std::ops::Range;

use entweave_core::{AtomId, Bound, Position, specifier::quote_label};
use entweave_proto::v1 as pb;

use super::{codes::YarnCodes, work_path};
use crate::{
    domain::{
        View,
        gate::State,
        input::{At, Selection, Span, VersionRef},
    },
    error::{Error, Result},
    schema::records::Title,
};

fn names(codes: &YarnCodes, atoms: &[AtomId]) -> Result<String> {
    let mut names = atoms.iter().map(|&atom| codes.name(atom)).collect::<Result<Vec<_>>>()?;
    names.sort_unstable();
    Ok(names.join("+"))
}

impl View<'_> {
    pub fn specify(&self, span: &Span) -> Result<pb::SpecifyResponse> {
        let (state, range) = self.passage(span)?;
        if state.work.is_draft() || !state.blended.is_empty() {
            return Err(Error::bad_request("only a passage of one work or branch has an address"));
        }
        let codes = self.codes(&state.work)?;
        let (mut work, mut specifier) = (state.work.name.clone(), String::new());
        if let Title::Branch { label, .. } = &state.work.record.title {
            work.truncate(work.len() - label.len() - 1);
            specifier = format!("={}", quote_label(label));
        }
        if !matches!(span.version, VersionRef::Work(_, At::Head)) {
            specifier += &format!("!{}", names(&codes, &state.edition.frontier)?);
        }
        if !matches!(span.selection, Selection::All) {
            specifier += &self.fragment(&state, range, &codes)?;
        }
        let path = work_path(&work, &specifier);
        Ok(pb::SpecifyResponse { work, specifier, path })
    }

    /// Both bounds lie inside the passage, so that they go with it when it moves.
    fn fragment(&self, state: &State, range: Range<Position>, codes: &YarnCodes) -> Result<String> {
        let ent = &state.edition.ent;
        let atom = |at| ent.element(at, self).map(|run| run.atom);
        if range.is_empty() {
            // A caret stands before an element, or else after the last.
            return Ok(match (range.start < ent.len(), range.start.checked_sub(1)) {
                (true, _) => format!("#{0}-{0}", codes.name(atom(range.start)?)?),
                (false, Some(last)) => format!("#-{0}-{0}", codes.name(atom(last)?)?),
                (false, None) => String::new(),
            });
        }
        let (first, last) = (atom(range.start)?, atom(range.end - 1)?);
        let mut fragment = format!("#{}+{}", codes.name(first)?, codes.name(last)?);

        // Unless told otherwise, a passage counts as chosen once both its bounds existed. If moves
        // have brought them together since, the address has to say when it was chosen.
        let frontier = &state.edition.frontier;
        let found = self.weave(state.work.record.family, frontier, |weave| {
            let bound = |atom| Bound { atom, included: true };
            let (now, earliest) = (weave.version(frontier)?, weave.version(&[first, last])?);
            Ok(weave.section(&now, &earliest, bound(first), bound(last))?.range)
        })?;
        if found != range {
            fragment = format!("{fragment}+{}", names(codes, frontier)?);
        }
        Ok(fragment)
    }
}
