//! How a command finds its store or its server.

use std::process::Stdio;

use tokio::net::TcpSocket;

use crate::harness::{Ran, Store};

#[test]
fn flags_beat_variables_and_a_server_beats_a_folder() {
    let (here, there) = (Store::new(), Store::new());
    here.put("a", "folder");
    there.put("a", "server");
    let served = there.serve();
    let data = here.data();
    let (data, url) = (data.to_str().unwrap(), served.url.as_str());
    let cat = |flags: &[&str], server_variable: &str| {
        let mut command = here.command(&["cat", "a"]);
        command.env("ENTWEAVE_SERVER", server_variable).env("ENTWEAVE_TOKEN", &served.token);
        Ran::of(command.args(flags)).stdout
    };
    assert_eq!(cat(&[], ""), "folder");
    assert_eq!(cat(&[], url), "server");
    assert_eq!(cat(&["--data", data], url), "folder");
    assert_eq!(cat(&["--data", data, "--server", url], ""), "server");

    let anonymous = here.run(&["cat", "a", "--server", url]);
    assert_eq!((anonymous.status, &*anonymous.stdout), (1, ""));
}

#[test]
fn a_server_that_is_not_there_is_named() {
    let store = Store::new();
    // Bound, so that no other test's server gets the port, but not listening.
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let url = format!("http://{}", socket.local_addr().unwrap());
    let ran = store.run(&["ls", "--server", &url]);
    assert!(ran.status == 1 && ran.stderr.contains(&format!("cannot reach {url}")), "{ran:?}");
    assert!(store.run(&["ls", "--server", "no url"]).stderr.contains("not a server's URL"));
}

#[test]
fn an_empty_token_file_counts_as_a_missing_one() {
    let store = Store::embedded();
    store.put("a", "kept");
    let served = store.serve();
    store.write("data/admin.token", "\n");
    let ran = store.run(&["cat", "a"]);
    assert!(ran.status == 1 && ran.stderr.contains("no administrator's token"), "{ran:?}");
    served.kill();
    assert_eq!(store.ok(&["cat", "a"]), "kept");
}

#[test]
fn a_pipe_between_two_commands_on_one_store_does_not_deadlock() {
    let store = Store::new();
    let text = "more than a pipe holds\n".repeat(20_000);
    store.put("a", &text);
    let mut put = store.command(&["put", "b", "-"]).stdin(Stdio::piped()).spawn().unwrap();
    assert!(
        store.command(&["cat", "a"]).stdout(put.stdin.take().unwrap()).status().unwrap().success()
    );
    assert!(put.wait().unwrap().success());
    assert!(store.ok(&["cat", "b"]) == text);
}
