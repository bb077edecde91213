//! What a client in another language sees.

use entweave_proto::v1::{self as pb, text_service_client::TextServiceClient};
use futures_util::stream;
use tonic::{Code, Request, transport::Channel};
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};
use tonic_reflection::pb::v1::{
    ServerReflectionRequest, server_reflection_client::ServerReflectionClient,
    server_reflection_request::MessageRequest, server_reflection_response::MessageResponse,
};
use tonic_types::StatusExt;

use crate::harness::{Local, Store};

#[tokio::test]
async fn health_and_reflection_need_no_token() {
    let store = Store::new();
    let served = store.serve();
    let channel = Channel::from_shared(served.url.clone()).unwrap().connect().await.unwrap();

    let health = HealthClient::new(channel.clone()).check(HealthCheckRequest::default()).await;
    assert_eq!(health.unwrap().into_inner().status(), ServingStatus::Serving);

    let list = Some(MessageRequest::ListServices(String::new()));
    let requests =
        stream::iter([ServerReflectionRequest { host: String::new(), message_request: list }]);
    let replies = ServerReflectionClient::new(channel).server_reflection_info(requests).await;
    let reply = replies.unwrap().into_inner().message().await.unwrap().unwrap();
    let Some(MessageResponse::ListServicesResponse(listed)) = reply.message_response else {
        panic!("not a list of services: {reply:?}");
    };
    for topic in ["Content", "Endorsement", "Link", "Store", "Text", "Watch", "Weave", "Work"] {
        let name = format!("entweave.v1.{topic}Service");
        assert!(listed.service.iter().any(|service| service.name == name), "{name}");
    }
}

#[tokio::test]
async fn errors_have_a_status_code_and_a_reason() {
    let local = Local::start().await;
    local.put("essay", "text").await.unwrap();
    let edit = |name: &str, at, if_revision| pb::EditRequest {
        work: Some(pb::WorkRef {
            key: Some(pb::work_ref::Key::Name(name.into())),
            branches: vec![],
        }),
        edits: vec![pb::Edit {
            kind: Some(pb::edit::Kind::Splice(pb::Splice { at, delete: 0, insert: "x".into() })),
        }],
        options: Some(pb::WriteOptions { if_revision, ..Default::default() }),
        base: None,
    };
    let token = local.server.admin_token();
    let mut service = TextServiceClient::new(local.server.channel().await.unwrap());
    for (message, token, code, reason) in [
        (edit("essay", 9, None), token, Code::OutOfRange, "OUT_OF_RANGE"),
        (edit("nowhere", 0, None), token, Code::NotFound, "WORK_NOT_FOUND"),
        (edit("essay", 0, Some(4)), token, Code::Aborted, "STALE_REVISION"),
        (pb::EditRequest::default(), token, Code::InvalidArgument, "BAD_REQUEST"),
        (edit("essay", 0, None), "guess", Code::Unauthenticated, "UNAUTHENTICATED"),
    ] {
        let mut request = Request::new(message);
        request.metadata_mut().insert("authorization", format!("Bearer {token}").parse().unwrap());
        let status = service.edit(request).await.unwrap_err();
        let info = status.get_details_error_info().unwrap();
        assert_eq!((status.code(), &*info.domain, &*info.reason), (code, "entweave", reason));
    }
}
