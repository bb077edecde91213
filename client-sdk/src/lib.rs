//! The Rust client of Entweave, a hypermedia server in which links and quotes do not rot.
//!
//! Everything starts at a [`Client`]. A call takes its required arguments, then any options as
//! methods, and is sent when it is awaited:
//!
//! ```no_run
//! use entweave_sdk::{Client, Edits, Span};
//!
//! # async fn tour() -> entweave_sdk::Result<()> {
//! let client = Client::from_env().await?;
//! client.put("essay", "There was an old man who lived by the sea.").await?;
//! client.put("notes", "Who is this? ").await?;
//!
//! let man = Span::words("essay", "old man");
//! client.edit("notes", Edits::new().quote(13, [man.clone()])).message("Cite the essay").await?;
//! for hit in client.holders([man]).filter("not rivals:*").await? {
//!     println!("{} shows it at {:?}", hit.work, hit.ranges);
//! }
//! # Ok(())
//! # }
//! ```
//!
//! | to name | use |
//! |---|---|
//! | a work | its name, a [`WorkId`], a [`Written`], or a [`WorkRef`] for branches |
//! | one state of a text | any of those for the current one, an [`EditionId`], or a [`Version`] |
//! | a passage | any of those for the whole text, or a [`Span`] |
//!
//! Positions count elements from 0: Unicode code points, blobs and inclusions. Revisions count
//! from 1. A call that finds the server unavailable is retried for a moment, and a write that is
//! retried applies once. For typing into a work together with others, see [`Editor`].

#![warn(missing_docs)]

mod api;
mod client;
mod editor;
mod edits;
mod error;
mod history;
mod ids;
mod items;
mod listing;
mod place;
mod query;
#[doc(hidden)]
pub mod unstable;
mod write;

pub use crate::{
    api::{
        account::{Club, Identity, NewToken, Token},
        backup::Restored,
        content::{Credit, Hit, HoldersOptions, Shared, Source, SourceStatus},
        endorsement::{Endorsement, Target},
        family::{Change, ChangeKind, Choice, MergeOptions, Merged, Relative},
        federation::{PullOptions, Pulled},
        import_edits::{ImportStep, ImportedEdits, MAX_IMPORT_STEPS},
        import_texts::{
            FoundImport, ImportNotice, ImportNoticeKind, ImportState, ImportTextsOptions,
            ImportedDocument, ImportedTexts, MAX_IMPORT_LANDMARKS, TextBatch, TextSave, TextStep,
        },
        link::{CreateLinkOptions, End, Ends, FollowStatus, Followed, Link, LinksOptions},
        overview::{Connections, ConnectionsOptions, HeldBy, SharedWith, SignInLink},
        read::{Blob, Embed, EmbedKind, Part, Passage, Read, Text},
        sharing::{Grab, Permissions, Sharing},
        store::{Checked, Compacted, Problem, Redacted},
        text::{EditOptions, Edited, Edition},
        vtml::{ExportVtmlOptions, ExportedVtml, ImportVtmlOptions, ImportedVtml, VtmlDocument},
        watch::{Event, EventKind, Watch, Watcher},
        weave::{Mark, MarkKind, Patch, Permalink, ShowOptions, Shown, Strand},
        work::{RevisionsOptions, WorksOptions},
    },
    client::{Client, DEFAULT_ADDRESS},
    editor::Editor,
    edits::{Edits, Splice},
    error::{Error, ParseError, Reason, Result},
    history::{Revision, RevisionRef, Work, Written},
    ids::{Atom, ChangeId, Cursor, EditionId, LinkId, Weft, WorkId, YarnId},
    items::Items,
    listing::{Listing, Page},
    place::{Span, Version, WorkRef, escape_name},
    query::Query,
    write::Write,
};
