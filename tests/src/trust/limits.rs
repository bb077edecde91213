//! Each limit, just under and just over. Those that are too large to reach quickly are set lower.

use std::{fmt::Debug, time::Duration};

use entweave_sdk::{
    Client, Edits, Ends, ImportStep, Reason, Result, Span, Splice, Version, Weft, WorkRef,
};
use serde_json::{Value, json};

use super::http::Ask;
use crate::harness::{Local, Store, eventually, refused};

/// Checks that `call` serves `most`, and refuses one more by naming the limit.
async fn ends_at<T: Debug>(most: usize, what: &str, call: impl AsyncFn(usize) -> Result<T>) {
    if let Err(error) = call(most).await {
        panic!("{most} {what}: {error}");
    }
    refused(call(most + 1), Reason::LimitExceeded, &format!("limit of {most} {what}")).await;
}

/// A server with one limit set, and the work `a`, which says "abc".
async fn server(setting: Option<(&str, u32)>) -> Local {
    let local = Local::start_with(|config| {
        setting.into_iter().for_each(|(name, most)| config.limits.named(name).unwrap().most = most);
    });
    let local = local.await;
    local.put("a", "abc").await.unwrap();
    local
}

/// So many passages, each of which is a run of its own wherever it is put.
fn runs(count: usize) -> Vec<Span> {
    vec![Span::range("a", 0..1); count]
}

/// Makes a work anew, out of these edits.
async fn build(client: &Client, name: &str, edits: Edits) -> Result<String> {
    client.put(name, "").await?;
    Ok(client.edit(name, edits).await?.written.work)
}

#[tokio::test]
async fn a_request_has_only_so_many_parts() {
    let client = server(None).await;
    let spans = async |n| client.holders(runs(n)).await;
    ends_at(10_000, "spans in a request", spans).await;
    let steps = async |n| client.import_edits("a", vec![ImportStep::new([]).hold(true); n]).await;
    ends_at(10_000, "steps in an import", steps).await;
    let atom = client.locate("a").await.unwrap().weft.atoms()[0].clone();
    let weft = |n| Version::weft("a", Weft::from_iter(vec![atom.clone(); n]));
    ends_at(10_000, "atoms in a weft", async |n| client.text(weft(n)).await).await;
    let blend = |n| WorkRef::blend("a", (0..n).map(|n: usize| n.to_string()));
    ends_at(64, "branches in a blend", async |n| client.text(blend(n)).await).await;
    let ends =
        |n: usize| runs(n - 1).into_iter().fold(Ends::new(), |ends, span| ends.span("on", span));
    let link = client.create_link(ends(2), &[]).await.unwrap().id;
    let held = |n| (1..n).fold(Ends::new(), |ends, _| ends.link("on", &link));
    ends_at(1000, "ends, passages", async |n| client.create_link(held(n), &[]).await).await;
    ends_at(1000, "ends, passages", async |n| client.watch_content(runs(n)).await.map(drop)).await;
    let tags: Vec<_> = (0..=1000).map(|n| n.to_string()).collect();
    let tags: Vec<_> = tags.iter().map(String::as_str).collect();
    ends_at(1000, "endorsements", async |n| client.create_link(ends(2), &tags[..n]).await).await;
}

#[tokio::test]
async fn the_options_of_a_write_are_bounded() {
    let client = server(None).await;
    let put = || client.put("a", "abc");
    ends_at(65_536, "bytes in a message", async |n| put().message("m".repeat(n)).await).await;
    ends_at(128, "bytes in a request id", async |n| put().request_id("i".repeat(n)).await).await;
    let labelled = async |n| (0..n).fold(put(), |put, n: usize| put.label(n.to_string())).await;
    ends_at(100, "labels", labelled).await;
    let grab = async |n| client.grab("a", Some(Duration::from_secs(n as u64))).await;
    ends_at(86_400, "seconds in a lease", grab).await;

    client.put("n".repeat(1024), "").await.unwrap();
    refused(client.put("n".repeat(1025), ""), Reason::BadName, "1024").await;
    put().author("n".repeat(256)).await.unwrap();
    refused(put().author("n".repeat(257)), Reason::BadName, "256").await;
}

