//! One request for every RPC and route. A new one needs a line here, or the walk fails.

/// What it takes to be served.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Anyone gets an answer, which leaves out what they may not read.
    Nothing,
    /// Any valid token.
    Token,
    /// The right to read the work.
    Reading,
    /// More than that: the right to edit it, to see its history, or to own it.
    More,
    /// A right that has nothing to do with a work, such as an administrator's.
    Office,
}

use Need::*;

/// Requests are in protobuf's JSON form. `Subject::fill` says what the words in capitals stand for.
#[rustfmt::skip]
pub const RPCS: &[(&str, Need, &str)] = &[
    ("AccessService/WhoAmI", Nothing, "{}"),
    ("AccessService/AddUser", Office, r#"{"name": "$NEW"}"#),
    ("AccessService/CreateToken", Token, "{}"),
    ("AccessService/ListTokens", Token, "{}"),
    ("AccessService/RevokeTokens", Office, r#"{"user": "owner"}"#),
    ("AccessService/CreateClub", Token, r#"{"name": "$NEW"}"#),
    ("AccessService/ChangeClub", Office, r#"{"name": "owner", "add": "outsider"}"#),
    ("AccessService/ListClubs", Token, "{}"),
    ("AccessService/Share", More, r#"{"work": $WORK, "history": "members"}"#),
    ("AccessService/Grab", More, r#"{"work": $WORK}"#),
    ("AccessService/Release", More, r#"{"work": $WORK}"#),
    ("AccessService/Freeze", More, r#"{"work": $WORK}"#),
    ("ContentService/Compare", More, r#"{"a": $NOW, "b": $OLD}"#),
    ("ContentService/Blame", Reading, r#"{"span": $SPAN}"#),
    ("ContentService/FindHolders", Reading, r#"{"spans": [$SPAN], "history": true, "indirect": true, "editions": true}"#),
    ("ContentService/ListSources", Reading, r#"{"version": $NOW}"#),
    ("ContentService/Refresh", More, r#"{"work": $WORK}"#),
    ("EndorsementService/Endorse", Reading, r#"{"target": $SPAN, "endorsement": {"club": "$ME", "tag": "t"}}"#),
    ("EndorsementService/Retract", More, r#"{"target": $SPAN, "endorsement": {"club": "owner", "tag": "t"}}"#),
    ("FederationService/GetOffer", More, r#"{"work": $WORK}"#),
    ("FederationService/Summarize", Office, r#"{"offer": {"name": "$NAME"}}"#),
    ("FederationService/ExportBundle", More, r#"{"work": $WORK}"#),
    ("FederationService/ImportBundle", Office, "{}"),
    ("ImportService/FindImport", Token, r#"{"landmarks": ["m"]}"#),
    ("ImportService/ReadImport", Token, r#"{"name": "i"}"#),
    ("ImportService/ImportTexts", Token, r#"{"name": "i", "steps": [{"name": "$NEW", "save": {"text": "x", "related": ["$NAME"]}}]}"#),
    ("LinkService/CreateLink", Reading, r#"{"ends": [{"name": "on", "spans": [$SPAN]}]}"#),
    ("LinkService/ReviseLink", More, r#"{"link": "$LINK", "ends": [{"name": "also", "spans": [$SPAN]}]}"#),
    ("LinkService/RemoveLink", More, r#"{"link": "$LINK"}"#),
    ("LinkService/GetLink", Reading, r#"{"link": "$LINK"}"#),
    ("LinkService/FindLinks", Reading, r#"{"spans": [$SPAN]}"#),
    ("LinkService/Follow", Reading, r#"{"link": "$LINK", "end": "on"}"#),
    ("OverviewService/ListRecentWorks", Nothing, r#"{"count": 10}"#),
    ("OverviewService/ListConnections", Reading, r#"{"version": $NOW}"#),
    ("SessionService/CreateSignInLink", Token, "{}"),
    ("SessionService/StartSession", Token, "{}"),
    ("SessionService/EndSession", Nothing, "{}"),
    ("StoreService/Compact", Office, "{}"),
    ("StoreService/Check", Office, r#"{"rebuild": true}"#),
    ("StoreService/Redact", Office, r#"{"spans": [$SPAN]}"#),
    ("StoreService/Backup", Office, "{}"),
    ("StoreService/Restore", Office, "{}"),
    ("TextService/Read", Reading, r#"{"span": $SPAN}"#),
    ("TextService/ReadBlob", Reading, r#"{"version": $NOW, "at": 0}"#),
    ("TextService/Put", More, r#"{"work": $WORK, "data": "eA=="}"#),
    ("TextService/Edit", More, r#"{"work": $WORK, "edits": [{"splice": {"insert": "x"}}]}"#),
    ("TextService/BuildEdition", Reading, r#"{"base": $NOW}"#),
    ("TextService/Revise", More, r#"{"work": $WORK, "to": $NOW}"#),
    ("ImportService/ImportEdits", More, r#"{"work": $WORK, "steps": [{}]}"#),
    ("VtmlService/ImportVtml", Token, r#"{"name": "$NEW", "text": "<!--{VTML CVERS=1}--><!--{INS VERS=1}-->x<!--{/INS}--><!--{/VTML}-->"}"#),
    ("VtmlService/ExportVtml", More, r#"{"work": $WORK, "forks": true}"#),
    ("WatchService/Watch", Reading, r#"{"revisions": {"work": $WORK}}"#),
    ("WeaveService/Merge", More, r#"{"source": {"work": $FORK}, "into": $WORK}"#),
    ("WeaveService/ListChanges", More, r#"{"source": $NOW, "base": {"work": $FORK}}"#),
    ("WeaveService/Rebase", More, r#"{"source": $FORK, "onto": $WORK}"#),
    ("WeaveService/Undo", More, r#"{"work": $WORK, "revision": 2}"#),
    ("WeaveService/Undelete", More, r#"{"work": $WORK, "span": $SPAN}"#),
    ("WeaveService/Patch", More, r#"{"from": $NOW, "to": $OLD}"#),
    ("WeaveService/ReadWeave", More, r#"{"span": $SPAN}"#),
    ("WeaveService/Show", More, r#"{"work": $WORK, "specifier": "*"}"#),
    ("WeaveService/Specify", Reading, r#"{"span": {"version": $NOW, "range": {"from": 1, "to": 4}}}"#),
    ("WeaveService/Label", More, r#"{"span": $SPAN, "label": "l"}"#),
    ("WeaveService/ListFamily", Reading, r#"{"work": $WORK}"#),
    ("WorkService/GetWork", Reading, r#"{"work": $WORK}"#),
    ("WorkService/ListWorks", Nothing, "{}"),
    ("WorkService/ListRevisions", Reading, r#"{"work": $WORK}"#),
    ("WorkService/Fork", Reading, r#"{"source": $NOW, "name": "$NEW"}"#),
    ("WorkService/Rename", More, r#"{"work": $WORK, "name": "$NEW"}"#),
    ("WorkService/Retire", More, r#"{"work": $WORK}"#),
];

/// Each route as the server lists it, and a path for it.
#[rustfmt::skip]
pub const ROUTES: &[(&str, Need, &str)] = &[
    ("GET /", Nothing, "/"),
    ("GET /compare", Nothing, "/compare"),
    ("GET /static/{stamp}/{*file}", Nothing, "/static/0/main.js"),
    ("GET /w/{*address}", Reading, "/w/$NAME"),
    ("PUT /w/{*address}", More, "/w/$NAME"),
    ("GET /blob", Reading, "/blob?work=$NAME"),
    ("GET /signin", Nothing, "/signin"),
    ("POST /session", Token, "/session"),
    ("DELETE /session", Nothing, "/session"),
    ("GET /healthz", Nothing, "/healthz"),
    ("GET /readyz", Nothing, "/readyz"),
    ("GET /metrics", Office, "/metrics"),
    ("POST /api/{service}/{method}", Token, "/api/AccessService/ListClubs"),
];
