//! Merging, whole or selective, and rebasing.

use entweave_core::{AtomId, IdSet, IdSpan, Op, Part, Source, slice_spans};
use entweave_proto::v1 as pb;

use super::history::same_family;
use crate::{
    domain::{
        View,
        gate::State,
        input::{Choice, Options, VersionRef, WorkRef},
        query::describe,
        write::Head,
    },
    error::{Error, Reason, Result},
};

const MOST_CONFLICTS: usize = 100_000;

/// The characters of a change that a list of changes shows.
const PREVIEW: u32 = 200;

impl Head<'_> {
    /// The places in the text with everything so far that both of two merged versions changed.
    pub fn conflicts(&mut self, ours: &[AtomId], theirs: &[AtomId]) -> Result<Vec<pb::Range>> {
        self.ent()?;
        let mut conflicts = self.weave(&[], |weave| {
            weave.seek(&weave.version(self.frontier())?)?;
            Ok(weave.conflicts([&weave.version(ours)?, &weave.version(theirs)?])?)
        })?;
        if let Some(end) = conflicts.last().map(|last| last.end) {
            conflicts.truncate(MOST_CONFLICTS);
            conflicts.last_mut().into_iter().for_each(|last| last.end = end);
        }
        Ok(conflicts.into_iter().map(describe::range).collect())
    }
}

impl<'v> View<'v> {
    /// The ops that `source` has and the version `base` lacks.
    fn incoming(&self, source: &State, base: &[AtomId]) -> Result<Vec<(IdSpan, Op)>> {
        source.work.require_history()?;
        let theirs = &source.edition.frontier;
        let known = [base, &self.hidden_past(&source.work)?].concat();
        self.weave(source.work.record.family, &[&known[..], theirs].concat(), |weave| {
            Ok(weave.ops_between(&weave.version(&known)?, &weave.version(theirs)?))
        })
    }

    pub fn list_changes(&self, source: &VersionRef, base: &VersionRef) -> Result<Vec<pb::Change>> {
        let (source, base) = (self.state(source)?, self.state(base)?);
        same_family(&source.work, &base.work)?;
        let ops = self.incoming(single(&source)?, &base.edition.frontier)?;
        let theirs = &source.edition.frontier;
        // An edit on a version below the floor can delete or move text that the caller never saw.
        let known = self.known_strands(&source.work, theirs)?;
        let known: IdSet = known.iter().map(|strand| strand.run.atoms()).collect();
        let touched = self.weave(source.work.record.family, theirs, |weave| {
            weave.seek(&weave.version(theirs)?)?;
            let mut touched = Vec::new();
            for (own, op) in &ops {
                let (kind, atoms) = match op {
                    Op::Insert { .. } => (pb::ChangeKind::Insert, std::slice::from_ref(own)),
                    Op::Quote { .. } => (pb::ChangeKind::Quote, std::slice::from_ref(own)),
                    Op::Delete { atoms, .. } => {
                        (pb::ChangeKind::Delete, std::slice::from_ref(atoms))
                    }
                    Op::Undelete { atoms } => {
                        (pb::ChangeKind::Undelete, std::slice::from_ref(atoms))
                    }
                    Op::Move { atoms, .. } => (pb::ChangeKind::Move, &atoms[..]),
                };
                let mut content = Vec::new();
                for span in slice_spans(atoms, 0..PREVIEW).into_iter().flat_map(|s| known.within(s))
                {
                    content.extend(weave.contents(span)?);
                }
                touched.push((kind, atoms.iter().map(|span| u64::from(span.len)).sum(), content));
            }
            Ok(touched)
        })?;
        let codes = self.codes(&source.work)?;
        let describe =
            |((own, _), (kind, length, content)): (&(IdSpan, Op), (pb::ChangeKind, _, Vec<_>))| {
                Ok(pb::Change {
                    id: codes.name(own.start)?,
                    author: self.yarn(own.start.yarn)?.author.clone(),
                    kind: kind.into(),
                    length,
                    text: self.text(&content)?,
                })
            };
        ops.iter().zip(touched).map(describe).collect()
    }

    /// The atoms of the incoming ops that are not accepted, or are refused.
    fn refused(
        &self,
        source: &State,
        head: &Head<'_>,
        (accept, refuse): (Option<&Choice>, &Choice),
    ) -> Result<IdSet> {
        if accept.is_none() && refuse.changes.is_empty() && refuse.authors.is_empty() {
            return Ok(IdSet::default());
        }
        let codes = self.codes(&single(source)?.work)?;
        let mut ops = Vec::new();
        for (own, _) in self.incoming(source, head.frontier())? {
            ops.push((own, codes.name(own.start)?, self.yarn(own.start.yarn)?.author.clone()));
        }
        for choice in accept.into_iter().chain([refuse]) {
            let stray_change = choice.changes.iter().find(|id| !ops.iter().any(|op| op.1 == **id));
            let stray_author =
                choice.authors.iter().find(|name| !ops.iter().any(|op| op.2 == **name));
            let stray = stray_change.map(|id| ("", id)).or(stray_author.map(|name| ("by ", name)));
            if let Some((by, stray)) = stray {
                let stray = entweave_core::text::split_chars(stray, 256).0;
                let message = format!("{source} brings no change {by}{stray:?}");
                return Err(Error::new(Reason::VersionNotFound, message)
                    .hint("`entweave changes` lists what a merge would bring"));
            }
        }
        let is_refused = |(_, id, author): &&(IdSpan, String, String)| {
            let picks =
                |choice: &Choice| choice.changes.contains(id) || choice.authors.contains(author);
            picks(refuse) || accept.is_some_and(|accept| !picks(accept))
        };
        Ok(ops.iter().filter(is_refused).map(|op| op.0).collect())
    }

