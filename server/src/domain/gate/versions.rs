//! Resolves what a caller names to a version that they may see.

use std::{ops::Range, sync::Arc};

use entweave_core::{AtomId, Frontier, Position, Source};

use super::Work;
use crate::{
    domain::{
        View,
        input::{At, Selection, Span, VersionRef, Weft},
        limits,
        view::Edition,
    },
    error::{Error, Reason, Result},
    schema::{
        records::RevisionId,
        tables::{Sharers, Works, YarnUuids},
    },
};

/// A version that the caller may see.
#[derive(Clone)]
pub struct State {
    pub work: Work,
    /// None for a weft or a blend.
    pub revision: Option<u32>,
    pub edition: Arc<Edition>,
    /// The other works of a blend.
    pub blended: Vec<Work>,
}

impl State {
    /// Names a place in it for good, which only a revision allows.
    pub fn source(&self, from: Position) -> Result<Source> {
        let revision = self.revision.ok_or_else(|| {
            Error::bad_request("this needs a revision, and a weft or a blend is none")
                .hint("name a revision of one work or branch")
        })?;
        Ok(Source { work: self.work.id, revision, from })
    }

    pub fn whole(&self) -> Range<Position> {
        0..self.edition.ent.len()
    }
}

fn no_such_weft(work: &Work) -> Error {
    Error::new(Reason::VersionNotFound, format!("the weft is no version of {}", work.name))
}

impl View<'_> {
    pub(crate) fn at_revision(&self, work: Work, number: u32) -> Result<State> {
        if number == 0 || number > work.record.head {
            let Work { name, record, .. } = work;
            let message = format!("{name} has no revision {number}, only 1 to {}", record.head);
            return Err(Error::new(Reason::VersionNotFound, message));
        }
        if !work.shows(number) {
            work.require_history()?;
        }
        let edition = self.edition(work.revision(number))?;
        Ok(State { work, revision: Some(number), edition, blended: Vec::new() })
    }

    pub(crate) fn at_head(&self, work: Work) -> Result<State> {
        let head = work.record.head;
        self.at_revision(work, head)
    }

    /// A revision that a record refers to, if the caller may see it.
    pub(crate) fn visible(&self, id: RevisionId) -> Result<Option<State>> {
        let work = self.readable(id.work)?.filter(|work| work.shows(id.number));
        work.map(|work| self.at_revision(work, id.number)).transpose()
    }

    /// The current revision of a work, merged with those of others in its family.
    pub(crate) fn blended(&self, work: Work, others: Vec<Work>) -> Result<State> {
        let mut state = self.at_head(work)?;
        let mut atoms = state.edition.frontier.clone();
        for other in &others {
            self.require_mergeable(other, &atoms)?;
            atoms.extend_from_slice(&self.edition(other.head())?.frontier);
        }
        if others.is_empty() {
            return Ok(state);
        }
        state.blended = others;
        self.shifted(state, &atoms)
    }

    /// The version of the same family that these atoms make. The caller's right to it is taken as given.
    fn shifted(&self, state: State, atoms: &[AtomId]) -> Result<State> {
        let from = &state.edition;
        let needed = [&from.frontier[..], atoms].concat();
        self.weave(state.work.record.family, &needed, |weave| {
            let frontier = weave.frontier(atoms)?;
            if frontier == from.frontier {
                return Ok(state.clone());
            }
            let (old, new) = (weave.version(&from.frontier)?, weave.version(&frontier)?);
            let (mut ent, lamport) = (from.ent.clone(), weave.lamport(&frontier)?);
            let patch = weave.patch(&mut ent, &old, &new, self)?;
            let edition = Arc::new(from.advanced(ent, patch.splices, frontier, lamport));
            Ok(State { revision: None, edition, ..state.clone() })
        })
    }

    /// The frontier of some atoms, if they all lie within the history of `state`.
    pub(crate) fn frontier_within(&self, state: &State, atoms: &[AtomId]) -> Result<Frontier> {
        let own = &state.edition.frontier;
        if atoms == own.as_slice() {
            return Ok(own.clone());
        }
        state.work.require_history()?;
        let floor = self.hidden_past(&state.work)?;
        self.weave(state.work.record.family, &[&own[..], &floor].concat(), |weave| {
            let version = weave.version(own)?;
            if !atoms.iter().all(|&atom| weave.includes(&version, atom))
                || !weave.version(atoms)?.covers(&weave.version(&floor)?)
            {
                return Err(no_such_weft(&state.work));
            }
            Ok(weave.frontier(atoms)?)
        })
    }

    pub(crate) fn at_atoms(&self, state: State, atoms: &[AtomId]) -> Result<State> {
        let frontier = self.frontier_within(&state, atoms)?;
        if frontier == state.edition.frontier { Ok(state) } else { self.shifted(state, &frontier) }
    }

    pub(crate) fn atoms_of(&self, work: &Work, weft: &Weft) -> Result<Vec<AtomId>> {
        limits::WEFT_ATOMS.check(weft.0.len())?;
        let atom = |(uuid, serial): &(_, u32)| {
            let unknown = || work.require_history().err().unwrap_or_else(|| no_such_weft(work));
            Ok(AtomId::new(self.get::<YarnUuids>(uuid)?.ok_or_else(unknown)?, *serial))
        };
        let mut atoms = weft.0.iter().map(atom).collect::<Result<Vec<_>>>()?;
        atoms.sort_unstable();
        Ok(atoms)
    }

    /// An edition, as the first revision with it that the caller may see.
    fn at_edition(&self, id: &str) -> Result<State> {
        if let Some(edition) = self.era.seal.edition_of(id)
            && self.get::<Works>(&edition.work)?.is_some_and(|work| work.head >= edition.number)
        {
            if let Some(state) = self.visible(edition)? {
                return Ok(state);
            }
            for ((_, sharer), ()) in self.all::<Sharers>(&edition)? {
                if let Some(state) = self.visible(sharer)? {
                    return Ok(state);
                }
            }
        }
        let shown = entweave_core::text::split_chars(id, 64).0;
        Err(Error::new(Reason::VersionNotFound, format!("there is no edition {shown:?}")))
    }

    pub(crate) fn state(&self, version: &VersionRef) -> Result<State> {
        let (reference, at) = match version {
            VersionRef::Edition(id) => return self.at_edition(id),
            VersionRef::Work(reference, at) => (reference, at),
        };
        let (work, others) = self.blend(reference)?;
        match at {
            At::Head => self.blended(work, others),
            At::Revision(number) => self.at_revision(work, *number),
            At::Weft(weft) => {
                let atoms = self.atoms_of(&work, weft)?;
                self.at_atoms(self.blended(work, others)?, &atoms)
            }
        }
    }

    pub(crate) fn passage(&self, span: &Span) -> Result<(State, Range<Position>)> {
        let state = self.state(&span.version)?;
        let range = match &span.selection {
            Selection::All => state.whole(),
            &Selection::Range(from, to) => {
                let named = |error| Error::new(Reason::OutOfRange, format!("{state}: {error}"));
                state.edition.ent.check_range(from, to).map_err(named)?
            }
            Selection::Words { first, last } => self.find_words(&state, first, last.as_deref())?,
        };
        Ok((state, range))
    }
}

impl std::fmt::Display for State {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.revision {
            _ if self.work.is_draft() => f.write_str("the edition"),
            Some(revision) => write!(f, "{}@{revision}", self.work.name),
            None => f.write_str(&self.work.name),
        }
    }
}
