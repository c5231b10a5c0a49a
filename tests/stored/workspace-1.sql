BEGIN TRANSACTION;
CREATE TABLE blobs (
    digest TEXT PRIMARY KEY,
    content BLOB NOT NULL
);
INSERT INTO "blobs" VALUES('a6df512c8d5b45218eb2cf1041af470ce7df05b743052e542afac0c0ef1bebe7',X'78018BAE56CA4C51B2522A57D251CA4BCC4D0532C381CC9CC412252B033D03202B3F4FC9CA52CFD2CCC4C0C8DCD0C2D4D8DCD4C4CC4247A920BFA014A82A13240D5698959F540C66D6EA40CDCC4398E98764A6B1A9A5B99185A189999189A9B1A1A58919D41243B03178CC8D050087CF2E05');
INSERT INTO "blobs" VALUES('0e4fc0adf440e82a2b20c84ece914765ece00dd24c9f60f354d7feb5a504a8da',X'78018BAE56CA2FCA4CCFCC53B2522A57D2514A492D2EC9CC4B2CC9CC0789E401458A4B128B4A94AC4C8C0CF40C749452F35294AC4C4DC0EC92A2CC8262252B230320AF36160062D515E0');
INSERT INTO "blobs" VALUES('08d8a41697df5ba3579b12026fff2da434f4e2427f6154ff27664f4a16e004f2',X'78011D893D0E80200C46EFF2CDC4A038F52AC68148072229492993F1EE82DBFB391E348B96AB8090EA7537B859D440FBE617EFC09206879F95C56269A0308FB2759561EBB4148D41D24B79CF0F99901AAE');
INSERT INTO "blobs" VALUES('45f57c7c6da1f13f9005c0e294dd703c3c11232cfce596e0f579b5ace49a9f75',X'7801CD92D10A83201486DFE55CCBB094D87C1591715646A169585B8CB1779FB531106AB7EBE2C07FFC7F0E9F7AE40386067B0D42CA8C1E2889A5C822699EF323A3F49471CAD86228020EBB180620605A5745657D8936B643AF7575365D0382CD83C03B3DE11D448D76D0044AEFC680B5F5D3F768426B408CE11AED4B6BE2DCB7AE427BFB344FB20D3823A590392F0AB513C815B2AD775D89EEE01229D5CFC548A3FFFA05F502B2E5D28D');
INSERT INTO "blobs" VALUES('3423cc61faec65fc17f431a97828e16e14ed9a2f195992298ab9787a0ac42996',X'78018BAE562ACE482C4855B28A8E3634D033D001E2581D10D310C104891A4244210A627594B233F35294AC940A128BB2957494F21273814628B917A5A6E629D5C60200C6FC1704');
CREATE TABLE changes (
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    part TEXT NOT NULL,
    key TEXT NOT NULL,
    before TEXT,
    after TEXT,
    PRIMARY KEY (scenario, revision, part, key)
);
INSERT INTO "changes" VALUES(1,1,'stops','west','{"id":"west","name":"West","lat":0.0,"lon":9.964027185375468,"hub":false,"transfer_min":null}','{"id":"west","name":"Far West","lat":0.0,"lon":9.964027185375468,"hub":false,"transfer_min":null}');
CREATE TABLE revisions (
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    label TEXT NOT NULL,
    author TEXT NOT NULL,
    token TEXT UNIQUE,
    state TEXT,
    PRIMARY KEY (scenario, revision)
);
INSERT INTO "revisions" VALUES(1,1,'Rename West','tab','token','done');
CREATE TABLE rows (
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    part TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (scenario, part, key)
);
INSERT INTO "rows" VALUES(1,'settings','','{"start":420.0,"end":540.0,"date":null,"fictional":false,"schematic":false,"currency":"","walk_kmh":4.8,"longest_walk_km":1.2,"transfer_walk_km":0.35,"transfer_min":1.0,"transfer_penalty_min":5.0,"detour":1.25,"bike_kmh":14.0,"longest_ride_min":30.0,"bike_handling_min":2.0,"trips_per_person_hour":0.02,"demand_source":"","notes":[]}');
INSERT INTO "rows" VALUES(1,'zones','','a6df512c8d5b45218eb2cf1041af470ce7df05b743052e542afac0c0ef1bebe7');
INSERT INTO "rows" VALUES(1,'demand','','0e4fc0adf440e82a2b20c84ece914765ece00dd24c9f60f354d7feb5a504a8da');
INSERT INTO "rows" VALUES(1,'bike_demand','','08d8a41697df5ba3579b12026fff2da434f4e2427f6154ff27664f4a16e004f2');
INSERT INTO "rows" VALUES(1,'streets','','45f57c7c6da1f13f9005c0e294dd703c3c11232cfce596e0f579b5ace49a9f75');
INSERT INTO "rows" VALUES(1,'areas','','3423cc61faec65fc17f431a97828e16e14ed9a2f195992298ab9787a0ac42996');
INSERT INTO "rows" VALUES(1,'modes','bus','{"id":"bus","speed_kmh":18.0,"capacity":70,"cost_per_hour":70.0,"cost_per_km":1.5,"turnaround_min":3.0}');
INSERT INTO "rows" VALUES(1,'modes','tram','{"id":"tram","speed_kmh":21.0,"capacity":200,"cost_per_hour":110.0,"cost_per_km":3.0,"turnaround_min":4.0}');
INSERT INTO "rows" VALUES(1,'modes','metro','{"id":"metro","speed_kmh":33.0,"capacity":800,"cost_per_hour":200.0,"cost_per_km":7.0,"turnaround_min":4.0}');
INSERT INTO "rows" VALUES(1,'modes','rail','{"id":"rail","speed_kmh":55.0,"capacity":600,"cost_per_hour":300.0,"cost_per_km":9.0,"turnaround_min":8.0}');
INSERT INTO "rows" VALUES(1,'modes','ferry','{"id":"ferry","speed_kmh":18.0,"capacity":200,"cost_per_hour":250.0,"cost_per_km":8.0,"turnaround_min":5.0}');
INSERT INTO "rows" VALUES(1,'modes','other','{"id":"other","speed_kmh":18.0,"capacity":60,"cost_per_hour":70.0,"cost_per_km":1.5,"turnaround_min":3.0}');
INSERT INTO "rows" VALUES(1,'stops','cross','{"id":"cross","name":"Cross","lat":0.0,"lon":10.0,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'stops','east','{"id":"east","name":"East","lat":0.0,"lon":10.035972814624532,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'stops','north','{"id":"north","name":"North","lat":0.035972814624531946,"lon":10.0,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'stops','south','{"id":"south","name":"South","lat":-0.035972814624531946,"lon":10.0,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'stops','spare','{"id":"spare","name":"Spare","lat":0.017986407312265973,"lon":10.017986407312266,"hub":false,"transfer_min":null}');
INSERT INTO "rows" VALUES(1,'links','west	cross','{"from_stop":"west","to_stop":"cross","km":4.2,"minutes":null,"via":[[9.982013592687734,0.004496601828066493]]}');
INSERT INTO "rows" VALUES(1,'lines','red','{"id":"red","name":"Red","mode":"bus","colour":"#0072b2","headway_min":10.0,"outbound":[{"stop":"west","run_min":0.0,"dwell_min":0.0,"hold_min":0},{"stop":"cross","run_min":10.0,"dwell_min":0.0,"hold_min":0},{"stop":"east","run_min":12.0,"dwell_min":0.0,"hold_min":0}],"inbound":[{"stop":"east","run_min":0.0,"dwell_min":0.0,"hold_min":0},{"stop":"cross","run_min":12.0,"dwell_min":0.0,"hold_min":0},{"stop":"west","run_min":10.0,"dwell_min":0.0,"hold_min":0}],"outbound_departs":420.0,"inbound_departs":null,"min_turn_start":3.0,"max_turn_start":null,"min_turn_end":3.0,"max_turn_end":null,"route":""}');
INSERT INTO "rows" VALUES(1,'lines','blue','{"id":"blue","name":"Blue","mode":"bus","colour":"#0072b2","headway_min":20.0,"outbound":[{"stop":"south","run_min":0.0,"dwell_min":0.0,"hold_min":0},{"stop":"cross","run_min":9.0,"dwell_min":0.0,"hold_min":0},{"stop":"north","run_min":11.0,"dwell_min":0.0,"hold_min":0}],"inbound":[{"stop":"north","run_min":0.0,"dwell_min":0.0,"hold_min":0},{"stop":"cross","run_min":11.0,"dwell_min":0.0,"hold_min":0},{"stop":"south","run_min":9.0,"dwell_min":0.0,"hold_min":0}],"outbound_departs":420.0,"inbound_departs":null,"min_turn_start":3.0,"max_turn_start":null,"min_turn_end":3.0,"max_turn_end":null,"route":""}');
INSERT INTO "rows" VALUES(1,'bike_stations','docks','{"id":"docks","name":"Docks","lat":0.008993203656132986,"lon":10.008993203656132,"status":"existing","docks":10,"bikes":4,"renting":true,"returning":true,"other_ids":""}');
INSERT INTO "rows" VALUES(1,'trucks','van','{"id":"van","name":"Van","lat":0.017986407312265973,"lon":10.008993203656132,"capacity":20,"load":0}');
INSERT INTO "rows" VALUES(1,'stops','west','{"id":"west","name":"Far West","lat":0.0,"lon":9.964027185375468,"hub":false,"transfer_min":null}');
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
INSERT INTO "runs" VALUES(1,1,0,'timetable','{"settings": {"min_turnarounds": [0]}, "front": true, "seconds": 20, "seed": 0}',1.79773919680433464044e+09,'finished',0,1,0.0,'{"stage": "Tracing the front: 1 plan so far", "seconds_left": 18.48354434967041, "best": 500.00000000000045, "bound": 500.0}','',X'789CDD555D6FDA4010FC2BAB7BB6108640A2F4B53F216F085987BDE053EC3B7A1F5084F2DF3B7B160EA14DAABCB4529E380FB3BB73E35938AB7DA7AD65AF1E55343D47BDE95815190DEA7175565BB34B9E713EABA336D1D85DD51B5BEDD957AD4BA85B4CA79369A10EDC9ABA13E2833CF6AC6D153DBA6CC1944A29035BBEBCE0E1AA4D39B4A95D8857E843B9982C5F0AC58D8922C1ED21D4B34885CACED841D9A64B2C9F078D43465AD6CD519F86A1B3DC5A64C7E46D15A2F6E836CFA0FEF906B4A9EBAEA86C9B5B6286069A4B71E3926DAA86F7A8C6E0BBFB52C8C6DEE24B48C03D5AD73559DFA5141EAF54C053AB8AE9BA58A9DABB10543193B3757EC0D763CBCC1FF1577E3E8F7DD62F98E5B9F9C093F2DF79327BC793FBE5079E1C39C43F5C91F500DF3872816FD89726F0431CA9933F2027EA099AB597E2403A506090142E1B137420638897EE00ED34E2262F0ED3EAD605866F125FD7E89308FEEB6E94F34F2D4739FFE2DB318CFA3D0977F3CF6DC7F42B6DC77B9E2CFED776E4785F2DC416F566F85FC81B215701DFBA28CEAD14C249DE34482C694B124D8AFA9929B64C3F92A99F3187606D4147135B12FA9871D2BDB33BA1F613F47F42C9F83F449EF7AC63203EB03FD1724A703961E884BE679B64F9A87707A6CD898E708A2F8C6FE493CD9D30C133412BE585E766A2E04E8309A6CBBE629D8C834F4BBC0508C5EA4789C65677811193A1687C1E8567632544AF2F551565312CDB5B6C585EFC088AD3BF00EF5B8192');
CREATE TABLE scenarios (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    revision INTEGER NOT NULL DEFAULT 0,
    opened REAL NOT NULL
);
INSERT INTO "scenarios" VALUES(1,'Town',1,1.79773919680117416379e+09);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('scenarios',1);
INSERT INTO "sqlite_sequence" VALUES('runs',1);
COMMIT;
PRAGMA user_version = 1;
