-- What an administrator has added to the map.
CREATE TABLE map_layers (
  id BIGINT PRIMARY KEY,
  name TEXT NOT NULL,
  credit TEXT NOT NULL,
  checksum TEXT NOT NULL,
  features BIGINT NOT NULL,
  geojson TEXT NOT NULL
);
CREATE TABLE map_places (
  layer_id BIGINT NOT NULL REFERENCES map_layers (id),
  position BIGINT NOT NULL,
  name TEXT NOT NULL,
  -- The name in lower case.
  search TEXT NOT NULL,
  latitude DOUBLE PRECISION NOT NULL,
  longitude DOUBLE PRECISION NOT NULL,
  PRIMARY KEY (layer_id, position)
);
-- It has one row at most.
CREATE TABLE tile_services (name TEXT PRIMARY KEY, url TEXT NOT NULL, credit TEXT NOT NULL, deepest BIGINT NOT NULL);
