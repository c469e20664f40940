-- Moments are microseconds since 1970 in UTC, and dates are Perth dates as YYYY-MM-DD.

CREATE TABLE counters (name TEXT PRIMARY KEY, value BIGINT NOT NULL);

CREATE TABLE organisations (id BIGINT PRIMARY KEY, name TEXT NOT NULL, abn TEXT);

CREATE TABLE users (
  id BIGINT PRIMARY KEY,
  email TEXT NOT NULL UNIQUE,
  name TEXT NOT NULL,
  role TEXT NOT NULL,
  organisation_id BIGINT REFERENCES organisations (id),
  active BOOLEAN NOT NULL,
  password_hash TEXT NOT NULL,
  totp_secret TEXT,
  -- The time step of the last code that was accepted, so that none is accepted twice.
  totp_step BIGINT NOT NULL,
  failures BIGINT NOT NULL,
  failed_at BIGINT NOT NULL
);
CREATE INDEX users_by_organisation ON users (organisation_id);
CREATE INDEX users_by_role ON users (role);

CREATE TABLE sessions (
  token_hash TEXT PRIMARY KEY,
  user_id BIGINT NOT NULL REFERENCES users (id),
  verified BOOLEAN NOT NULL,
  agent TEXT NOT NULL,
  started_at BIGINT NOT NULL,
  seen_at BIGINT NOT NULL
);
CREATE INDEX sessions_by_user ON sessions (user_id);

CREATE TABLE recovery_codes (code_hash TEXT PRIMARY KEY, user_id BIGINT NOT NULL REFERENCES users (id));

CREATE TABLE api_tokens (
  token_hash TEXT PRIMARY KEY,
  user_id BIGINT NOT NULL REFERENCES users (id),
  name TEXT NOT NULL,
  expires_at BIGINT NOT NULL
);

CREATE TABLE links (
  token_hash TEXT PRIMARY KEY,
  email TEXT NOT NULL,
  purpose TEXT NOT NULL,
  expires_at BIGINT NOT NULL
);
CREATE INDEX links_by_email ON links (email);

-- The record: rows here are only ever added.
CREATE TABLE timeline (
  sequence BIGINT PRIMARY KEY,
  subject TEXT NOT NULL,
  position BIGINT NOT NULL,
  record TEXT NOT NULL,
  hash TEXT NOT NULL
);
CREATE UNIQUE INDEX timeline_by_subject ON timeline (subject, position);
CREATE TABLE files (checksum TEXT PRIMARY KEY, content BYTEA NOT NULL);
CREATE TABLE issued (code TEXT PRIMARY KEY, checksum TEXT NOT NULL, issued_at BIGINT NOT NULL);
CREATE INDEX issued_by_checksum ON issued (checksum);

-- Terrain and editions, in pieces, for the servers that share a PostgreSQL database.
CREATE TABLE shared_files (
  name TEXT NOT NULL,
  position BIGINT NOT NULL,
  content BYTEA NOT NULL,
  PRIMARY KEY (name, position)
);

CREATE TABLE drafts (reference TEXT PRIMARY KEY, content TEXT NOT NULL);

CREATE TABLE antennas (
  id BIGINT PRIMARY KEY,
  organisation_id BIGINT NOT NULL REFERENCES organisations (id),
  pattern TEXT NOT NULL
);
CREATE INDEX antennas_by_organisation ON antennas (organisation_id);

CREATE TABLE stations (name TEXT PRIMARY KEY, latitude DOUBLE PRECISION NOT NULL, longitude DOUBLE PRECISION NOT NULL);

-- What a search for advice found, for one transmitter of one revision.
CREATE TABLE searches (
  reference TEXT NOT NULL,
  revision BIGINT NOT NULL,
  position BIGINT NOT NULL,
  found TEXT NOT NULL,
  PRIMARY KEY (reference, revision, position)
);

-- Files that someone has sent with a form that they have not yet finished.
CREATE TABLE uploads (
  id TEXT PRIMARY KEY,
  user_id BIGINT NOT NULL REFERENCES users (id),
  file TEXT NOT NULL,
  content BYTEA NOT NULL,
  uploaded_at BIGINT NOT NULL
);

-- Forms that have been acted on, so that a second click does nothing.
CREATE TABLE receipts (fingerprint TEXT PRIMARY KEY, outcome TEXT NOT NULL, written_at BIGINT NOT NULL);
CREATE INDEX receipts_by_age ON receipts (written_at);

