use std::io::BufRead;

use entweave_sdk::Reason;

use super::{ask, header};
use crate::harness::{Local, Served, Store, refused};

/// Follows a link, and gives the header that a browser would send from then on.
async fn follow(served: &Served, path: &str) -> String {
    let answer = ask(served, None, &format!("GET {path}"), "", "").await;
    let cookie = header(&answer, "set-cookie");
    assert!(cookie.contains("; HttpOnly") && cookie.contains("; SameSite=Lax"), "{answer:?}");
    format!("cookie: other=1; {}\r\n", cookie.split(';').next().unwrap())
}

#[tokio::test]
async fn a_link_works_once_and_its_session_outlives_the_server_but_not_its_token() {
    let store = Store::new();
    store.put("essay", "text");
    let token = store.json(&["user", "add", "alice"])["token"].as_str().unwrap().to_owned();
    let served = store.serve();
    let alice = served.client().await.with_token(&token).unwrap();
    let link = alice.sign_in_link("/w/essay").await.unwrap().path;
    let spare = alice.sign_in_link("").await.unwrap().path;

    let code = link.split_once('=').unwrap().1;
    assert_eq!(ask(&served, Some(code), "GET /w/essay", "", "").await.status, 401);
    assert_eq!(
        header(&ask(&served, None, &format!("HEAD {link}"), "", "").await, "set-cookie"),
        ""
    );
    let cookie = follow(&served, &link).await;
    let again = ask(&served, None, &format!("GET {link}"), "", "").await;
    assert_eq!(header(&again, "location"), "/signin?spent");

    served.kill();
    let served = store.serve();
    assert_eq!(ask(&served, None, "GET /w/essay", &cookie, "").await.body, "text");
    served.client().await.revoke_tokens_of("alice").await.unwrap();
    let ended = ask(&served, None, "GET /w/essay", &cookie, "").await;
    assert_eq!(ended.status, 401);
    assert!(header(&ended, "set-cookie").contains("Max-Age=0"));
    let late = ask(&served, None, &format!("GET {spare}"), "", "").await;
    assert_eq!(header(&late, "location"), "/signin?spent");
}

#[tokio::test]
async fn a_session_writes_only_from_the_servers_own_pages_and_ends_on_signing_out() {
    let store = Store::new();
    let served = store.serve();
    let url = store.json(&["open"])["url"].as_str().unwrap().to_owned();
    let cookie = follow(&served, url.strip_prefix(&served.url).unwrap()).await;
    let from = |sender: &str| format!("{cookie}host: entweave.test\r\n{sender}");

    for sender in [
        "",
        "origin: null\r\n",
        "origin: http://entweave.test:81\r\n",
        "sec-fetch-site: same-site\r\norigin: http://entweave.test\r\n",
    ] {
        assert_eq!(
            ask(&served, None, "PUT /w/a", &from(sender), "x").await.status,
            403,
            "{sender}"
        );
    }
    let own = from("origin: http://entweave.test\r\n");
    assert_eq!(ask(&served, None, "PUT /w/a", &own, "x").await.status, 201);
    for method in [
        "SessionService/CreateSignInLink",
        "SessionService/StartSession",
        "AccessService/CreateToken",
    ] {
        let line = format!("POST /api/{method}");
        assert_eq!(ask(&served, None, &line, &own, "{}").await.status, 403);
    }
    assert_eq!(ask(&served, None, "DELETE /session", &own, "").await.status, 204);
    assert_eq!(ask(&served, None, "GET /w/a", &own, "").await.status, 401);

    let proxied = "x-forwarded-proto: https\r\n";
    let answer = ask(&served, Some(&served.token), "POST /session", proxied, "").await;
    assert!(header(&answer, "set-cookie").ends_with("; Secure"));
}

#[tokio::test]
async fn a_link_leads_to_no_other_site() {
    let local = Local::start().await;
    for destination in ["//other.test", "/\\other.test", "https://other.test", "/\t/other.test"] {
        refused(local.sign_in_link(destination), Reason::BadRequest, "no path").await;
    }
    refused(local.anonymous().await.sign_in_link("/"), Reason::Unauthenticated, "token").await;
}

#[tokio::test]
async fn the_demo_prints_a_link_and_open_needs_a_server() {
    let alone = Store::new().run(&["open"]);
    assert!(alone.status == 1 && alone.stderr.contains("entweave serve"), "{}", alone.stderr);

    let store = Store::new();
    let mut served = store.serve_with(&["--demo"]);
    let mut lines = (&mut served.stdout).lines().map(Result::unwrap);
    let line = lines.find(|line| line.contains("/signin")).unwrap();
    let cookie = follow(&served, line.trim().strip_prefix(&served.url).unwrap()).await;
    assert_eq!(ask(&served, None, "GET /w/essay", &cookie, "").await.status, 200);
}

#[tokio::test]
async fn printing_a_sign_in_link_does_not_give_it_away() {
    let link = Local::start().await.sign_in_link("/").await.unwrap();
    let (_, secret) = link.path.split_once('=').unwrap();
    assert!(!format!("{link:?}").contains(secret));
}
