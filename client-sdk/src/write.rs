//! A write that has not been sent yet, and the options that every write takes.

use std::{fmt, time::SystemTime};

use entweave_proto::v1 as pb;
use futures_util::future::BoxFuture;

use crate::{Client, Result};

type Sender<T, X> =
    Box<dyn FnOnce(Client, pb::WriteOptions, X) -> BoxFuture<'static, Result<T>> + Send>;

/// A write, which is sent when it is awaited and answers with a `T`.
///
/// `X` holds the options that only this kind of write has. A write that makes no revision passes
/// over the options that mean nothing to it, such as a message.
#[must_use = "a write is sent only when it is awaited"]
pub struct Write<T, X = ()> {
    client: Client,
    options: pb::WriteOptions,
    pub(crate) extra: X,
    send: Sender<T, X>,
}

impl<T, X> Write<T, X> {
    pub(crate) fn new<F>(
        client: &Client,
        send: impl FnOnce(Client, Option<pb::WriteOptions>, X) -> F + Send + 'static,
    ) -> Self
    where
        F: Future<Output = Result<T>> + Send + 'static,
        X: Default,
    {
        Self {
            client: client.clone(),
            options: pb::WriteOptions { request_id: new_request_id(), ..Default::default() },
            extra: X::default(),
            send: Box::new(|client, options, extra| Box::pin(send(client, Some(options), extra))),
        }
    }

    /// Credits this name instead of the caller. For administrators only.
    pub fn author(mut self, name: impl Into<String>) -> Self {
        self.options.author = name.into();
        self
    }

    /// Says why.
    pub fn message(mut self, message: impl Into<String>) -> Self {
        self.options.message = message.into();
        self
    }

    /// Records this time instead of the present. For administrators only.
    pub fn time(mut self, time: SystemTime) -> Self {
        self.options.time = Some(time.into());
        self
    }

    /// Refuses the write unless the work or link is at this revision. 0 expects that there is none.
    pub fn if_revision(mut self, revision: u32) -> Self {
        self.options.if_revision = Some(revision);
        self
    }

    /// Names the new version, for use in specifiers. A label is given once in a work.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.options.labels.push(label.into());
        self
    }

    /// Keeps a work, branch or link that this write creates to its creator.
    pub fn private(mut self, private: bool) -> Self {
        self.options.private = private;
        self
    }

    /// Replaces the random request id. A second write with the same id gets the first one's answer,
    /// so an id that you keep makes a write safe to repeat after your own program restarts.
    /// The server remembers it for at least a day.
    pub fn request_id(mut self, id: impl Into<String>) -> Self {
        self.options.request_id = id.into();
        self
    }
}

impl<T, X> IntoFuture for Write<T, X> {
    type Output = Result<T>;
    type IntoFuture = BoxFuture<'static, Result<T>>;

    fn into_future(self) -> Self::IntoFuture {
        (self.send)(self.client, self.options, self.extra)
    }
}

impl<T, X> fmt::Debug for Write<T, X> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Write").field("options", &self.options).finish_non_exhaustive()
    }
}

pub(crate) fn new_request_id() -> String {
    uuid::Uuid::new_v4().simple().to_string()
}
