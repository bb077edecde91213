//! Reading text and blobs.

use std::ops::Range;

use entweave_proto::v1::{self as pb, text_service_client::TextServiceClient as Service};
use futures_util::future::BoxFuture;

use crate::{
    Client, EditionId, Hit, Items, Result, Span, Version, Weft, client::rpc, error::required,
    ids::present, items::next_message, place::range_from_wire,
};

/// What a span turned out to name.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Passage {
    /// The work's name. Empty for an edition outside any work.
    pub work: String,
    /// The revision, unless the version is a weft, a blend or outside any work.
    pub revision: Option<u32>,
    /// The edition, unless the version is a weft or a blend.
    pub edition: Option<EditionId>,
    /// The version.
    pub weft: Weft,
    /// The passage's place in the version.
    pub range: Range<u64>,
    /// The number of elements in the whole version.
    pub length: u64,
}

/// A passage, read whole.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Text {
    /// What was read.
    pub passage: Passage,
    /// Its text. A blob, and an inclusion that is not expanded, stand as U+FFFC.
    pub text: String,
    /// Its elements that are not characters.
    pub embeds: Vec<Embed>,
}

/// A part of a passage.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The next part of the text.
    pub text: String,
    /// The embeds in it.
    pub embeds: Vec<Embed>,
}

/// An element that is not a character.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Embed {
    /// Its position in the version.
    pub at: u64,
    /// What it is.
    pub kind: EmbedKind,
}

/// What an [`Embed`] is.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum EmbedKind {
    /// Bytes, which [`Client::blob`] fetches.
    #[non_exhaustive]
    Blob {
        /// Such as `image/png`.
        media_type: String,
        /// In bytes.
        size: u64,
    },
    /// An included work, edition or live passage.
    #[non_exhaustive]
    Inclusion {
        /// What it shows now, if the caller may read that.
        shows: Option<Hit>,
        /// It follows its source.
        live: bool,
    },
    /// A kind that this version of the SDK does not know.
    Unknown,
}

/// The content of a blob.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blob {
    /// Such as `image/png`.
    pub media_type: String,
    /// The bytes.
    pub data: Vec<u8>,
}

/// A read. Await it for the whole [`Text`], or take its [`parts`](Self::parts).
#[derive(Debug, Clone)]
#[must_use = "nothing is read until this is awaited"]
pub struct Read {
    client: Client,
    request: pb::ReadRequest,
}

/// # Reading
impl Client {
    /// The text of a passage, with its inclusions expanded.
    pub async fn text(&self, span: impl Into<Span>) -> Result<String> {
        Ok(self.read(span).await?.text)
    }

    /// Reads a passage, with its version and its embeds.
    ///
    /// The cost of reading a revision does not grow with the work's history.
    pub fn read(&self, span: impl Into<Span>) -> Read {
        let request = pb::ReadRequest { span: Some(span.into().0), ..Default::default() };
        Read { client: self.clone(), request }
    }

    /// Finds a passage's version and place without reading its text.
    pub async fn locate(&self, span: impl Into<Span>) -> Result<Passage> {
        let mut read = self.read(span);
        read.request.header_only = true;
        Ok(read.await?.passage)
    }

    /// Fetches the blob at a position.
    pub async fn blob(&self, version: impl Into<Version>, at: u64) -> Result<Blob> {
        let request = pb::ReadBlobRequest { version: Some(version.into().0), at };
        let mut messages = rpc!(self, Service.read_blob(request)).await?;
        let first = required(next_message(&mut messages).await?)?;
        let mut blob = Blob { media_type: first.media_type, data: first.data };
        while let Some(message) = next_message(&mut messages).await? {
            blob.data.extend(message.data);
        }
        Ok(blob)
    }
}

impl Read {
    /// Leaves each inclusion as one U+FFFC, so that code points and positions agree.
    pub fn unexpanded(mut self, unexpanded: bool) -> Self {
        self.request.unexpanded = unexpanded;
        self
    }

    /// Streams the passage, so that a text of any size needs little memory.
    pub async fn parts(self) -> Result<(Passage, Items<Part>)> {
        let mut messages = rpc!(self.client, Service.read(self.request)).await?;
        let mut first = required(next_message(&mut messages).await?)?;
        let passage = Passage::from_wire(first.passage.take())?;
        let parts = Items::from_messages(first, messages, |message| {
            let embeds = message.embeds.into_iter().map(Embed::from_wire).collect();
            Ok(vec![Part { text: message.text, embeds }])
        });
        Ok((passage, parts))
    }
}

impl IntoFuture for Read {
    type Output = Result<Text>;
    type IntoFuture = BoxFuture<'static, Result<Text>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async move {
            let (passage, mut parts) = self.parts().await?;
            let mut whole = Text { passage, text: String::new(), embeds: Vec::new() };
            while let Some(part) = parts.next().await? {
                whole.text.push_str(&part.text);
                whole.embeds.extend(part.embeds);
            }
            Ok(whole)
        })
    }
}

impl Passage {
    pub(crate) fn from_wire(passage: Option<pb::Passage>) -> Result<Self> {
        let passage = required(passage)?;
        Ok(Self {
            work: passage.work,
            revision: Some(passage.revision).filter(|&revision| revision > 0),
            edition: present(passage.edition).map(EditionId),
            weft: Weft::from_wire(passage.weft.unwrap_or_default()),
            range: range_from_wire(passage.range.unwrap_or_default()),
            length: passage.length,
        })
    }
}

impl Embed {
    fn from_wire(embed: pb::Embed) -> Self {
        let kind = match embed.kind {
            Some(pb::embed::Kind::Blob(pb::embed::Blob { media_type, size })) => {
                EmbedKind::Blob { media_type, size }
            }
            Some(pb::embed::Kind::Inclusion(pb::embed::Inclusion { shows, live })) => {
                EmbedKind::Inclusion { shows: shows.map(Hit::from_wire), live }
            }
            None => EmbedKind::Unknown,
        };
        Self { at: embed.at, kind }
    }
}
