//! Two stores that differ only in a private work look the same from outside.

use entweave_sdk::{
    Client, Edits, Ends, EventKind, LinkId, Result, Sharing, Span, Version, WorkRef,
};
use serde_json::Value;

use super::{
    requests::Need::Nothing,
    subject::{CURRENT, Caller, Request, Subject},
};
use crate::harness::{Store, eventually, quoting};

/// Beyond the walk's requests: pages, filters, inclusions, yarn codes, and a fork's past.
#[rustfmt::skip]
const FURTHER: &[(&str, &str)] = &[
    ("WorkService/ListWorks", r#"{"page": {"size": 4}}"#),
    ("WorkService/ListWorks", r#"{"filter": "owner:*", "page": {"size": 1}}"#),
    ("WorkService/ListWorks", r#"{"retired": true}"#),
    ("ContentService/FindHolders", r#"{"spans": [$SPAN], "page": {"size": 4}}"#),
    ("ContentService/FindHolders", r#"{"spans": [$SPAN], "filter": "owner:*", "page": {"size": 1}}"#),
    ("LinkService/FindLinks", r#"{"spans": [$SPAN], "page": {"size": 1}}"#),
    ("LinkService/FindLinks", r#"{"links": ["$LINK"]}"#),
    ("LinkService/FindLinks", r#"{"spans": [$SPAN], "filter": "type:*"}"#),
    ("ContentService/ListSources", r#"{"version": {"work": {"name": "review"}}}"#),
    ("ContentService/Blame", r#"{"span": {"version": {"work": {"name": "later"}}}}"#),
    ("TextService/Read", r#"{"span": {"version": {"work": {"name": "$NAME", "branches": ["notes"]}}}}"#),
    ("WeaveService/Specify", r#"{"span": {"version": {"work": {"name": "later"}, "revision": 2}}}"#),
    ("WeaveService/Show", r#"{"work": {"name": "later"}, "specifier": "@o1"}"#),
    ("WeaveService/Show", r#"{"work": $WORK, "specifier": "!'mine'"}"#),
    ("WeaveService/ReadWeave", r#"{"span": {"version": {"work": {"name": "later"}}}}"#),
];

/// A private work that quotes, includes, links and forks the public ones.
async fn work_in_private(owner: &Client, public: &Subject) -> Result<Subject> {
    let name = public.name.as_str();
    let hidden = Subject::make(owner, "hidden", "owner").await?;
    let passage = || [Span::words(name, CURRENT)];
    let edits = Edits::new().quote(1, passage()).quote_live(1, passage()).include(1, name);
    owner.edit("hidden", edits).await?;
    owner.endorse("hidden", "owner", "good").await?;
    let ends = || Ends::new().span("from", "hidden").span("to", name);
    owner.create_link(ends(), &["cites"]).await?;
    owner.create_link(ends().link("about", &public.link), &[]).await?;

    owner.fork(name, "secret").private(true).await?;
    owner.edit("secret", Edits::new().splice(1, 3, "other")).await?;
    owner.retire("secret").await?;
    let notes = WorkRef::branch(name, "notes");
    owner.edit(notes, Edits::new().insert(1, "note")).private(true).label("mine").await?;
    owner.build_edition_on(Version::revision(name, 1), Edits::new().insert(0, "draft")).await?;
    Ok(hidden)
}

/// How a bundle starts, in base64.
const BUNDLE: &str = "ZW50d2VhdmUgYnVuZGxl";

/// Takes out times and secrets, the content of cursors, and UUIDs but for which are equal.
fn blur(value: &mut Value, uuids: &mut Vec<String>) {
    match value {
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field.as_str()) {
                    ("cursor" | "nextCursor" | "secret", Some(text)) => *field = text.len().into(),
                    // These encode UUIDs and times, so `told` compares them within one store.
                    ("data", Some(data)) if data.starts_with(BUNDLE) => *field = data.len().into(),
                    ("linksDigest", Some(text)) => *field = text.len().into(),
                    ("id", Some(token)) if token.len() == 16 => *field = "token".into(),
                    ("path", Some(path)) if path.contains("?code=") => *field = "sign-in".into(),
                    _ => blur(field, uuids),
                }
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|item| blur(item, uuids)),
        Value::String(text) => {
            let parts: Vec<_> = text.split('"').map(|part| blur_word(part, uuids)).collect();
            *text = parts.join("\"");
        }
        _ => {}
    }
}

fn blur_word(word: &str, uuids: &mut Vec<String>) -> String {
    if word.get(10..11) == Some("T") && word.ends_with('Z') {
        return "time".to_owned();
    }
    if word.len() != 36 || word.matches('-').count() != 4 {
        return word.to_owned();
    }
    let number = uuids.iter().position(|known| known == word).unwrap_or_else(|| {
        uuids.push(word.to_owned());
        uuids.len() - 1
    });
    format!("uuid {number}")
}

/// All that outsiders are told by one of the two stores.
async fn told(has_private_work: bool) -> Result<Vec<String>> {
    let store = Store::new();
    let served = store.serve();
    let admin = served.client().await;
    let (outsider, outsiders_client) = Caller::add(&admin, "outsider").await?;
    let (_, owner) = Caller::add(&admin, "owner").await?;

    let public = Subject::make(&owner, "essay", "public").await?;
    owner.share("essay", Sharing::new().history("public")).await?;
    owner.endorse("essay", "owner", "good").await?;
    let watches = [outsiders_client.watch_all(), outsiders_client.watch_content(["essay"])];
    let watches = futures_util::future::try_join_all(watches.map(IntoFuture::into_future)).await?;
    let pullable = async || {
        let mut answers = String::new();
        for name in ["FederationService/GetOffer", "FederationService/ExportBundle"] {
            let request = Request::rpc(name, Nothing, r#"{"work": $WORK}"#);
            answers += &request.send(&served.url, &outsider, &public).await.body;
        }
        answers
    };
    let before = pullable().await;
    assert!(before.contains("linksDigest") && before.contains(BUNDLE), "{before}");
    let hidden = match has_private_work {
        true => work_in_private(&owner, &public).await?,
        false => Subject {
            name: "hidden".into(),
            link: LinkId::new("00000000-0000-4000-8000-000000000000"),
        },
    };
    assert_eq!(pullable().await, before);
    // What comes after the private work would show any gap that it left in a numbering.
    owner.fork("essay", "later").await?;
    owner.edit("later", Edits::new().insert(1, "more ")).await?;
    quoting(&owner, "review", Span::words("essay", CURRENT)).await;

    let mut lines = Vec::new();
    for mut watch in watches {
        while !lines.last().is_some_and(|line: &String| line.starts_with("review@2")) {
            lines.push(match eventually(watch.next()).await?.kind {
                EventKind::Revised { work, revision, .. } => {
                    format!("{work}@{}", revision.revision)
                }
                EventKind::Quoted(hit) => format!("{}@{} {:?}", hit.work, hit.revision, hit.ranges),
                other => format!("{other:?}"),
            });
        }
        lines.push("the end of a watch".to_owned());
    }

    let further = FURTHER.iter().map(|&(name, body)| Request::rpc(name, Nothing, body));
    let mut uuids = Vec::new();
    for request in further.chain(Request::all()) {
        for (caller, subject) in
            [&Caller::ANONYMOUS, &outsider].map(|c| [(c, &public), (c, &hidden)]).concat()
        {
            // That a name is taken is the one thing that may be told.
            if subject.name == "hidden"
                && caller.token.is_some()
                && CREATING.contains(&request.name)
            {
                continue;
            }
            let answer = request.send(&served.url, caller, subject).await;
            let messages = answer.body.lines().map(|line| {
                let mut message = serde_json::from_str(line).unwrap_or(Value::from(line));
                blur(&mut message, &mut uuids);
                message.to_string()
            });
            let (name, body) = (request.name, messages.collect::<String>());
            lines.push(format!(
                "{name} of {} as {}: {} {body}",
                subject.name, caller.name, answer.status
            ));
        }
    }
    Ok(lines)
}

/// The calls that make the work that they name, if there is none.
const CREATING: &[&str] = &["TextService/Put", "ImportService/ImportEdits"];

#[tokio::test]
async fn a_private_work_changes_no_answer_to_an_outsider() -> Result<()> {
    let (with, without) = tokio::try_join!(told(true), told(false))?;
    for (with, without) in with.iter().zip(&without) {
        assert_eq!(with, without);
    }
    assert_eq!(with.len(), without.len());
    let served = with.iter().filter(|line| line.contains("essay as outsider: 200"));
    assert!(served.count() > 30, "too few requests got as far as an answer");
    Ok(())
}
