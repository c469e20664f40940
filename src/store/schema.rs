//! The tables of `migrations/`, which are the same on both databases.

diesel::table! {
    counters (name) {
        name -> Text,
        value -> BigInt,
    }
}

diesel::table! {
    organisations (id) {
        id -> BigInt,
        name -> Text,
        abn -> Nullable<Text>,
    }
}

diesel::table! {
    clients (organisation_id) {
        organisation_id -> BigInt,
        agent_id -> Nullable<BigInt>,
        name_key -> Text,
        email -> Nullable<Text>,
        taken_over_by -> Nullable<BigInt>,
    }
}

diesel::table! {
    users (id) {
        id -> BigInt,
        email -> Text,
        name -> Text,
        role -> Text,
        organisation_id -> Nullable<BigInt>,
        active -> Bool,
        password_hash -> Text,
        totp_secret -> Nullable<Text>,
        totp_step -> BigInt,
        failures -> BigInt,
        failed_at -> BigInt,
    }
}

diesel::table! {
    sessions (token_hash) {
        token_hash -> Text,
        user_id -> BigInt,
        verified -> Bool,
        agent -> Text,
        started_at -> BigInt,
        seen_at -> BigInt,
    }
}

diesel::table! {
    recovery_codes (code_hash) {
        code_hash -> Text,
        user_id -> BigInt,
    }
}

diesel::table! {
    ties (user_id) {
        user_id -> BigInt,
        issuer -> Text,
        subject -> Text,
        known_as -> Nullable<Text>,
    }
}

diesel::table! {
    provider_visits (key_hash) {
        key_hash -> Text,
        errand -> Text,
        expires_at -> BigInt,
    }
}

diesel::table! {
    api_tokens (token_hash) {
        token_hash -> Text,
        user_id -> BigInt,
        name -> Text,
        expires_at -> BigInt,
    }
}

diesel::table! {
    links (token_hash) {
        token_hash -> Text,
        email -> Text,
        purpose -> Text,
        expires_at -> BigInt,
    }
}

diesel::table! {
    timeline (sequence) {
        sequence -> BigInt,
        subject -> Text,
        position -> BigInt,
        record -> Text,
        hash -> Text,
    }
}

diesel::table! {
    files (checksum) {
        checksum -> Text,
        content -> Binary,
    }
}

diesel::table! {
    issued (code) {
        code -> Text,
        checksum -> Text,
        issued_at -> BigInt,
        reference -> Text,
    }
}

diesel::table! {
    shared_files (name, position) {
        name -> Text,
        position -> BigInt,
        content -> Binary,
    }
}

diesel::table! {
    prepared_packs (reference, position) {
        reference -> Text,
        position -> BigInt,
        drawn_from -> Text,
        prepared_at -> BigInt,
        content -> Binary,
    }
}

diesel::table! {
    drafts (reference) {
        reference -> Text,
        content -> Text,
    }
}

diesel::table! {
    antennas (id) {
        id -> BigInt,
        organisation_id -> BigInt,
        pattern -> Text,
    }
}

diesel::table! {
    column_matches (organisation_id, header) {
        organisation_id -> BigInt,
        header -> Text,
        meaning -> Text,
        position -> BigInt,
    }
}

diesel::table! {
    stations (name) {
        name -> Text,
        latitude -> Double,
        longitude -> Double,
    }
}

diesel::table! {
    map_layers (id) {
        id -> BigInt,
        name -> Text,
        credit -> Text,
        checksum -> Text,
        features -> BigInt,
        geojson -> Text,
    }
}

diesel::table! {
    map_places (layer_id, position) {
        layer_id -> BigInt,
        position -> BigInt,
        name -> Text,
        search -> Text,
        latitude -> Double,
        longitude -> Double,
    }
}

diesel::table! {
    tile_services (name) {
        name -> Text,
        url -> Text,
        credit -> Text,
        deepest -> BigInt,
    }
}

diesel::table! {
    telescopes (name) {
        name -> Text,
        low_mhz -> Double,
        high_mhz -> Double,
    }
}

diesel::table! {
    listed_stations (telescope, position) {
        telescope -> Text,
        position -> BigInt,
        name -> Text,
        latitude -> Double,
        longitude -> Double,
    }
}

diesel::table! {
    spells (subject, position) {
        subject -> Text,
        position -> BigInt,
        viewer -> Text,
        matter -> Text,
        title -> Text,
        organisation -> Text,
        starts -> Text,
        ends -> Text,
        due -> Text,
        outcome -> Text,
        applicant_seconds -> BigInt,
        mro_seconds -> BigInt,
        acma_seconds -> BigInt,
    }
}

diesel::table! {
    searches (reference, revision, position) {
        reference -> Text,
        revision -> BigInt,
        position -> BigInt,
        found -> Text,
    }
}

