-- The browser's, when they asked. It serves for a user who has chosen none.
alter table if exists birthday_reminders add time_zone text not null default 'UTC';
