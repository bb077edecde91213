//! What the SDK does by itself, whatever the server does.

use std::time::Duration;

use entweave_proto::v1::{
    self as pb,
    watch_service_server::{WatchService, WatchServiceServer},
};
use entweave_sdk::{Client, Reason, Result, Span, Version};
use futures_util::{StreamExt, stream};
use tonic::{Request, Response, Status, transport::server::TcpIncoming};

use crate::harness::{Local, eventually, refused};

/// A server with nothing but watches, each of which starts and then meets a limit.
struct OverLimit;

#[tonic::async_trait]
impl WatchService for OverLimit {
    type WatchStream = stream::BoxStream<'static, Result<pb::WatchResponse, Status>>;

    async fn watch(
        &self,
        _: Request<pb::WatchRequest>,
    ) -> Result<Response<Self::WatchStream>, Status> {
        let messages = [Ok(Default::default()), Err(Status::resource_exhausted("too many runs"))];
        Ok(Response::new(stream::iter(messages).boxed()))
    }
}

async fn over_limit() -> Result<Client> {
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let url = format!("http://{}", incoming.local_addr().unwrap());
    let router =
        tonic::transport::Server::builder().add_service(WatchServiceServer::new(OverLimit));
    tokio::spawn(router.serve_with_incoming(incoming));
    Client::connect(&url).await
}

#[tokio::test]
async fn a_watch_that_meets_a_limit_fails_instead_of_reconnecting_for_ever() -> Result<()> {
    let mut watcher = over_limit().await?.watch_all().await?;
    eventually(refused(watcher.next(), Reason::LimitExceeded, "too many runs")).await;
    Ok(())
}

#[tokio::test]
async fn a_call_that_the_server_lacks_has_a_reason_of_its_own() -> Result<()> {
    refused(over_limit().await?.who_am_i(), Reason::Unimplemented, "").await;
    Ok(())
}

#[tokio::test]
async fn the_longest_deadline_is_as_good_as_none() -> Result<()> {
    let local = Local::start().await;
    assert!(Client::clone(&local).with_deadline(Duration::MAX).who_am_i().await?.admin);
    Ok(())
}

#[test]
fn a_span_parses_from_the_command_lines_syntax() {
    let third = Version::revision("a:b", 3);
    assert_eq!("a:b@3".parse(), Ok(third.clone()));
    assert_eq!("a:b@3".parse(), Ok(Span::from(&third)));
    assert_eq!("a:b@3:10..20".parse(), Ok(Span::range(&third, 10..20)));
    assert_eq!(r#"a:"the sea""#.parse(), Ok(Span::words("a", "the sea")));
    assert_eq!(r#"a:"old".."sea""#.parse(), Ok(Span::between("a", "old", "sea")));
    assert_eq!("a@0".parse::<Span>().unwrap_err().to_string(), "revisions count from 1");
}