    pub fn merge(
        &'v self,
        source: &VersionRef,
        into: &WorkRef,
        choices: (Option<&Choice>, &Choice),
        options: &Options,
    ) -> Result<pb::MergeResponse> {
        let (author, _) = self.signature(options)?;
        let source = self.state(source)?;
        let mut head = self.open(into, options)?;
        same_family(&source.work, &head.work)?;
        self.require_mergeable(&source.work, head.frontier())?;
        let refused = self.refused(&source, &head, choices)?;

        let (ours, theirs) = (head.frontier().clone(), &source.edition.frontier);
        let number = source.revision.unwrap_or(source.work.record.head);
        let mut conflicts = Vec::new();
        if head.take_in(theirs, Some(source.work.revision(number)))? {
            if !refused.is_empty() {
                let runs = head.weave(&[], |weave| {
                    Ok(weave.without(&weave.version(head.frontier())?, &refused)?)
                })?;
                head.restore(&author, &runs)?;
            }
            conflicts = head.conflicts(&ours, theirs)?;
        }
        Ok(pb::MergeResponse { written: Some(head.finish(options)?), conflicts })
    }

    pub fn rebase(
        &'v self,
        source: &WorkRef,
        onto: &WorkRef,
        options: &Options,
    ) -> Result<pb::Written> {
        let (author, _) = self.signature(options)?;
        let plain = Options { if_revision: None, labels: Vec::new(), ..options.clone() };
        let mut branch = self.reopen(self.single_work(source)?, &plain)?;
        let mut head = self.open(onto, options)?;
        same_family(&branch.work, &head.work)?;
        if branch.work.id == head.work.id {
            return Err(Error::bad_request("a work cannot be rebased onto itself"));
        }
        self.require_mergeable(&branch.work, head.frontier())?;
        self.require_mergeable(&head.work, branch.frontier())?;

        // What the branch alone has placed is typed or quoted anew, in the order of their merge.
        let mut own = self.incoming(&branch.state(), head.frontier())?;
        own.sort_by_key(|(atoms, _)| *atoms);
        let new: IdSet = own.iter().map(|(atoms, _)| *atoms).collect();
        let merged = head.weave(branch.frontier(), |weave| {
            weave.seek(&weave.version(&[&head.frontier()[..], branch.frontier()].concat())?)?;
            Ok(weave.runs())
        })?;
        let mut parts = Vec::new();
        for run in merged {
            for (atoms, is_new) in new.partition(run.atoms()) {
                let part = run.slice(run.atoms().offsets(atoms));
                let by_value = is_new && (!part.is_quoted() || new.overlaps(part.contents()));
                let text =
                    by_value.then(|| self.plain_text(part.contents())).transpose()?.flatten();
                parts.push((part, is_new, text));
            }
        }
        let mut wanted: Vec<Part<'_>> = Vec::new();
        for (run, is_new, text) in &parts {
            match (text, source_of(&own, run.atoms())) {
                _ if !is_new => wanted.push(Part::Kept(*run)),
                (Some(text), _) => wanted.push(Part::Typed(text)),
                (None, source) => wanted.push(Part::Quoted(vec![run.contents()], source)),
            }
        }
        let threads = head.threads()?;
        head.edit(&author, false, |batch| Ok(batch.reshape(&wanted, Some(&threads))?))?;
        let written = head.finish(options)?;

        // The branch goes on from the result, so that rebasing it again brings only what is new.
        let result = head.ent()?.all_runs(self)?;
        branch.take_in(head.frontier(), Some(head.work.head()))?;
        branch.restore(&author, &result)?;
        branch.finish(&plain)?;
        Ok(written)
    }

    /// The text of content, unless it holds a blob or an inclusion, which cannot be typed anew.
    fn plain_text(&self, content: IdSpan) -> Result<Option<String>> {
        let text = self.text(&[content])?;
        Ok((!text.contains(entweave_core::text::EMBED)).then_some(text))
    }
}

/// Where quoted atoms were taken from, given ops that are sorted by their atoms.
fn source_of(ops: &[(IdSpan, Op)], atoms: IdSpan) -> Option<Source> {
    match ops.get(ops.partition_point(|(own, _)| own.end() <= atoms.start))? {
        (own, Op::Quote { source, .. }) if own.intersect(atoms) == Some(atoms) => {
            source.map(|source| Source { from: source.from + own.offsets(atoms).start, ..source })
        }
        _ => None,
    }
}

fn single(source: &State) -> Result<&State> {
    let blend = || Error::bad_request("the changes of a blend have no ids").hint("name one branch");
    source.blended.is_empty().then_some(source).ok_or_else(blend)
}
