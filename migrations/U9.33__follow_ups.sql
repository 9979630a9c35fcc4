drop table if exists "follow_ups" cascade;
delete from record_history where collection = 'follow-ups';
delete from import_runs where collection = 'follow-ups';
