-- Files and quotas.

-- Jobs.
-- The organisation or member of staff that it is for. Empty for the site's own work.
ALTER TABLE jobs ADD COLUMN asker TEXT NOT NULL DEFAULT '';

-- Mail.

-- Signing in.

-- Indexes.
