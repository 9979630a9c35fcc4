alter table if exists birthday_reminders drop time_zone;