#[tokio::test]
async fn filters_and_specifiers_are_bounded() {
    let client = server(None).await;
    let deep = async |n| client.works().filter(format!("{}a:b", "not ".repeat(n))).await;
    ends_at(64, "", deep).await;
    let long = async |n| client.works().filter(vec!["a:b"; n].join(" or ")).await;
    ends_at(1000, "", long).await;
    let by_author = |bytes: usize| format!("@'{}'", "n".repeat(bytes - 3));
    client.show("a", &by_author(8192)).await.unwrap();
    refused(client.show("a", &by_author(8193)), Reason::BadSpecifier, "8192").await;
}

#[tokio::test]
async fn sizes_and_batches_are_bounded() {
    let client = server(Some(("put_bytes", 3 << 20))).await;
    let put = async |n| client.put_blob("blob", "a/b", vec![0; n]).await;
    ends_at(3 << 20, "bytes in a saved", put).await;
    let client = server(Some(("put_bytes", 10))).await;
    ends_at(10, "bytes in a saved", async |n| client.put("b", "x".repeat(n)).await).await;

    let client = server(Some(("edits", 10))).await;
    let edits = |n| (0..n).fold(Edits::new(), |edits, _| edits.insert(0, "x"));
    ends_at(10, "edits in a request", async |n| client.edit("a", edits(n)).await).await;
    let step = |n| [ImportStep::new(vec![Splice::new(0, 0, "x"); n])];
    ends_at(10, "edits in a request", async |n| client.import_edits("a", step(n)).await).await;

    let client = server(Some(("runs", 10))).await;
    let quote = async |n| build(&client, "b", Edits::new().quote(0, runs(n))).await;
    ends_at(10, "runs of content", quote).await;
    ends_at(10, "runs of content", async |n| client.holders(runs(n)).await).await;

    let client = server(Some(("searched", 10))).await;
    let search = async |n: usize| {
        client.put("b", format!("x{}", ".".repeat(n - 4))).await?;
        client.holders([Span::words("a", "a"), Span::words("b", "x")]).await
    };
    ends_at(10, "characters searched", search).await;
}

#[tokio::test]
async fn a_message_of_64_mib_is_the_largest() {
    let client = server(None).await;
    let send = |bytes| client.edit("absent", Edits::new().blob(0, "a/b", vec![0; bytes]));
    refused(send((64 << 20) - 200), Reason::WorkNotFound, "absent").await;
    refused(send(64 << 20), Reason::LimitExceeded, "67108864").await;
}

#[tokio::test]
async fn a_work_that_quotes_itself_stops_at_the_longest_text() -> Result<()> {
    let client = server(None).await;
    client.put("b", "x".repeat(1 << 18)).await?;
    for _ in 18..28 {
        client.edit("b", Edits::new().quote(0, ["b"])).await?;
    }
    let over = client.edit("b", Edits::new().insert(0, "x"));
    refused(over, Reason::LimitExceeded, "268435456 characters in a text").await;
    assert_eq!(client.work("b").await?.head.length, 1 << 28);
    Ok(())
}

#[tokio::test]
async fn quoting_and_comparing_stop_at_so_many_runs() -> Result<()> {
    let client = server(Some(("text_runs", 10))).await;
    let quote = async |name, n| build(&client, name, Edits::new().quote(0, runs(n))).await;
    ends_at(10, "runs in a text", async |n| quote("b", n).await).await;

    let client = server(Some(("pairs", 10))).await;
    let quote = async |name, n| build(&client, name, Edits::new().quote(0, runs(n))).await;
    ends_at(10, "shared runs", async |n| client.compare("a", quote("b", n).await?).await).await;

    // Twelve small requests, and a comparison that would have 16 million pairs.
    let client = server(None).await;
    client.put("b", "x").await?;
    for _ in 0..12 {
        client.edit("b", Edits::new().quote(0, ["b"])).await?;
    }
    refused(client.compare("b", "b"), Reason::LimitExceeded, "4194304 shared runs").await;
    Ok(())
}

