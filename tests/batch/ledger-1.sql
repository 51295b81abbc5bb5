-- A ledger that release 0.1.0 wrote, dumped by sqlite3. test_versions.py has its inputs.
BEGIN TRANSACTION;
CREATE TABLE scores (
        target BLOB PRIMARY KEY, stamp TEXT, pages INT, summary TEXT
    );
INSERT INTO "scores" VALUES(X'612E6D75736963786D6C','0b7df943fd86ec3360ab713a8a3ad8fa',1,'{"title": "a", "parts": ["Piano"], "bars": 1, "notes": 3, "key": "C major", "metre": "4/4", "tempo": 120, "beat": "quarter", "timing": "sequenced", "guessed": ["key", "metre"], "warnings": []}');
INSERT INTO "scores" VALUES(X'7375622F622E6D75736963786D6C','c9e9b870fd73ec7b5fbbd85272d6f6ed',1,'{"title": "b", "parts": ["Piano"], "bars": 1, "notes": 3, "key": "C major", "metre": "4/4", "tempo": 120, "beat": "quarter", "timing": "sequenced", "guessed": ["key", "metre"], "warnings": []}');
INSERT INTO "scores" VALUES(X'632E6D75736963786D6C','ddb5053a613b9f3cc60113d072f38b06',1,'{"title": "c", "parts": ["Piano"], "bars": 1, "notes": 3, "key": "F major", "metre": "4/4", "tempo": 120, "beat": "quarter", "timing": "sequenced", "guessed": ["metre"], "warnings": []}');
INSERT INTO "scores" VALUES(X'622E6D75736963786D6C','5b7792ff8a91799e39a3a5c9db33cf33',1,'{"title": "b", "parts": ["Piano"], "bars": 1, "notes": 3, "key": "F major", "metre": "4/4", "tempo": 120, "beat": "quarter", "timing": "sequenced", "guessed": ["metre"], "warnings": []}');
COMMIT;
