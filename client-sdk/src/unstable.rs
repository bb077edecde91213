//! For Entweave's own crates, and outside the compatibility promise: any release may change it.

use tonic::transport::Channel;

use crate::Client;

/// A client on a channel made elsewhere, such as to a server within the process.
pub fn client_on(channel: Channel) -> Client {
    Client::from_channel(channel)
}
