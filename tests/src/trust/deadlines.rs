//! A call that nobody waits for any more stops, and writes nothing.

use std::time::Duration;

use entweave_sdk::{Client, Edits, Reason, Result, Span};

use super::http::{Ask, metric};
use crate::harness::{Served, Store, eventually, refused};

/// Searches a million characters 2,000 times, which takes seconds, and is within every limit.
fn slow() -> Edits {
    Edits::new().quote(0, vec![Span::words("long", "needle"); 2000])
}

async fn prepare(served: &Served) -> Result<Client> {
    let client = served.client().await;
    client.put("long", format!("needle{}", "née ".repeat(250_000))).await?;
    client.put("notes", "").await?;
    Ok(client)
}

async fn until_working(served: &Served, calls: f64) {
    let working = || metric(&served.url, &served.token, "entweave_working_calls");
    eventually(async { while working().await != Some(calls) {} }).await;
}

#[tokio::test]
async fn a_call_past_its_deadline_is_given_up() -> Result<()> {
    let store = Store::new();
    let served = store.serve();
    let client = prepare(&served).await?;
    let hurried = client.clone().with_deadline(Duration::from_millis(50));
    refused(hurried.edit("notes", slow()), Reason::DeadlineExceeded, "deadline").await;
    until_working(&served, 0.0).await;
    assert_eq!(client.work("notes").await?.head.revision, 1);

    let span = r#"{"version": {"work": {"name": "long"}}, "words": {"first": "needle"}}"#;
    let body = &format!(r#"{{"spans": [{}]}}"#, vec![span; 2000].join(","));
    let ask = Ask::new("POST /api/ContentService/FindHolders", Some(&served.token));
    let answer = Ask { headers: "grpc-timeout: 50m\r\n", body, ..ask }.at(&served.url).await;
    assert!(answer.status == 504 && answer.body.contains("DEADLINE_EXCEEDED"), "{answer:?}");
    Ok(())
}

#[tokio::test]
async fn a_call_whose_caller_goes_away_is_given_up() -> Result<()> {
    let store = Store::new();
    let served = store.serve();
    let client = prepare(&served).await?;
    tokio::select! {
        outcome = client.edit("notes", slow()).into_future() => panic!("too quick: {outcome:?}"),
        () = until_working(&served, 1.0) => {}
    }
    until_working(&served, 0.0).await;
    assert_eq!(client.work("notes").await?.head.revision, 1);
    Ok(())
}
