//! Hearing of changes as they happen.

use entweave_proto::v1::{
    self as pb,
    watch_request::{Connections, Revisions, Subject},
    watch_response::Event as WireEvent,
    watch_service_client::WatchServiceClient as Service,
};
use futures_util::future::BoxFuture;
use tonic::Streaming;

use crate::{
    Client, Cursor, Error, Hit, Link, Reason, Result, Revision, Span, WorkRef,
    client::{Backoff, rpc},
    error::required,
    items::next_message,
    place::spans_to_wire,
};

/// A watch that is not in place yet. Await it for a [`Watcher`]: nothing that is written after that
/// will be missed.
#[derive(Debug, Clone)]
#[must_use = "nothing is watched until this is awaited"]
pub struct Watch {
    client: Client,
    request: pb::WatchRequest,
}

/// Gives events in the order of their commits, and resumes by itself after a lost connection.
#[derive(Debug)]
pub struct Watcher {
    /// Its cursor is that of the last event given out.
    watch: Watch,
    messages: Option<Streaming<pb::WatchResponse>>,
    backoff: Backoff,
}

/// Something that happened.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// Where to [resume](Watch::after) after it.
    pub cursor: Cursor,
    /// What.
    pub kind: EventKind,
}

/// What an [`Event`] tells of.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum EventKind {
    /// A work has a new revision.
    #[non_exhaustive]
    Revised {
        /// The work's name.
        work: String,
        /// The revision.
        revision: Revision,
    },
    /// A revision holds more of the watched content than the one before it.
    Quoted(Hit),
    /// A new or revised link has an end on the watched content.
    Linked(Link),
}

/// # Watching
impl Client {
    /// Watches for new revisions of a work, and of the branches that it names.
    pub fn watch(&self, work: impl Into<WorkRef>) -> Watch {
        Watch::new(self, Subject::Revisions(Revisions { work: Some(work.into().0) }))
    }

    /// Watches for new revisions of every work.
    pub fn watch_all(&self) -> Watch {
        Watch::new(self, Subject::Revisions(Revisions { work: None }))
    }

    /// A standing query: watches for new quotes of this content, and new links to it.
    ///
    /// ```
    /// # use entweave_sdk::*;
    /// # entweave_test_docs::run(async |client| {
    /// client.put("essay", "an old man").await?;
    /// client.put("notes", "").await?;
    /// let mut watcher = client.watch_content(["essay"]).await?;
    ///
    /// client.edit("notes", Edits::new().quote(0, [Span::words("essay", "old")])).await?;
    /// let event = watcher.next().await?;
    /// assert!(matches!(event.kind, EventKind::Quoted(hit) if hit.work == "notes"));
    /// # Ok(()) });
    /// ```
    pub fn watch_content(&self, spans: impl IntoIterator<Item = impl Into<Span>>) -> Watch {
        let connections = Connections { spans: spans_to_wire(spans), ..Default::default() };
        Watch::new(self, Subject::Connections(connections))
    }
}

impl Watch {
    fn new(client: &Client, subject: Subject) -> Self {
        let request = pb::WatchRequest { subject: Some(subject), ..Default::default() };
        Self { client: client.clone(), request }
    }

    /// Tells only of what passes this filter, when it comes to pass it.
    pub fn filter(mut self, filter: impl Into<String>) -> Self {
        self.request.filter = filter.into();
        self
    }

    /// Starts after an event of an equal watch instead of now, also across a restart of the server.
    pub fn after(mut self, cursor: Cursor) -> Self {
        self.request.cursor = cursor.0;
        self
    }

    /// Leaves quotes out of a standing query.
    pub fn skip_quotes(mut self, skip: bool) -> Self {
        if let Some(Subject::Connections(connections)) = &mut self.request.subject {
            connections.skip_quotes = skip;
        }
        self
    }

    /// Leaves links out of a standing query.
    pub fn skip_links(mut self, skip: bool) -> Self {
        if let Some(Subject::Connections(connections)) = &mut self.request.subject {
            connections.skip_links = skip;
        }
        self
    }

    /// Waits until the server says that the watch is in place.
    async fn open(&mut self) -> Result<Streaming<pb::WatchResponse>> {
        let client = self.client.clone().with_retries(0);
        let mut messages = rpc!(client, Service.watch(self.request.clone())).await?;
        self.request.cursor = next_message(&mut messages).await?.ok_or_else(ended)?.cursor;
        Ok(messages)
    }
}

impl IntoFuture for Watch {
    type Output = Result<Watcher>;
    type IntoFuture = BoxFuture<'static, Result<Watcher>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async move {
            let mut watcher =
                Watcher { backoff: self.client.backoff(), watch: self, messages: None };
            watcher.connected().await?;
            Ok(watcher)
        })
    }
}

impl Watcher {
    /// Waits for the next event. Cancel safe.
    ///
    /// It fails as unavailable once the client's retries are used up. Nothing is lost by that:
    /// calling it again goes on from the same place.
    pub async fn next(&mut self) -> Result<Event> {
        loop {
            let message = next_message(self.connected().await?).await;
            match message.and_then(|message| message.ok_or_else(ended)) {
                Ok(pb::WatchResponse { cursor, event }) => {
                    self.watch.request.cursor.clone_from(&cursor);
                    if let Some(kind) = EventKind::from_wire(event)? {
                        return Ok(Event { cursor: Cursor(cursor), kind });
                    }
                }
                Err(error) => {
                    self.messages = None;
                    self.backoff.after(error).await?;
                }
            }
        }
    }

    /// Where an equal watch would [resume](Watch::after) to get the events not yet given out.
    pub fn cursor(&self) -> Cursor {
        Cursor(self.watch.request.cursor.clone())
    }

    async fn connected(&mut self) -> Result<&mut Streaming<pb::WatchResponse>> {
        loop {
            if let Some(messages) = self.messages.take() {
                return Ok(self.messages.insert(messages));
            }
            match self.watch.open().await {
                Ok(messages) => {
                    self.messages = Some(messages);
                    self.backoff = self.watch.client.backoff();
                }
                Err(error) => self.backoff.after(error).await?,
            }
        }
    }
}

impl EventKind {
    /// Gives `None` for what only moves the cursor, and for kinds that this SDK does not know.
    fn from_wire(event: Option<WireEvent>) -> Result<Option<Self>> {
        Ok(match event {
            None | Some(WireEvent::Started(_)) => None,
            Some(WireEvent::Revised(revised)) => Some(Self::Revised {
                work: revised.work,
                revision: Revision::from_wire(required(revised.revision)?),
            }),
            Some(WireEvent::Quoted(hit)) => Some(Self::Quoted(Hit::from_wire(hit))),
            Some(WireEvent::Linked(link)) => Some(Self::Linked(Link::from_wire(link))),
        })
    }
}

fn ended() -> Error {
    Error::new(Reason::Unavailable, "the server ended the watch")
}
