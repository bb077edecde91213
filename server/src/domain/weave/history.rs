//! Deleted text and earlier versions: reading them, and bringing them back.

use entweave_core::{AtomId, IdSet, Run, Section, Strand, Weave, text::split_chars};
use entweave_proto::v1 as pb;

use crate::{
    domain::{
        View,
        gate::{State, Work},
        input::{Options, Span, VersionRef, WorkRef},
    },
    error::{Error, Reason, Result},
};

/// The most characters of text in one strand or splice of an answer.
const PIECE: usize = 128 << 10;

/// Cuts text into pieces that fit a message. Empty text is one piece.
fn pieces<'t>(text: &'t str) -> impl Iterator<Item = &'t str> {
    let next = |rest| split_chars(rest, PIECE);
    let more = move |&(_, rest): &(&str, &'t str)| (!rest.is_empty()).then(|| next(rest));
    std::iter::successors(Some(next(text)), more).map(|(piece, _)| piece)
}

pub(super) fn same_family(one: &Work, other: &Work) -> Result<()> {
    if one.record.family == other.record.family {
        return Ok(());
    }
    let name =
        |work: &Work| if work.is_draft() { "the edition".to_owned() } else { work.name.clone() };
    let message = format!("{} and {} share no history", name(one), name(other));
    Err(Error::new(Reason::DifferentFamilies, message)
        .hint("only a work and its forks and branches merge; `quote` brings text from any other"))
}

/// The strands of a section, less the deleted ones that were gone already at the version `floor`.
pub(super) fn strands_since(
    weave: &mut Weave,
    section: &Section,
    floor: &[AtomId],
) -> Result<Vec<Strand>> {
    let mut strands = weave.strands(section)?;
    if !floor.is_empty() {
        let floor = weave.version(floor)?;
        strands
            .retain(|strand| !strand.deleted_by.iter().any(|&(by, _)| weave.includes(&floor, by)));
    }
    Ok(strands)
}

impl<'v> View<'v> {
    /// The weave at a version of a work, as far back as the caller may see.
    pub(crate) fn known_strands(&self, work: &Work, frontier: &[AtomId]) -> Result<Vec<Strand>> {
        work.require_history()?;
        let floor = self.hidden_past(work)?;
        self.weave(work.record.family, &[frontier, &floor].concat(), |weave| {
            let whole = weave.whole(&weave.version(frontier)?)?;
            strands_since(weave, &whole, &floor)
        })
    }

    pub fn read_weave(&self, span: &Span) -> Result<Vec<pb::Strand>> {
        let (state, range) = self.passage(span)?;
        let mut strands = self.known_strands(&state.work, &state.edition.frontier)?;
        strands.retain_mut(|strand| {
            if !strand.deleted_by.is_empty() {
                return (range.start..=range.end).contains(&strand.at);
            }
            let (from, to) =
                (strand.at.max(range.start), range.end.min(strand.at + strand.run.len));
            if from < to {
                (strand.run, strand.at) =
                    (strand.run.slice(from - strand.at..to - strand.at), from);
            }
            from < to
        });
        let content: Vec<_> = strands.iter().map(|strand| strand.run.contents()).collect();
        let all = self.text(&content)?;

        let author = |atom: AtomId| Ok::<_, Error>(self.yarn(atom.yarn)?.author.clone());
        let (mut told, mut rest) = (Vec::<pb::Strand>::new(), all.as_str());
        for strand in strands {
            let own;
            (own, rest) = split_chars(rest, strand.run.len as usize);
            let deleters = strand.deleted_by.iter().map(|&(by, _)| author(by));
            let mut deleted_by = deleters.collect::<Result<Vec<_>>>()?;
            deleted_by.sort_unstable();
            deleted_by.dedup();
            let (author, step) =
                (author(strand.run.atom)?, if deleted_by.is_empty() { PIECE } else { 0 });
            for (index, text) in pieces(own).enumerate() {
                match told.last_mut() {
                    Some(last)
                        if (&last.author, &last.deleted_by) == (&author, &deleted_by)
                            && last.text.len() < PIECE =>
                    {
                        last.text += text;
                    }
                    _ => told.push(pb::Strand {
                        text: text.to_owned(),
                        at: u64::from(strand.at) + (index * step) as u64,
                        author: author.clone(),
                        deleted_by: deleted_by.clone(),
                    }),
                }
            }
        }
        Ok(told)
    }

    pub fn patch(&self, from: &VersionRef, to: &VersionRef) -> Result<pb::PatchResponse> {
        let (from, to) = (self.state(from)?, self.state(to)?);
        same_family(&from.work, &to.work)?;
        let (old, new) = (&from.edition.frontier, &to.edition.frontier);
        let mut splices = Vec::new();
        if old != new {
            let patch = self.weave(to.work.record.family, &[&old[..], new].concat(), |weave| {
                let (old, new) = (weave.version(old)?, weave.version(new)?);
                Ok(weave.patch(&mut from.edition.ent.clone(), &old, &new, self)?)
            })?;
            for splice in patch.splices {
                let content: Vec<_> = splice.insert.iter().map(|run| run.contents()).collect();
                for (index, piece) in pieces(&self.text(&content)?).enumerate() {
                    let at = u64::from(splice.at) + (index * PIECE) as u64;
                    let delete = if index == 0 { splice.delete.into() } else { 0 };
                    splices.push(pb::Splice { at, delete, insert: piece.to_owned() });
                }
            }
        }
        Ok(pb::PatchResponse { to: Some(self.describe_passage(&to, to.whole())?), splices })
    }

    pub fn undo(&'v self, work: &WorkRef, revision: u32, options: &Options) -> Result<pb::Written> {
        let (author, _) = self.signature(options)?;
        let mut head = self.open(work, options)?;
        head.work.require_history()?;
        let after = self.at_revision(head.work.clone(), revision)?.edition;
        if revision == 1 && head.work.record.forked_from.is_some() {
            return Err(Error::bad_request(
                "revision 1 of a fork changed nothing that could be undone",
            ));
        }
        let before = match revision {
            1 => Default::default(),
            _ => self.edition(head.work.revision(revision - 1))?,
        };
        let runs = head.weave(&[], |weave| {
            let (before, after) =
                (weave.version(&before.frontier)?, weave.version(&after.frontier)?);
            let muted =
                weave.atoms_between(&before, &after).iter().map(|(_, atoms)| *atoms).collect();
            Ok(weave.without(&weave.version(head.frontier())?, &muted)?)
        })?;
        head.restore(&author, &runs)?;
        head.finish(options)
    }

    pub fn undelete(
        &'v self,
        work: &WorkRef,
        span: &Span,
        options: &Options,
    ) -> Result<pb::Written> {
        let (author, _) = self.signature(options)?;
        let (past, range): (State, _) = self.passage(span)?;
        let mut head = self.open(work, options)?;
        same_family(&past.work, &head.work)?;
        let wanted: IdSet =
            past.edition.ent.runs(range, self)?.into_iter().map(Run::atoms).collect();
        let mut runs = Vec::new();
        for Strand { run, deleted_by, .. } in self.known_strands(&head.work, head.frontier())? {
            if deleted_by.is_empty() {
                runs.push(run);
            } else {
                runs.extend(
                    wanted.within(run.atoms()).map(|part| run.slice(run.atoms().offsets(part))),
                );
            }
        }
        head.restore(&author, &runs)?;
        head.finish(options)
    }
}
