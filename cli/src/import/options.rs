//! The flags of the importers that make many works, and the cleaning of what they record.

use std::time::{Duration, SystemTime};

use entweave_sdk::{Reason, TextSave, escape_name};

use crate::{failure::failed, input::Charset};

const MAX_AUTHOR_BYTES: usize = entweave_core::filter::MAX_NAME_BYTES;
const MAX_MESSAGE_BYTES: usize = 64 << 10;
/// The first second of the year 10000.
const END_OF_TIME: u64 = 253_402_300_800;

#[derive(Clone, Debug, clap::Args)]
pub struct Options {
    /// Put this before every work's name, such as wiki/
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    pub prefix: String,
    /// Leave out the authors and times, which only an administrator may record
    #[arg(long)]
    pub unattributed: bool,
    /// Keep the new works to their creator
    #[arg(long)]
    pub private: bool,
    /// The encoding, if it should not be detected
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Charset>,
    /// From `--as`: the author of every revision.
    #[arg(skip)]
    pub credited: Option<String>,
}

/// Who made a version, when and why, as the source has it.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub author: String,
    /// In seconds since 1970.
    pub time: Option<i64>,
    pub message: String,
}

impl Options {
    pub fn name(&self, title: &str) -> String {
        escape_name(&format!("{}{title}", self.prefix))
    }

    /// A save with a signature that the server accepts.
    pub fn signed(&self, name: String, text: String, signature: &Signature) -> TextSave {
        let mut author = clean(&signature.author, "", MAX_AUTHOR_BYTES);
        if author.is_empty() {
            author = "(unknown)".to_owned();
        }
        let seconds = signature.time.and_then(|seconds| u64::try_from(seconds).ok());
        let seconds = seconds.filter(|&seconds| seconds < END_OF_TIME && !self.unattributed);
        let mut save = TextSave::new(name, text);
        save.author = self.credited.clone().or((!self.unattributed).then_some(author));
        save.time = seconds.map(|seconds| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds));
        save.message = clean(&signature.message.replace("\r\n", "\n"), "\n\t", MAX_MESSAGE_BYTES);
        save
    }

    pub fn explain(&self, error: entweave_sdk::Error) -> anyhow::Error {
        let is_about_credit = error.to_string().contains("another author");
        if error.reason() == Reason::PermissionDenied && is_about_credit && !self.unattributed {
            return failed(error, "--unattributed imports under your own name");
        }
        error.into()
    }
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
