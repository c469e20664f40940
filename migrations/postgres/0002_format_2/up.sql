-- What an organisation has said that the columns of its own tables mean.
CREATE TABLE column_matches (
  organisation_id BIGINT NOT NULL REFERENCES organisations (id),
  header TEXT NOT NULL,
  meaning TEXT NOT NULL,
  -- Higher for a later match, so that the oldest can be forgotten.
  position BIGINT NOT NULL,
  PRIMARY KEY (organisation_id, header)
);
