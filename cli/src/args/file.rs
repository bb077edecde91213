//! How to take a file that goes into a work.

use std::path::Path;

use anyhow::Result;

use crate::input::{Charset, Input};

/// Goes with an argument named `file`.
#[derive(Debug, clap::Args)]
pub struct FileArgs {
    /// The file's encoding, if it should not be detected
    #[arg(long, value_name = "NAME", requires = "file", conflicts_with = "blob")]
    encoding: Option<Charset>,
    /// Take the file's bytes as one element
    #[arg(long, requires = "file")]
    blob: bool,
    /// The blob's type, such as image/png, if it should not be detected
    #[arg(long, value_name = "TYPE", requires = "blob")]
    media_type: Option<String>,
}

pub enum Body {
    Text(String),
    Blob { media_type: String, bytes: Vec<u8> },
}

impl FileArgs {
    pub fn read(self, path: &Path) -> Result<Body> {
        let input = Input::read(path)?;
        if self.blob {
            let media_type = self.media_type.unwrap_or_else(|| input.media_type().to_owned());
            return Ok(Body::Blob { media_type, bytes: input.into_bytes() });
        }
        let hint = "store it with --blob, or name its encoding with --encoding";
        input.into_text(self.encoding, hint).map(Body::Text)
    }
}
