SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA dbos;
CREATE FUNCTION dbos.enqueue_workflow(workflow_name text, queue_name text, positional_args json[] DEFAULT ARRAY[]::json[], named_args json DEFAULT '{}'::json, class_name text DEFAULT NULL::text, config_name text DEFAULT NULL::text, workflow_id text DEFAULT NULL::text, app_version text DEFAULT NULL::text, timeout_ms bigint DEFAULT NULL::bigint, deadline_epoch_ms bigint DEFAULT NULL::bigint, deduplication_id text DEFAULT NULL::text, priority integer DEFAULT NULL::integer, queue_partition_key text DEFAULT NULL::text, authenticated_user text DEFAULT NULL::text, authenticated_roles text DEFAULT NULL::text, delay_until_epoch_ms bigint DEFAULT NULL::bigint, application_name text DEFAULT NULL::text, object_name text DEFAULT NULL::text, object_id text DEFAULT NULL::text) RETURNS text
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    v_workflow_id TEXT;
    v_serialized_inputs TEXT;
    v_owner_xid TEXT;
    v_recovery_attempts INT4 := 0;
    v_priority INT4;
    v_status TEXT;
BEGIN
    -- Validate required parameters
    IF workflow_name IS NULL OR workflow_name = '' THEN
        RAISE EXCEPTION 'Workflow name cannot be null or empty';
    END IF;
    IF queue_name IS NULL OR queue_name = '' THEN
        RAISE EXCEPTION 'Queue name cannot be null or empty';
    END IF;
    IF named_args IS NOT NULL AND jsonb_typeof(named_args::jsonb) != 'object' THEN
        RAISE EXCEPTION 'Named args must be a JSON object';
    END IF;
    IF workflow_id IS NOT NULL AND workflow_id = '' THEN
        RAISE EXCEPTION 'Workflow ID cannot be an empty string if provided.';
    END IF;
    IF delay_until_epoch_ms IS NOT NULL AND delay_until_epoch_ms < 0 THEN
        RAISE EXCEPTION 'delay_until_epoch_ms must be >= 0';
    END IF;
    IF (object_name IS NULL) != (object_id IS NULL) THEN
        RAISE EXCEPTION 'object_name and object_id must be given together';
    END IF;
    IF object_name = '' OR object_id = '' THEN
        RAISE EXCEPTION 'object_name and object_id cannot be empty strings';
    END IF;
    IF object_name IS NOT NULL AND (class_name IS NOT NULL OR config_name IS NOT NULL) THEN
        RAISE EXCEPTION 'object_name and object_id cannot be combined with class_name or config_name';
    END IF;
    v_workflow_id := COALESCE(workflow_id, gen_random_uuid()::TEXT);
    v_owner_xid := gen_random_uuid()::TEXT;
    v_priority := COALESCE(priority, 0);
    v_serialized_inputs := json_build_object(
        'positionalArgs', positional_args,
        'namedArgs', named_args
    )::TEXT;
    v_status := CASE WHEN delay_until_epoch_ms IS NULL THEN 'ENQUEUED' ELSE 'DELAYED' END;
    INSERT INTO "dbos".workflow_status (
        workflow_uuid, status,
        name, class_name, config_name,
        queue_name, deduplication_id, priority, queue_partition_key,
        application_version,
        recovery_attempts,
        workflow_timeout_ms, workflow_deadline_epoch_ms,
        parent_workflow_id, owner_xid, serialization,
        authenticated_user, authenticated_roles,
        delay_until_epoch_ms, application_name,
        object_name, object_id
    ) VALUES (
        v_workflow_id, v_status,
        workflow_name, class_name, config_name,
        queue_name, deduplication_id, v_priority, queue_partition_key,
        app_version,
        v_recovery_attempts,
        timeout_ms, deadline_epoch_ms,
        NULL, v_owner_xid, 'portable_json',
        authenticated_user, authenticated_roles,
        delay_until_epoch_ms, application_name,
        object_name, object_id
    )
    ON CONFLICT (workflow_uuid)
    DO UPDATE SET
        updated_at = EXCLUDED.updated_at;
    INSERT INTO "dbos".workflow_input (
        workflow_uuid, inputs
    ) VALUES (
        v_workflow_id, v_serialized_inputs
    )
    ON CONFLICT (workflow_uuid) DO NOTHING;
    RETURN v_workflow_id;
EXCEPTION
    WHEN unique_violation THEN
        RAISE EXCEPTION 'DBOS queue duplicated'
            USING DETAIL = format('Workflow %s with queue %s and deduplication ID %s already exists', v_workflow_id, queue_name, deduplication_id),
                ERRCODE = 'unique_violation';
END;
$$;
CREATE FUNCTION dbos.notifications_function() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    payload text := NEW.destination_uuid || '::' || NEW.topic;
BEGIN
    PERFORM pg_notify('dbos_notifications_channel', payload);
    RETURN NEW;
END;
$$;
CREATE FUNCTION dbos.send_message(destination_id text, message json, topic text DEFAULT NULL::text, message_id text DEFAULT NULL::text) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    v_topic TEXT := COALESCE(topic, '__null__topic__');
    v_message_id TEXT := COALESCE(message_id, gen_random_uuid()::TEXT);
BEGIN
    INSERT INTO "dbos".notifications (
        destination_uuid, topic, message, message_uuid, serialization
    ) VALUES (
        destination_id, v_topic, message, v_message_id, 'portable_json'
    )
    ON CONFLICT (message_uuid) DO NOTHING;
    UPDATE "dbos".workflow_status
    -- Status is tested in SET, not WHERE, so the planner cannot scan idx_workflow_status_suspended.
    SET delay_until_epoch_ms = CASE WHEN status = 'SUSPENDED' THEN 0 ELSE delay_until_epoch_ms END
    WHERE workflow_uuid = destination_id
        AND suspend_key = v_topic;
EXCEPTION
    WHEN foreign_key_violation THEN
        RAISE EXCEPTION 'DBOS non-existent workflow'
            USING DETAIL = format('Destination workflow %s does not exist', destination_id),
                ERRCODE = 'foreign_key_violation';
