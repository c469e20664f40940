-- Organisations that were named by someone else, and had no account then.
CREATE TABLE clients (
  organisation_id BIGINT PRIMARY KEY REFERENCES organisations (id),
  -- The consultant's organisation. Null if staff carry its cases.
  agent_id BIGINT REFERENCES organisations (id),
  name_key TEXT NOT NULL,
  email TEXT,
  taken_over_by BIGINT REFERENCES organisations (id)
);
CREATE INDEX clients_by_name ON clients (name_key);

-- The rest is derived from the timeline.
-- Why a licence is not in force, whatever its term. Empty if nothing has halted it.
ALTER TABLE licences ADD COLUMN halt TEXT NOT NULL DEFAULT '';
ALTER TABLE licences ADD COLUMN agreement_ends TEXT;
-- Whose consent a correction awaits.
ALTER TABLE licences ADD COLUMN consent_from TEXT NOT NULL DEFAULT '';
ALTER TABLE issued ADD COLUMN reference TEXT NOT NULL DEFAULT '';

-- Each telescope that has a list of stations, with the band that it observes.
CREATE TABLE telescopes (name TEXT PRIMARY KEY, low_mhz DOUBLE PRECISION NOT NULL, high_mhz DOUBLE PRECISION NOT NULL);
CREATE TABLE listed_stations (
  telescope TEXT NOT NULL REFERENCES telescopes (name),
  position BIGINT NOT NULL,
  name TEXT NOT NULL,
  latitude DOUBLE PRECISION NOT NULL,
  longitude DOUBLE PRECISION NOT NULL,
  PRIMARY KEY (telescope, position)
);

-- Derived from the timeline, for reports: the days for which one thing was so, and in one side's sight.
CREATE TABLE spells (
  -- A case's reference, or licence-N.
  subject TEXT NOT NULL,
  position BIGINT NOT NULL,
  viewer TEXT NOT NULL,
  matter TEXT NOT NULL,
  title TEXT NOT NULL,
  organisation TEXT NOT NULL,
  starts TEXT NOT NULL,
  -- Both are 9999-12-31 if there is none.
  ends TEXT NOT NULL,
  due TEXT NOT NULL,
  outcome TEXT NOT NULL,
  -- How long a case that has ended waited on each side.
  applicant_seconds BIGINT NOT NULL,
  mro_seconds BIGINT NOT NULL,
  acma_seconds BIGINT NOT NULL,
  PRIMARY KEY (subject, position)
);
CREATE INDEX spells_by_end ON spells (viewer, ends, starts, due);

-- A transmitter's last day in the zone, the licence that it is in or would vary, and as JSON all else that lists show.
ALTER TABLE sites ADD COLUMN counted_until TEXT;
ALTER TABLE sites ADD COLUMN licence_id BIGINT;
ALTER TABLE sites ADD COLUMN details TEXT;
ALTER TABLE listings ADD COLUMN has_open_exception BOOLEAN NOT NULL DEFAULT FALSE;
