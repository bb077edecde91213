//! The data folder: who holds it, and the files beside the store.
//!
//! Whoever has the store open holds a lock on `lock`. A server also holds one on `server`, which
//! says where it listens. The system drops both when a process dies, so neither can go stale.

use std::{
    fs::{self, DirBuilder, File, OpenOptions, TryLockError},
    io::{self, ErrorKind, Write},
    os::unix::fs::{DirBuilderExt, OpenOptionsExt},
    path::{Path, PathBuf},
    time::Duration,
};

use crate::{OpenError, schema::FORMAT};

const LOCK: &str = "lock";
const SERVER: &str = "server";
const TOKEN: &str = "admin.token";
const FORMAT_FILE: &str = "format";
const STORE: &str = "store";
const ELSEWHERE: &str = "store-elsewhere";

const TURN_POLL: Duration = Duration::from_millis(5);

/// A data folder that this process holds.
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

/// The server that holds a folder.
pub struct Holder {
    /// Where commands on this machine reach it.
    pub local_url: String,
    /// Where everyone else does.
    pub url: String,
    pub process: String,
}

fn at<T>(path: &Path, outcome: io::Result<T>) -> Result<T, OpenError> {
    outcome.map_err(|cause| OpenError::Folder { path: path.to_owned(), cause })
}

fn read_optional(path: &Path) -> Result<Option<String>, OpenError> {
    match fs::read_to_string(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => at(path, outcome).map(|text| Some(text.trim().to_owned())),
    }
}

fn open_private(path: &Path) -> Result<File, OpenError> {
    at(path, OpenOptions::new().write(true).create(true).truncate(false).mode(0o600).open(path))
}

fn got_lock(path: &Path, attempt: Result<(), TryLockError>) -> Result<bool, OpenError> {
    match attempt {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(cause)) => at(path, Err(cause)),
    }
}

fn live_server(folder: &Path) -> Result<Option<Holder>, OpenError> {
    let path = folder.join(SERVER);
    let Ok(file) = File::open(&path) else { return Ok(None) };
    if got_lock(&path, file.try_lock_shared())? {
        return Ok(None);
    }
    let text = at(&path, io::read_to_string(file))?;
    // A later release may say more.
    let words: Vec<_> = text.split_whitespace().take(3).map(str::to_owned).collect();
    Ok(words.try_into().ok().map(|[local_url, process, url]: [String; 3]| Holder {
        local_url,
        url,
        process,
    }))
}

/// The administrator's token, if the folder has one.
pub fn read_token(folder: &Path) -> Result<Option<String>, OpenError> {
    Ok(read_optional(&folder.join(TOKEN))?.filter(|token| !token.is_empty()))
}

impl Folder {
    /// Waits for commands that have the folder, but not for a server.
    pub fn claim(path: &Path) -> Result<Result<Self, Holder>, OpenError> {
        at(path, DirBuilder::new().recursive(true).mode(0o700).create(path))?;
        let lock_path = path.join(LOCK);
        let lock = open_private(&lock_path)?;
        while !got_lock(&lock_path, lock.try_lock())? {
            if let Some(holder) = live_server(path)? {
                return Ok(Err(holder));
            }
            std::thread::sleep(TURN_POLL);
        }
        Ok(Ok(Self { path: path.to_owned(), _lock: lock }))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where the embedded store is. Opening RocksDB writes to it, so the format is also kept in a
    /// plain file, and a newer store is refused untouched.
    pub fn store_path(&self) -> Result<PathBuf, OpenError> {
        if self.path.join(ELSEWHERE).exists() && !self.path.join(STORE).exists() {
            let folder = self.path.display();
            return Err(OpenError::Store(format!(
                "the store of {folder} is in PostgreSQL: start its server, or set ENTWEAVE_STORE"
            )));
        }
        let path = self.path.join(FORMAT_FILE);
        let unreadable = |_| io::Error::other("it names no format that this release knows");
        let found = read_optional(&path)?.map(|text| text.parse::<u32>().map_err(unreadable));
        match at(&path, found.transpose())? {
            Some(FORMAT) => {}
            Some(found) if found > FORMAT => {
                return Err(OpenError::NewerFormat { found, known: FORMAT });
            }
            _ => drop(self.replace(FORMAT_FILE, &FORMAT.to_string())?),
        }
        Ok(self.path.join(STORE))
    }

    /// Keeps a command that finds no server from starting an embedded store here.
    pub fn mark_store_elsewhere(&self) -> Result<(), OpenError> {
        open_private(&self.path.join(ELSEWHERE)).map(drop)
    }

    pub fn write_token(&self, token: &str) -> Result<(), OpenError> {
        self.replace(TOKEN, token).map(drop)
    }

    /// Tells commands where the server is, for as long as the returned file is kept.
    pub fn announce(&self, local_url: &str, url: &str) -> Result<File, OpenError> {
        self.replace(SERVER, &format!("{local_url} {} {url}", std::process::id()))
    }

    /// Puts a whole, locked file in place, readable by its owner alone.
    fn replace(&self, name: &str, line: &str) -> Result<File, OpenError> {
        let (path, draft) = (self.path.join(name), self.path.join(format!("{name}.new")));
        let mut file = open_private(&draft)?;
        let mut write = || {
            file.lock()?;
            file.set_len(0)?;
            writeln!(file, "{line}")?;
            file.sync_all()?;
            fs::rename(&draft, &path)?;
            File::open(&self.path)?.sync_all()
        };
        at(&path, write())?;
        Ok(file)
    }
}
