alter table if exists teams drop time_zone;
