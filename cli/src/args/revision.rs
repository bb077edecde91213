//! What `revert` and `undo` take.

use anyhow::Result;
use entweave_sdk::WorkRef;

use super::{Branches, RefArg, WriteArgs};
use crate::failure::wrong_usage;

#[derive(Debug, clap::Args)]
pub struct RevisionArgs {
    /// The revision
    #[arg(value_name = "NAME@REV")]
    target: RefArg,
    #[command(flatten)]
    branches: Branches,
    #[command(flatten)]
    pub write: WriteArgs,
}

impl RevisionArgs {
    pub fn target(&self) -> Result<(WorkRef, u32)> {
        let RefArg { name, revision } = &self.target;
        let Some(revision) = revision else {
            let hint = format!("write {name}@REV; `entweave log {name}` lists the revisions");
            return Err(wrong_usage("no revision is named", hint));
        };
        Ok((self.branches.of(name), *revision))
    }
}
