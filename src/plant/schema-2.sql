ALTER TABLE machines ADD COLUMN description TEXT NOT NULL DEFAULT '{}';
ALTER TABLE points ADD COLUMN description TEXT NOT NULL DEFAULT '{}';
ALTER TABLE points ADD COLUMN deleted INTEGER;
ALTER TABLE points ADD COLUMN is_stale INTEGER NOT NULL DEFAULT 1;
ALTER TABLE sources ADD COLUMN target INTEGER REFERENCES points;
ALTER TABLE sources ADD COLUMN catalogue TEXT;
ALTER TABLE recordings ADD COLUMN finding TEXT;
ALTER TABLE recordings ADD COLUMN rpm REAL;
ALTER TABLE recordings ADD COLUMN rms REAL;
ALTER TABLE recordings ADD COLUMN velocity_mm_s REAL;
CREATE TABLE former_machines (
    name TEXT PRIMARY KEY,
    machine INTEGER NOT NULL REFERENCES machines
);
CREATE TABLE former_points (
    machine INTEGER NOT NULL REFERENCES machines,
    name TEXT NOT NULL,
    point INTEGER NOT NULL REFERENCES points,
    PRIMARY KEY (machine, name)
);