diesel::table! {
    uploads (id) {
        id -> Text,
        user_id -> BigInt,
        file -> Text,
        uploaded_at -> BigInt,
        checksum -> Text,
        organisation_id -> Nullable<BigInt>,
        counted -> BigInt,
        spared -> BigInt,
    }
}

diesel::table! {
    loose_files (checksum) {
        checksum -> Text,
    }
}

diesel::table! {
    quotas (organisation_id) {
        organisation_id -> BigInt,
        bytes -> Nullable<BigInt>,
        drafts -> Nullable<BigInt>,
        messages -> Nullable<BigInt>,
    }
}

diesel::table! {
    usage (organisation_id) {
        organisation_id -> BigInt,
        bytes -> BigInt,
        day -> Text,
        messages -> BigInt,
    }
}

diesel::table! {
    mail_state (id) {
        id -> BigInt,
        sent_at -> Nullable<BigInt>,
        fault_since -> Nullable<BigInt>,
        trouble -> Text,
        cause -> Text,
        needs_letter -> Bool,
    }
}

diesel::table! {
    bursts (topic) {
        topic -> Text,
        job_id -> BigInt,
        ends_at -> BigInt,
    }
}

diesel::table! {
    receipts (fingerprint) {
        fingerprint -> Text,
        outcome -> Text,
        written_at -> BigInt,
    }
}

diesel::table! {
    jobs (id) {
        id -> BigInt,
        lane -> Text,
        subject -> Text,
        payload -> Text,
        attempts -> BigInt,
        run_at -> BigInt,
        failed -> Bool,
        progress -> BigInt,
        error -> Nullable<Text>,
        asker -> Text,
    }
}

diesel::table! {
    deadlines (subject, kind, date) {
        subject -> Text,
        kind -> Text,
        date -> Text,
        live -> Bool,
        reminders_sent -> BigInt,
    }
}

diesel::table! {
    listings (reference, viewer) {
        viewer -> Text,
        reference -> Text,
        title -> Text,
        organisation -> Text,
        kind -> Text,
        stage -> Text,
        turn -> Text,
        task -> Text,
        waiting -> Bool,
        due -> Text,
        owner_id -> Nullable<BigInt>,
        owner -> Nullable<Text>,
        has_exception -> Bool,
        search -> Text,
        updated_at -> BigInt,
        has_open_exception -> Bool,
    }
}

diesel::table! {
    sites (reference, position) {
        reference -> Text,
        position -> BigInt,
        name -> Text,
        latitude -> Double,
        longitude -> Double,
        low_millihertz -> BigInt,
        high_millihertz -> BigInt,
        settled_until -> Text,
        counted_until -> Nullable<Text>,
        licence_id -> Nullable<BigInt>,
        details -> Nullable<Text>,
    }
}

diesel::table! {
    licences (id) {
        id -> BigInt,
        number -> Text,
        issued_number -> Nullable<Text>,
        organisation_id -> BigInt,
        organisation -> Text,
        transmitters -> Text,
        starts -> Text,
        expires -> Text,
        has_agreement -> Bool,
        confirmed_by_acma -> Bool,
        confirmed_by_mro -> Bool,
        rejected -> Bool,
        seen_by_mro -> Bool,
        last_notice_ends_at -> Nullable<BigInt>,
        search -> Text,
        halt -> Text,
        agreement_ends -> Nullable<Text>,
        consent_from -> Text,
    }
}

diesel::table! {
    register_imports (imported_at) {
        imported_at -> BigInt,
        latest_issue -> Nullable<Text>,
        transmitters -> BigInt,
    }
}

diesel::table! {
    register_transmitters (id) {
        id -> BigInt,
        licence -> Text,
        site -> Text,
        latitude -> Double,
        longitude -> Double,
        frequency_mhz -> Double,
        bandwidth_khz -> Nullable<Double>,
        low_millihertz -> BigInt,
        high_millihertz -> BigInt,
        issued -> Nullable<Text>,
        expires -> Nullable<Text>,
        entry -> Text,
    }
}

diesel::joinable!(users -> organisations (organisation_id));
diesel::allow_tables_to_appear_in_same_query!(users, organisations, sessions, usage, quotas);
diesel::allow_tables_to_appear_in_same_query!(timeline, drafts, shared_files);
diesel::allow_tables_to_appear_in_same_query!(bursts, jobs);
diesel::allow_tables_to_appear_in_same_query!(clients, organisations);
diesel::allow_tables_to_appear_in_same_query!(uploads, loose_files);
diesel::allow_tables_to_appear_in_same_query!(listings, sites, licences);
diesel::allow_tables_to_appear_in_same_query!(listings, deadlines);
