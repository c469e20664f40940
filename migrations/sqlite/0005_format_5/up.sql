-- Files and quotas.

-- Jobs.

-- Mail.

-- Signing in.

-- Indexes.
SELECT 1;
