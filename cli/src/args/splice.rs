//! What to delete and insert at one place.

use std::path::PathBuf;

use anyhow::Result;
use entweave_sdk::Edits;

use super::{Body, FileArgs};

#[derive(Debug, clap::Args)]
pub struct SpliceArgs {
    /// Delete K elements first
    #[arg(long, value_name = "K", default_value_t = 0, hide_default_value = true)]
    delete: u64,
    /// Insert this text
    #[arg(long, value_name = "TEXT", group = "inserted", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["blob", "encoding"])]
    insert: Option<String>,
    /// Insert this file (- is standard input)
    #[arg(long, value_name = "FILE", group = "inserted")]
    file: Option<PathBuf>,
    #[command(flatten)]
    how: FileArgs,
}

impl SpliceArgs {
    /// Reads the file, if one is named.
    pub fn edits(self, at: u64) -> Result<Edits> {
        let body = match &self.file {
            Some(path) => self.how.read(path)?,
            None => Body::Text(self.insert.unwrap_or_default()),
        };
        Ok(match body {
            Body::Text(text) => Edits::new().splice(at, self.delete, text),
            Body::Blob { media_type, bytes } => {
                Edits::new().delete(at, self.delete).blob(at, media_type, bytes)
            }
        })
    }
}
