//! A question that has not been asked yet.

use futures_util::future::BoxFuture;

use crate::{Client, Result};

type Ask<T, X> = fn(Client, X) -> BoxFuture<'static, Result<T>>;

/// A question with options, which is asked when it is awaited and is answered with a `T`.
///
/// `X` holds the options.
#[derive(Debug, Clone)]
#[must_use = "a query is sent only when it is awaited"]
pub struct Query<T, X> {
    client: Client,
    pub(crate) options: X,
    ask: Ask<T, X>,
}

impl<T, X> Query<T, X> {
    pub(crate) fn new(client: &Client, options: X, ask: Ask<T, X>) -> Self {
        Self { client: client.clone(), options, ask }
    }
}

impl<T, X> IntoFuture for Query<T, X> {
    type Output = Result<T>;
    type IntoFuture = BoxFuture<'static, Result<T>>;

    fn into_future(self) -> Self::IntoFuture {
        (self.ask)(self.client, self.options)
    }
}
