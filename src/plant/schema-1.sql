CREATE TABLE machines (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE
);
CREATE TABLE points (
    id INTEGER PRIMARY KEY,
    machine INTEGER NOT NULL REFERENCES machines,
    name TEXT NOT NULL,
    limits TEXT NOT NULL DEFAULT '{}',
    summary TEXT,
    UNIQUE (machine, name)
);
CREATE TABLE settings (
    id TEXT PRIMARY KEY,
    json TEXT NOT NULL
);
CREATE TABLE sources (
    path TEXT NOT NULL,
    machine TEXT NOT NULL,
    point TEXT NOT NULL,
    time TEXT,
    settings TEXT NOT NULL REFERENCES settings,
    UNIQUE (path, machine, point)
);
CREATE TABLE recordings (
    id INTEGER PRIMARY KEY,
    point INTEGER NOT NULL REFERENCES points,
    path TEXT NOT NULL,
    stamp TEXT NOT NULL,
    settings TEXT NOT NULL REFERENCES settings,
    sha256 TEXT,
    time TEXT,
    error TEXT,
    status TEXT,
    severity INTEGER
);
CREATE INDEX recordings_of_point ON recordings (point, time);
CREATE INDEX unusable_recordings ON recordings (path) WHERE error IS NOT NULL;
CREATE TABLE measurements (
    recording INTEGER PRIMARY KEY REFERENCES recordings,
    json TEXT NOT NULL
);
CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    machine INTEGER NOT NULL REFERENCES machines,
    kind TEXT NOT NULL,
    time TEXT NOT NULL,
    text TEXT NOT NULL
);
CREATE INDEX events_of_machine ON events (machine, time);
