//! The flags that importers share, and the cleaning of what they record.

use std::time::{Duration, SystemTime};

use entweave_sdk::{Reason, TextSave, escape_name};

use crate::{failure::hinted, input::Charset};

const MAX_AUTHOR_BYTES: usize = entweave_core::filter::MAX_NAME_BYTES;
const MAX_MESSAGE_BYTES: usize = 64 << 10;
/// The first second of the year 10000.
const END_OF_TIME: u64 = 253_402_300_800;

/// What every importer takes.
#[derive(Clone, Debug, clap::Args)]
pub struct Options {
    /// Leave out the source's authors and times, which only an administrator may record
    #[arg(long, global = true)]
    pub unattributed: bool,
    /// Keep what this creates to its creator
    #[arg(long, global = true)]
    pub private: bool,
    /// The source's encoding, if it should not be detected
    #[arg(long, global = true, value_name = "NAME")]
    pub encoding: Option<Charset>,
    /// From `--as`.
    #[arg(skip)]
    pub author: Option<String>,
}

/// For the importers that make many works.
#[derive(Debug, clap::Args)]
pub struct Prefix {
    /// Put this before every work's name, such as wiki/
    #[arg(long = "prefix", value_name = "TEXT", default_value = "", hide_default_value = true)]
    pub text: String,
}

/// Who made a version, when and why, as the source has it.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub author: String,
    /// In seconds since 1970.
    pub time: Option<i64>,
    pub message: String,
}

impl Prefix {
    /// The name of the work for a path or a page's title.
    pub fn name(&self, title: &str) -> String {
        escape_name(&format!("{}{title}", self.text))
    }
}

impl Options {
    /// A save with a signature that the server accepts.
    pub fn signed(&self, name: String, text: String, signature: &Signature) -> TextSave {
        let author = author_name(&signature.author);
        let seconds = signature.time.and_then(|seconds| u64::try_from(seconds).ok());
        let seconds = seconds.filter(|&seconds| seconds < END_OF_TIME && !self.unattributed);
        let mut save = TextSave::new(name, text);
        save.author = self.author.clone().or((!self.unattributed).then_some(author));
        save.time = seconds.map(|seconds| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds));
        save.message = clean(&signature.message.replace("\r\n", "\n"), "\n\t", MAX_MESSAGE_BYTES);
        save
    }

    /// A refusal that names no way out is most likely about the source's authors.
    pub fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        let is_refusal = error.downcast_ref().is_some_and(|error: &entweave_sdk::Error| {
            error.reason() == Reason::PermissionDenied && error.hint().is_none()
        });
        if is_refusal && !self.unattributed && self.author.is_none() {
            return hinted(&error, "--unattributed imports under your own name");
        }
        error
    }
}

/// A source's name for an author, as one that the server accepts.
pub fn author_name(name: &str) -> String {
    let name = clean(name, "", MAX_AUTHOR_BYTES);
    if name.is_empty() { "(unknown)".to_owned() } else { name }
}

/// Turns control characters but the `allowed` into spaces, and cuts what is too long.
fn clean(text: &str, allowed: &str, most_bytes: usize) -> String {
    let text = text.replace(|c: char| c.is_control() && !allowed.contains(c), " ");
    let text = text.trim();
    if text.len() <= most_bytes {
        return text.to_owned();
    }
    format!("{}…", &text[..text.floor_char_boundary(most_bytes - '…'.len_utf8())])
}
