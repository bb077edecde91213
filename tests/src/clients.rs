//! The examples in `clients/`, which know nothing of Entweave but its `.proto` files.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use entweave_sdk::{FollowStatus, Result, SourceStatus, Span};

use crate::harness::{Ran, Store};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn installed(path: &str) -> PathBuf {
    let path = in_project(path);
    assert!(path.exists(), "{} is missing: scripts/test installs it", path.display());
    path
}

/// Every client takes the same tour, with works in a folder of its language's name.
async fn check_tour(language: &str, tour: &mut Command) -> Result<()> {
    let store = Store::new();
    let served = store.serve();
    let client = served.client().await;
    let token = client.add_user("alice", None).await?.secret;
    // gRPC would send even a loopback call to a proxy that the environment names.
    tour.env("no_grpc_proxy", "127.0.0.1").env("ENTWEAVE_SERVER", &served.url);

    let stranger = Ran::of(tour.env("ENTWEAVE_TOKEN", "guess"));
    assert!(stranger.status != 0 && stranger.stderr.contains("UNAUTHENTICATED"), "{stranger:?}");

    let ran = Ran::of(tour.env("ENTWEAVE_TOKEN", token));
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    let (essay, notes) = (format!("{language}/essay"), format!("{language}/notes"));
    assert_eq!(
        ran.stdout,
        format!(
            "notes: Who is this? old man\n\
             essay: revision 2\n\
             the link leads to {essay} at 12..19\n\
             the passage is in {essay} at 12..19\n\
             the passage is in {notes} at 13..20\n\
             a second edit of revision 1 is refused as stale\n"
        )
    );

    assert_eq!(client.text(&essay).await?, "Long ago an old man lived by the sea.");
    let head = client.work(&essay).await?.head;
    assert_eq!((head.revision, &*head.author, &*head.message), (2, "alice", "Set the scene"));
    let quote = &client.sources(&notes).await?[0];
    assert_eq!((&quote.work, quote.status), (&essay, SourceStatus::Current));
    let link = &client.links([Span::range(&notes, 13..20)]).await?[0];
    let end = client.follow(&link.id, "about").await?;
    assert_eq!((end.status, &*end.original), (FollowStatus::Intact, "old man"));
    Ok(())
}

#[tokio::test]
async fn the_python_client_takes_the_tour() -> Result<()> {
    let python = installed("target/python/bin/python");
    // A copy, so that stubs which someone generated beside the example cannot stand in for these.
    let folder = tempfile::tempdir().unwrap();
    let tour = folder.path().join("tour.py");
    std::fs::copy(in_project("clients/python/tour.py"), &tour).unwrap();
    let generate = in_project("clients/python/generate.py");
    let generated = Ran::of(Command::new(&python).arg(generate).arg(folder.path()));
    assert_eq!(generated.status, 0, "{}", generated.stderr);
    check_tour("python", Command::new(python).arg(tour)).await
}

#[tokio::test]
async fn the_node_client_takes_the_tour() -> Result<()> {
    installed("node_modules/@grpc/grpc-js");
    check_tour("node", Command::new("node").arg(in_project("clients/node/tour.js"))).await
}