CREATE TABLE jobs (
  id BIGINT PRIMARY KEY,
  lane TEXT NOT NULL,
  subject TEXT NOT NULL,
  payload TEXT NOT NULL,
  attempts BIGINT NOT NULL,
  run_at BIGINT NOT NULL,
  failed BOOLEAN NOT NULL,
  progress BIGINT NOT NULL,
  error TEXT
);
CREATE INDEX jobs_by_turn ON jobs (lane, failed, run_at, id);

CREATE TABLE deadlines (
  subject TEXT NOT NULL,
  kind TEXT NOT NULL,
  date TEXT NOT NULL,
  live BOOLEAN NOT NULL,
  reminders_sent BIGINT NOT NULL,
  PRIMARY KEY (subject, kind, date)
);
CREATE INDEX deadlines_by_date ON deadlines (kind, live, reminders_sent, date);

-- The rest is derived from the timeline, for lists. A case has a listing for each group that may see it.
CREATE TABLE listings (
  viewer TEXT NOT NULL,
  reference TEXT NOT NULL,
  title TEXT NOT NULL,
  organisation TEXT NOT NULL,
  kind TEXT NOT NULL,
  stage TEXT NOT NULL,
  turn TEXT NOT NULL,
  task TEXT NOT NULL,
  waiting BOOLEAN NOT NULL,
  due TEXT NOT NULL,
  owner_id BIGINT,
  owner TEXT,
  has_exception BOOLEAN NOT NULL,
  search TEXT NOT NULL,
  updated_at BIGINT NOT NULL,
  PRIMARY KEY (reference, viewer)
);
CREATE INDEX listings_by_age ON listings (viewer, updated_at, reference);
CREATE INDEX listings_by_stage ON listings (viewer, stage, updated_at, reference);
CREATE INDEX listings_by_due ON listings (viewer, waiting, due, updated_at, reference);

CREATE TABLE sites (
  -- Of a case, or licence-N.
  reference TEXT NOT NULL,
  position BIGINT NOT NULL,
  name TEXT NOT NULL,
  latitude DOUBLE PRECISION NOT NULL,
  longitude DOUBLE PRECISION NOT NULL,
  low_millihertz BIGINT NOT NULL,
  high_millihertz BIGINT NOT NULL,
  -- The last day on which it is licensed or agreed. Empty if it is neither.
  settled_until TEXT NOT NULL,
  PRIMARY KEY (reference, position)
);
CREATE INDEX sites_by_latitude ON sites (latitude);
CREATE INDEX sites_by_channel ON sites (low_millihertz);

CREATE TABLE licences (
  id BIGINT PRIMARY KEY,
  number TEXT NOT NULL,
  -- Set once ACMA has issued or confirmed it, so that a claim cannot take another's number.
  issued_number TEXT UNIQUE,
  organisation_id BIGINT NOT NULL,
  organisation TEXT NOT NULL,
  transmitters TEXT NOT NULL,
  starts TEXT NOT NULL,
  expires TEXT NOT NULL,
  has_agreement BOOLEAN NOT NULL,
  confirmed_by_acma BOOLEAN NOT NULL,
  confirmed_by_mro BOOLEAN NOT NULL,
  rejected BOOLEAN NOT NULL,
  seen_by_mro BOOLEAN NOT NULL,
  last_notice_ends_at BIGINT,
  search TEXT NOT NULL
);
CREATE INDEX licences_by_organisation ON licences (organisation_id);
CREATE INDEX licences_by_expiry ON licences (expires, id);
CREATE INDEX licences_by_acma ON licences (confirmed_by_acma, rejected);
CREATE INDEX licences_by_mro ON licences (confirmed_by_mro, rejected);

-- A copy of ACMA's register near the zone, which each import replaces. It names no client.
CREATE TABLE register_imports (imported_at BIGINT PRIMARY KEY, latest_issue TEXT, transmitters BIGINT NOT NULL);
CREATE TABLE register_transmitters (
  id BIGINT PRIMARY KEY,
  licence TEXT NOT NULL,
  site TEXT NOT NULL,
  latitude DOUBLE PRECISION NOT NULL,
  longitude DOUBLE PRECISION NOT NULL,
  frequency_mhz DOUBLE PRECISION NOT NULL,
  bandwidth_khz DOUBLE PRECISION,
  low_millihertz BIGINT NOT NULL,
  high_millihertz BIGINT NOT NULL,
  issued TEXT,
  expires TEXT,
  entry TEXT NOT NULL
);
CREATE INDEX register_transmitters_by_licence ON register_transmitters (licence);
CREATE INDEX register_transmitters_by_latitude ON register_transmitters (latitude);
