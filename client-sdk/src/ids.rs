//! The ids that a server gives out, each as a type of its own.

use std::{fmt, str::FromStr};

use entweave_proto::v1 as pb;

use crate::ParseError;

macro_rules! opaque_ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) String);

        impl $name {
            /// Takes back a value that was kept as text.
            pub fn new(text: impl Into<String>) -> Self {
                Self(text.into())
            }

            /// The value as text, for keeping or showing.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }

        impl FromStr for $name {
            type Err = ParseError;

            fn from_str(text: &str) -> Result<Self, ParseError> {
                if text.is_empty() { Err(ParseError::expected("a value")) } else { Ok(Self::new(text)) }
            }
        }
    )*};
}

opaque_ids! {
    /// A work's UUID, which holds through renames.
    WorkId;
    /// An immutable sequence of elements, in a work or outside any.
    EditionId;
    /// A link, through all its revisions.
    LinkId;
    /// One author's atoms in one work.
    YarnId;
    /// A change that a merge would bring.
    ChangeId;
    /// A place in a listing or a watch, valid for the request that gave it.
    Cursor;
}

/// One step by one author.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Atom {
    /// The yarn that holds it.
    pub yarn: YarnId,
    /// Its place in the yarn, from 1.
    pub serial: u64,
}

/// A version, as its latest atoms. The default is the version before any edit.
///
/// As text it is `YARN:SERIAL,YARN:SERIAL`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Weft(Vec<Atom>);

impl Atom {
    /// The atom at this place in a yarn, from 1.
    pub fn new(yarn: YarnId, serial: u64) -> Self {
        Self { yarn, serial }
    }
}

impl Weft {
    /// The frontier. The version includes everything that these atoms knew.
    pub fn atoms(&self) -> &[Atom] {
        &self.0
    }

    pub(crate) fn from_wire(weft: pb::Weft) -> Self {
        weft.atoms.into_iter().map(|a| Atom { yarn: YarnId(a.yarn), serial: a.serial }).collect()
    }

    pub(crate) fn into_wire(self) -> pb::Weft {
        let atoms = self.0.into_iter().map(|a| pb::Atom { yarn: a.yarn.0, serial: a.serial });
        pb::Weft { atoms: atoms.collect() }
    }
}

impl FromIterator<Atom> for Weft {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Self {
        Self(atoms.into_iter().collect())
    }
}

impl fmt::Display for Weft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Atom { yarn, serial }) in self.0.iter().enumerate() {
            write!(f, "{}{yarn}:{serial}", if index == 0 { "" } else { "," })?;
        }
        Ok(())
    }
}

impl FromStr for Weft {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let atom = |text: &str| {
            let (yarn, serial) = text.split_once(':')?;
            Some(Atom { yarn: yarn.parse().ok()?, serial: serial.parse().ok()? })
        };
        let atoms: Option<Self> = text.split_terminator(',').map(atom).collect();
        atoms.ok_or(ParseError::expected("a weft: YARN:SERIAL, or several joined by commas"))
    }
}

/// The wire has the empty string for "none".
pub(crate) fn present(text: String) -> Option<String> {
    (!text.is_empty()).then_some(text)
}
