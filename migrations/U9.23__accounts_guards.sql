alter table users drop unconfirmed_until, drop canonical_email;
drop table known_browsers, demo_ended, attempt_counts, revoked_sessions;
alter table sign_in_store drop seen_at;
