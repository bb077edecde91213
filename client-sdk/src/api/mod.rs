//! The calls of [`Client`](crate::Client), by topic, each beside the types of its answers.

pub(crate) mod account;
pub(crate) mod backup;
pub(crate) mod content;
pub(crate) mod endorsement;
pub(crate) mod family;
pub(crate) mod federation;
pub(crate) mod import_edits;
pub(crate) mod import_texts;
pub(crate) mod link;
pub(crate) mod overview;
pub(crate) mod read;
pub(crate) mod sharing;
pub(crate) mod store;
pub(crate) mod text;
pub(crate) mod vtml;
pub(crate) mod watch;
pub(crate) mod weave;
pub(crate) mod work;
