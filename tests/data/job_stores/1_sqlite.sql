BEGIN TRANSACTION;
CREATE TABLE application_versions (
    version_id TEXT NOT NULL PRIMARY KEY,
    version_name TEXT NOT NULL UNIQUE,
    version_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
, "application_name" TEXT DEFAULT NULL);
INSERT INTO "application_versions" VALUES('fe1ac921-f5fa-4c8c-bf16-d9b53d59eaab','1',1797622340000,1797622340000,'equirelief');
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
INSERT INTO "equirelief_jobs" VALUES('c14cdb19563cb1644772f5c3e7709845',1,'solve','45f6111905e1a79bc5e280cc791405494140d1da3a5f65fb5c68703d518fa6f4',1,'{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}], "budget": 900, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "exact"}}');
INSERT INTO "equirelief_jobs" VALUES('5f72005e81c4ecbd5aa3588e80e3daf0',1,'schedule','ce52f6f299a83a98a578b8aaa58cfd8d1056c672fd64e414dc51d7ba8182581c',1,'{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}], "budget": 900, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "exact"}, "horizon": 7, "start_date": "2027-03-01"}');
INSERT INTO "equirelief_jobs" VALUES('5d28a90f4498a81461efbaf6f628a19d',1,'sweep','a6484d133c5aa092732060cf64341a0a34f140204e92fdba1605d694e6a630e9',1,'{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}], "budget": 900, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "exact"}, "vary": {"budget": [1, 1e-200]}}');
INSERT INTO "equirelief_jobs" VALUES('8b47045eb7b8ca42aa967f33ee1d014b',1,'sweep','415f1436562670f7b674bb18db5983242ef102fab2aaad889fe24539ed0f344e',2,'{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}, {"id": "Kathmandu", "beneficiaries": 63, "cost": 150.8}, {"id": "Kavrepalanchok", "beneficiaries": 131, "cost": 492.5}, {"id": "Lalitpur", "beneficiaries": 39, "cost": 140.3}, {"id": "Makwanpur", "beneficiaries": 59, "cost": 241.9}, {"id": "Nuwakot", "beneficiaries": 99, "cost": 513.1}, {"id": "Okhaldhunga", "beneficiaries": 30, "cost": 367.3}, {"id": "Ramechhap", "beneficiaries": 66, "cost": 497.6}, {"id": "Rasuwa", "beneficiaries": 27, "cost": 452.8}, {"id": "Sindhuli", "beneficiaries": 59, "cost": 283.9}, {"id": "Sindhupalchok", "beneficiaries": 97, "cost": 771.6}], "budget": 1000, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "gs-b", "patience": 0, "max_iterations": 2000, "starts": 20}, "vary": {"lambda": [0.1, 0.2, 0.3, 0.5]}}');
INSERT INTO "equirelief_jobs" VALUES('9b569cd062350ef2205068fc6eab4dee',1,'sweep','415f1436562670f7b674bb18db5983242ef102fab2aaad889fe24539ed0f344e',2,'{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}, {"id": "Kathmandu", "beneficiaries": 63, "cost": 150.8}, {"id": "Kavrepalanchok", "beneficiaries": 131, "cost": 492.5}, {"id": "Lalitpur", "beneficiaries": 39, "cost": 140.3}, {"id": "Makwanpur", "beneficiaries": 59, "cost": 241.9}, {"id": "Nuwakot", "beneficiaries": 99, "cost": 513.1}, {"id": "Okhaldhunga", "beneficiaries": 30, "cost": 367.3}, {"id": "Ramechhap", "beneficiaries": 66, "cost": 497.6}, {"id": "Rasuwa", "beneficiaries": 27, "cost": 452.8}, {"id": "Sindhuli", "beneficiaries": 59, "cost": 283.9}, {"id": "Sindhupalchok", "beneficiaries": 97, "cost": 771.6}], "budget": 1000, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "gs-b", "patience": 0, "max_iterations": 2000, "starts": 20}, "vary": {"lambda": [0.1, 0.2, 0.3, 0.5]}}');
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
INSERT INTO "operation_outputs" VALUES('c14cdb19563cb1644772f5c3e7709845',1,'chunk.v1',NULL,NULL,'c14cdb19563cb1644772f5c3e7709845:00000',1797622341585,1797622341588,NULL,'equirelief',1797622341000);
INSERT INTO "operation_outputs" VALUES('c14cdb19563cb1644772f5c3e7709845:00000',1,'solve','"{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.00037550400020336383,\"lower_bound\":5.369600097344596,\"gap\":0.0,\"frequency_gini\":0.01457005091573704,\"price_of_fairness\":0.036236737409569786,\"worst_off\":1.0472662065175704,\"best_off\":0.8819088643028364,\"budget_used\":900.0,\"budget_unspent\":0.0,\"budget_price\":0.011932444660765769,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.3783917649260647,\"interval\":2.6427636452273044,\"spend\":30.04430613512954,\"budget_share\":0.033382562372366156,\"deprivation\":4.656133123023406,\"relative_deprivation\":0.8819088643028364,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.3635064576365922,\"interval\":2.750982765207788,\"spend\":220.10316009895655,\"budget_share\":0.2445590667766184,\"deprivation\":5.045270782980191,\"relative_deprivation\":0.9556146503451197,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":297.82448207909397,\"budget_share\":0.3309160911989933,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":352.02805168681994,\"budget_share\":0.39114227965202214,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null}],\"trace\":[{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"',NULL,NULL,1797622341692,1797622342961,'portable_json','equirelief',1797622342000);
INSERT INTO "operation_outputs" VALUES('c14cdb19563cb1644772f5c3e7709845',2,'gather','"{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.00037550400020336383,\"lower_bound\":5.369600097344596,\"gap\":0.0,\"frequency_gini\":0.01457005091573704,\"price_of_fairness\":0.036236737409569786,\"worst_off\":1.0472662065175704,\"best_off\":0.8819088643028364,\"budget_used\":900.0,\"budget_unspent\":0.0,\"budget_price\":0.011932444660765769,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.3783917649260647,\"interval\":2.6427636452273044,\"spend\":30.04430613512954,\"budget_share\":0.033382562372366156,\"deprivation\":4.656133123023406,\"relative_deprivation\":0.8819088643028364,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.3635064576365922,\"interval\":2.750982765207788,\"spend\":220.10316009895655,\"budget_share\":0.2445590667766184,\"deprivation\":5.045270782980191,\"relative_deprivation\":0.9556146503451197,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":297.82448207909397,\"budget_share\":0.3309160911989933,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":352.02805168681994,\"budget_share\":0.39114227965202214,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null}],\"trace\":[{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"',NULL,NULL,1797622341590,1797622343110,'portable_json','equirelief',1797622343000);
INSERT INTO "operation_outputs" VALUES('5f72005e81c4ecbd5aa3588e80e3daf0',1,'chunk.v1',NULL,NULL,'5f72005e81c4ecbd5aa3588e80e3daf0:00000',1797622343334,1797622343335,NULL,'equirelief',1797622343000);
INSERT INTO "operation_outputs" VALUES('5f72005e81c4ecbd5aa3588e80e3daf0:00000',1,'solve','"{\"mu\":6.330245408743702,\"gini\":0.22078818122472582,\"objective\":7.168831431045318,\"status\":\"optimal\",\"lambda\":0.3,\"lower_bound\":7.168831431045317,\"gap\":2.220446049250313e-16,\"budget_used\":873.6142857142858,\"visits_per_day\":[2,2,2,2,2,2,2],\"visits\":[{\"id\":\"Bhaktapur\",\"name\":null,\"days\":[0,1,2,3,4,5,6]},{\"id\":\"Dhading\",\"name\":null,\"days\":[1,4,6]},{\"id\":\"Dolakha\",\"name\":null,\"days\":[0,3]},{\"id\":\"Gorkha\",\"name\":null,\"days\":[2,5]}],\"warnings\":[]}"',NULL,NULL,1797622343531,1797622343645,'portable_json','equirelief',1797622343000);
INSERT INTO "operation_outputs" VALUES('5f72005e81c4ecbd5aa3588e80e3daf0',2,'gather','"{\"mu\":6.330245408743702,\"gini\":0.22078818122472582,\"objective\":7.168831431045318,\"status\":\"optimal\",\"lambda\":0.3,\"lower_bound\":7.168831431045317,\"gap\":2.220446049250313e-16,\"budget_used\":873.6142857142858,\"visits_per_day\":[2,2,2,2,2,2,2],\"visits\":[{\"id\":\"Bhaktapur\",\"name\":null,\"days\":[0,1,2,3,4,5,6]},{\"id\":\"Dhading\",\"name\":null,\"days\":[1,4,6]},{\"id\":\"Dolakha\",\"name\":null,\"days\":[0,3]},{\"id\":\"Gorkha\",\"name\":null,\"days\":[2,5]}],\"warnings\":[]}"',NULL,NULL,1797622343337,1797622343846,'portable_json','equirelief',1797622343000);
INSERT INTO "operation_outputs" VALUES('5d28a90f4498a81461efbaf6f628a19d',1,'chunk.v1',NULL,NULL,'5d28a90f4498a81461efbaf6f628a19d:00000',1797622344088,1797622344089,NULL,'equirelief',1797622344000);
INSERT INTO "operation_outputs" VALUES('5d28a90f4498a81461efbaf6f628a19d:00000',1,'solve',NULL,'{"name":"JobFailedError","message":"{\"type\":\"about:blank\",\"title\":\"Unprocessable Entity\",\"status\":422,\"code\":\"out_of_range\",\"detail\":\"At budget = 1e-200: Deprivation in this problem is too large or too small to represent (beyond about 1e±308). Choose units in which intervals, costs and the budget are nearer 1, or a gentler deprivation curve.\",\"errors\":[{\"pointer\":\"/request/vary/budget\",\"detail\":\"With the visit costs, it sets the length of the intervals.\"},{\"pointer\":\"/request/deprivation\",\"detail\":\"It turns those intervals into deprivation.\"}]}","code":null}',NULL,1797622344138,1797622344142,'portable_json','equirelief',1797622344000);
INSERT INTO "operation_outputs" VALUES('5d28a90f4498a81461efbaf6f628a19d',2,'gather',NULL,'{"name":"JobFailedError","message":"{\"type\":\"about:blank\",\"title\":\"Unprocessable Entity\",\"status\":422,\"code\":\"out_of_range\",\"detail\":\"At budget = 1e-200: Deprivation in this problem is too large or too small to represent (beyond about 1e±308). Choose units in which intervals, costs and the budget are nearer 1, or a gentler deprivation curve.\",\"errors\":[{\"pointer\":\"/request/vary/budget\",\"detail\":\"With the visit costs, it sets the length of the intervals.\"},{\"pointer\":\"/request/deprivation\",\"detail\":\"It turns those intervals into deprivation.\"}]}","code":null}',NULL,1797622344091,1797622344598,'portable_json','equirelief',1797622344000);
INSERT INTO "operation_outputs" VALUES('8b47045eb7b8ca42aa967f33ee1d014b',1,'chunk.v1',NULL,NULL,'8b47045eb7b8ca42aa967f33ee1d014b:00000',1797622344845,1797622344847,NULL,'equirelief',1797622344000);
INSERT INTO "operation_outputs" VALUES('8b47045eb7b8ca42aa967f33ee1d014b',2,'chunk.v1',NULL,NULL,'8b47045eb7b8ca42aa967f33ee1d014b:00001',1797622344849,1797622344851,NULL,'equirelief',1797622344000);
INSERT INTO "operation_outputs" VALUES('8b47045eb7b8ca42aa967f33ee1d014b:00000',1,'solve','"[[0,{\"mu\":25.738815265014065,\"gini\":0.14701210185242009,\"objective\":26.49559873127424,\"status\":\"optimal\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.1,\"iterations\":2000,\"seconds\":0.13466026600008263,\"lower_bound\":26.495598731274207,\"gap\":1.1102230246251565e-15,\"frequency_gini\":0.07126454577947221,\"price_of_fairness\":0.004223916420423857,\"worst_off\":1.7120301404100904,\"best_off\":0.6042238659298258,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.05299119746254841,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.1},\"allocations\":null}],[1,{\"mu\":26.06133857174141,\"gini\":0.10363207709235084,\"objective\":27.141654830940034,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.2,\"iterations\":2000,\"seconds\":0.11960529599991787,\"lower_bound\":27.141179098748086,\"gap\":0.00001752805912436095,\"frequency_gini\":0.049119713560912874,\"price_of_fairness\":0.016807464454153376,\"worst_off\":1.5547584617158154,\"best_off\":0.72356144320779,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.054282358197496175,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.2},\"allocations\":null}],[2,{\"mu\":26.238308785304184,\"gini\":0.09148991784564793,\"objective\":27.678633214409917,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.3,\"iterations\":2000,\"seconds\":0.12137323100023423,\"lower_bound\":27.55378538068288,\"gap\":0.004531059235678203,\"frequency_gini\":0.044210022519794695,\"price_of_fairness\":0.02371212261825062,\"worst_off\":1.4914689879363408,\"best_off\":0.7930436162803068,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.05510757076136576,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.3},\"allocations\":null}]]"',NULL,NULL,1797622344967,1797622345350,'portable_json','equirelief',1797622345000);
INSERT INTO "operation_outputs" VALUES('9b569cd062350ef2205068fc6eab4dee',1,'chunk.v1',NULL,NULL,'9b569cd062350ef2205068fc6eab4dee:00000',1797622347640,1797622347642,NULL,'equirelief',1797622347000);
INSERT INTO "operation_outputs" VALUES('9b569cd062350ef2205068fc6eab4dee',2,'chunk.v1',NULL,NULL,'9b569cd062350ef2205068fc6eab4dee:00001',1797622347644,1797622347645,NULL,'equirelief',1797622347000);
INSERT INTO "operation_outputs" VALUES('9b569cd062350ef2205068fc6eab4dee:00001',1,'solve','"[[3,{\"mu\":26.93447812159504,\"gini\":0.09628363195352728,\"objective\":29.527827499915027,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.5,\"iterations\":2000,\"seconds\":0.3842042329997639,\"lower_bound\":27.851684096055607,\"gap\":0.06018104320294215,\"frequency_gini\":0.07056316766456742,\"price_of_fairness\":0.05087381946340752,\"worst_off\":1.2589326910669187,\"best_off\":0.4065624641445122,\"budget_used\":999.9999999999997,\"budget_unspent\":0.0,\"budget_price\":0.05570336819211121,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.5},\"allocations\":null}]]"',NULL,NULL,1797622347801,1797622351979,'portable_json','equirelief',1797622351000);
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
INSERT INTO "queues" VALUES('1E5D3B63ED12AE68A0FFD0019B5067C5','jobs',NULL,NULL,NULL,NULL,1,0,0.25,1797622340000,1797622340069,'equirelief',NULL,NULL,NULL,NULL);
INSERT INTO "queues" VALUES('5183B9DFCBE1F8AF4E0FD380E9ACC75B','chunks',NULL,2,NULL,NULL,1,0,0.2,1797622340000,1797622340297,'equirelief',NULL,NULL,NULL,NULL);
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
INSERT INTO "workflow_input" VALUES('c14cdb19563cb1644772f5c3e7709845','{"namedArgs":{},"positionalArgs":["c14cdb19563cb1644772f5c3e7709845","solve",["null"]]}',1797622341000);
INSERT INTO "workflow_input" VALUES('c14cdb19563cb1644772f5c3e7709845:00000','{"namedArgs":{},"positionalArgs":["c14cdb19563cb1644772f5c3e7709845","solve","null"]}',1797622341000);
INSERT INTO "workflow_input" VALUES('5f72005e81c4ecbd5aa3588e80e3daf0','{"namedArgs":{},"positionalArgs":["5f72005e81c4ecbd5aa3588e80e3daf0","schedule",["null"]]}',1797622343000);
INSERT INTO "workflow_input" VALUES('5f72005e81c4ecbd5aa3588e80e3daf0:00000','{"namedArgs":{},"positionalArgs":["5f72005e81c4ecbd5aa3588e80e3daf0","schedule","null"]}',1797622343000);
INSERT INTO "workflow_input" VALUES('5d28a90f4498a81461efbaf6f628a19d','{"namedArgs":{},"positionalArgs":["5d28a90f4498a81461efbaf6f628a19d","sweep",["[[0, 2], null]"]]}',1797622343000);
INSERT INTO "workflow_input" VALUES('5d28a90f4498a81461efbaf6f628a19d:00000','{"namedArgs":{},"positionalArgs":["5d28a90f4498a81461efbaf6f628a19d","sweep","[[0, 2], null]"]}',1797622344000);
INSERT INTO "workflow_input" VALUES('8b47045eb7b8ca42aa967f33ee1d014b','{"namedArgs":{},"positionalArgs":["8b47045eb7b8ca42aa967f33ee1d014b","sweep",["[[0, 3], null]","[[3, 4], null]"]]}',1797622344000);
INSERT INTO "workflow_input" VALUES('8b47045eb7b8ca42aa967f33ee1d014b:00000','{"namedArgs":{},"positionalArgs":["8b47045eb7b8ca42aa967f33ee1d014b","sweep","[[0, 3], null]"]}',1797622344000);
INSERT INTO "workflow_input" VALUES('8b47045eb7b8ca42aa967f33ee1d014b:00001','{"namedArgs":{},"positionalArgs":["8b47045eb7b8ca42aa967f33ee1d014b","sweep","[[3, 4], null]"]}',1797622344000);
INSERT INTO "workflow_input" VALUES('9b569cd062350ef2205068fc6eab4dee','{"namedArgs":{},"positionalArgs":["9b569cd062350ef2205068fc6eab4dee","sweep",["[[0, 3], null]","[[3, 4], null]"]]}',1797622347000);
INSERT INTO "workflow_input" VALUES('9b569cd062350ef2205068fc6eab4dee:00000','{"namedArgs":{},"positionalArgs":["9b569cd062350ef2205068fc6eab4dee","sweep","[[0, 3], null]"]}',1797622347000);
INSERT INTO "workflow_input" VALUES('9b569cd062350ef2205068fc6eab4dee:00001','{"namedArgs":{},"positionalArgs":["9b569cd062350ef2205068fc6eab4dee","sweep","[[3, 4], null]"]}',1797622347000);
CREATE TABLE workflow_output (
    workflow_uuid TEXT NOT NULL PRIMARY KEY,
    output TEXT,
    error TEXT,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
);
INSERT INTO "workflow_output" VALUES('c14cdb19563cb1644772f5c3e7709845:00000','"{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.00037550400020336383,\"lower_bound\":5.369600097344596,\"gap\":0.0,\"frequency_gini\":0.01457005091573704,\"price_of_fairness\":0.036236737409569786,\"worst_off\":1.0472662065175704,\"best_off\":0.8819088643028364,\"budget_used\":900.0,\"budget_unspent\":0.0,\"budget_price\":0.011932444660765769,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.3783917649260647,\"interval\":2.6427636452273044,\"spend\":30.04430613512954,\"budget_share\":0.033382562372366156,\"deprivation\":4.656133123023406,\"relative_deprivation\":0.8819088643028364,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.3635064576365922,\"interval\":2.750982765207788,\"spend\":220.10316009895655,\"budget_share\":0.2445590667766184,\"deprivation\":5.045270782980191,\"relative_deprivation\":0.9556146503451197,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":297.82448207909397,\"budget_share\":0.3309160911989933,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":352.02805168681994,\"budget_share\":0.39114227965202214,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null}],\"trace\":[{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"',NULL,1797622342000);
INSERT INTO "workflow_output" VALUES('c14cdb19563cb1644772f5c3e7709845','"{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.00037550400020336383,\"lower_bound\":5.369600097344596,\"gap\":0.0,\"frequency_gini\":0.01457005091573704,\"price_of_fairness\":0.036236737409569786,\"worst_off\":1.0472662065175704,\"best_off\":0.8819088643028364,\"budget_used\":900.0,\"budget_unspent\":0.0,\"budget_price\":0.011932444660765769,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.3783917649260647,\"interval\":2.6427636452273044,\"spend\":30.04430613512954,\"budget_share\":0.033382562372366156,\"deprivation\":4.656133123023406,\"relative_deprivation\":0.8819088643028364,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.3635064576365922,\"interval\":2.750982765207788,\"spend\":220.10316009895655,\"budget_share\":0.2445590667766184,\"deprivation\":5.045270782980191,\"relative_deprivation\":0.9556146503451197,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":297.82448207909397,\"budget_share\":0.3309160911989933,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":352.02805168681994,\"budget_share\":0.39114227965202214,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null}],\"trace\":[{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"',NULL,1797622343000);
INSERT INTO "workflow_output" VALUES('5f72005e81c4ecbd5aa3588e80e3daf0:00000','"{\"mu\":6.330245408743702,\"gini\":0.22078818122472582,\"objective\":7.168831431045318,\"status\":\"optimal\",\"lambda\":0.3,\"lower_bound\":7.168831431045317,\"gap\":2.220446049250313e-16,\"budget_used\":873.6142857142858,\"visits_per_day\":[2,2,2,2,2,2,2],\"visits\":[{\"id\":\"Bhaktapur\",\"name\":null,\"days\":[0,1,2,3,4,5,6]},{\"id\":\"Dhading\",\"name\":null,\"days\":[1,4,6]},{\"id\":\"Dolakha\",\"name\":null,\"days\":[0,3]},{\"id\":\"Gorkha\",\"name\":null,\"days\":[2,5]}],\"warnings\":[]}"',NULL,1797622343000);
INSERT INTO "workflow_output" VALUES('5f72005e81c4ecbd5aa3588e80e3daf0','"{\"mu\":6.330245408743702,\"gini\":0.22078818122472582,\"objective\":7.168831431045318,\"status\":\"optimal\",\"lambda\":0.3,\"lower_bound\":7.168831431045317,\"gap\":2.220446049250313e-16,\"budget_used\":873.6142857142858,\"visits_per_day\":[2,2,2,2,2,2,2],\"visits\":[{\"id\":\"Bhaktapur\",\"name\":null,\"days\":[0,1,2,3,4,5,6]},{\"id\":\"Dhading\",\"name\":null,\"days\":[1,4,6]},{\"id\":\"Dolakha\",\"name\":null,\"days\":[0,3]},{\"id\":\"Gorkha\",\"name\":null,\"days\":[2,5]}],\"warnings\":[]}"',NULL,1797622343000);
INSERT INTO "workflow_output" VALUES('5d28a90f4498a81461efbaf6f628a19d:00000',NULL,'{"name":"JobFailedError","message":"{\"type\":\"about:blank\",\"title\":\"Unprocessable Entity\",\"status\":422,\"code\":\"out_of_range\",\"detail\":\"At budget = 1e-200: Deprivation in this problem is too large or too small to represent (beyond about 1e±308). Choose units in which intervals, costs and the budget are nearer 1, or a gentler deprivation curve.\",\"errors\":[{\"pointer\":\"/request/vary/budget\",\"detail\":\"With the visit costs, it sets the length of the intervals.\"},{\"pointer\":\"/request/deprivation\",\"detail\":\"It turns those intervals into deprivation.\"}]}","code":null}',1797622344000);
INSERT INTO "workflow_output" VALUES('5d28a90f4498a81461efbaf6f628a19d',NULL,'{"name":"JobFailedError","message":"{\"type\":\"about:blank\",\"title\":\"Unprocessable Entity\",\"status\":422,\"code\":\"out_of_range\",\"detail\":\"At budget = 1e-200: Deprivation in this problem is too large or too small to represent (beyond about 1e±308). Choose units in which intervals, costs and the budget are nearer 1, or a gentler deprivation curve.\",\"errors\":[{\"pointer\":\"/request/vary/budget\",\"detail\":\"With the visit costs, it sets the length of the intervals.\"},{\"pointer\":\"/request/deprivation\",\"detail\":\"It turns those intervals into deprivation.\"}]}","code":null}',1797622344000);
INSERT INTO "workflow_output" VALUES('8b47045eb7b8ca42aa967f33ee1d014b:00000','"[[0,{\"mu\":25.738815265014065,\"gini\":0.14701210185242009,\"objective\":26.49559873127424,\"status\":\"optimal\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.1,\"iterations\":2000,\"seconds\":0.13466026600008263,\"lower_bound\":26.495598731274207,\"gap\":1.1102230246251565e-15,\"frequency_gini\":0.07126454577947221,\"price_of_fairness\":0.004223916420423857,\"worst_off\":1.7120301404100904,\"best_off\":0.6042238659298258,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.05299119746254841,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.1},\"allocations\":null}],[1,{\"mu\":26.06133857174141,\"gini\":0.10363207709235084,\"objective\":27.141654830940034,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.2,\"iterations\":2000,\"seconds\":0.11960529599991787,\"lower_bound\":27.141179098748086,\"gap\":0.00001752805912436095,\"frequency_gini\":0.049119713560912874,\"price_of_fairness\":0.016807464454153376,\"worst_off\":1.5547584617158154,\"best_off\":0.72356144320779,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.054282358197496175,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.2},\"allocations\":null}],[2,{\"mu\":26.238308785304184,\"gini\":0.09148991784564793,\"objective\":27.678633214409917,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.3,\"iterations\":2000,\"seconds\":0.12137323100023423,\"lower_bound\":27.55378538068288,\"gap\":0.004531059235678203,\"frequency_gini\":0.044210022519794695,\"price_of_fairness\":0.02371212261825062,\"worst_off\":1.4914689879363408,\"best_off\":0.7930436162803068,\"budget_used\":1000.0,\"budget_unspent\":0.0,\"budget_price\":0.05510757076136576,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.3},\"allocations\":null}]]"',NULL,1797622345000);
INSERT INTO "workflow_output" VALUES('9b569cd062350ef2205068fc6eab4dee:00001','"[[3,{\"mu\":26.93447812159504,\"gini\":0.09628363195352728,\"objective\":29.527827499915027,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.5,\"iterations\":2000,\"seconds\":0.3842042329997639,\"lower_bound\":27.851684096055607,\"gap\":0.06018104320294215,\"frequency_gini\":0.07056316766456742,\"price_of_fairness\":0.05087381946340752,\"worst_off\":1.2589326910669187,\"best_off\":0.4065624641445122,\"budget_used\":999.9999999999997,\"budget_unspent\":0.0,\"budget_price\":0.05570336819211121,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.5},\"allocations\":null}]]"',NULL,1797622351000);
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
INSERT INTO "workflow_status" VALUES('c14cdb19563cb1644772f5c3e7709845','SUCCESS','job.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622341000,1797622343000,'1','',NULL,NULL,1,'jobs',NULL,NULL,NULL,1797622341000,NULL,0,NULL,NULL,NULL,NULL,'portable_json',NULL,0,0,1797622343000,'null',NULL,NULL,0,'equirelief','43b50599-5e35-4a00-9601-9a35c18c3826',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('c14cdb19563cb1644772f5c3e7709845:00000','SUCCESS','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622341000,1797622342000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,1797622341000,NULL,1,NULL,NULL,NULL,'c14cdb19563cb1644772f5c3e7709845','portable_json',NULL,0,0,1797622342000,'null',NULL,NULL,0,'equirelief','64cf07f3-f307-4e90-9f00-149fc9480a2d',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('5f72005e81c4ecbd5aa3588e80e3daf0','SUCCESS','job.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622343000,1797622343000,'1','',NULL,NULL,1,'jobs',NULL,NULL,NULL,1797622343000,NULL,0,NULL,NULL,NULL,NULL,'portable_json',NULL,0,0,1797622343000,'null',NULL,NULL,0,'equirelief','7e64ae94-296c-487d-a3d7-bae028c49158',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('5f72005e81c4ecbd5aa3588e80e3daf0:00000','SUCCESS','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622343000,1797622343000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,1797622343000,NULL,1,NULL,NULL,NULL,'5f72005e81c4ecbd5aa3588e80e3daf0','portable_json',NULL,0,0,1797622343000,'null',NULL,NULL,0,'equirelief','103db855-4b31-4d00-9839-780865a60a87',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('5d28a90f4498a81461efbaf6f628a19d','ERROR','job.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622343000,1797622344000,'1','',NULL,NULL,1,'jobs',NULL,NULL,NULL,1797622344000,NULL,0,NULL,NULL,NULL,NULL,'portable_json',NULL,0,0,1797622344000,'null',NULL,NULL,0,'equirelief','0c6a35fa-e9b7-44da-9b35-d81ea21b4d24',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('5d28a90f4498a81461efbaf6f628a19d:00000','ERROR','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622344000,1797622344000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,1797622344000,NULL,1,NULL,NULL,NULL,'5d28a90f4498a81461efbaf6f628a19d','portable_json',NULL,0,0,1797622344000,'null',NULL,NULL,0,'equirelief','7ecba541-5dab-4ab4-9e55-bef367028b13',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('8b47045eb7b8ca42aa967f33ee1d014b','CANCELLED','job.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622344000,1797622345000,'1','',NULL,NULL,1,'jobs',NULL,NULL,NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,'portable_json',NULL,0,0,1797622345000,'null',NULL,NULL,0,'equirelief','dcbf6d89-5c4f-4119-a4f0-ead5d6f9c40e',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('8b47045eb7b8ca42aa967f33ee1d014b:00000','SUCCESS','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622344000,1797622345000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,1797622344000,NULL,1,NULL,NULL,NULL,'8b47045eb7b8ca42aa967f33ee1d014b','portable_json',NULL,0,0,1797622345000,'null',NULL,NULL,0,'equirelief','72e9e220-1cf5-4a63-b319-6cb228cb108f',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('8b47045eb7b8ca42aa967f33ee1d014b:00001','CANCELLED','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622344000,1797622345000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,NULL,NULL,2,NULL,NULL,NULL,'8b47045eb7b8ca42aa967f33ee1d014b','portable_json',NULL,0,0,1797622345000,'null',NULL,NULL,0,'equirelief','c50d79c8-1997-4c28-baa5-5aa92f255311',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('9b569cd062350ef2205068fc6eab4dee','PENDING','job.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622347000,1797622347000,'1','',NULL,NULL,1,'jobs',NULL,NULL,NULL,1797622347000,NULL,0,NULL,NULL,'abc9d041-ef4d-4c85-a7d2-2cacfb60b787',NULL,'portable_json',NULL,0,0,NULL,'null',NULL,NULL,0,'equirelief','1e600944-d306-4c08-a10f-958a974ac4b6',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('9b569cd062350ef2205068fc6eab4dee:00000','PENDING','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622347000,1797622347000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,1797622347000,NULL,1,NULL,NULL,'9c72f760-9df6-4244-9524-9a22594b994c','9b569cd062350ef2205068fc6eab4dee','portable_json',NULL,0,0,NULL,'null',NULL,NULL,0,'equirelief','3e9e1f2b-a3bc-4ff9-93ab-e5bf5417e14d',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "workflow_status" VALUES('9b569cd062350ef2205068fc6eab4dee:00001','SUCCESS','chunk.v1',NULL,NULL,NULL,NULL,NULL,NULL,'local',1797622347000,1797622351000,'1','',NULL,NULL,1,'chunks',NULL,NULL,NULL,1797622347000,NULL,2,NULL,NULL,NULL,'9b569cd062350ef2205068fc6eab4dee','portable_json',NULL,0,0,1797622351000,'null',NULL,NULL,0,'equirelief','72dab057-0407-4fff-b7a5-37eb3922de31',NULL,NULL,NULL,NULL,NULL);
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
