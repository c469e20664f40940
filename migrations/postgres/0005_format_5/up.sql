-- Drafts of large packs, in pieces, so that any server can send what another has drawn.
CREATE TABLE prepared_packs (
  reference TEXT NOT NULL,
  position BIGINT NOT NULL,
  drawn_from TEXT NOT NULL,
  prepared_at BIGINT NOT NULL,
  content BYTEA NOT NULL,
  PRIMARY KEY (reference, position)
);

-- Files and quotas.
-- Files that only unfinished forms have. No other file is ever removed.
CREATE TABLE loose_files (checksum TEXT PRIMARY KEY);
ALTER TABLE uploads ADD COLUMN checksum TEXT NOT NULL DEFAULT '';
ALTER TABLE uploads ADD COLUMN organisation_id BIGINT;
-- The bytes of its quota that it uses until a record has it, and those that were taken beyond the quota.
ALTER TABLE uploads ADD COLUMN counted BIGINT NOT NULL DEFAULT 0;
ALTER TABLE uploads ADD COLUMN spared BIGINT NOT NULL DEFAULT 0;
UPDATE uploads SET
  checksum = substr(id, length(id) - 63),
  organisation_id = (SELECT organisation_id FROM users WHERE users.id = uploads.user_id);
CREATE INDEX uploads_by_checksum ON uploads (checksum);
INSERT INTO loose_files
  SELECT DISTINCT checksum FROM uploads WHERE NOT EXISTS (SELECT 1 FROM files WHERE files.checksum = uploads.checksum);
INSERT INTO files (checksum, content)
  SELECT checksum, content FROM uploads WHERE id IN (
    SELECT min(id) FROM uploads WHERE checksum IN (SELECT checksum FROM loose_files) GROUP BY checksum
  );
UPDATE uploads SET counted = length(content) WHERE checksum IN (SELECT checksum FROM loose_files);
ALTER TABLE uploads DROP COLUMN content;
CREATE INDEX uploads_by_organisation ON uploads (organisation_id, counted);
CREATE INDEX uploads_by_age ON uploads (uploaded_at);
-- What an administrator has given in place of the site's quotas.
CREATE TABLE quotas (
  organisation_id BIGINT PRIMARY KEY REFERENCES organisations (id),
  bytes BIGINT,
  drafts BIGINT,
  messages BIGINT
);
-- Derived: what each has stored, and its messages on the last day that it sent any.
CREATE TABLE usage (
  organisation_id BIGINT PRIMARY KEY,
  bytes BIGINT NOT NULL,
  day TEXT NOT NULL,
  messages BIGINT NOT NULL
);

-- Jobs.
-- The organisation or member of staff that it is for. Empty for the site's own work.
ALTER TABLE jobs ADD COLUMN asker TEXT NOT NULL DEFAULT '';

-- Mail.
-- One row, for all servers. There is a fault while fault_since is set.
CREATE TABLE mail_state (
  id BIGINT PRIMARY KEY,
  sent_at BIGINT,
  fault_since BIGINT,
  trouble TEXT NOT NULL,
  cause TEXT NOT NULL,
  needs_letter BOOLEAN NOT NULL
);
INSERT INTO mail_state VALUES (1, NULL, NULL, '', '', FALSE);
-- The last letter to one reader about one case's messages, and when the next may follow it.
CREATE TABLE bursts (topic TEXT PRIMARY KEY, job_id BIGINT NOT NULL, ends_at BIGINT NOT NULL);

-- Signing in.
CREATE TABLE ties (
  user_id BIGINT PRIMARY KEY REFERENCES users (id),
  issuer TEXT NOT NULL,
  subject TEXT NOT NULL,
  known_as TEXT,
  UNIQUE (issuer, subject)
);
CREATE TABLE provider_visits (key_hash TEXT PRIMARY KEY, errand TEXT NOT NULL, expires_at BIGINT NOT NULL);

-- Indexes.
-- These keys are codes, so compare them as bytes: it is faster, and they then sort as on SQLite.
ALTER TABLE listings ALTER viewer TYPE TEXT COLLATE "C", ALTER reference TYPE TEXT COLLATE "C", ALTER due TYPE TEXT COLLATE "C";
ALTER TABLE sites ALTER reference TYPE TEXT COLLATE "C";
ALTER TABLE spells ALTER subject TYPE TEXT COLLATE "C";
ALTER TABLE timeline ALTER subject TYPE TEXT COLLATE "C";
ALTER TABLE drafts ALTER reference TYPE TEXT COLLATE "C";
