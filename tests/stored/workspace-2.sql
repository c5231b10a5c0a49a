BEGIN TRANSACTION;
CREATE TABLE blobs (
    digest TEXT PRIMARY KEY,
    content BLOB NOT NULL
);
INSERT INTO "blobs" VALUES('a6df512c8d5b45218eb2cf1041af470ce7df05b743052e542afac0c0ef1bebe7',X'78018BAE56CA4C51B2522A57D251CA4BCC4D0532C381CC9CC412252B033D03202B3F4FC9CA52CFD2CCC4C0C8DCD0C2D4D8DCD4C4CC4247A920BFA014A82A13240D5698959F540C66D6EA40CDCC4398E98764A6B1A9A5B99185A189999189A9B1A1A58919D41243B03178CC8D050087CF2E05');
INSERT INTO "blobs" VALUES('0e4fc0adf440e82a2b20c84ece914765ece00dd24c9f60f354d7feb5a504a8da',X'78018BAE56CA2FCA4CCFCC53B2522A57D2514A492D2EC9CC4B2CC9CC0789E401458A4B128B4A94AC4C8C0CF40C749452F35294AC4C4DC0EC92A2CC8262252B230320AF36160062D515E0');
INSERT INTO "blobs" VALUES('9e7c966e7dbbbb100c796cfa2cde5c9a57abcebb3c6aefd221fd63fd264e909f',X'78011D8B410E80200C04FFD23331289EFA15E381484D8858125A4EC6BF5BBCEDECEE6C0F8846CD950121D5E31270A3690AB82E7EF20E8893E5F0E746ACB10860184B23ED8D8DE641292A01722FC51CD17C1B9B79DA9FDEFD03B26B2123');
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
INSERT INTO "changes" VALUES(1,1,'rules','c',NULL,'{"id":"c","kind":"connection","stop":"cross","to_stop":null,"minutes":2.0,"both_ways":true,"overtaking":false,"line":"red","direction":"outbound","to_line":"blue","to_direction":"outbound","time":null,"vehicles":null}');
INSERT INTO "changes" VALUES(1,2,'rules','f',NULL,'{"id":"f","kind":"fleet","stop":null,"to_stop":null,"minutes":0.0,"both_ways":true,"overtaking":false,"line":null,"direction":"outbound","to_line":null,"to_direction":"outbound","time":null,"vehicles":6}');
CREATE TABLE revisions (
    scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
    revision INTEGER NOT NULL,
    label TEXT NOT NULL,
    author TEXT NOT NULL,
    token TEXT UNIQUE,
    state TEXT,
    PRIMARY KEY (scenario, revision)
);
INSERT INTO "revisions" VALUES(1,1,'Add the connection from Red to Blue at Cross','tab',NULL,'done');
INSERT INTO "revisions" VALUES(1,2,'Add the fleet limit','tab',NULL,'done');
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
INSERT INTO "rows" VALUES(1,'bike_demand','','9e7c966e7dbbbb100c796cfa2cde5c9a57abcebb3c6aefd221fd63fd264e909f');
INSERT INTO "rows" VALUES(1,'streets','','4f53cda18c2baa0c0354bb5f9a3ecbe5ed12ab4d8e11ba873c2f11161202b945');
INSERT INTO "rows" VALUES(1,'areas','','4f53cda18c2baa0c0354bb5f9a3ecbe5ed12ab4d8e11ba873c2f11161202b945');
INSERT INTO "rows" VALUES(1,'bike_history','','4f53cda18c2baa0c0354bb5f9a3ecbe5ed12ab4d8e11ba873c2f11161202b945');
INSERT INTO "rows" VALUES(1,'truck_stops','','4f53cda18c2baa0c0354bb5f9a3ecbe5ed12ab4d8e11ba873c2f11161202b945');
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
INSERT INTO "rows" VALUES(1,'bike_stations','docks','{"id":"docks","name":"Docks","lat":0.008993203656132986,"lon":10.008993203656132,"status":"existing","docks":10,"bikes":4,"renting":true,"returning":true,"other_ids":"","pinned":"no"}');
INSERT INTO "rows" VALUES(1,'trucks','van','{"id":"van","name":"Van","lat":0.017986407312265973,"lon":10.008993203656132,"capacity":20,"load":0}');
INSERT INTO "rows" VALUES(1,'rules','c','{"id":"c","kind":"connection","stop":"cross","to_stop":null,"minutes":2.0,"both_ways":true,"overtaking":false,"line":"red","direction":"outbound","to_line":"blue","to_direction":"outbound","time":null,"vehicles":null}');
INSERT INTO "rows" VALUES(1,'rules','f','{"id":"f","kind":"fleet","stop":null,"to_stop":null,"minutes":0.0,"both_ways":true,"overtaking":false,"line":null,"direction":"outbound","to_line":null,"to_direction":"outbound","time":null,"vehicles":6}');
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
, name TEXT NOT NULL DEFAULT '');
INSERT INTO "runs" VALUES(1,1,1,'chain','{"settings": {"timetable": {"goal": "waiting"}}, "front": false, "seconds": 60, "seed": 0}',1.79776401466885638229e+09,'finished',0,1,0.0,'{"stage": "Timetable (1 of 1): routing the riders", "seconds_left": 58.77213618622409, "best": null, "bound": null}','',X'789CE5554D6F133110FD2B96CFAB2869D2342D37E0C48103EAADAA226777D275B36B2FB6374B5445E26FF0F7F825BCB193651BDA222404424891B21E8FE7E3F9BDF183B46DC86D4D5E5EDD3CC8A652C690935732E89A825A5524B3684DFB6B7DD73AF67D909DD2419BBB65ADCDB221B72C6D8B73E7E3F1689CC92D953AAFD871C1CB9A94590687286B78F2493E066FDE3CDAFD20CC2485C9AD0F03EB62723E9A1FA2DDC3626897E24CCF4693D9629F492A74E0E26C83161C7113A8BFD226D5BCAA5AE2FFADC247B494A48A4E1DC29CC5A4DC5040F0A50FCA21DA341AD5A74746D356D5C0954C71EA184DC90D10AF6C6B8A65410D4E23F1EC62C2CEDA9CDAE728017D94B62A627DC7A340FF467AAC4A998D6FB31B993BEBFDE1DB5897ECB77DC8E8DFDB4FFCFB38B77BE47254BC80C9E40F6272F9342617B31730E9C887275A2495CC27881CCD27DEC720C08311C95BB7054FE4356A568E0F7BA1BCF004278966438B3AC031D04B5530DD29D02DE2D42967200A160B32175090AEB8E6FD1ECBBCB49E002973DE166AC7BDFC545093E92F296A32FD5D92BA1C2DA6F37F495229D58FF4994DFF5F493D8BC9F9DF925424FE40456B9CD7E99989324AAD3CAFA30C5710E26B25C168E174019A0B6504F35904B521114A121F5B9D6F508200EA99E8742805BBF7C210AAB6E68E5DEB1152BF4BD417CC6EEC39126B676B51588B9836FE67628DC5215F575A1E0702B809859FD9095C521B089F051CABCA76B18EFE19E52CD7438370D4900A5ED096DC4ECCC787087E24DEC67BE2B9206ABB25B1DA71421C3978BC12AE35835A818888638A8A988631FEFAF98B1F245B39521B1F4BCA2D9EF83C686B52931FA8E01E5F83ABDCCB1BBE440EF3DE0ECE97987F6BEA087094007B218EF328E3C9482A2F058F8498D576269503B875231A871E10F1D1454A8C206DC1A039F8897BC2240D2C9AB5AA3C4140A99B7EDDDF5BA41CCBEB3BDD6536C9D2187A6C4B030FEF2C38889DD53D37BD65EA1C54A5DCA69FCD7EA39B26AA76BFFF0642A91631','First try');
INSERT INTO "runs" VALUES(2,1,2,'timetable','{"settings": {}, "front": false, "seconds": 60, "seed": 0}',1.79776401829935908319e+09,'failed',0,1,0.0,'{"stage": "Finding the rules that conflict", "seconds_left": 58.88394230434642, "best": null, "bound": null}','No timetable can keep this rule:
- The lines have at most 6 vehicles.
Any one of these resolves that:
- Allow 2 more vehicles.
- Drop the fleet limit.',X'789C758FB10AC24010447FE5D83A585888A413FC043BB138938977B0C91D779BA408F977372A1122763BCBBC1966A28A6D76C8545E271A43AAF5A28B8361DF211B6707182BA60D59CCC10C70BE62E41D151483EF64E16EF3ADA08416B5DFE49C98C368F64A27ACACA2EA142A270A514D95B3DD03FA157B67E823F56F97AF55347A0C96FB2579A235A33CCE7341556823431492D4632EBECDE714A2119DD130203AA6D5C64D718D17FBB7F8B74077C61406741FFD046F1F6A87','');
CREATE TABLE scenarios (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    revision INTEGER NOT NULL DEFAULT 0,
    opened REAL NOT NULL
);
INSERT INTO "scenarios" VALUES(1,'Town',2,1.79776401466233825684e+09);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('scenarios',1);
INSERT INTO "sqlite_sequence" VALUES('runs',2);
COMMIT;
PRAGMA user_version = 2;
