//! Imports a keystroke trace, in the format of the editing-traces collection.

mod format;
mod stretch;

use std::{num::NonZeroUsize, time::SystemTime};

use anyhow::{Context, Result};
use entweave_sdk::{Client, ImportStep, Written};
use jiff::Timestamp;

use self::{
    format::{Kind, Trace},
    stretch::Stretch,
};
use super::{
    Options,
    feed::progress_bar,
    upload::{Step, upload},
};
use crate::{
    failure::{failed, note},
    input::Input,
};

const FORMAT_HINT: &str =
    r#"a trace is JSON like {"txns": [{"patches": [[0, 0, "Hi"]]}], "endContent": "Hi"}"#;
/// What a splice takes in a request besides its text.
const SPLICE_BYTES: usize = 16;

/// A trace that has been read and checked, ready to send.
pub struct History {
    steps: Vec<Step>,
    end_content: Option<String>,
}

impl History {
    pub fn read(input: Input, most_revisions: NonZeroUsize, options: &Options) -> Result<Self> {
        let name = input.name().to_owned();
        let json = input.unpacked()?.into_text(options.encoding, FORMAT_HINT)?;
        let trace: Trace = serde_json::from_str(&json).map_err(|error| {
            let fault = if error.is_eof() { "is cut short" } else { "is not a trace" };
            failed(format!("{name} {fault}: {error}"), FORMAT_HINT)
        })?;
        let stretches = match trace.kind {
            Kind::Sequential => stretch::sequential(&trace, most_revisions.get()),
            Kind::Concurrent => stretch::concurrent(&trace),
        };
        let steps = steps(
            stretches.with_context(|| format!("{name} is not a valid trace"))?,
            most_revisions,
            options,
        );
        Ok(Self { steps, end_content: trace.end_content })
    }

    /// Makes the work `name`, and checks that it ends as the trace says.
    pub async fn import(self, client: &Client, name: &str, private: bool) -> Result<Written> {
        let patches = self.steps.iter().map(|step| step.progress).sum();
        let bar = progress_bar(Some(patches), "{wide_bar} {human_pos}/{human_len} patches")?;
        bar.tick();
        let written = upload(client, name, private, self.steps, &bar).await?;
        if let Some(expected) = self.end_content {
            let text = client.text(written.version()).await?;
            if text != expected {
                let at = text.chars().zip(expected.chars()).take_while(|(a, b)| a == b).count();
                return Err(failed(
                    format!("the patches do not give the trace's endContent: they differ at {at}"),
                    format!("positions must count code points; {name} keeps what the patches give"),
                ));
            }
        }
        Ok(written)
    }
}

/// `--as` names the author of a sequential trace, and the stem of a concurrent one's authors.
fn steps(stretches: Vec<Stretch>, most_revisions: NonZeroUsize, options: &Options) -> Vec<Step> {
    let stride = stretches.len().div_ceil(most_revisions.get());
    let mut times = stretches.iter().filter_map(|stretch| stretch.time);
    if !options.unattributed
        && let Some(time) = times.find(|time| time.parse::<Timestamp>().is_err())
    {
        note(format!("times like `{time}` are not RFC 3339; their revisions get the present time"));
    }
    let step = |(index, stretch): (usize, Stretch)| {
        let bytes = stretch.splices.iter().map(|splice| SPLICE_BYTES + splice.insert.len()).sum();
        let mut edits = ImportStep::new(stretch.splices);
        match (stretch.agent.filter(|_| !options.unattributed), options.author.as_deref()) {
            (Some(agent), stem) => {
                edits = edits.author(format!("{}{agent}", stem.unwrap_or("agent")))
            }
            (None, Some(author)) => edits = edits.author(author),
            (None, None) => {}
        }
        if let Some(time) = stretch.time.filter(|_| !options.unattributed).and_then(recorded_time) {
            edits = edits.time(time);
        }
        let held = (index + 1) % stride != 0;
        Step { edits, parents: stretch.parents, held, bytes, progress: stretch.patches }
    };
    stretches.into_iter().enumerate().map(step).collect()
}

/// Recorders write the start of 1970 where they have no time.
fn recorded_time(text: &str) -> Option<SystemTime> {
    text.parse::<Timestamp>().ok().filter(|&time| time > Timestamp::UNIX_EPOCH)?.try_into().ok()
}