#[tokio::test]
async fn inclusions_expand_only_so_far() -> Result<()> {
    let client = server(None).await;
    client.put("0", "x").await?;
    for n in 1..=33 {
        build(&client, &n.to_string(), Edits::new().include(0, (n - 1).to_string())).await?;
    }
    ends_at(32, "inclusions within", async |n| client.text(n.to_string()).await).await;

    let including = |n| (0..n).fold(Edits::new(), |edits, _| edits.include(0, "a"));
    let client = server(Some(("inclusions", 10))).await;
    let read = async |n| client.text(build(&client, "b", including(n)).await?).await;
    ends_at(10, "inclusions followed", read).await;

    let client = server(Some(("expanded", 10))).await;
    let edits = |n: usize| including(3).insert(0, "x".repeat(n - 9));
    let read = async |n: usize| client.text(build(&client, &n.to_string(), edits(n)).await?).await;
    ends_at(10, "characters in an expanded", read).await;
    Ok(())
}

#[tokio::test]
async fn a_user_has_only_so_many_watches_tokens_and_clubs() -> Result<()> {
    let admin = Local::start_with(|config| {
        let limits = &mut config.limits;
        (limits.watches.most, limits.tokens.most, limits.clubs.most) = (3, 3, 3);
    });
    let admin = admin.await;
    let (alice, bob) = (admin.user("alice").await, admin.user("bob").await);
    let mut open = vec![alice.watch_all().await?, alice.watch_all().await?];
    open.push(alice.watch_all().await?);
    refused(alice.watch_all(), Reason::LimitExceeded, "3 open watches").await;
    bob.watch_all().await?;
    open.pop();
    eventually(async { while alice.watch_all().await.is_err() {} }).await;

    alice.create_token(None, None).await?;
    ends_at(3, "good tokens", async |_| alice.create_token(None, None).await).await;
    alice.create_club("1", None).await?;
    alice.create_club("2", None).await?;
    ends_at(3, "clubs made", async |n| alice.create_club(&n.to_string(), None).await).await;
    Ok(())
}

#[tokio::test]
async fn a_caller_past_the_rate_is_refused_and_nobody_else_is() -> Result<()> {
    let admin = server(Some(("rate", 1))).await;
    let (alice, bob) = (admin.user("alice").await, admin.user("bob").await);
    for caller in [alice.with_retries(0), admin.anonymous().await.with_retries(0)] {
        // Five seconds' worth is always served. How many more depends on the clock.
        for _ in 0..5 {
            caller.who_am_i().await?;
        }
        // Every call is awaited: resetting that many streams at once can make HTTP/2 close the
        // connection, which the callers share.
        let answers = futures_util::future::join_all((0..100).map(|_| caller.who_am_i())).await;
        let flood = std::future::ready(answers.into_iter().collect::<Result<Vec<_>>>());
        refused(flood, Reason::RateLimited, "1 requests a second").await;
    }
    bob.who_am_i().await?;
    futures_util::future::try_join_all((0..100).map(|_| admin.who_am_i())).await?;
    Ok(())
}

#[tokio::test]
async fn an_import_of_texts_is_bounded() {
    let store = Store::new();
    let served = store.serve();
    let save = async |request: Value| {
        let ask = Ask::new("POST /api/ImportService/ImportTexts", Some(&served.token));
        Ask { body: &request.to_string(), ..ask }.at(&served.url).await
    };
    let step = |save| json!({"name": "i", "steps": [{"name": "a", "save": save}]});
    let limits: [(usize, &dyn Fn(usize) -> Value); 4] = [
        (10_000, &|n| json!({"name": "i", "landmarks": vec!["m"; n]})),
        (4096, &|n| json!({"name": "i".repeat(n)})),
        (256, &|n| step(json!({"stamp": "s".repeat(n)}))),
        (256, &|n| step(json!({"related": vec!["b"; n]}))),
    ];
    for (most, request) in limits {
        let (under, over) = (save(request(most)).await, save(request(most + 1)).await);
        assert_eq!(under.status, 200, "{under:?}");
        assert!(over.body.contains(&format!("limit of {most} ")), "{over:?}");
    }
}
