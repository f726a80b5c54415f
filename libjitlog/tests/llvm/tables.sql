-- The tables of queries.sql: columns of many types and alignments, some of them with nulls.
CREATE TABLE customers (
	id integer PRIMARY KEY, name text NOT NULL, region char(2) NOT NULL, active boolean,
	joined date, credit numeric(10, 2), tags text[], profile jsonb, token uuid
);
INSERT INTO customers
SELECT i, 'customer ' || md5(i::text), (ARRAY['N', 'S', 'E', 'W'])[i % 4 + 1],
	nullif(i % 5, 0) > 2, date '2020-01-01' + i * 7, nullif(i % 11, 3) * 99.5,
	ARRAY['t' || i % 3, 't' || i % 7], jsonb_build_object('age', 18 + i % 60, 'vip', i % 9 = 0),
	md5(i::text)::uuid
FROM generate_series(1, 200) i;

CREATE TABLE orders (
	id bigint NOT NULL, customer integer NOT NULL, quantity smallint NOT NULL, price float8,
	weight real, note varchar(40), placed timestamp, delay interval
);
INSERT INTO orders
SELECT i, i * 37 % 210 + 1, i % 9 + 1, nullif(i % 101, 50) / 4.0, i % 16 / 2.0,
	CASE WHEN i % 6 > 0 THEN substr(md5(i::text), 1, i % 20) END,
	timestamp '2023-01-01' + i * interval '97 minutes', i % 50 * interval '1 hour'
FROM generate_series(1, 5000) i;
ALTER TABLE orders ADD COLUMN channel integer DEFAULT 7;

CREATE DOMAIN positive AS integer NOT NULL CHECK (VALUE > 0);
CREATE FUNCTION triple(integer) RETURNS integer LANGUAGE plpgsql IMMUTABLE
	AS 'BEGIN RETURN 3 * $1; END';

-- Takes a number for a pointer, as a faulty extension might.
CREATE FUNCTION wild_interval(bigint) RETURNS interval LANGUAGE internal STRICT AS 'int8up';

ANALYZE;
