BEGIN TRANSACTION;
CREATE TABLE application_versions (
    version_id TEXT NOT NULL PRIMARY KEY,
    version_name TEXT NOT NULL UNIQUE,
    version_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
, "application_name" TEXT DEFAULT NULL);
INSERT INTO "application_versions" VALUES('d2f95e47-086c-49ae-93c7-99e14c1d4747','1',1797555563000,1797555563000,'equirelief');
CREATE TABLE dbos_migrations (version INTEGER NOT NULL PRIMARY KEY);
INSERT INTO "dbos_migrations" VALUES(142);
CREATE TABLE "durable_object_state" (
    "application_name" TEXT NOT NULL,
    "object_name" TEXT NOT NULL,
    "object_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "value" TEXT NOT NULL,
    "serialization" TEXT,
    "updated_at" INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    PRIMARY KEY ("application_name", "object_name", "object_id", "key")
);
CREATE TABLE equirelief_jobs (
	id TEXT NOT NULL, 
	format_version INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	digest TEXT NOT NULL, 
	chunks INTEGER NOT NULL, 
	request TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "equirelief_jobs" VALUES('05343e9845302eb730fa9d18ac7b28d5',1,'solve','2ca2ce0087fec643154620182010777b5007492220404116589a058d48599f14',1,'{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}, {"id": "Kathmandu", "beneficiaries": 63, "cost": 150.8}, {"id": "Kavrepalanchok", "beneficiaries": 131, "cost": 492.5}, {"id": "Lalitpur", "beneficiaries": 39, "cost": 140.3}, {"id": "Makwanpur", "beneficiaries": 59, "cost": 241.9}, {"id": "Nuwakot", "beneficiaries": 99, "cost": 513.1}, {"id": "Okhaldhunga", "beneficiaries": 30, "cost": 367.3}, {"id": "Ramechhap", "beneficiaries": 66, "cost": 497.6}, {"id": "Rasuwa", "beneficiaries": 27, "cost": 452.8}, {"id": "Sindhuli", "beneficiaries": 59, "cost": 283.9}, {"id": "Sindhupalchok", "beneficiaries": 97, "cost": 771.6}], "budget": 1000, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "exact"}}');
INSERT INTO "equirelief_jobs" VALUES('9b569cd062350ef2205068fc6eab4dee',1,'sweep','7f370f0c77789e1e5dbd80412e9c6f8b2565c2488ea52139a8e442972a6b9028',3,'{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}, {"id": "Kathmandu", "beneficiaries": 63, "cost": 150.8}, {"id": "Kavrepalanchok", "beneficiaries": 131, "cost": 492.5}, {"id": "Lalitpur", "beneficiaries": 39, "cost": 140.3}, {"id": "Makwanpur", "beneficiaries": 59, "cost": 241.9}, {"id": "Nuwakot", "beneficiaries": 99, "cost": 513.1}, {"id": "Okhaldhunga", "beneficiaries": 30, "cost": 367.3}, {"id": "Ramechhap", "beneficiaries": 66, "cost": 497.6}, {"id": "Rasuwa", "beneficiaries": 27, "cost": 452.8}, {"id": "Sindhuli", "beneficiaries": 59, "cost": 283.9}, {"id": "Sindhupalchok", "beneficiaries": 97, "cost": 771.6}], "budget": 1000, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "gs-b", "tolerance": 0.001, "patience": 100, "starts": 60}, "vary": {"lambda": [0.1, 0.3, 0.5]}}');
CREATE TABLE equirelief_workers (
	id TEXT NOT NULL, 
	seen_at DATETIME NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE "external_objects" (
    "object_key" TEXT NOT NULL,
    "store_id" TEXT NOT NULL,
    "workflow_uuid" TEXT NOT NULL,
    "created_at" INTEGER NOT NULL,
    PRIMARY KEY ("store_id", "object_key")
);
CREATE TABLE notifications (
    message_uuid TEXT NOT NULL DEFAULT (hex(randomblob(16))) PRIMARY KEY,
    destination_uuid TEXT NOT NULL,
    topic TEXT,
    message TEXT NOT NULL,
    created_at_epoch_ms INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000), "serialization" TEXT DEFAULT NULL, "consumed" BOOLEAN NOT NULL DEFAULT FALSE, consumed_by_function_id INTEGER,
    FOREIGN KEY (destination_uuid) REFERENCES workflow_status(workflow_uuid) 
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE "operation_outputs" (
    workflow_uuid TEXT NOT NULL,
    function_id INTEGER NOT NULL,
    function_name TEXT NOT NULL DEFAULT '',
    output TEXT,
    error TEXT,
    child_workflow_id TEXT,
    started_at_epoch_ms INTEGER,
    completed_at_epoch_ms INTEGER,
    serialization TEXT,
    application_name TEXT DEFAULT NULL,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    PRIMARY KEY (workflow_uuid, function_id)
);
INSERT INTO "operation_outputs" VALUES('05343e9845302eb730fa9d18ac7b28d5',1,'chunk.v1',NULL,NULL,'05343e9845302eb730fa9d18ac7b28d5:00000',1797555577829,1797555577836,NULL,'equirelief',1797555577000);
INSERT INTO "operation_outputs" VALUES('05343e9845302eb730fa9d18ac7b28d5:00000',1,'solve','"{\"mu\":26.658738151467457,\"gini\":0.055957088949598215,\"objective\":27.553785380682886,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.0005892750004932168,\"lower_bound\":27.55378538068288,\"gap\":2.220446049250313e-16,\"frequency_gini\":0.025624965214070945,\"price_of_fairness\":0.04011556700057728,\"worst_off\":1.4060811328894856,\"best_off\":0.9027472446695184,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.05510757076136576,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":13.035394207581703,\"budget_share\":0.013035394207581702,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":99.40719386260353,\"budget_share\":0.09940719386260354,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.14966379292158402,\"interval\":6.681642770632892,\"spend\":128.36663518884262,\"budget_share\":0.12836663518884261,\"deprivation\":29.762900076233855,\"relative_deprivation\":1.1164406922461754,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.1437473912881117,\"interval\":6.95664798532384,\"spend\":145.73110528788763,\"budget_share\":0.14573110528788763,\"deprivation\":32.26330079447349,\"relative_deprivation\":1.2102336056253855,\"binding\":null},{\"id\":\"Kathmandu\",\"name\":null,\"beneficiaries\":63.0,\"cost\":150.8,\"frequency\":0.16643761743931323,\"interval\":6.0082571199063315,\"spend\":25.09879270984844,\"budget_share\":0.02509879270984844,\"deprivation\":24.066102412603417,\"relative_deprivation\":0.9027472446695184,\"binding\":null},{\"id\":\"Kavrepalanchok\",\"name\":null,\"beneficiaries\":131.0,\"cost\":492.5,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":80.85556230773285,\"budget_share\":0.08085556230773286,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Lalitpur\",\"name\":null,\"beneficiaries\":39.0,\"cost\":140.3,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":23.033574399542985,\"budget_share\":0.023033574399542987,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Makwanpur\",\"name\":null,\"beneficiaries\":59.0,\"cost\":241.9,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":39.713625425869196,\"budget_share\":0.039713625425869196,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Nuwakot\",\"name\":null,\"beneficiaries\":99.0,\"cost\":513.1,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":84.23754115755884,\"budget_share\":0.08423754115755884,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Okhaldhunga\",\"name\":null,\"beneficiaries\":30.0,\"cost\":367.3,\"frequency\":0.14380656989103383,\"interval\":6.953785218281246,\"spend\":52.82015312097673,\"budget_share\":0.05282015312097672,\"deprivation\":32.23675257465784,\"relative_deprivation\":1.2092377512955668,\"binding\":null},{\"id\":\"Ramechhap\",\"name\":null,\"beneficiaries\":66.0,\"cost\":497.6,\"frequency\":0.15813549009434313,\"interval\":6.323691154992488,\"spend\":78.68821987094515,\"budget_share\":0.07868821987094515,\"deprivation\":26.65937988248682,\"relative_deprivation\":1.0000240720703177,\"binding\":null},{\"id\":\"Rasuwa\",\"name\":null,\"beneficiaries\":27.0,\"cost\":452.8,\"frequency\":0.13336116650581867,\"interval\":7.498434710799932,\"spend\":60.385936193834695,\"budget_share\":0.06038593619383469,\"deprivation\":37.48434874141951,\"relative_deprivation\":1.4060811328894856,\"binding\":null},{\"id\":\"Sindhuli\",\"name\":null,\"beneficiaries\":59.0,\"cost\":283.9,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":46.60892210998042,\"budget_share\":0.04660892210998042,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Sindhupalchok\",\"name\":null,\"beneficiaries\":97.0,\"cost\":771.6,\"frequency\":0.15813549009434313,\"interval\":6.323691154992488,\"spend\":122.01734415679516,\"budget_share\":0.12201734415679516,\"deprivation\":26.65937988248682,\"relative_deprivation\":1.0000240720703177,\"binding\":null}],\"trace\":[{\"mu\":26.658738151467457,\"gini\":0.055957088949598215,\"objective\":27.553785380682886,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"',NULL,NULL,1797555578047,1797555580028,'portable_json','equirelief',1797555580000);
INSERT INTO "operation_outputs" VALUES('05343e9845302eb730fa9d18ac7b28d5',2,'gather','"{\"mu\":26.658738151467457,\"gini\":0.055957088949598215,\"objective\":27.553785380682886,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.0005892750004932168,\"lower_bound\":27.55378538068288,\"gap\":2.220446049250313e-16,\"frequency_gini\":0.025624965214070945,\"price_of_fairness\":0.04011556700057728,\"worst_off\":1.4060811328894856,\"best_off\":0.9027472446695184,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.05510757076136576,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":13.035394207581703,\"budget_share\":0.013035394207581702,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":99.40719386260353,\"budget_share\":0.09940719386260354,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.14966379292158402,\"interval\":6.681642770632892,\"spend\":128.36663518884262,\"budget_share\":0.12836663518884261,\"deprivation\":29.762900076233855,\"relative_deprivation\":1.1164406922461754,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.1437473912881117,\"interval\":6.95664798532384,\"spend\":145.73110528788763,\"budget_share\":0.14573110528788763,\"deprivation\":32.26330079447349,\"relative_deprivation\":1.2102336056253855,\"binding\":null},{\"id\":\"Kathmandu\",\"name\":null,\"beneficiaries\":63.0,\"cost\":150.8,\"frequency\":0.16643761743931323,\"interval\":6.0082571199063315,\"spend\":25.09879270984844,\"budget_share\":0.02509879270984844,\"deprivation\":24.066102412603417,\"relative_deprivation\":0.9027472446695184,\"binding\":null},{\"id\":\"Kavrepalanchok\",\"name\":null,\"beneficiaries\":131.0,\"cost\":492.5,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":80.85556230773285,\"budget_share\":0.08085556230773286,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Lalitpur\",\"name\":null,\"beneficiaries\":39.0,\"cost\":140.3,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":23.033574399542985,\"budget_share\":0.023033574399542987,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Makwanpur\",\"name\":null,\"beneficiaries\":59.0,\"cost\":241.9,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":39.713625425869196,\"budget_share\":0.039713625425869196,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Nuwakot\",\"name\":null,\"beneficiaries\":99.0,\"cost\":513.1,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":84.23754115755884,\"budget_share\":0.08423754115755884,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Okhaldhunga\",\"name\":null,\"beneficiaries\":30.0,\"cost\":367.3,\"frequency\":0.14380656989103383,\"interval\":6.953785218281246,\"spend\":52.82015312097673,\"budget_share\":0.05282015312097672,\"deprivation\":32.23675257465784,\"relative_deprivation\":1.2092377512955668,\"binding\":null},{\"id\":\"Ramechhap\",\"name\":null,\"beneficiaries\":66.0,\"cost\":497.6,\"frequency\":0.15813549009434313,\"interval\":6.323691154992488,\"spend\":78.68821987094515,\"budget_share\":0.07868821987094515,\"deprivation\":26.65937988248682,\"relative_deprivation\":1.0000240720703177,\"binding\":null},{\"id\":\"Rasuwa\",\"name\":null,\"beneficiaries\":27.0,\"cost\":452.8,\"frequency\":0.13336116650581867,\"interval\":7.498434710799932,\"spend\":60.385936193834695,\"budget_share\":0.06038593619383469,\"deprivation\":37.48434874141951,\"relative_deprivation\":1.4060811328894856,\"binding\":null},{\"id\":\"Sindhuli\",\"name\":null,\"beneficiaries\":59.0,\"cost\":283.9,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":46.60892210998042,\"budget_share\":0.04660892210998042,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Sindhupalchok\",\"name\":null,\"beneficiaries\":97.0,\"cost\":771.6,\"frequency\":0.15813549009434313,\"interval\":6.323691154992488,\"spend\":122.01734415679516,\"budget_share\":0.12201734415679516,\"deprivation\":26.65937988248682,\"relative_deprivation\":1.0000240720703177,\"binding\":null}],\"trace\":[{\"mu\":26.658738151467457,\"gini\":0.055957088949598215,\"objective\":27.553785380682886,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"',NULL,NULL,1797555577841,1797555580171,'portable_json','equirelief',1797555580000);
INSERT INTO "operation_outputs" VALUES('9b569cd062350ef2205068fc6eab4dee',1,'chunk.v1',NULL,NULL,'9b569cd062350ef2205068fc6eab4dee:00000',1797555580390,1797555580396,NULL,'equirelief',1797555580000);
INSERT INTO "operation_outputs" VALUES('9b569cd062350ef2205068fc6eab4dee',2,'chunk.v1',NULL,NULL,'9b569cd062350ef2205068fc6eab4dee:00001',1797555580398,1797555580401,NULL,'equirelief',1797555580000);
INSERT INTO "operation_outputs" VALUES('9b569cd062350ef2205068fc6eab4dee',3,'chunk.v1',NULL,NULL,'9b569cd062350ef2205068fc6eab4dee:00002',1797555580403,1797555580406,NULL,'equirelief',1797555580000);
INSERT INTO "operation_outputs" VALUES('9b569cd062350ef2205068fc6eab4dee:00001',1,'solve','"[[1,{\"mu\":26.510207291544276,\"gini\":0.06621149183730557,\"objective\":27.563375515757894,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.3,\"iterations\":10000,\"seconds\":1.1660545599997931,\"lower_bound\":27.55378538068288,\"gap\":0.000348051454365228,\"frequency_gini\":0.030463093168947575,\"price_of_fairness\":0.0343204967797619,\"worst_off\":1.4487186198306425,\"best_off\":0.8628729057640481,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.05510757076136576,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.3},\"allocations\":null}]]"',NULL,NULL,1797555580519,1797555581696,'portable_json','equirelief',1797555581000);
CREATE TABLE queues (
    queue_id TEXT PRIMARY KEY DEFAULT (hex(randomblob(16))),
    name TEXT NOT NULL UNIQUE,
    concurrency INTEGER,
    worker_concurrency INTEGER,
    rate_limit_max INTEGER,
    rate_limit_period_sec REAL,
    priority_enabled BOOLEAN NOT NULL DEFAULT FALSE,
    partition_queue BOOLEAN NOT NULL DEFAULT FALSE,
    polling_interval_sec REAL NOT NULL DEFAULT 1.0,
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    updated_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
, "application_name" TEXT DEFAULT NULL, "partition_concurrency" INTEGER DEFAULT NULL, "partition_worker_concurrency" INTEGER DEFAULT NULL, "partition_rate_limit_max" INTEGER DEFAULT NULL, "partition_rate_limit_period_sec" REAL DEFAULT NULL);
INSERT INTO "queues" VALUES('C3BD4DB926CB61F5B4524C515836F6AE','jobs',NULL,NULL,NULL,NULL,1,0,0.25,1797555563000,1797555563379,'equirelief',NULL,NULL,NULL,NULL);
INSERT INTO "queues" VALUES('B6EA3385458E44AD0A355070D93ECDE6','chunks',NULL,2,NULL,NULL,1,0,0.2,1797555563000,1797555563393,'equirelief',NULL,NULL,NULL,NULL);
CREATE TABLE streams (
    workflow_uuid TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    "offset" INTEGER NOT NULL, function_id INTEGER NOT NULL DEFAULT 0, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, key, "offset"),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid) 
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE workflow_events (
    workflow_uuid TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, key),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid) 
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE workflow_events_history (
    workflow_uuid TEXT NOT NULL,
    function_id INTEGER NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, function_id, key),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid)
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE workflow_input (
    workflow_uuid TEXT NOT NULL PRIMARY KEY,
    inputs TEXT,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
);
INSERT INTO "workflow_input" VALUES('05343e9845302eb730fa9d18ac7b28d5','{"namedArgs":{},"positionalArgs":["05343e9845302eb730fa9d18ac7b28d5","solve",["null"]]}',1797555577000);
INSERT INTO "workflow_input" VALUES('05343e9845302eb730fa9d18ac7b28d5:00000','{"namedArgs":{},"positionalArgs":["05343e9845302eb730fa9d18ac7b28d5","solve","null"]}',1797555577000);
INSERT INTO "workflow_input" VALUES('9b569cd062350ef2205068fc6eab4dee','{"namedArgs":{},"positionalArgs":["9b569cd062350ef2205068fc6eab4dee","sweep",["[[0, 1], null]","[[1, 2], null]","[[2, 3], null]"]]}',1797555580000);
INSERT INTO "workflow_input" VALUES('9b569cd062350ef2205068fc6eab4dee:00000','{"namedArgs":{},"positionalArgs":["9b569cd062350ef2205068fc6eab4dee","sweep","[[0, 1], null]"]}',1797555580000);
INSERT INTO "workflow_input" VALUES('9b569cd062350ef2205068fc6eab4dee:00001','{"namedArgs":{},"positionalArgs":["9b569cd062350ef2205068fc6eab4dee","sweep","[[1, 2], null]"]}',1797555580000);
INSERT INTO "workflow_input" VALUES('9b569cd062350ef2205068fc6eab4dee:00002','{"namedArgs":{},"positionalArgs":["9b569cd062350ef2205068fc6eab4dee","sweep","[[2, 3], null]"]}',1797555580000);
CREATE TABLE workflow_output (
    workflow_uuid TEXT NOT NULL PRIMARY KEY,
    output TEXT,
    error TEXT,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
);
INSERT INTO "workflow_output" VALUES('05343e9845302eb730fa9d18ac7b28d5:00000','"{\"mu\":26.658738151467457,\"gini\":0.055957088949598215,\"objective\":27.553785380682886,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.0005892750004932168,\"lower_bound\":27.55378538068288,\"gap\":2.220446049250313e-16,\"frequency_gini\":0.025624965214070945,\"price_of_fairness\":0.04011556700057728,\"worst_off\":1.4060811328894856,\"best_off\":0.9027472446695184,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.05510757076136576,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":13.035394207581703,\"budget_share\":0.013035394207581702,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":99.40719386260353,\"budget_share\":0.09940719386260354,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.14966379292158402,\"interval\":6.681642770632892,\"spend\":128.36663518884262,\"budget_share\":0.12836663518884261,\"deprivation\":29.762900076233855,\"relative_deprivation\":1.1164406922461754,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.1437473912881117,\"interval\":6.95664798532384,\"spend\":145.73110528788763,\"budget_share\":0.14573110528788763,\"deprivation\":32.26330079447349,\"relative_deprivation\":1.2102336056253855,\"binding\":null},{\"id\":\"Kathmandu\",\"name\":null,\"beneficiaries\":63.0,\"cost\":150.8,\"frequency\":0.16643761743931323,\"interval\":6.0082571199063315,\"spend\":25.09879270984844,\"budget_share\":0.02509879270984844,\"deprivation\":24.066102412603417,\"relative_deprivation\":0.9027472446695184,\"binding\":null},{\"id\":\"Kavrepalanchok\",\"name\":null,\"beneficiaries\":131.0,\"cost\":492.5,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":80.85556230773285,\"budget_share\":0.08085556230773286,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Lalitpur\",\"name\":null,\"beneficiaries\":39.0,\"cost\":140.3,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":23.033574399542985,\"budget_share\":0.023033574399542987,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Makwanpur\",\"name\":null,\"beneficiaries\":59.0,\"cost\":241.9,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":39.713625425869196,\"budget_share\":0.039713625425869196,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Nuwakot\",\"name\":null,\"beneficiaries\":99.0,\"cost\":513.1,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":84.23754115755884,\"budget_share\":0.08423754115755884,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Okhaldhunga\",\"name\":null,\"beneficiaries\":30.0,\"cost\":367.3,\"frequency\":0.14380656989103383,\"interval\":6.953785218281246,\"spend\":52.82015312097673,\"budget_share\":0.05282015312097672,\"deprivation\":32.23675257465784,\"relative_deprivation\":1.2092377512955668,\"binding\":null},{\"id\":\"Ramechhap\",\"name\":null,\"beneficiaries\":66.0,\"cost\":497.6,\"frequency\":0.15813549009434313,\"interval\":6.323691154992488,\"spend\":78.68821987094515,\"budget_share\":0.07868821987094515,\"deprivation\":26.65937988248682,\"relative_deprivation\":1.0000240720703177,\"binding\":null},{\"id\":\"Rasuwa\",\"name\":null,\"beneficiaries\":27.0,\"cost\":452.8,\"frequency\":0.13336116650581867,\"interval\":7.498434710799932,\"spend\":60.385936193834695,\"budget_share\":0.06038593619383469,\"deprivation\":37.48434874141951,\"relative_deprivation\":1.4060811328894856,\"binding\":null},{\"id\":\"Sindhuli\",\"name\":null,\"beneficiaries\":59.0,\"cost\":283.9,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":46.60892210998042,\"budget_share\":0.04660892210998042,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Sindhupalchok\",\"name\":null,\"beneficiaries\":97.0,\"cost\":771.6,\"frequency\":0.15813549009434313,\"interval\":6.323691154992488,\"spend\":122.01734415679516,\"budget_share\":0.12201734415679516,\"deprivation\":26.65937988248682,\"relative_deprivation\":1.0000240720703177,\"binding\":null}],\"trace\":[{\"mu\":26.658738151467457,\"gini\":0.055957088949598215,\"objective\":27.553785380682886,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"',NULL,1797555580000);
INSERT INTO "workflow_output" VALUES('05343e9845302eb730fa9d18ac7b28d5','"{\"mu\":26.658738151467457,\"gini\":0.055957088949598215,\"objective\":27.553785380682886,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.0005892750004932168,\"lower_bound\":27.55378538068288,\"gap\":2.220446049250313e-16,\"frequency_gini\":0.025624965214070945,\"price_of_fairness\":0.04011556700057728,\"worst_off\":1.4060811328894856,\"best_off\":0.9027472446695184,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.05510757076136576,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":13.035394207581703,\"budget_share\":0.013035394207581702,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":99.40719386260353,\"budget_share\":0.09940719386260354,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.14966379292158402,\"interval\":6.681642770632892,\"spend\":128.36663518884262,\"budget_share\":0.12836663518884261,\"deprivation\":29.762900076233855,\"relative_deprivation\":1.1164406922461754,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.1437473912881117,\"interval\":6.95664798532384,\"spend\":145.73110528788763,\"budget_share\":0.14573110528788763,\"deprivation\":32.26330079447349,\"relative_deprivation\":1.2102336056253855,\"binding\":null},{\"id\":\"Kathmandu\",\"name\":null,\"beneficiaries\":63.0,\"cost\":150.8,\"frequency\":0.16643761743931323,\"interval\":6.0082571199063315,\"spend\":25.09879270984844,\"budget_share\":0.02509879270984844,\"deprivation\":24.066102412603417,\"relative_deprivation\":0.9027472446695184,\"binding\":null},{\"id\":\"Kavrepalanchok\",\"name\":null,\"beneficiaries\":131.0,\"cost\":492.5,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":80.85556230773285,\"budget_share\":0.08085556230773286,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Lalitpur\",\"name\":null,\"beneficiaries\":39.0,\"cost\":140.3,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":23.033574399542985,\"budget_share\":0.023033574399542987,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Makwanpur\",\"name\":null,\"beneficiaries\":59.0,\"cost\":241.9,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":39.713625425869196,\"budget_share\":0.039713625425869196,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Nuwakot\",\"name\":null,\"beneficiaries\":99.0,\"cost\":513.1,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":84.23754115755884,\"budget_share\":0.08423754115755884,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Okhaldhunga\",\"name\":null,\"beneficiaries\":30.0,\"cost\":367.3,\"frequency\":0.14380656989103383,\"interval\":6.953785218281246,\"spend\":52.82015312097673,\"budget_share\":0.05282015312097672,\"deprivation\":32.23675257465784,\"relative_deprivation\":1.2092377512955668,\"binding\":null},{\"id\":\"Ramechhap\",\"name\":null,\"beneficiaries\":66.0,\"cost\":497.6,\"frequency\":0.15813549009434313,\"interval\":6.323691154992488,\"spend\":78.68821987094515,\"budget_share\":0.07868821987094515,\"deprivation\":26.65937988248682,\"relative_deprivation\":1.0000240720703177,\"binding\":null},{\"id\":\"Rasuwa\",\"name\":null,\"beneficiaries\":27.0,\"cost\":452.8,\"frequency\":0.13336116650581867,\"interval\":7.498434710799932,\"spend\":60.385936193834695,\"budget_share\":0.06038593619383469,\"deprivation\":37.48434874141951,\"relative_deprivation\":1.4060811328894856,\"binding\":null},{\"id\":\"Sindhuli\",\"name\":null,\"beneficiaries\":59.0,\"cost\":283.9,\"frequency\":0.16417373057407686,\"interval\":6.091108464814898,\"spend\":46.60892210998042,\"budget_share\":0.04660892210998042,\"deprivation\":24.734401553426466,\"relative_deprivation\":0.9278159158506508,\"binding\":null},{\"id\":\"Sindhupalchok\",\"name\":null,\"beneficiaries\":97.0,\"cost\":771.6,\"frequency\":0.15813549009434313,\"interval\":6.323691154992488,\"spend\":122.01734415679516,\"budget_share\":0.12201734415679516,\"deprivation\":26.65937988248682,\"relative_deprivation\":1.0000240720703177,\"binding\":null}],\"trace\":[{\"mu\":26.658738151467457,\"gini\":0.055957088949598215,\"objective\":27.553785380682886,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"',NULL,1797555580000);
INSERT INTO "workflow_output" VALUES('9b569cd062350ef2205068fc6eab4dee:00001','"[[1,{\"mu\":26.510207291544276,\"gini\":0.06621149183730557,\"objective\":27.563375515757894,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.3,\"iterations\":10000,\"seconds\":1.1660545599997931,\"lower_bound\":27.55378538068288,\"gap\":0.000348051454365228,\"frequency_gini\":0.030463093168947575,\"price_of_fairness\":0.0343204967797619,\"worst_off\":1.4487186198306425,\"best_off\":0.8628729057640481,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.05510757076136576,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.3},\"allocations\":null}]]"',NULL,1797555581000);
CREATE TABLE workflow_schedules (
    schedule_id TEXT PRIMARY KEY,
    schedule_name TEXT NOT NULL UNIQUE,
    workflow_name TEXT NOT NULL,
    workflow_class_name TEXT,
    schedule TEXT NOT NULL,
    status TEXT NOT NULL DEFAULT 'ACTIVE',
    context TEXT NOT NULL
, "last_fired_at" TEXT DEFAULT NULL, "automatic_backfill" BOOLEAN NOT NULL DEFAULT FALSE, "cron_timezone" TEXT DEFAULT NULL, "queue_name" TEXT DEFAULT NULL, "application_name" TEXT DEFAULT NULL, "object_name" TEXT DEFAULT NULL, "object_id" TEXT DEFAULT NULL, "queue_partition_key" TEXT DEFAULT NULL);
CREATE TABLE workflow_status (
    workflow_uuid TEXT PRIMARY KEY,
    status TEXT,
    name TEXT,
    authenticated_user TEXT,
    assumed_role TEXT,
    authenticated_roles TEXT,
    request TEXT,
    output TEXT,
    error TEXT,
    executor_id TEXT,
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    updated_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    application_version TEXT,
    application_id TEXT,
    class_name TEXT DEFAULT NULL,
    config_name TEXT DEFAULT NULL,
    recovery_attempts INTEGER DEFAULT 0,
    queue_name TEXT,
    workflow_timeout_ms INTEGER,
    workflow_deadline_epoch_ms INTEGER,
    inputs TEXT,
    started_at_epoch_ms INTEGER,
    deduplication_id TEXT,
    priority INTEGER NOT NULL DEFAULT 0
, queue_partition_key TEXT, forked_from TEXT, "owner_xid" TEXT DEFAULT NULL, "parent_workflow_id" TEXT DEFAULT NULL, "serialization" TEXT DEFAULT NULL, "delay_until_epoch_ms" BIGINT DEFAULT NULL, "was_forked_from" BOOLEAN NOT NULL DEFAULT FALSE, "rate_limited" BOOLEAN NOT NULL DEFAULT FALSE, "completed_at" BIGINT, "attributes" TEXT, "schedule_name" TEXT, "debounce_deadline_epoch_ms" BIGINT DEFAULT NULL, "is_debounced" BOOLEAN NOT NULL DEFAULT FALSE, "application_name" TEXT DEFAULT NULL, "creator_xid" TEXT DEFAULT NULL, "suspend_key" TEXT DEFAULT NULL, "archive_pending" BOOLEAN DEFAULT NULL, "result_waiter_ids" TEXT DEFAULT NULL, "object_name" TEXT DEFAULT NULL, "object_id" TEXT DEFAULT NULL);
INSERT INTO "workflow_status" VALUES('05343e9845302eb730fa9d18ac7b28d5','SUCCESS','job.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797555577000,1797555580000,'1','',NULL,NULL,1,'jobs',NULL,NULL,NULL,1797555577000,NULL,0,NULL,NULL,NULL,NULL,'portable_json',NULL,0,0,1797555580000,'null',NULL,NULL,0,'equirelief','01e3c65f-eb9a-4ecf-8087-5af98cf1350b',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('05343e9845302eb730fa9d18ac7b28d5:00000','SUCCESS','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797555577000,1797555580000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,1797555578000,NULL,1,NULL,NULL,NULL,'05343e9845302eb730fa9d18ac7b28d5','portable_json',NULL,0,0,1797555580000,'null',NULL,NULL,0,'equirelief','6e35b205-467f-45e3-a00c-00a742ef578e',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('9b569cd062350ef2205068fc6eab4dee','PENDING','job.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797555580000,1797555580000,'1','',NULL,NULL,1,'jobs',NULL,NULL,NULL,1797555580000,NULL,0,NULL,NULL,'9564774c-0d01-4a6a-aa12-a6e665ab201b',NULL,'portable_json',NULL,0,0,NULL,'null',NULL,NULL,0,'equirelief','519eef6f-4b9a-4c39-9cbb-96a123ccea0a',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('9b569cd062350ef2205068fc6eab4dee:00000','PENDING','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797555580000,1797555580000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,1797555580000,NULL,1,NULL,NULL,'dc50b15e-3242-442c-ad3e-63317bb1f3eb','9b569cd062350ef2205068fc6eab4dee','portable_json',NULL,0,0,NULL,'null',NULL,NULL,0,'equirelief','1bf2bb35-e77e-4cbf-b86f-ebab81a09f81',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('9b569cd062350ef2205068fc6eab4dee:00001','SUCCESS','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797555580000,1797555581000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,1797555580000,NULL,2,NULL,NULL,NULL,'9b569cd062350ef2205068fc6eab4dee','portable_json',NULL,0,0,1797555581000,'null',NULL,NULL,0,'equirelief','b64b269b-e307-4d3a-8469-bd3bea12cc69',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('9b569cd062350ef2205068fc6eab4dee:00002','PENDING','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797555580000,1797555581000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,1797555581000,NULL,3,NULL,NULL,'11c1a484-50b5-40d6-be81-696df2737f52','9b569cd062350ef2205068fc6eab4dee','portable_json',NULL,0,0,NULL,'null',NULL,NULL,0,'equirelief','8951bf06-8e72-402f-9678-8de61b612892',NULL,NULL,NULL,NULL,NULL);
CREATE INDEX workflow_status_created_at_index ON workflow_status (created_at);
CREATE INDEX idx_workflow_topic ON notifications (destination_uuid, topic);
CREATE INDEX "idx_workflow_status_delayed" ON "workflow_status" ("delay_until_epoch_ms") WHERE status = 'DELAYED';
CREATE INDEX "idx_workflow_status_forked_from" ON "workflow_status" ("forked_from") WHERE "forked_from" IS NOT NULL;
CREATE INDEX "idx_workflow_status_parent_workflow_id" ON "workflow_status" ("parent_workflow_id") WHERE "parent_workflow_id" IS NOT NULL;
CREATE UNIQUE INDEX "uq_workflow_status_dedup_id" ON "workflow_status" ("queue_name", "deduplication_id") WHERE "deduplication_id" IS NOT NULL;
CREATE INDEX "idx_workflow_status_pending" ON "workflow_status" ("created_at") WHERE "status" = 'PENDING';
CREATE INDEX "idx_workflow_status_failed" ON "workflow_status" ("status", "created_at") WHERE "status" IN ('ERROR', 'CANCELLED', 'MAX_RECOVERY_ATTEMPTS_EXCEEDED');
CREATE INDEX "idx_workflow_status_rate_limited" ON "workflow_status" ("queue_name", "started_at_epoch_ms") WHERE "rate_limited" = TRUE;
CREATE INDEX "idx_workflow_status_completed_at" ON "workflow_status" ("completed_at") WHERE "completed_at" IS NOT NULL;
CREATE INDEX "idx_workflow_status_started_at" ON "workflow_status" ("started_at_epoch_ms") WHERE "started_at_epoch_ms" IS NOT NULL;
CREATE INDEX "idx_workflow_status_schedule_name" ON "workflow_status" ("schedule_name") WHERE "schedule_name" IS NOT NULL;
CREATE UNIQUE INDEX "uq_application_versions_owner_version"
    ON application_versions ("application_name", "version_name")
    WHERE "application_name" IS NOT NULL;
CREATE UNIQUE INDEX "uq_application_versions_unclaimed_version"
    ON application_versions ("version_name")
    WHERE "application_name" IS NULL;
CREATE INDEX idx_workflow_input_retention
    ON workflow_input (retention_timestamp);
CREATE INDEX idx_workflow_output_retention
    ON workflow_output (retention_timestamp);
CREATE INDEX idx_operation_outputs_retention
    ON operation_outputs (retention_timestamp);
CREATE INDEX "idx_workflow_status_in_flight_v2" ON "workflow_status" ("queue_name", "status", "priority", "created_at", "application_name") WHERE "status" IN ('ENQUEUED', 'PENDING');
CREATE INDEX "idx_workflow_status_partition_dequeue_v3" ON "workflow_status" ("queue_name", "status", "queue_partition_key", "priority", "created_at", "workflow_uuid", "application_name") WHERE "status" IN ('ENQUEUED', 'PENDING') AND "queue_partition_key" IS NOT NULL;
CREATE INDEX "idx_operation_outputs_completed_at_function_name_v2" ON "operation_outputs" ("completed_at_epoch_ms", "function_name", "application_name");
CREATE INDEX "idx_application_versions_timestamp" ON "application_versions" ("version_timestamp" DESC);
CREATE INDEX "idx_application_versions_owner_timestamp" ON "application_versions" ("application_name", "version_timestamp" DESC);
CREATE INDEX "idx_workflow_status_suspended" ON "workflow_status" ("delay_until_epoch_ms") WHERE "status" = 'SUSPENDED';
CREATE INDEX "idx_workflow_status_deadline_v2" ON "workflow_status" ("workflow_deadline_epoch_ms") WHERE "status" IN ('ENQUEUED', 'PENDING', 'DELAYED', 'SUSPENDED') AND "workflow_deadline_epoch_ms" IS NOT NULL;
CREATE INDEX "idx_external_objects_store_created_at" ON "external_objects" ("store_id", "created_at");
CREATE INDEX "idx_workflow_status_archive_pending" ON "workflow_status" ("application_name", "completed_at", "workflow_uuid") WHERE "archive_pending" IS TRUE;
CREATE INDEX "idx_workflow_status_object" ON "workflow_status" ("object_name", "created_at", "application_name") WHERE "object_name" IS NOT NULL;
CREATE INDEX "idx_workflow_status_object_id" ON "workflow_status" ("object_id", "created_at", "application_name") WHERE "object_id" IS NOT NULL;
COMMIT;
