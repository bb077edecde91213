//! A server for the SDK's doctests, and the examples of `docs/api.md` as doctests.

use std::time::Duration;

use entweave_sdk::{Client, Result};
use entweave_server::{Config, Server};

/// It only turns a hang into a failure.
const DEADLINE: Duration = Duration::from_secs(120);

#[cfg(doctest)]
#[doc = include_str!(concat!(env!("OUT_DIR"), "/api.md"))]
mod api_page {}

/// Runs an example as the administrator of a new store, and panics if it fails.
#[tokio::main]
pub async fn run(example: impl AsyncFnOnce(Client) -> Result<()>) {
    let folder = tempfile::tempdir().unwrap();
    let mut config = Config::new(folder.path());
    // The developer's `ENTWEAVE_STORE` must not take the examples' writes.
    config.store = None;
    let server = Server::open(&config).unwrap();
    let client = entweave_sdk::unstable::client_on(server.channel().await.unwrap());
    let client = client.with_token(server.admin_token()).unwrap();
    tokio::time::timeout(DEADLINE, example(client)).await.expect("the example hangs").unwrap();
}