END;
$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE dbos.application_versions (
    version_id text NOT NULL,
    version_name text NOT NULL,
    version_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    application_name text
);
CREATE TABLE dbos.dbos_migrations (
    version bigint NOT NULL
);
CREATE TABLE dbos.durable_object_state (
    application_name text NOT NULL,
    object_name text NOT NULL,
    object_id text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.event_dispatch_kv (
    service_name text NOT NULL,
    workflow_fn_name text NOT NULL,
    key text NOT NULL,
    value text,
    update_seq numeric(38,0),
    update_time numeric(38,15)
);
CREATE TABLE dbos.external_objects (
    object_key text NOT NULL,
    store_id text NOT NULL,
    workflow_uuid text NOT NULL,
    created_at bigint NOT NULL
);
CREATE TABLE dbos.notifications (
    message_uuid text DEFAULT gen_random_uuid() NOT NULL,
    destination_uuid text NOT NULL,
    topic text,
    message text NOT NULL,
    created_at_epoch_ms bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    serialization text,
    consumed boolean DEFAULT false NOT NULL,
    consumed_by_function_id integer
);
CREATE TABLE dbos.operation_outputs (
    workflow_uuid text NOT NULL,
    function_id integer NOT NULL,
    function_name text DEFAULT ''::text NOT NULL,
    output text,
    error text,
    child_workflow_id text,
    started_at_epoch_ms bigint,
    completed_at_epoch_ms bigint,
    serialization text,
    application_name text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.queues (
    queue_id text DEFAULT (gen_random_uuid())::text NOT NULL,
    name text NOT NULL,
    concurrency integer,
    worker_concurrency integer,
    rate_limit_max integer,
    rate_limit_period_sec double precision,
    priority_enabled boolean DEFAULT false NOT NULL,
    partition_queue boolean DEFAULT false NOT NULL,
    polling_interval_sec double precision DEFAULT 1.0 NOT NULL,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    application_name text,
    partition_concurrency integer,
    partition_worker_concurrency integer,
    partition_rate_limit_max integer,
    partition_rate_limit_period_sec double precision
);
CREATE TABLE dbos.streams (
    workflow_uuid text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    "offset" integer NOT NULL,
    function_id integer DEFAULT 0 NOT NULL,
    serialization text
);
CREATE TABLE dbos.workflow_events (
    workflow_uuid text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text
);
CREATE TABLE dbos.workflow_events_history (
    workflow_uuid text NOT NULL,
    function_id integer NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text
);
CREATE TABLE dbos.workflow_input (
    workflow_uuid text NOT NULL,
    inputs text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.workflow_output (
    workflow_uuid text NOT NULL,
    output text,
    error text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.workflow_schedules (
    schedule_id text NOT NULL,
    schedule_name text NOT NULL,
    workflow_name text NOT NULL,
    workflow_class_name text,
    schedule text NOT NULL,
    status text DEFAULT 'ACTIVE'::text NOT NULL,
    context text NOT NULL,
    last_fired_at text,
    automatic_backfill boolean DEFAULT false NOT NULL,
    cron_timezone text,
    queue_name text,
    application_name text,
    object_name text,
    object_id text,
    queue_partition_key text
);
CREATE TABLE dbos.workflow_status (
    workflow_uuid text NOT NULL,
    status text,
    name text,
    authenticated_user text,
    assumed_role text,
    authenticated_roles text,
    request text,
    output text,
    error text,
    executor_id text,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL,
    application_version text,
    application_id text,
    class_name character varying(255) DEFAULT NULL::character varying,
    config_name character varying(255) DEFAULT NULL::character varying,
    recovery_attempts bigint DEFAULT 0,
    queue_name text,
    workflow_timeout_ms bigint,
    workflow_deadline_epoch_ms bigint,
    inputs text,
    started_at_epoch_ms bigint,
    deduplication_id text,
    priority integer DEFAULT 0 NOT NULL,
    queue_partition_key text,
    forked_from text,
    owner_xid text,
    parent_workflow_id text,
    serialization text,
    delay_until_epoch_ms bigint,
    was_forked_from boolean DEFAULT false NOT NULL,
    rate_limited boolean DEFAULT false NOT NULL,
    completed_at bigint,
    attributes jsonb,
    schedule_name text,
    debounce_deadline_epoch_ms bigint,
    is_debounced boolean DEFAULT false NOT NULL,
    application_name text,
    creator_xid text,
    suspend_key text,
    archive_pending boolean,
    result_waiter_ids text[],
    object_name text,
    object_id text
);
CREATE TABLE public.equirelief_jobs (
    id text NOT NULL,
    format_version integer NOT NULL,
    kind text NOT NULL,
    digest text NOT NULL,
    chunks integer NOT NULL,
    request text NOT NULL
);
CREATE TABLE public.equirelief_workers (
    id text NOT NULL,
    seen_at timestamp with time zone NOT NULL
);
INSERT INTO dbos.application_versions VALUES ('9f22d9e5-51fc-4134-b4b2-ced375d7ca72', '1', 1797622357422, 1797622357422, 'equirelief');
INSERT INTO dbos.dbos_migrations VALUES (142);
INSERT INTO dbos.operation_outputs VALUES ('c14cdb19563cb1644772f5c3e7709845', 1, 'chunk.v1', NULL, NULL, 'c14cdb19563cb1644772f5c3e7709845:00000', 1797622358777, 1797622358784, NULL, 'equirelief', 1797622358783);
INSERT INTO dbos.operation_outputs VALUES ('c14cdb19563cb1644772f5c3e7709845:00000', 1, 'solve', '"{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.0004359069998827181,\"lower_bound\":5.369600097344596,\"gap\":0.0,\"frequency_gini\":0.01457005091573704,\"price_of_fairness\":0.036236737409569786,\"worst_off\":1.0472662065175704,\"best_off\":0.8819088643028364,\"budget_used\":900.0,\"budget_unspent\":0.0,\"budget_price\":0.011932444660765769,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.3783917649260647,\"interval\":2.6427636452273044,\"spend\":30.04430613512954,\"budget_share\":0.033382562372366156,\"deprivation\":4.656133123023406,\"relative_deprivation\":0.8819088643028364,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.3635064576365922,\"interval\":2.750982765207788,\"spend\":220.10316009895655,\"budget_share\":0.2445590667766184,\"deprivation\":5.045270782980191,\"relative_deprivation\":0.9556146503451197,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":297.82448207909397,\"budget_share\":0.3309160911989933,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":352.02805168681994,\"budget_share\":0.39114227965202214,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null}],\"trace\":[{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"', NULL, NULL, 1797622358932, 1797622360732, 'portable_json', 'equirelief', 1797622360734);
INSERT INTO dbos.operation_outputs VALUES ('c14cdb19563cb1644772f5c3e7709845', 2, 'gather', '"{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.0004359069998827181,\"lower_bound\":5.369600097344596,\"gap\":0.0,\"frequency_gini\":0.01457005091573704,\"price_of_fairness\":0.036236737409569786,\"worst_off\":1.0472662065175704,\"best_off\":0.8819088643028364,\"budget_used\":900.0,\"budget_unspent\":0.0,\"budget_price\":0.011932444660765769,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.3783917649260647,\"interval\":2.6427636452273044,\"spend\":30.04430613512954,\"budget_share\":0.033382562372366156,\"deprivation\":4.656133123023406,\"relative_deprivation\":0.8819088643028364,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.3635064576365922,\"interval\":2.750982765207788,\"spend\":220.10316009895655,\"budget_share\":0.2445590667766184,\"deprivation\":5.045270782980191,\"relative_deprivation\":0.9556146503451197,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":297.82448207909397,\"budget_share\":0.3309160911989933,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":352.02805168681994,\"budget_share\":0.39114227965202214,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null}],\"trace\":[{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"', NULL, NULL, 1797622358787, 1797622360859, 'portable_json', 'equirelief', 1797622360860);
INSERT INTO dbos.operation_outputs VALUES ('5f72005e81c4ecbd5aa3588e80e3daf0', 1, 'chunk.v1', NULL, NULL, '5f72005e81c4ecbd5aa3588e80e3daf0:00000', 1797622361052, 1797622361056, NULL, 'equirelief', 1797622361054);
INSERT INTO dbos.operation_outputs VALUES ('5f72005e81c4ecbd5aa3588e80e3daf0:00000', 1, 'solve', '"{\"mu\":6.330245408743702,\"gini\":0.22078818122472582,\"objective\":7.168831431045318,\"status\":\"optimal\",\"lambda\":0.3,\"lower_bound\":7.168831431045317,\"gap\":2.220446049250313e-16,\"budget_used\":873.6142857142858,\"visits_per_day\":[2,2,2,2,2,2,2],\"visits\":[{\"id\":\"Bhaktapur\",\"name\":null,\"days\":[0,1,2,3,4,5,6]},{\"id\":\"Dhading\",\"name\":null,\"days\":[1,4,6]},{\"id\":\"Dolakha\",\"name\":null,\"days\":[0,3]},{\"id\":\"Gorkha\",\"name\":null,\"days\":[2,5]}],\"warnings\":[]}"', NULL, NULL, 1797622361192, 1797622361259, 'portable_json', 'equirelief', 1797622361260);
INSERT INTO dbos.operation_outputs VALUES ('5f72005e81c4ecbd5aa3588e80e3daf0', 2, 'gather', '"{\"mu\":6.330245408743702,\"gini\":0.22078818122472582,\"objective\":7.168831431045318,\"status\":\"optimal\",\"lambda\":0.3,\"lower_bound\":7.168831431045317,\"gap\":2.220446049250313e-16,\"budget_used\":873.6142857142858,\"visits_per_day\":[2,2,2,2,2,2,2],\"visits\":[{\"id\":\"Bhaktapur\",\"name\":null,\"days\":[0,1,2,3,4,5,6]},{\"id\":\"Dhading\",\"name\":null,\"days\":[1,4,6]},{\"id\":\"Dolakha\",\"name\":null,\"days\":[0,3]},{\"id\":\"Gorkha\",\"name\":null,\"days\":[2,5]}],\"warnings\":[]}"', NULL, NULL, 1797622361057, 1797622361573, 'portable_json', 'equirelief', 1797622361574);
INSERT INTO dbos.operation_outputs VALUES ('5d28a90f4498a81461efbaf6f628a19d', 1, 'chunk.v1', NULL, NULL, '5d28a90f4498a81461efbaf6f628a19d:00000', 1797622361830, 1797622361833, NULL, 'equirelief', 1797622361832);
INSERT INTO dbos.operation_outputs VALUES ('5d28a90f4498a81461efbaf6f628a19d:00000', 1, 'solve', NULL, '{"name":"JobFailedError","message":"{\"type\":\"about:blank\",\"title\":\"Unprocessable Entity\",\"status\":422,\"code\":\"out_of_range\",\"detail\":\"At budget = 1e-200: Deprivation in this problem is too large or too small to represent (beyond about 1e±308). Choose units in which intervals, costs and the budget are nearer 1, or a gentler deprivation curve.\",\"errors\":[{\"pointer\":\"/request/vary/budget\",\"detail\":\"With the visit costs, it sets the length of the intervals.\"},{\"pointer\":\"/request/deprivation\",\"detail\":\"It turns those intervals into deprivation.\"}]}","code":null}', NULL, 1797622362026, 1797622362032, 'portable_json', 'equirelief', 1797622362033);
INSERT INTO dbos.operation_outputs VALUES ('5d28a90f4498a81461efbaf6f628a19d', 2, 'gather', NULL, '{"name":"JobFailedError","message":"{\"type\":\"about:blank\",\"title\":\"Unprocessable Entity\",\"status\":422,\"code\":\"out_of_range\",\"detail\":\"At budget = 1e-200: Deprivation in this problem is too large or too small to represent (beyond about 1e±308). Choose units in which intervals, costs and the budget are nearer 1, or a gentler deprivation curve.\",\"errors\":[{\"pointer\":\"/request/vary/budget\",\"detail\":\"With the visit costs, it sets the length of the intervals.\"},{\"pointer\":\"/request/deprivation\",\"detail\":\"It turns those intervals into deprivation.\"}]}","code":null}', NULL, 1797622361834, 1797622362352, 'portable_json', 'equirelief', 1797622362353);
INSERT INTO dbos.operation_outputs VALUES ('8b47045eb7b8ca42aa967f33ee1d014b', 1, 'chunk.v1', NULL, NULL, '8b47045eb7b8ca42aa967f33ee1d014b:00000', 1797622362607, 1797622362614, NULL, 'equirelief', 1797622362612);
INSERT INTO dbos.operation_outputs VALUES ('8b47045eb7b8ca42aa967f33ee1d014b', 2, 'chunk.v1', NULL, NULL, '8b47045eb7b8ca42aa967f33ee1d014b:00001', 1797622362616, 1797622362618, NULL, 'equirelief', 1797622362618);
INSERT INTO dbos.operation_outputs VALUES ('8b47045eb7b8ca42aa967f33ee1d014b:00001', 1, 'solve', '"[[3,{\"mu\":26.93447812159504,\"gini\":0.09628363195352728,\"objective\":29.527827499915027,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.5,\"iterations\":2000,\"seconds\":0.12797703399974125,\"lower_bound\":27.851684096055607,\"gap\":0.06018104320294215,\"frequency_gini\":0.07056316766456742,\"price_of_fairness\":0.05087381946340752,\"worst_off\":1.2589326910669187,\"best_off\":0.4065624641445122,\"budget_used\":999.9999999999997,\"budget_unspent\":0.0,\"budget_price\":0.05570336819211121,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.5},\"allocations\":null}]]"', NULL, NULL, 1797622362640, 1797622362777, 'portable_json', 'equirelief', 1797622362778);
INSERT INTO dbos.operation_outputs VALUES ('9b569cd062350ef2205068fc6eab4dee', 1, 'chunk.v1', NULL, NULL, '9b569cd062350ef2205068fc6eab4dee:00000', 1797622364902, 1797622364905, NULL, 'equirelief', 1797622364904);
INSERT INTO dbos.operation_outputs VALUES ('9b569cd062350ef2205068fc6eab4dee', 2, 'chunk.v1', NULL, NULL, '9b569cd062350ef2205068fc6eab4dee:00001', 1797622364906, 1797622364909, NULL, 'equirelief', 1797622364908);
INSERT INTO dbos.operation_outputs VALUES ('9b569cd062350ef2205068fc6eab4dee:00001', 1, 'solve', '"[[3,{\"mu\":26.93447812159504,\"gini\":0.09628363195352728,\"objective\":29.527827499915027,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.5,\"iterations\":2000,\"seconds\":0.15926401099977738,\"lower_bound\":27.851684096055607,\"gap\":0.06018104320294215,\"frequency_gini\":0.07056316766456742,\"price_of_fairness\":0.05087381946340752,\"worst_off\":1.2589326910669187,\"best_off\":0.4065624641445122,\"budget_used\":999.9999999999997,\"budget_unspent\":0.0,\"budget_price\":0.05570336819211121,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.5},\"allocations\":null}]]"', NULL, NULL, 1797622365122, 1797622365289, 'portable_json', 'equirelief', 1797622365290);
INSERT INTO dbos.queues VALUES ('78a4838d-5a50-44b0-acd4-61073fbdc892', 'jobs', NULL, NULL, NULL, NULL, true, false, 0.25, 1797622357496, 1797622357494, 'equirelief', NULL, NULL, NULL, NULL);
INSERT INTO dbos.queues VALUES ('eb596298-ebf3-43fd-939b-2f15e05a549f', 'chunks', NULL, 2, NULL, NULL, true, false, 0.2, 1797622357738, 1797622357737, 'equirelief', NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_input VALUES ('c14cdb19563cb1644772f5c3e7709845', '{"namedArgs":{},"positionalArgs":["c14cdb19563cb1644772f5c3e7709845","solve",["null"]]}', 1797622357928);
INSERT INTO dbos.workflow_input VALUES ('c14cdb19563cb1644772f5c3e7709845:00000', '{"namedArgs":{},"positionalArgs":["c14cdb19563cb1644772f5c3e7709845","solve","null"]}', 1797622358785);
INSERT INTO dbos.workflow_input VALUES ('5f72005e81c4ecbd5aa3588e80e3daf0', '{"namedArgs":{},"positionalArgs":["5f72005e81c4ecbd5aa3588e80e3daf0","schedule",["null"]]}', 1797622360947);
INSERT INTO dbos.workflow_input VALUES ('5f72005e81c4ecbd5aa3588e80e3daf0:00000', '{"namedArgs":{},"positionalArgs":["5f72005e81c4ecbd5aa3588e80e3daf0","schedule","null"]}', 1797622361056);
INSERT INTO dbos.workflow_input VALUES ('5d28a90f4498a81461efbaf6f628a19d', '{"namedArgs":{},"positionalArgs":["5d28a90f4498a81461efbaf6f628a19d","sweep",["[[0, 2], null]"]]}', 1797622361626);
INSERT INTO dbos.workflow_input VALUES ('5d28a90f4498a81461efbaf6f628a19d:00000', '{"namedArgs":{},"positionalArgs":["5d28a90f4498a81461efbaf6f628a19d","sweep","[[0, 2], null]"]}', 1797622361833);
INSERT INTO dbos.workflow_input VALUES ('8b47045eb7b8ca42aa967f33ee1d014b', '{"namedArgs":{},"positionalArgs":["8b47045eb7b8ca42aa967f33ee1d014b","sweep",["[[0, 3], null]","[[3, 4], null]"]]}', 1797622362416);
INSERT INTO dbos.workflow_input VALUES ('8b47045eb7b8ca42aa967f33ee1d014b:00000', '{"namedArgs":{},"positionalArgs":["8b47045eb7b8ca42aa967f33ee1d014b","sweep","[[0, 3], null]"]}', 1797622362614);
INSERT INTO dbos.workflow_input VALUES ('8b47045eb7b8ca42aa967f33ee1d014b:00001', '{"namedArgs":{},"positionalArgs":["8b47045eb7b8ca42aa967f33ee1d014b","sweep","[[3, 4], null]"]}', 1797622362619);
INSERT INTO dbos.workflow_input VALUES ('9b569cd062350ef2205068fc6eab4dee', '{"namedArgs":{},"positionalArgs":["9b569cd062350ef2205068fc6eab4dee","sweep",["[[0, 3], null]","[[3, 4], null]"]]}', 1797622364814);
INSERT INTO dbos.workflow_input VALUES ('9b569cd062350ef2205068fc6eab4dee:00000', '{"namedArgs":{},"positionalArgs":["9b569cd062350ef2205068fc6eab4dee","sweep","[[0, 3], null]"]}', 1797622364905);
INSERT INTO dbos.workflow_input VALUES ('9b569cd062350ef2205068fc6eab4dee:00001', '{"namedArgs":{},"positionalArgs":["9b569cd062350ef2205068fc6eab4dee","sweep","[[3, 4], null]"]}', 1797622364909);
INSERT INTO dbos.workflow_output VALUES ('c14cdb19563cb1644772f5c3e7709845:00000', '"{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.0004359069998827181,\"lower_bound\":5.369600097344596,\"gap\":0.0,\"frequency_gini\":0.01457005091573704,\"price_of_fairness\":0.036236737409569786,\"worst_off\":1.0472662065175704,\"best_off\":0.8819088643028364,\"budget_used\":900.0,\"budget_unspent\":0.0,\"budget_price\":0.011932444660765769,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.3783917649260647,\"interval\":2.6427636452273044,\"spend\":30.04430613512954,\"budget_share\":0.033382562372366156,\"deprivation\":4.656133123023406,\"relative_deprivation\":0.8819088643028364,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.3635064576365922,\"interval\":2.750982765207788,\"spend\":220.10316009895655,\"budget_share\":0.2445590667766184,\"deprivation\":5.045270782980191,\"relative_deprivation\":0.9556146503451197,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":297.82448207909397,\"budget_share\":0.3309160911989933,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":352.02805168681994,\"budget_share\":0.39114227965202214,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null}],\"trace\":[{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"', NULL, 1797622360744);
INSERT INTO dbos.workflow_output VALUES ('c14cdb19563cb1644772f5c3e7709845', '"{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"status\":\"optimal\",\"stop_reason\":\"optimal\",\"method\":\"exact\",\"lambda\":0.3,\"iterations\":1,\"seconds\":0.0004359069998827181,\"lower_bound\":5.369600097344596,\"gap\":0.0,\"frequency_gini\":0.01457005091573704,\"price_of_fairness\":0.036236737409569786,\"worst_off\":1.0472662065175704,\"best_off\":0.8819088643028364,\"budget_used\":900.0,\"budget_unspent\":0.0,\"budget_price\":0.011932444660765769,\"resources\":{},\"warnings\":[],\"allocations\":[{\"id\":\"Bhaktapur\",\"name\":null,\"beneficiaries\":25.0,\"cost\":79.4,\"frequency\":0.3783917649260647,\"interval\":2.6427636452273044,\"spend\":30.04430613512954,\"budget_share\":0.033382562372366156,\"deprivation\":4.656133123023406,\"relative_deprivation\":0.8819088643028364,\"binding\":null},{\"id\":\"Dhading\",\"name\":null,\"beneficiaries\":106.0,\"cost\":605.5,\"frequency\":0.3635064576365922,\"interval\":2.750982765207788,\"spend\":220.10316009895655,\"budget_share\":0.2445590667766184,\"deprivation\":5.045270782980191,\"relative_deprivation\":0.9556146503451197,\"binding\":null},{\"id\":\"Dolakha\",\"name\":null,\"beneficiaries\":83.0,\"cost\":857.7,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":297.82448207909397,\"budget_share\":0.3309160911989933,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null},{\"id\":\"Gorkha\",\"name\":null,\"beneficiaries\":79.0,\"cost\":1013.8,\"frequency\":0.3472361922339909,\"interval\":2.8798841317961847,\"spend\":352.02805168681994,\"budget_share\":0.39114227965202214,\"deprivation\":5.529155075047642,\"relative_deprivation\":1.0472662065175704,\"binding\":null}],\"trace\":[{\"mu\":5.279608031498988,\"gini\":0.028408695402101888,\"objective\":5.369600097344596,\"iteration\":1,\"step\":0.0}],\"starts\":[]}"', NULL, 1797622360864);
INSERT INTO dbos.workflow_output VALUES ('5f72005e81c4ecbd5aa3588e80e3daf0:00000', '"{\"mu\":6.330245408743702,\"gini\":0.22078818122472582,\"objective\":7.168831431045318,\"status\":\"optimal\",\"lambda\":0.3,\"lower_bound\":7.168831431045317,\"gap\":2.220446049250313e-16,\"budget_used\":873.6142857142858,\"visits_per_day\":[2,2,2,2,2,2,2],\"visits\":[{\"id\":\"Bhaktapur\",\"name\":null,\"days\":[0,1,2,3,4,5,6]},{\"id\":\"Dhading\",\"name\":null,\"days\":[1,4,6]},{\"id\":\"Dolakha\",\"name\":null,\"days\":[0,3]},{\"id\":\"Gorkha\",\"name\":null,\"days\":[2,5]}],\"warnings\":[]}"', NULL, 1797622361262);
INSERT INTO dbos.workflow_output VALUES ('5f72005e81c4ecbd5aa3588e80e3daf0', '"{\"mu\":6.330245408743702,\"gini\":0.22078818122472582,\"objective\":7.168831431045318,\"status\":\"optimal\",\"lambda\":0.3,\"lower_bound\":7.168831431045317,\"gap\":2.220446049250313e-16,\"budget_used\":873.6142857142858,\"visits_per_day\":[2,2,2,2,2,2,2],\"visits\":[{\"id\":\"Bhaktapur\",\"name\":null,\"days\":[0,1,2,3,4,5,6]},{\"id\":\"Dhading\",\"name\":null,\"days\":[1,4,6]},{\"id\":\"Dolakha\",\"name\":null,\"days\":[0,3]},{\"id\":\"Gorkha\",\"name\":null,\"days\":[2,5]}],\"warnings\":[]}"', NULL, 1797622361576);
INSERT INTO dbos.workflow_output VALUES ('5d28a90f4498a81461efbaf6f628a19d:00000', NULL, '{"name":"JobFailedError","message":"{\"type\":\"about:blank\",\"title\":\"Unprocessable Entity\",\"status\":422,\"code\":\"out_of_range\",\"detail\":\"At budget = 1e-200: Deprivation in this problem is too large or too small to represent (beyond about 1e±308). Choose units in which intervals, costs and the budget are nearer 1, or a gentler deprivation curve.\",\"errors\":[{\"pointer\":\"/request/vary/budget\",\"detail\":\"With the visit costs, it sets the length of the intervals.\"},{\"pointer\":\"/request/deprivation\",\"detail\":\"It turns those intervals into deprivation.\"}]}","code":null}', 1797622362035);
INSERT INTO dbos.workflow_output VALUES ('5d28a90f4498a81461efbaf6f628a19d', NULL, '{"name":"JobFailedError","message":"{\"type\":\"about:blank\",\"title\":\"Unprocessable Entity\",\"status\":422,\"code\":\"out_of_range\",\"detail\":\"At budget = 1e-200: Deprivation in this problem is too large or too small to represent (beyond about 1e±308). Choose units in which intervals, costs and the budget are nearer 1, or a gentler deprivation curve.\",\"errors\":[{\"pointer\":\"/request/vary/budget\",\"detail\":\"With the visit costs, it sets the length of the intervals.\"},{\"pointer\":\"/request/deprivation\",\"detail\":\"It turns those intervals into deprivation.\"}]}","code":null}', 1797622362355);
INSERT INTO dbos.workflow_output VALUES ('8b47045eb7b8ca42aa967f33ee1d014b:00001', '"[[3,{\"mu\":26.93447812159504,\"gini\":0.09628363195352728,\"objective\":29.527827499915027,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.5,\"iterations\":2000,\"seconds\":0.12797703399974125,\"lower_bound\":27.851684096055607,\"gap\":0.06018104320294215,\"frequency_gini\":0.07056316766456742,\"price_of_fairness\":0.05087381946340752,\"worst_off\":1.2589326910669187,\"best_off\":0.4065624641445122,\"budget_used\":999.9999999999997,\"budget_unspent\":0.0,\"budget_price\":0.05570336819211121,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.5},\"allocations\":null}]]"', NULL, 1797622362782);
INSERT INTO dbos.workflow_output VALUES ('9b569cd062350ef2205068fc6eab4dee:00001', '"[[3,{\"mu\":26.93447812159504,\"gini\":0.09628363195352728,\"objective\":29.527827499915027,\"status\":\"iteration_limit\",\"stop_reason\":\"iteration_limit\",\"method\":\"gs-b\",\"lambda\":0.5,\"iterations\":2000,\"seconds\":0.15926401099977738,\"lower_bound\":27.851684096055607,\"gap\":0.06018104320294215,\"frequency_gini\":0.07056316766456742,\"price_of_fairness\":0.05087381946340752,\"worst_off\":1.2589326910669187,\"best_off\":0.4065624641445122,\"budget_used\":999.9999999999997,\"budget_unspent\":0.0,\"budget_price\":0.05570336819211121,\"resources\":{},\"warnings\":[],\"parameters\":{\"lambda\":0.5},\"allocations\":null}]]"', NULL, 1797622365292);
INSERT INTO dbos.workflow_status VALUES ('c14cdb19563cb1644772f5c3e7709845:00000', 'SUCCESS', 'chunk.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622358784, 1797622360744, '1', '', NULL, NULL, 1, 'chunks', NULL, NULL, NULL, 1797622358916, NULL, 1, NULL, NULL, NULL, 'c14cdb19563cb1644772f5c3e7709845', 'portable_json', NULL, false, false, 1797622360744, 'null', NULL, NULL, false, 'equirelief', 'f998bd6d-bce1-4bd4-9cb2-1e52ce53a8d2', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('c14cdb19563cb1644772f5c3e7709845', 'SUCCESS', 'job.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622357927, 1797622360864, '1', '', NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1797622358757, NULL, 0, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1797622360864, 'null', NULL, NULL, false, 'equirelief', '96b52502-8b93-46d5-879b-861ee1b4baec', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('5f72005e81c4ecbd5aa3588e80e3daf0:00000', 'SUCCESS', 'chunk.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622361055, 1797622361262, '1', '', NULL, NULL, 1, 'chunks', NULL, NULL, NULL, 1797622361183, NULL, 1, NULL, NULL, NULL, '5f72005e81c4ecbd5aa3588e80e3daf0', 'portable_json', NULL, false, false, 1797622361262, 'null', NULL, NULL, false, 'equirelief', 'ef08cd60-1598-4c5e-8efd-2610bd34799a', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('5f72005e81c4ecbd5aa3588e80e3daf0', 'SUCCESS', 'job.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622360946, 1797622361576, '1', '', NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1797622361045, NULL, 0, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1797622361576, 'null', NULL, NULL, false, 'equirelief', '40044e3a-55d8-4ad7-b671-b9630149a9c5', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('5d28a90f4498a81461efbaf6f628a19d:00000', 'ERROR', 'chunk.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622361833, 1797622362035, '1', '', NULL, NULL, 1, 'chunks', NULL, NULL, NULL, 1797622362020, NULL, 1, NULL, NULL, NULL, '5d28a90f4498a81461efbaf6f628a19d', 'portable_json', NULL, false, false, 1797622362035, 'null', NULL, NULL, false, 'equirelief', 'af446ec4-7da9-4e24-8a2c-fae12828bda2', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('5d28a90f4498a81461efbaf6f628a19d', 'ERROR', 'job.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622361625, 1797622362355, '1', '', NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1797622361823, NULL, 0, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1797622362355, 'null', NULL, NULL, false, 'equirelief', '9b43f623-a332-4562-8486-1e6edd3762f8', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('8b47045eb7b8ca42aa967f33ee1d014b:00001', 'SUCCESS', 'chunk.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622362618, 1797622362782, '1', '', NULL, NULL, 1, 'chunks', NULL, NULL, NULL, 1797622362632, NULL, 2, NULL, NULL, NULL, '8b47045eb7b8ca42aa967f33ee1d014b', 'portable_json', NULL, false, false, 1797622362782, 'null', NULL, NULL, false, 'equirelief', '9bd1af09-6863-4114-9e5a-16757bff48ec', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('8b47045eb7b8ca42aa967f33ee1d014b', 'CANCELLED', 'job.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622362416, 1797622362794, '1', '', NULL, NULL, 1, 'jobs', NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1797622362794, 'null', NULL, NULL, false, 'equirelief', 'a92644ea-82ec-4cc5-a6ea-293f996c8739', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('8b47045eb7b8ca42aa967f33ee1d014b:00000', 'CANCELLED', 'chunk.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622362613, 1797622362794, '1', '', NULL, NULL, 1, 'chunks', NULL, NULL, NULL, NULL, NULL, 1, NULL, NULL, NULL, '8b47045eb7b8ca42aa967f33ee1d014b', 'portable_json', NULL, false, false, 1797622362794, 'null', NULL, NULL, false, 'equirelief', 'c9620f52-5a52-4236-a259-a2b35e4f6055', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('9b569cd062350ef2205068fc6eab4dee', 'PENDING', 'job.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622364814, 1797622364895, '1', '', NULL, NULL, 1, 'jobs', NULL, NULL, NULL, 1797622364895, NULL, 0, NULL, NULL, '00168b3e-2284-4bac-a0aa-d23547476f7c', NULL, 'portable_json', NULL, false, false, NULL, 'null', NULL, NULL, false, 'equirelief', 'a8b1eaf1-ff63-402e-ba22-9c100ab41c58', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('9b569cd062350ef2205068fc6eab4dee:00000', 'PENDING', 'chunk.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622364905, 1797622365111, '1', '', NULL, NULL, 1, 'chunks', NULL, NULL, NULL, 1797622365111, NULL, 1, NULL, NULL, '53d0d49e-d5ac-4697-89dd-7ec84b9f0026', '9b569cd062350ef2205068fc6eab4dee', 'portable_json', NULL, false, false, NULL, 'null', NULL, NULL, false, 'equirelief', 'c7ffc905-9317-41a2-aba4-fcb069cf904b', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('9b569cd062350ef2205068fc6eab4dee:00001', 'SUCCESS', 'chunk.v1', NULL, NULL, NULL, NULL, NULL, NULL, '7b5e0fac39b640d8be038527a80af8d0', 1797622364909, 1797622365292, '1', '', NULL, NULL, 1, 'chunks', NULL, NULL, NULL, 1797622365111, NULL, 2, NULL, NULL, NULL, '9b569cd062350ef2205068fc6eab4dee', 'portable_json', NULL, false, false, 1797622365292, 'null', NULL, NULL, false, 'equirelief', '03d3ad0d-e638-4ae6-9590-6b9dc51b5af0', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.equirelief_jobs VALUES ('c14cdb19563cb1644772f5c3e7709845', 1, 'solve', '45f6111905e1a79bc5e280cc791405494140d1da3a5f65fb5c68703d518fa6f4', 1, '{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}], "budget": 900, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "exact"}}');
INSERT INTO public.equirelief_jobs VALUES ('5f72005e81c4ecbd5aa3588e80e3daf0', 1, 'schedule', 'ce52f6f299a83a98a578b8aaa58cfd8d1056c672fd64e414dc51d7ba8182581c', 1, '{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}], "budget": 900, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "exact"}, "horizon": 7, "start_date": "2027-03-01"}');
INSERT INTO public.equirelief_jobs VALUES ('5d28a90f4498a81461efbaf6f628a19d', 1, 'sweep', 'a6484d133c5aa092732060cf64341a0a34f140204e92fdba1605d694e6a630e9', 1, '{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}], "budget": 900, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "exact"}, "vary": {"budget": [1, 1e-200]}}');
INSERT INTO public.equirelief_jobs VALUES ('8b47045eb7b8ca42aa967f33ee1d014b', 1, 'sweep', '415f1436562670f7b674bb18db5983242ef102fab2aaad889fe24539ed0f344e', 2, '{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}, {"id": "Kathmandu", "beneficiaries": 63, "cost": 150.8}, {"id": "Kavrepalanchok", "beneficiaries": 131, "cost": 492.5}, {"id": "Lalitpur", "beneficiaries": 39, "cost": 140.3}, {"id": "Makwanpur", "beneficiaries": 59, "cost": 241.9}, {"id": "Nuwakot", "beneficiaries": 99, "cost": 513.1}, {"id": "Okhaldhunga", "beneficiaries": 30, "cost": 367.3}, {"id": "Ramechhap", "beneficiaries": 66, "cost": 497.6}, {"id": "Rasuwa", "beneficiaries": 27, "cost": 452.8}, {"id": "Sindhuli", "beneficiaries": 59, "cost": 283.9}, {"id": "Sindhupalchok", "beneficiaries": 97, "cost": 771.6}], "budget": 1000, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "gs-b", "patience": 0, "max_iterations": 2000, "starts": 20}, "vary": {"lambda": [0.1, 0.2, 0.3, 0.5]}}');
INSERT INTO public.equirelief_jobs VALUES ('9b569cd062350ef2205068fc6eab4dee', 1, 'sweep', '415f1436562670f7b674bb18db5983242ef102fab2aaad889fe24539ed0f344e', 2, '{"districts": [{"id": "Bhaktapur", "beneficiaries": 25, "cost": 79.4}, {"id": "Dhading", "beneficiaries": 106, "cost": 605.5}, {"id": "Dolakha", "beneficiaries": 83, "cost": 857.7}, {"id": "Gorkha", "beneficiaries": 79, "cost": 1013.8}, {"id": "Kathmandu", "beneficiaries": 63, "cost": 150.8}, {"id": "Kavrepalanchok", "beneficiaries": 131, "cost": 492.5}, {"id": "Lalitpur", "beneficiaries": 39, "cost": 140.3}, {"id": "Makwanpur", "beneficiaries": 59, "cost": 241.9}, {"id": "Nuwakot", "beneficiaries": 99, "cost": 513.1}, {"id": "Okhaldhunga", "beneficiaries": 30, "cost": 367.3}, {"id": "Ramechhap", "beneficiaries": 66, "cost": 497.6}, {"id": "Rasuwa", "beneficiaries": 27, "cost": 452.8}, {"id": "Sindhuli", "beneficiaries": 59, "cost": 283.9}, {"id": "Sindhupalchok", "beneficiaries": 97, "cost": 771.6}], "budget": 1000, "deprivation": {"kind": "power", "scale": 2, "exponent": 2}, "equity": {"lambda": 0.3}, "solver": {"method": "gs-b", "patience": 0, "max_iterations": 2000, "starts": 20}, "vary": {"lambda": [0.1, 0.2, 0.3, 0.5]}}');
INSERT INTO public.equirelief_workers VALUES ('7b5e0fac39b640d8be038527a80af8d0', '2026-12-18 19:32:44.816638+00');
ALTER TABLE ONLY dbos.application_versions
    ADD CONSTRAINT application_versions_pkey PRIMARY KEY (version_id);
ALTER TABLE ONLY dbos.application_versions
    ADD CONSTRAINT application_versions_version_name_key UNIQUE (version_name);
ALTER TABLE ONLY dbos.dbos_migrations
    ADD CONSTRAINT dbos_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY dbos.durable_object_state
    ADD CONSTRAINT durable_object_state_pkey PRIMARY KEY (application_name, object_name, object_id, key);
ALTER TABLE ONLY dbos.event_dispatch_kv
    ADD CONSTRAINT event_dispatch_kv_pkey PRIMARY KEY (service_name, workflow_fn_name, key);
ALTER TABLE ONLY dbos.external_objects
    ADD CONSTRAINT external_objects_pkey PRIMARY KEY (store_id, object_key);
ALTER TABLE ONLY dbos.notifications
    ADD CONSTRAINT notifications_pkey PRIMARY KEY (message_uuid);
ALTER TABLE ONLY dbos.operation_outputs
    ADD CONSTRAINT operation_outputs_pkey PRIMARY KEY (workflow_uuid, function_id);
ALTER TABLE ONLY dbos.queues
    ADD CONSTRAINT queues_name_key UNIQUE (name);
ALTER TABLE ONLY dbos.queues
    ADD CONSTRAINT queues_pkey PRIMARY KEY (queue_id);
ALTER TABLE ONLY dbos.streams
    ADD CONSTRAINT streams_pkey PRIMARY KEY (workflow_uuid, key, "offset");
ALTER TABLE ONLY dbos.workflow_events_history
    ADD CONSTRAINT workflow_events_history_pkey PRIMARY KEY (workflow_uuid, function_id, key);
ALTER TABLE ONLY dbos.workflow_events
    ADD CONSTRAINT workflow_events_pkey PRIMARY KEY (workflow_uuid, key);
ALTER TABLE ONLY dbos.workflow_input
    ADD CONSTRAINT workflow_input_pkey PRIMARY KEY (workflow_uuid);
ALTER TABLE ONLY dbos.workflow_output
    ADD CONSTRAINT workflow_output_pkey PRIMARY KEY (workflow_uuid);
ALTER TABLE ONLY dbos.workflow_schedules
    ADD CONSTRAINT workflow_schedules_pkey PRIMARY KEY (schedule_id);
ALTER TABLE ONLY dbos.workflow_schedules
    ADD CONSTRAINT workflow_schedules_schedule_name_key UNIQUE (schedule_name);
ALTER TABLE ONLY dbos.workflow_status
    ADD CONSTRAINT workflow_status_pkey PRIMARY KEY (workflow_uuid);
ALTER TABLE ONLY public.equirelief_jobs
    ADD CONSTRAINT equirelief_jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.equirelief_workers
    ADD CONSTRAINT equirelief_workers_pkey PRIMARY KEY (id);
CREATE INDEX idx_application_versions_owner_timestamp ON dbos.application_versions USING btree (application_name, version_timestamp DESC);
CREATE INDEX idx_application_versions_timestamp ON dbos.application_versions USING btree (version_timestamp DESC);
CREATE INDEX idx_external_objects_store_created_at ON dbos.external_objects USING btree (store_id, created_at);
CREATE INDEX idx_operation_outputs_completed_at_function_name_v2 ON dbos.operation_outputs USING btree (completed_at_epoch_ms, function_name) INCLUDE (application_name);
CREATE INDEX idx_operation_outputs_retention ON dbos.operation_outputs USING btree (retention_timestamp);
CREATE INDEX idx_workflow_input_retention ON dbos.workflow_input USING btree (retention_timestamp);
CREATE INDEX idx_workflow_output_retention ON dbos.workflow_output USING btree (retention_timestamp);
CREATE INDEX idx_workflow_status_archive_pending ON dbos.workflow_status USING btree (application_name, completed_at, workflow_uuid) WHERE (archive_pending IS TRUE);
CREATE INDEX idx_workflow_status_attributes ON dbos.workflow_status USING gin (attributes) WHERE (attributes IS NOT NULL);
CREATE INDEX idx_workflow_status_completed_at ON dbos.workflow_status USING btree (completed_at) WHERE (completed_at IS NOT NULL);
CREATE INDEX idx_workflow_status_deadline_v2 ON dbos.workflow_status USING btree (workflow_deadline_epoch_ms) WHERE ((status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text, 'DELAYED'::text, 'SUSPENDED'::text])) AND (workflow_deadline_epoch_ms IS NOT NULL));
CREATE INDEX idx_workflow_status_delayed ON dbos.workflow_status USING btree (delay_until_epoch_ms) WHERE (status = 'DELAYED'::text);
CREATE INDEX idx_workflow_status_failed ON dbos.workflow_status USING btree (status, created_at) WHERE (status = ANY (ARRAY['ERROR'::text, 'CANCELLED'::text, 'MAX_RECOVERY_ATTEMPTS_EXCEEDED'::text]));
CREATE INDEX idx_workflow_status_forked_from ON dbos.workflow_status USING btree (forked_from) WHERE (forked_from IS NOT NULL);
CREATE INDEX idx_workflow_status_in_flight_v2 ON dbos.workflow_status USING btree (queue_name, status, priority, created_at) INCLUDE (application_name) WHERE (status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text]));
CREATE INDEX idx_workflow_status_object ON dbos.workflow_status USING btree (object_name, created_at) INCLUDE (application_name) WHERE (object_name IS NOT NULL);
CREATE INDEX idx_workflow_status_object_id ON dbos.workflow_status USING btree (object_id, created_at) INCLUDE (application_name) WHERE (object_id IS NOT NULL);
CREATE INDEX idx_workflow_status_parent_workflow_id ON dbos.workflow_status USING btree (parent_workflow_id) WHERE (parent_workflow_id IS NOT NULL);
CREATE INDEX idx_workflow_status_partition_dequeue_v3 ON dbos.workflow_status USING btree (queue_name, status, queue_partition_key, priority, created_at, workflow_uuid) INCLUDE (application_name) WHERE ((status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text])) AND (queue_partition_key IS NOT NULL));
CREATE INDEX idx_workflow_status_pending ON dbos.workflow_status USING btree (created_at) WHERE (status = 'PENDING'::text);
CREATE INDEX idx_workflow_status_rate_limited ON dbos.workflow_status USING btree (queue_name, started_at_epoch_ms) WHERE (rate_limited = true);
CREATE INDEX idx_workflow_status_schedule_name ON dbos.workflow_status USING btree (schedule_name) WHERE (schedule_name IS NOT NULL);
CREATE INDEX idx_workflow_status_started_at ON dbos.workflow_status USING btree (started_at_epoch_ms) WHERE (started_at_epoch_ms IS NOT NULL);
CREATE INDEX idx_workflow_status_suspended ON dbos.workflow_status USING btree (delay_until_epoch_ms) WHERE (status = 'SUSPENDED'::text);
CREATE INDEX idx_workflow_topic ON dbos.notifications USING btree (destination_uuid, topic);
CREATE UNIQUE INDEX uq_application_versions_owner_version ON dbos.application_versions USING btree (application_name, version_name) WHERE (application_name IS NOT NULL);
CREATE UNIQUE INDEX uq_application_versions_unclaimed_version ON dbos.application_versions USING btree (version_name) WHERE (application_name IS NULL);
CREATE UNIQUE INDEX uq_workflow_status_dedup_id ON dbos.workflow_status USING btree (queue_name, deduplication_id) WHERE (deduplication_id IS NOT NULL);
CREATE INDEX workflow_status_created_at_index ON dbos.workflow_status USING btree (created_at);
CREATE TRIGGER dbos_notifications_trigger AFTER INSERT ON dbos.notifications FOR EACH ROW EXECUTE FUNCTION dbos.notifications_function();
ALTER TABLE ONLY dbos.notifications
    ADD CONSTRAINT notifications_destination_uuid_fkey FOREIGN KEY (destination_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY dbos.streams
    ADD CONSTRAINT streams_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY dbos.workflow_events_history
    ADD CONSTRAINT workflow_events_history_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY dbos.workflow_events
    ADD CONSTRAINT workflow_events_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
