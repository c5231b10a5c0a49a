-- Format 1, which the migrations in database.py bring up to date. Values are JSON. A bulk table is one row, with an empty key, whose value is the digest of a blob.

CREATE TABLE scenarios (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    revision INTEGER NOT NULL DEFAULT 0,
    opened REAL NOT NULL
);

-- Each scenario as it is now.
CREATE TABLE rows (
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    part TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (scenario, part, key)
);

CREATE TABLE blobs (
    digest TEXT PRIMARY KEY,
    content BLOB NOT NULL
);

-- One row per step. An edit's state is done, undone (it can be redone) or dropped; an undo or a redo has none.
CREATE TABLE revisions (
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    label TEXT NOT NULL,
    author TEXT NOT NULL,
    token TEXT UNIQUE,
    state TEXT,
    PRIMARY KEY (scenario, revision)
);

-- What each step did to the rows. Undo, and the scenario that a run saw, are read from here.
CREATE TABLE changes (
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    part TEXT NOT NULL,
    key TEXT NOT NULL,
    before TEXT,
    after TEXT,
    PRIMARY KEY (scenario, revision, part, key)
);

CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    planner TEXT NOT NULL,
    request TEXT NOT NULL,
    started REAL NOT NULL,
    state TEXT NOT NULL DEFAULT 'running',
    cancel INTEGER NOT NULL DEFAULT 0,
    pid INTEGER,
    pid_started REAL,
    progress TEXT,
    message TEXT NOT NULL DEFAULT '',
    outcome BLOB
);
