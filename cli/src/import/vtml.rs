//! `import vtml`. The server reads the markup.

use std::path::PathBuf;

use anyhow::Result;
use entweave_sdk::VtmlDocument;
use serde_json::json;

use crate::{
    context::Context,
    failure::{failed, warn},
    input::{Charset, Input},
    output::{count, json},
};

/// A VTML document with all its versions
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Each version's number becomes a label, and each side line a branch. A file of
external tags adds its versions to the work that it names.

Examples:
  entweave import vtml essay.vtml --name essay"
)]
pub struct Args {
    /// The file, or - for standard input
    file: PathBuf,
    /// The work to create [default: the document's NAME, or else the file's]
    #[arg(long)]
    name: Option<String>,
    /// Leave out the file's authors and dates, which only an administrator may record
    #[arg(long)]
    unattributed: bool,
    /// Keep the work to its creator
    #[arg(long)]
    private: bool,
    /// The file's encoding, if it should not be detected
    #[arg(long, value_name = "NAME")]
    encoding: Option<Charset>,
}

pub async fn run(args: Args, cx: &mut Context<'_>) -> Result<()> {
    let input = Input::read(&args.file)?.unpacked()?;
    let file = input.name().to_owned();
    let text = input.into_text(args.encoding, "if it is VTML all the same, name its --encoding")?;
    let stem = args.file.file_stem().filter(|stem| *stem != "-");
    let default_name = stem.map_or("document".into(), |stem| stem.to_string_lossy().into_owned());

    let write = cx.client().await?.import_vtml(text).default_name(default_name);
    let mut write = write.name(args.name.unwrap_or_default()).unattributed(args.unattributed);
    if let Some(author) = &cx.global.author {
        write = write.author(author);
    }
    let write = write.private(args.private);
    let imported = anyhow::Context::with_context(write.await, || format!("cannot import {file}"))?;
    imported.warnings.iter().for_each(|warning| warn(format!("{file}: {warning}")));

    let described = |document: &VtmlDocument| {
        let counts = json!({"versions": document.versions, "branches": document.branches});
        json::joined(json::written(&document.written), counts)
    };
    if cx.out.wants_json {
        let all = json!({"documents": json::list(&imported.documents, described), "warnings": imported.warnings});
        cx.out.json(json::joined(imported.documents.first().map_or(json!({}), described), all));
    } else {
        for document in &imported.documents {
            let versions = count(document.versions.into(), "version");
            let done = match document.branches {
                0 => format!("imported {versions} as"),
                1 => format!("imported {versions} as 1 branch and"),
                branches => format!("imported {versions} as {branches} branches and"),
            };
            cx.out.written(&done, &document.written);
        }
    }
    let hint = "the documents before that are imported; import the others from a file of their own";
    imported.stopped.map_or(Ok(()), |problem| Err(failed(format!("{file}: {problem}"), hint)))
}
