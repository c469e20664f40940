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
