//! The work that the requests are about, and the callers who make them.

use entweave_sdk::{Client, Edits, Ends, LinkId, Result, Sharing};

use super::{
    http::{Answer, Ask},
    requests::{Need, ROUTES, RPCS},
};

/// Words that only the old revision has, and words that the current one has.
pub const DELETED: &str = "swordfish";
pub const CURRENT: &str = "marmalade";

/// A work of two revisions that starts with a blob, with a link on the first, and a fork.
pub struct Subject {
    pub name: String,
    pub link: LinkId,
}

pub struct Caller {
    pub name: &'static str,
    pub token: Option<String>,
}

/// One line of the tables.
pub struct Request {
    pub name: &'static str,
    pub need: Need,
    line: String,
    body: &'static str,
}

impl Caller {
    pub const ANONYMOUS: Self = Self { name: "anonymous", token: None };

    pub async fn add(admin: &Client, name: &'static str) -> Result<(Self, Client)> {
        let token = admin.add_user(name, None).await?.secret;
        let client = admin.clone().with_token(&token)?;
        Ok((Self { name, token: Some(token) }, client))
    }
}

impl Request {
    pub fn rpc(name: &'static str, need: Need, body: &'static str) -> Self {
        Self { name, need, line: format!("POST /api/{name}"), body }
    }

    /// The JSON routes call the gRPC services, so they meet the checks of both transports.
    pub fn all() -> Vec<Self> {
        let rpcs = RPCS.iter().map(|&(name, need, body)| Self::rpc(name, need, body));
        let routes = ROUTES.iter().map(|&(name, need, path)| {
            let method = name.split(' ').next().unwrap();
            let body = if method == "POST" { "{}" } else { "" };
            Self { name, need, line: format!("{method} {path}"), body }
        });
        rpcs.chain(routes).collect()
    }

    pub async fn send(&self, url: &str, caller: &Caller, subject: &Subject) -> Answer {
        let fill = |text| subject.fill(text, caller, self.name);
        let (line, body) = (&fill(&self.line), &fill(self.body));
        let headers = "accept: text/plain\r\nif-match: *\r\ncontent-type: application/json\r\n";
        Ask { line, token: caller.token.as_deref(), headers, body }.at(url).await
    }
}

impl Subject {
    /// Its history is its owner's alone.
    pub async fn make(owner: &Client, name: &str, readers: &str) -> Result<Self> {
        let fork = format!("{name}-fork");
        owner.put(name, format!("{CURRENT} {DELETED}")).message(DELETED).private(true).await?;
        let link = owner.create_link(Ends::new().span("on", name), &[]).await?.id;
        let edits = Edits::new().delete(10, DELETED.len() as u64).blob(0, "a/b", "bytes");
        owner.edit(name, edits).await?;
        owner.fork(name, &fork).private(true).await?;
        for work in [name, &fork] {
            owner.share(work, Sharing::new().read(readers)).await?;
        }
        Ok(Self { name: name.to_owned(), link })
    }

    fn fill(&self, template: &str, caller: &Caller, request: &str) -> String {
        let fresh = format!("{}-{}", caller.name, request.replace('/', "-"));
        let words = [
            ("$SPAN", r#"{"version": $NOW}"#),
            ("$NOW", r#"{"work": $WORK}"#),
            ("$OLD", r#"{"work": $WORK, "revision": 1}"#),
            ("$WORK", r#"{"name": "$NAME"}"#),
            ("$FORK", r#"{"name": "$NAME-fork"}"#),
            ("$NAME", &self.name),
            ("$LINK", self.link.as_str()),
            ("$ME", caller.name),
            ("$NEW", &fresh),
        ];
        words.iter().fold(template.to_owned(), |text, (word, value)| text.replace(word, value))
    }
}
