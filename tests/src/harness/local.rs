//! A server within the test's process.

use std::ops::Deref;

use entweave_sdk::Client;
use entweave_server::{Config, Server};
use tempfile::TempDir;

/// A server on a scratch store. It dereferences to its administrator's client.
pub struct Local {
    client: Client,
    pub server: Server,
    _folder: TempDir,
}

impl Local {
    pub async fn start() -> Self {
        Self::start_with(|_| {}).await
    }

    pub async fn start_with(adjust: impl FnOnce(&mut Config)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut config = Config::new(folder.path());
        config.store = super::chosen_database().map(Into::into);
        adjust(&mut config);
        let server = Server::open(&config).unwrap();
        let client = entweave_sdk::unstable::client_on(server.channel().await.unwrap());
        Self { client: client.with_token(server.admin_token()).unwrap(), server, _folder: folder }
    }

    /// Adds a user, and gives their client.
    pub async fn user(&self, name: &str) -> Client {
        let token = self.add_user(name, None).await.unwrap();
        self.client.clone().with_token(&token.secret).unwrap()
    }

    pub async fn anonymous(&self) -> Client {
        entweave_sdk::unstable::client_on(self.server.channel().await.unwrap())
    }
}

impl Deref for Local {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}
