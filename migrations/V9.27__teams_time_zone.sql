-- An app that removed this feature may have dropped its table.
alter table if exists teams add time_zone text;
