BEGIN TRANSACTION;
CREATE TABLE blobs (
    digest TEXT PRIMARY KEY,
    content BLOB NOT NULL
);
INSERT INTO "blobs" VALUES('a6df512c8d5b45218eb2cf1041af470ce7df05b743052e542afac0c0ef1bebe7',X'78018BAE56CA4C51B2522A57D251CA4BCC4D0532C381CC9CC412252B033D03202B3F4FC9CA52CFD2CCC4C0C8DCD0C2D4D8DCD4C4CC4247A920BFA014A82A13240D5698959F540C66D6EA40CDCC4398E98764A6B1A9A5B99185A189999189A9B1A1A58919D41243B03178CC8D050087CF2E05');
INSERT INTO "blobs" VALUES('0e4fc0adf440e82a2b20c84ece914765ece00dd24c9f60f354d7feb5a504a8da',X'78018BAE56CA2FCA4CCFCC53B2522A57D2514A492D2EC9CC4B2CC9CC0789E401458A4B128B4A94AC4C8C0CF40C749452F35294AC4C4DC0EC92A2CC8262252B230320AF36160062D515E0');
INSERT INTO "blobs" VALUES('08d8a41697df5ba3579b12026fff2da434f4e2427f6154ff27664f4a16e004f2',X'78011D893D0E80200C46EFF2CDC4A038F52AC68148072229492993F1EE82DBFB391E348B96AB8090EA7537B859D440FBE617EFC09206879F95C56269A0308FB2759561EBB4148D41D24B79CF0F99901AAE');
INSERT INTO "blobs" VALUES('4f53cda18c2baa0c0354bb5f9a3ecbe5ed12ab4d8e11ba873c2f11161202b945',X'78018B8E0500011500B9');
CREATE TABLE changes (
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    part TEXT NOT NULL,
    key TEXT NOT NULL,
    before TEXT,
    after TEXT,
    PRIMARY KEY (scenario, revision, part, key)
);
CREATE TABLE revisions (
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    label TEXT NOT NULL,
    author TEXT NOT NULL,
    token TEXT UNIQUE,
    state TEXT,
    PRIMARY KEY (scenario, revision)
);
CREATE TABLE rows (
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    part TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (scenario, part, key)
);
INSERT INTO "rows" VALUES(1,'settings','','{"start":420.0,"end":540.0,"date":null,"fictional":false,"currency":"","walk_kmh":4.8,"longest_walk_km":1.0,"transfer_walk_km":0.25,"transfer_min":1.0,"transfer_penalty_min":5.0,"detour":1.25,"demand_source":"","notes":[]}');
INSERT INTO "rows" VALUES(1,'zones','','a6df512c8d5b45218eb2cf1041af470ce7df05b743052e542afac0c0ef1bebe7');
INSERT INTO "rows" VALUES(1,'demand','','0e4fc0adf440e82a2b20c84ece914765ece00dd24c9f60f354d7feb5a504a8da');
INSERT INTO "rows" VALUES(1,'bike_demand','','08d8a41697df5ba3579b12026fff2da434f4e2427f6154ff27664f4a16e004f2');
INSERT INTO "rows" VALUES(1,'streets','','4f53cda18c2baa0c0354bb5f9a3ecbe5ed12ab4d8e11ba873c2f11161202b945');
INSERT INTO "rows" VALUES(1,'areas','','4f53cda18c2baa0c0354bb5f9a3ecbe5ed12ab4d8e11ba873c2f11161202b945');
INSERT INTO "rows" VALUES(1,'modes','bus','{"id":"bus","speed_kmh":18.0,"capacity":70,"cost_per_hour":70.0,"cost_per_km":1.5,"turnaround_min":3.0}');
INSERT INTO "rows" VALUES(1,'modes','tram','{"id":"tram","speed_kmh":21.0,"capacity":200,"cost_per_hour":110.0,"cost_per_km":3.0,"turnaround_min":4.0}');
INSERT INTO "rows" VALUES(1,'modes','metro','{"id":"metro","speed_kmh":33.0,"capacity":800,"cost_per_hour":200.0,"cost_per_km":7.0,"turnaround_min":4.0}');
INSERT INTO "rows" VALUES(1,'modes','rail','{"id":"rail","speed_kmh":55.0,"capacity":600,"cost_per_hour":300.0,"cost_per_km":9.0,"turnaround_min":8.0}');
INSERT INTO "rows" VALUES(1,'modes','ferry','{"id":"ferry","speed_kmh":18.0,"capacity":200,"cost_per_hour":250.0,"cost_per_km":8.0,"turnaround_min":5.0}');
INSERT INTO "rows" VALUES(1,'modes','other','{"id":"other","speed_kmh":18.0,"capacity":60,"cost_per_hour":70.0,"cost_per_km":1.5,"turnaround_min":3.0}');
INSERT INTO "rows" VALUES(1,'stops','west','{"id":"west","name":"West","lat":0.0,"lon":9.964027185375468,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'stops','cross','{"id":"cross","name":"Cross","lat":0.0,"lon":10.0,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'stops','east','{"id":"east","name":"East","lat":0.0,"lon":10.035972814624532,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'stops','north','{"id":"north","name":"North","lat":0.035972814624531946,"lon":10.0,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'stops','south','{"id":"south","name":"South","lat":-0.035972814624531946,"lon":10.0,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'stops','spare','{"id":"spare","name":"Spare","lat":0.017986407312265973,"lon":10.017986407312266,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'links','west	cross','{"from_stop":"west","to_stop":"cross","km":4.2,"minutes":null,"via":[[9.982013592687734,0.004496601828066493]]}');
INSERT INTO "rows" VALUES(1,'lines','red','{"id":"red","name":"Red","mode":"bus","colour":"#0072b2","headway_min":10.0,"outbound":[{"stop":"west","run_min":0.0,"dwell_min":0.0,"hold_min":0},{"stop":"cross","run_min":10.0,"dwell_min":0.0,"hold_min":0},{"stop":"east","run_min":12.0,"dwell_min":0.0,"hold_min":0}],"inbound":[{"stop":"east","run_min":0.0,"dwell_min":0.0,"hold_min":0},{"stop":"cross","run_min":12.0,"dwell_min":0.0,"hold_min":0},{"stop":"west","run_min":10.0,"dwell_min":0.0,"hold_min":0}],"outbound_departs":420.0,"inbound_departs":null,"min_turn_start":3.0,"max_turn_start":null,"min_turn_end":3.0,"max_turn_end":null,"route":""}');
INSERT INTO "rows" VALUES(1,'lines','blue','{"id":"blue","name":"Blue","mode":"bus","colour":"#0072b2","headway_min":20.0,"outbound":[{"stop":"south","run_min":0.0,"dwell_min":0.0,"hold_min":0},{"stop":"cross","run_min":9.0,"dwell_min":0.0,"hold_min":0},{"stop":"north","run_min":11.0,"dwell_min":0.0,"hold_min":0}],"inbound":[{"stop":"north","run_min":0.0,"dwell_min":0.0,"hold_min":0},{"stop":"cross","run_min":11.0,"dwell_min":0.0,"hold_min":0},{"stop":"south","run_min":9.0,"dwell_min":0.0,"hold_min":0}],"outbound_departs":420.0,"inbound_departs":null,"min_turn_start":3.0,"max_turn_start":null,"min_turn_end":3.0,"max_turn_end":null,"route":""}');
INSERT INTO "rows" VALUES(1,'bike_stations','docks','{"id":"docks","name":"Docks","lat":0.008993203656132986,"lon":10.008993203656132,"status":"existing","docks":10,"bikes":4,"renting":true,"returning":true}');
INSERT INTO "rows" VALUES(1,'trucks','van','{"id":"van","name":"Van","lat":0.017986407312265973,"lon":10.008993203656132,"capacity":20,"load":0}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    planner TEXT NOT NULL,
    request TEXT NOT NULL,
    started REAL NOT NULL,
    state TEXT NOT NULL DEFAULT 'running',
    cancel INTEGER NOT NULL DEFAULT 0,
    pid INTEGER,
    pid_started REAL,
    progress TEXT,
    message TEXT NOT NULL DEFAULT '',
    outcome BLOB
);
INSERT INTO "runs" VALUES(1,1,0,'timetable','{"settings": {}, "front": false, "seconds": 60, "seed": 0}',1.7977640053774964809e+09,'finished',0,1,0.0,'{"stage": "Routing the riders", "seconds_left": 59.4142755627654, "best": null, "bound": null}','',X'789CE555CB6EDB3010FC9505CF8261D58FA4E9B59F909B6108B4B4B68848A4CB875DC3C8BF7796AA55C74D53E4D202EDC9D4787677389A85CE6ADF696BD9AB07154DCF516F3A564546837A589DD5D6EC92679CCFEAA84D347657F5C6567BF655EB12EA16D3E9645AA803B7A6EE84782F8F3D6B5B458F2E5B30A552CAC0963F2F78B86A530E6D6A17E2157A5F2E26CBE7427163A248707B08F52C52A1B2337650B6E912CBEF41E39091967573D4A761E887DC5A64C7E46D15A2F6E836CBA0FEFA02B4A9EBAEA86C9B5B6286069A4B71E3926DAA86F7A8C6E0F95D2964636FF12524E01EADEB9AACEF520A8F572AE0A955C5745DAC54ED5D08DFCFD6F9015F8F2D337FC46FF8639FF53366796EDEF0A4FC839E7C7CDD93BBF91B9E1C39C457AEC87A806F1CB9C037EC4B13F8218ED4C91F9013F508CDDA4B71201D2830480A978D093A9031C44B7780761A719317876975EB02C33789AF6BF44904FF7637CAD9BB96A39CFDE3DB318CFA3909F3D9FFBB1DBFF464F1B7B623C7FB6A21B6A837C377216F845C057CEBA238B752082779D320B1A42D493429EA27A6D8327D49A67EC21C82B5051D4D6C49E863C649F7CEEE84DA4FD0FF1125E377883CEF59C7407C607FA2E594E072C2D0097DCE36C9F251EF0E4C9B131DE1145F189FC8279B3B6182678256CA0BCFCD44C19D06134C977DC53A19079F96780B108AD58F128DADEE02232643D1F83C0ACFC64A887EBC545594C5B06C2FB1BCBCE2F23719E880E0');
CREATE TABLE scenarios (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    revision INTEGER NOT NULL DEFAULT 0,
    opened REAL NOT NULL
);
INSERT INTO "scenarios" VALUES(1,'Town',0,1.79776400537453794484e+09);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('scenarios',1);
INSERT INTO "sqlite_sequence" VALUES('runs',1);
COMMIT;
PRAGMA user_version = 1;
